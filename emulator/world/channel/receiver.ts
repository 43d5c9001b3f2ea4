/** What each radio is hearing: the signals that reach it, and the one that it follows. A subclass judges their fate. */
import type { Transmission } from './frame.ts';
import type { Signal } from './signal.ts';

export abstract class Receivers {
  /** By node, as are the next two: the first of the signals that are there. */
  protected readonly first: (Signal | null)[];
  /** The frame whose preamble the radio caught. It can follow only one, and does not switch to a later one. */
  protected readonly locked: (Signal | null)[];
  private readonly sending: (Transmission | null)[];

  constructor(nodes: number) {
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

  /** Returns whether the signal holds off the radio's own sending. */
  signalStarts(signal: Signal): boolean {
    const { node } = signal;
    const isStrong = this.measure(signal);
    const sending = this.sending[node] as Transmission | null;
    if (sending !== null) signal.spoil('receiver-transmitting', sending);
    signal.previous = null;
    signal.next = this.first[node] as Signal | null;
    if (signal.next !== null) signal.next.previous = signal;
    this.first[node] = signal;
    this.arrived(signal);
    return isStrong || this.locked[node] === signal;
  }

  /** Settles the signal's fate, and returns whether the radio was locked onto it. */
  signalEnds(signal: Signal): boolean {
    const { node, previous, next } = signal;
    if (previous === null) this.first[node] = next;
    else previous.next = next;
    if (next !== null) next.previous = previous;
    if (this.locked[node] !== signal) return false;
    this.locked[node] = null;
    return true;
  }

  /** Spoils a signal that is too weak even alone. Returns whether it is strong enough for carrier sense. */
  protected abstract measure(signal: Signal): boolean;

  /** The signal is now the first at its radio. */
  protected abstract arrived(signal: Signal): void;
}
