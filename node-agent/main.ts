#!/usr/bin/env node
import { runCommand } from './cli.ts';
import { reportError } from './errors.ts';

runCommand(process.argv).catch((error: unknown) => process.exit(reportError('driftcast-agent', error)));
