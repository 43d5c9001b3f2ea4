import { type Duration, type Instant, SECOND } from '../../time.ts';

const DOUBLES_IN: Duration = 5 * SECOND;

/** The rate over one hop that this node's latest upload found, in bytes a second. The next upload starts from it. */
export class RecentRate {
  private rate = Number.POSITIVE_INFINITY;
  private foundAt: Instant = 0;

  note(now: Instant, rate: number): void {
    this.rate = rate;
    this.foundAt = now;
  }

  /** The remembered rate doubles as it ages, so that one slow upload does not hold back later ones. */
  at(now: Instant): number {
    return this.rate * 2 ** ((now - this.foundAt) / DOUBLES_IN);
  }
}
