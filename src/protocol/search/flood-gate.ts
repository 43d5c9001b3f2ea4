/**
 * Congestion control for searches. A query that goes unanswered in a crowded air is followed by a wider one, which
 * crowds it more. So the more floods a node hears, the longer it waits between two of its own.
 */
import { uniform } from '../../random.ts';
import { type Duration, type Instant, SECOND } from '../../time.ts';
import type { Timer } from '../ports/clock.ts';
import type { Ports } from '../ports/ports.ts';
import type { Forwarding } from '../relay/forwarding.ts';

/** Floods a second that leave the air free for content. */
const QUIET = 4;
/** The time over which floods are counted. */
const WINDOW: Duration = 5 * SECOND;
/** The wait between two floods at twice the quiet rate. It grows with the square of the excess. */
const GAP: Duration = 10 * SECOND;

export class FloodGate {
  /** By the search's serial. The search with the oldest request goes first. */
  private readonly waiting = new Map<number, { issuedAt: Instant; flood: () => void }>();
  private timer: Timer | null = null;

  constructor(
    private readonly ports: Ports<'clock' | 'random'>,
    private readonly forwarding: Pick<Forwarding, 'seen'>,
  ) {}

  /** Calls back when the search may start a flood, which in quiet air is at once. */
  pass(serial: number, issuedAt: Instant, flood: () => void): void {
    this.waiting.set(serial, { issuedAt, flood });
    if (this.timer === null) this.open();
  }

  leave(serial: number): void {
    this.waiting.delete(serial);
  }

  private open(): void {
    const { clock, random } = this.ports;
    this.timer = null;
    const excess = (this.forwarding.seen.countSince(clock.now - WINDOW) * SECOND) / WINDOW / QUIET - 1;
    // The gate is looked at again each second, since the crowd may have gone.
    const chance = excess <= 0 ? 1 : SECOND / (GAP * excess ** 2);
    const inOrder = [...this.waiting].sort(([, a], [, b]) => a.issuedAt - b.issuedAt);
    const going = excess <= 0 ? inOrder : inOrder.slice(0, Number(random.next() < chance));
    for (const [serial, { flood }] of going) {
      this.waiting.delete(serial);
      flood();
    }
    if (this.waiting.size > 0) this.timer = clock.after(uniform(random, 0.5, 1.5) * SECOND, () => this.open());
  }
}
