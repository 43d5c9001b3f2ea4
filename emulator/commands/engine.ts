import { setFlagsFromString } from 'node:v8';

/**
 * Sets V8 up for runs, in all threads. Call this once all is loaded: it voids Node's code cache.
 *
 * The hot path is one long chain of small calls. By default V8 inlines it into every caller, which adds a tenth to a
 * short run's CPU time and makes a long one no faster. And a run starts with thousands of timers that live long, from
 * which V8 would conclude that all do, and put them in the old generation: a quarter more time at 3,200 nodes.
 */
export function tuneEngine(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  setFlagsFromString('--no-allocation-site-pretenuring');
}

/** Loading leaves a nursery of a few megabytes. A short run would pay more to touch a larger one than it saved. */
export function keepNurserySmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}
