import { type Instant, SECOND } from '../../time.ts';

/** A token bucket that holds one second's worth. */
export class RateLimit {
  private tokens: number;
  private filledAt: Instant = 0;

  constructor(private readonly perSecond: number) {
    this.tokens = perSecond;
  }

  allows(now: Instant): boolean {
    this.tokens = Math.min(this.perSecond, this.tokens + ((now - this.filledAt) * this.perSecond) / SECOND);
    this.filledAt = now;
    if (this.tokens < 1) return false;
    this.tokens--;
    return true;
  }
}
