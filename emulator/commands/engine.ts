import { setFlagsFromString } from 'node:v8';

/**
 * The hot path is one long chain of small calls. By default V8 inlines it into every caller, which adds a tenth to a
 * short run's CPU time and makes a long one no faster. The nursery goes straight to the size it would reach anyway.
 * Call this once all is loaded: it voids Node's code cache.
 */
export function tuneEngine(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  setFlagsFromString('--semi-space-growth-factor=16');
}
