// program.mjs as a command, which reads and writes lines of JSON.
import { createInterface } from 'node:readline';
import start from './program.mjs';

const wake = start();
for await (const line of createInterface({ input: process.stdin })) console.log(JSON.stringify(wake(JSON.parse(line))));
