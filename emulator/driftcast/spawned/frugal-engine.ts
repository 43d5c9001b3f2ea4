/**
 * Sets V8 up for a spawned agent, which has a tiny heap, wakes a few hundred times in a run, and shares the cores with
 * hundreds. Compilers, helper threads, a growing nursery and collections to give memory back all cost more than they
 * return. The interpreter's inline caches do pay, from a function's first call. Changing a flag voids Node's cache of
 * its own compiled modules, which is why these are not on the command line, and why those modules are loaded first.
 */
import 'node:crypto';
import 'node:dgram';
import 'node:net';
import { setFlagsFromString } from 'node:v8';

const FLAGS = [
  '--no-opt',
  '--no-sparkplug',
  '--no-parallel-scavenge',
  '--no-lazy-feedback-allocation',
  '--semi-space-growth-factor=1',
  '--no-memory-reducer-for-small-heaps',
];

for (const flag of FLAGS) setFlagsFromString(flag);
