import { fromSeconds } from '../../../time.ts';
import { floodTimeout } from '../../links/timeouts.ts';
import type { AccessMode, SearchLimits } from './access-mode.ts';

/** Each covers two to three times the area of the last. A ring that overshoots finds many replicas, which all offer. */
const RINGS = [1, 2, 3, 5, 8, 13, 21];

function wideningsOf({ maxHops }: Pick<SearchLimits, 'maxHops'>): number {
  return RINGS.filter((hops) => hops < maxHops).length;
}

/**
 * Expanding ring: the hop limit widens from 1, and then `attempts` queries go to `maxHops`. Replicas only offer, so
 * one content crosses the air and one replica counts the load, with no oracle and no positions.
 */
export const ring: AccessMode = {
  code: 5,
  plan(step, { maxHops, attempts, timeout }) {
    const widenings = wideningsOf({ maxHops });
    if (step < widenings) return { maxHops: RINGS[step]!, timeout: floodTimeout(RINGS[step]!) };
    return step < widenings + attempts ? { maxHops, timeout: fromSeconds(timeout) } : null;
  },
  widestSteps: (limits) => [wideningsOf(limits), wideningsOf(limits) + limits.attempts - 1],
  involvesAskers: true,
  answer: () => 'offer',
};

/** A ring query that only holders answer. A download from afar sends it, to find a nearer holder. */
export const neighbours: AccessMode = { ...ring, code: 6, involvesAskers: false };
