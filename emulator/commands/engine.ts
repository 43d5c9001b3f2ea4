import { setFlagsFromString } from 'node:v8';

const LARGE_NETWORK = 1000;

/**
 * Sets V8 up for runs, in all threads. Call this once the command and its files are loaded: it voids Node's code cache.
 *
 * The hot path is one long chain of small calls. By default V8 inlines it into every caller and compiles each loop
 * twice, which adds a tenth to a short run's CPU time and makes a long one no faster. And where V8 has seen the first
 * objects of a kind live long, it puts the later ones in the old generation: a quarter more time at 3,200 nodes.
 */
export function tuneEngine(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  setFlagsFromString('--no-turbo-loop-peeling');
  setFlagsFromString('--no-allocation-site-pretenuring');
}

/**
 * Loading leaves a nursery of a few megabytes. A small network would pay more to touch a larger one than it saved, and
 * more to wake helper threads than to collect it alone. In a large one, a request's timers and frames would outlive it.
 */
export function sizeNursery(nodes: number): void {
  setFlagsFromString(`--semi-space-growth-factor=${nodes < LARGE_NETWORK ? 1 : 16}`);
  if (nodes >= LARGE_NETWORK) return;
  setFlagsFromString('--no-parallel-scavenge');
  setFlagsFromString('--no-minor-gc-task');
}
