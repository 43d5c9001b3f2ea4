#!/usr/bin/env node
/** dist/driftcast.js, which starts main.ts. */
import { runBundle } from '../../src/system/cached-bundle.ts';

runBundle(`${import.meta.dirname}/driftcast.bundle`);
