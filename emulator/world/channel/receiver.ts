/** Interference as each radio sees it: which of the signals that reach it can be decoded. */
import type { Instant } from '../../../src/time.ts';
import type { Transmission } from './frame.ts';
import type { Signal } from './signal.ts';
import { CARRIER_SENSE_DELAY } from './timing.ts';

export class Receivers {
  /** By node, as are the next two: the first of the signals that are there. */
  private readonly first: (Signal | null)[];
  /** The frame whose preamble the radio caught. It can follow only one, and does not switch to a later one. */
  private readonly locked: (Signal | null)[];
  private readonly sending: (Transmission | null)[];

  /** `captureDb` is the signal-to-interference ratio at which a frame survives an overlap; null if none does. */
  constructor(
    nodes: number,
    private readonly captureDb: number | null,
  ) {
    this.first = new Array(nodes).fill(null);
    this.locked = new Array(nodes).fill(null);
    this.sending = new Array(nodes).fill(null);
  }

  /** The frame being received, if any. */
  following(node: number): Transmission | null {
    return this.locked[node]?.frame ?? null;
  }

  /** Half duplex: whatever is arriving is lost. */
  startSending(frame: Transmission): void {
    const { from } = frame;
    this.sending[from] = frame;
    this.locked[from] = null;
    for (let signal = this.first[from] ?? null; signal !== null; signal = signal.next)
      signal.spoil('receiver-transmitting', frame);
  }

  stopSending(frame: Transmission): void {
    if (this.sending[frame.from] === frame) this.sending[frame.from] = null;
  }

  signalStarts(now: Instant, signal: Signal): void {
    const { node } = signal;
    const sending = this.sending[node] as Transmission | null;
    if (sending !== null) signal.spoil('receiver-transmitting', sending);
    signal.next = this.first[node] as Signal | null;
    this.first[node] = signal;
    if (signal.next !== null) this.overlap(now, signal);
    else if (signal.loss === null) this.locked[node] = signal;
  }

  /** Returns whether the radio was locked onto this signal. */
  signalEnds(signal: Signal): boolean {
    const { node } = signal;
    if (this.first[node] === signal) this.first[node] = signal.next;
    else {
      let before = this.first[node]!;
      while (before.next !== signal) before = before.next!;
      before.next = signal.next;
    }
    if (this.locked[node] !== signal) return false;
    this.locked[node] = null;
    return true;
  }

  private overlap(now: Instant, latest: Signal): void {
    for (let each: Signal | null = latest; each !== null; each = each.next) this.judge(each, latest);
    let locked = this.locked[latest.node] as Signal | null;
    // Preambles that start together drown each other before the radio has locked onto either.
    if (locked !== null && locked.loss !== null && now - locked.frame.start < CARRIER_SENSE_DELAY) locked = null;
    if (locked !== null) latest.spoil('collision', locked.frame);
    else this.locked[latest.node] = latest.loss === null ? latest : null;
  }

  private judge(signal: Signal, first: Signal): void {
    if (signal.loss !== null) return;
    let strongest: Signal | null = null;
    let milliwatts = 0;
    for (let other: Signal | null = first; other !== null; other = other.next) {
      if (other === signal) continue;
      if (strongest === null || other.strengthDbm > strongest.strengthDbm) strongest = other;
      if (this.captureDb !== null) milliwatts += 10 ** (other.strengthDbm / 10);
    }
    if (this.captureDb === null || signal.strengthDbm - 10 * Math.log10(milliwatts) < this.captureDb)
      signal.spoil('collision', strongest!.frame);
  }
}
