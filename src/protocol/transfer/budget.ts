/**
 * The node's one sending budget. Control frames never wait here. Chunks leave one at a time, each using up the time
 * that its upload's pace gives it, so uploads share the radio instead of adding up. Users' downloads go before copies
 * that are being moved, and `cap` bounds all content, relayed chunks included.
 */
import { type Duration, type Instant, MILLISECOND, SECOND } from '../../time.ts';
import type { Part } from '../../wire/air.ts';
import type { Timer } from '../ports/clock.ts';
import type { Ports } from '../ports/ports.ts';

/** A system timer fires late. Up to this much of the lost time is made up, in a burst. */
const CATCH_UP: Duration = 5 * MILLISECOND;
/** Relayed chunks that the cap would hold back for longer are dropped, which slows their sender. */
const LONGEST_RELAY_QUEUE: Duration = 500 * MILLISECOND;
const MAX_RELAY_QUEUE = 1024;

export interface Sender {
  readonly isBackground: boolean;
  /** In bytes a second. */
  readonly rate: number;
  /** Sends one frame and returns its bytes of content, or returns null if it has none at hand. */
  sendPart(): number | null;
}

export class Budget {
  private readonly senders = new Set<Sender>();
  private readonly relayed: Part[] = [];
  private paceAllowsAt: Instant = 0;
  private capAllowsAt: Instant = 0;
  private timer: Timer | null = null;
  private isSpending = false;

  /** `cap` is in bytes a second. */
  constructor(
    private readonly ports: Ports<'clock' | 'outbox'>,
    private readonly cap: number,
  ) {}

  /** The sender is asked for chunks until it has none. */
  enrol(sender: Sender): void {
    if (this.senders.size === 0) this.paceAllowsAt = Math.max(this.paceAllowsAt, this.ports.clock.now);
    this.senders.add(sender);
    this.spend();
  }

  /** Takes another node's content, to send on when the cap allows. */
  relay(part: Part): true {
    const { length } = this.relayed;
    if (length < MAX_RELAY_QUEUE && (length * part.data.length * SECOND) / this.cap < LONGEST_RELAY_QUEUE)
      this.relayed.push(part);
    else this.ports.outbox.discard(part, 'rate-limit');
    this.spend();
    return true;
  }

  private spend(): void {
    if (this.isSpending) return;
    const { clock, outbox } = this.ports;
    this.isSpending = true;
    this.capAllowsAt = Math.max(this.capAllowsAt, clock.now - CATCH_UP);
    this.paceAllowsAt = Math.max(this.paceAllowsAt, clock.now - CATCH_UP);
    while (this.capAllowsAt <= clock.now) {
      // Under a cap, this node's own chunks alternate with those that it relays.
      const hasSent = this.paceAllowsAt <= clock.now && this.sendOwn();
      const part = this.relayed.shift();
      if (part === undefined) {
        if (hasSent) continue;
        break;
      }
      outbox.send(part.route[part.hop + 1]!, { ...part, hop: part.hop + 1 });
      this.capAllowsAt += (part.data.length * SECOND) / this.cap;
    }
    this.isSpending = false;
    clock.cancel(this.timer);
    const next = this.relayed.length > 0 ? this.capAllowsAt : Math.max(this.capAllowsAt, this.paceAllowsAt);
    const isIdle = this.relayed.length === 0 && this.senders.size === 0;
    this.timer = isIdle ? null : clock.at(Math.ceil(next), () => this.spend());
  }

  private sendOwn(): boolean {
    for (let sender = this.nextSender(); sender !== undefined; sender = this.nextSender()) {
      this.senders.delete(sender);
      const bytes = sender.sendPart();
      if (bytes === null) continue;
      this.senders.add(sender);
      this.paceAllowsAt += (bytes * SECOND) / sender.rate;
      this.capAllowsAt += (bytes * SECOND) / this.cap;
      return true;
    }
    return false;
  }

  private nextSender(): Sender | undefined {
    for (const sender of this.senders) if (!sender.isBackground) return sender;
    return this.senders.values().next().value;
  }
}
