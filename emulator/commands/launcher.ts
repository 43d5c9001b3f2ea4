#!/usr/bin/env node
/**
 * dist/driftcast.js, which starts the bundle of main.ts. The bundle is CommonJS, so that a package which it leaves out
 * is loaded only by a command that uses it. An `import` of the bundle would first scan all of it for exports.
 */
import { createRequire } from 'node:module';

createRequire(import.meta.url)('./driftcast.cjs');
