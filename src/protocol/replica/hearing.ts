/** What a node has overheard of the demand around it: when it or a neighbour last asked for each name, and how often. */
import { type Duration, type Instant, SECOND } from '../../time.ts';

/** About the time that it takes to walk out of range, so there is no use in looking more often. */
const SHORTEST_GAP: Duration = 10 * SECOND;
const NAMES_REMEMBERED = 1024;
/** One long silence is a walk through a quiet place as often as a fall in demand, so it counts as no more than this. */
const LONGEST_GAPS = 3;
const GAPS_AVERAGED = 4;

export class Hearing {
  private readonly names = new Map<string, { at: Instant; gap: Duration }>();

  note(now: Instant, name: string): void {
    const { names } = this;
    const heard = names.get(name);
    if (heard === undefined) {
      if (names.size === NAMES_REMEMBERED) names.delete(names.keys().next().value!);
      names.set(name, { at: now, gap: SHORTEST_GAP });
      return;
    }
    const gap = Math.min(now - heard.at, LONGEST_GAPS * this.gapOf(name));
    heard.gap += Math.round((gap - heard.gap) / GAPS_AVERAGED);
    heard.at = now;
  }

  lastOf(name: string): Instant {
    return this.names.get(name)?.at ?? Number.NEGATIVE_INFINITY;
  }

  /** The usual time between two requests for it. */
  gapOf(name: string): Duration {
    return Math.max(SHORTEST_GAP, this.names.get(name)?.gap ?? 0);
  }
}
