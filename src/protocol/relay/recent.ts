import { type Duration, type Instant, NEVER } from '../../time.ts';
import type { NodeId } from '../../wire/air.ts';

const STRIDE = 4;

export interface Sighting {
  seenAt: Instant;
  starter: NodeId;
  serial: number;
  attempt: number;
}

/**
 * Duplicate detection in bounded memory: remembers (node, serial, attempt) for a time, up to a capacity.
 * Every reception comes through here, and a duplicate is nearly always the newest entry, so this is a flat array
 * searched from the end rather than a Set of string keys.
 */
export class Recent {
  /** It never shrinks, which would only make garbage; `used` says how much of it counts. */
  private readonly entries: number[] = [];
  private used = 0;

  constructor(
    private readonly lifetime: Duration,
    private readonly capacity: number,
  ) {}

  has(now: Instant, node: NodeId, serial: number, attempt = 0): boolean {
    return this.ageOf(now, node, serial, attempt) !== NEVER;
  }

  /** The time since the entry was last added; Infinity if it is not remembered. */
  ageOf(now: Instant, node: NodeId, serial: number, attempt: number): Duration {
    const oldest = now - this.lifetime;
    const { entries } = this;
    for (let at = this.used - STRIDE; at >= 0 && entries[at]! > oldest; at -= STRIDE) {
      if (entries[at + 1] === node && entries[at + 2] === serial && entries[at + 3] === attempt)
        return now - entries[at]!;
    }
    return NEVER;
  }

  countSince(since: Instant): number {
    let at = this.used - STRIDE;
    while (at >= 0 && this.entries[at]! > since) at -= STRIDE;
    return (this.used - at) / STRIDE - 1;
  }

  /** The newest entries that were added after a time. */
  latest(since: Instant, count: number): Sighting[] {
    const { entries } = this;
    const sightings: Sighting[] = [];
    for (let at = this.used - STRIDE; at >= 0 && sightings.length < count; at -= STRIDE) {
      const seenAt = entries[at]!;
      if (seenAt <= since) break;
      sightings.push({ seenAt, starter: entries[at + 1]!, serial: entries[at + 2]!, attempt: entries[at + 3]! });
    }
    return sightings;
  }

  add(now: Instant, node: NodeId, serial: number, attempt = 0): void {
    const { entries } = this;
    const half = STRIDE * Math.floor(this.used / STRIDE / 2);
    const full = this.used >= this.capacity * STRIDE;
    // The older half goes at once, so that the cost of moving the rest is spread thin.
    if (full || (half > 0 && entries[half - STRIDE]! <= now - this.lifetime)) {
      this.used -= half;
      for (let at = 0; at < this.used; at++) entries[at] = entries[at + half]!;
    }
    entries[this.used++] = now;
    entries[this.used++] = node;
    entries[this.used++] = serial;
    entries[this.used++] = attempt;
  }
}
