/** The timing of one download's frames at its receiver, and from that, how long a silence means loss. */
import { type Duration, type Instant, MILLISECOND } from '../../time.ts';
import { HOP_DELAY, LONGEST_TIMEOUT } from './timeouts.ts';

/** Allowed on top of a measured round trip, for its variation. */
const MARGIN: Duration = 30 * MILLISECOND;
/** The timeout grows by this factor with each round that gets no answer. */
const BACK_OFF = 1.5;
/** The timeout also covers the time that up to this many outstanding chunks would take. */
const CHUNKS_AWAITED = 12;
/** The longest gap shrinks by this factor with each frame. */
const GAP_DECAY = 0.999;

export class Arrivals {
  /** When the open fetch was sent; null once its first frame has arrived. */
  private askedAt: Instant | null = null;
  /** Smoothed time from a fetch to its first frame. */
  private roundTrip: Duration | null = null;
  /** Smoothed time between two frames. */
  private spacing: Duration = 0;
  /** The longest recent gap within a round, as when a relay was busy. */
  private longestGap: Duration = 0;
  /** When the round's first frame arrived, and its latest. */
  private firstAt: Instant = 0;
  private lastAt: Instant = 0;

  /** From the first frame of the latest round to its last; undefined if none arrived. */
  get roundSpan(): Duration | undefined {
    return this.askedAt === null && this.lastAt > 0 ? this.lastAt - this.firstAt : undefined;
  }

  asked(now: Instant): void {
    this.askedAt = now;
  }

  /** The holder has put the download in line, so the next frame starts a round. */
  queued(now: Instant): void {
    this.askedAt ??= now;
  }

  /** Time spent in a holder's line says nothing of the route, so the frame that ends it gives no sample. */
  arrived(now: Instant, isOfLatestRound: boolean, wasQueued: boolean): void {
    const gap = wasQueued || this.lastAt === 0 ? null : now - this.lastAt;
    if (isOfLatestRound && this.askedAt !== null) {
      const sample = now - this.askedAt;
      if (!wasQueued) this.roundTrip = (3 * (this.roundTrip ?? sample) + sample) / 4;
      this.askedAt = null;
      this.firstAt = now;
    } else if (gap !== null) {
      this.longestGap = Math.max(gap, GAP_DECAY * this.longestGap);
    }
    if (gap !== null) this.spacing += (Math.min(gap, LONGEST_TIMEOUT / CHUNKS_AWAITED) - this.spacing) / 8;
    this.lastAt = now;
  }

  /** On a lossy route most rounds end in this wait, so the guess by hops gives way to the first measurement. */
  timeout(hops: number, silentRounds: number, chunksLeft: number): Duration {
    const usual = this.roundTrip === null ? HOP_DELAY * (hops + 1) : MARGIN + 2 * this.roundTrip + this.longestGap;
    const silence = Math.min(LONGEST_TIMEOUT, usual * BACK_OFF ** silentRounds);
    return Math.round(Math.min(chunksLeft, CHUNKS_AWAITED) * this.spacing + silence);
  }
}
