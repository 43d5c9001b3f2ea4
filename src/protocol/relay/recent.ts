import { type Duration, type Instant, NEVER } from '../../time.ts';
import type { NodeId } from '../../wire/air.ts';

const STRIDE = 4;

/** Fifteen bits. A shift reads only the lowest five of its count. */
function hashOf(node: NodeId, serial: number, attempt: number): number {
  return (Math.imul(node, 0x9e3779b1) + Math.imul(serial, 0x85ebca6b) + Math.imul(attempt, 0xc2b2ae35)) >>> 17;
}

export interface Sighting {
  seenAt: Instant;
  starter: NodeId;
  serial: number;
  attempt: number;
}

/**
 * Duplicate detection in bounded memory: remembers (node, serial, attempt) for a time, up to a capacity.
 * Every reception comes through here, and a duplicate is nearly always the newest entry, so this is a flat array
 * searched from the end rather than a Set of string keys. Among thousands of nodes that array is seldom in the CPU's
 * cache, so the newest entry and a Bloom filter stand in fields, and settle most searches without it.
 */
export class Recent {
  /** It never shrinks, which would only make garbage; `used` says how much of it counts. */
  private readonly entries: number[] = [];
  private used = 0;
  private newestAt: Instant = 0;
  private newestNode: NodeId = -1;
  private newestSerial = 0;
  private newestAttempt = 0;
  /** Each entry sets one bit in each. */
  private firstBits = 0;
  private secondBits = 0;
  private thirdBits = 0;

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
    if (node === this.newestNode && serial === this.newestSerial && attempt === this.newestAttempt)
      return this.newestAt > oldest ? now - this.newestAt : NEVER;
    const hash = hashOf(node, serial, attempt);
    const marks = (this.firstBits >> hash) & (this.secondBits >> (hash >> 5)) & (this.thirdBits >> (hash >> 10));
    if ((marks & 1) === 0) return NEVER;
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
      this.firstBits = this.secondBits = this.thirdBits = 0;
      for (let at = 0; at < this.used; at += STRIDE) this.mark(entries[at + 1]!, entries[at + 2]!, entries[at + 3]!);
    }
    entries[this.used++] = now;
    entries[this.used++] = node;
    entries[this.used++] = serial;
    entries[this.used++] = attempt;
    this.newestAt = now;
    this.newestNode = node;
    this.newestSerial = serial;
    this.newestAttempt = attempt;
    this.mark(node, serial, attempt);
  }

  private mark(node: NodeId, serial: number, attempt: number): void {
    const hash = hashOf(node, serial, attempt);
    this.firstBits |= 1 << hash;
    this.secondBits |= 1 << (hash >> 5);
    this.thirdBits |= 1 << (hash >> 10);
  }
}
