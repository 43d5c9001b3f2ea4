/** How long a node waits for answers over links that it has not measured. */
import { type Duration, MILLISECOND, SECOND } from '../../time.ts';

/** Neighbours answer a broadcast after a random delay of up to this, so that their answers do not collide. */
export const ANSWER_JITTER: Duration = 20 * MILLISECOND;
/** For a frame to cross one busy hop, a relay's hold-off included. */
export const HOP_DELAY: Duration = 15 * MILLISECOND;
/** For the neighbours' answers to a probe. */
export const PROBE_TIMEOUT: Duration = 3 * ANSWER_JITTER;
/** For a neighbour's answer about its catalogue, times the tries so far. */
export const BROWSE_TIMEOUT: Duration = 100 * MILLISECOND;
export const LONGEST_TIMEOUT: Duration = SECOND;

/** For the answers to a flood of so many hops. */
export function floodTimeout(hops: number): Duration {
  return ANSWER_JITTER + 2 * hops * HOP_DELAY;
}

/** For one neighbour's answer to a unicast that has gone unanswered so many times already. */
export function unicastTimeout(retries: number): Duration {
  return Math.min(LONGEST_TIMEOUT, floodTimeout(1) * 2 ** retries);
}
