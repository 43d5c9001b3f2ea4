import FlatQueue from 'flatqueue';
import { type Duration, type Instant, MILLISECOND, NEVER } from '../../src/time.ts';
import type { Timeline } from './channel/timeline.ts';

/** Longer than a frame's exchange. */
const SOON: Duration = 8 * MILLISECOND;

/**
 * Virtual time and what is to happen in it. Events of one instant run in the order they were scheduled.
 * Most are the channel's and come within a millisecond, so they have a small heap apart from the hundreds that come
 * later. The heaps hold slot numbers, since moving an object costs a word with the garbage collector.
 */
export class Scheduler implements Timeline {
  now: Instant = 0;
  /** The events before `horizon`, and the others. */
  private readonly soon = new FlatQueue<number>();
  private readonly later = new FlatQueue<number>();
  private horizon: Instant = 0;
  /** By slot. */
  private readonly runs: ((() => void) | null)[] = [];
  private readonly orders: number[] = [];
  private readonly freeSlots: number[] = [];
  private scheduled = 0;

  get next(): Instant {
    const queue = this.soon.length > 0 ? this.soon : this.later;
    return queue.length === 0 ? NEVER : Math.floor(queue.values[0]!);
  }

  at(time: Instant, run: () => void): void {
    this.add(time + 0.5, run);
  }

  /** Runs before everything else of its instant: a frame that ends as another starts does not overlap it. */
  firstAt(time: Instant, run: () => void): void {
    this.add(time, run);
  }

  /** Runs every event up to and including `time`. */
  runUntil(time: Instant): void {
    const { soon } = this;
    while (this.next <= time) {
      if (soon.length === 0) this.moveHorizon();
      const priority = soon.values[0]!;
      const slot = soon.pop()!;
      this.now = Math.floor(priority);
      if (soon.length > 0 && soon.values[0] === priority) this.runTied(slot, priority);
      else this.run(slot);
    }
    this.now = time;
  }

  private add(priority: number, run: () => void): void {
    const slot = this.freeSlots.pop() ?? this.runs.length;
    this.runs[slot] = run;
    this.orders[slot] = this.scheduled++;
    (priority < this.horizon ? this.soon : this.later).push(slot, priority);
  }

  private moveHorizon(): void {
    const { soon, later } = this;
    this.horizon = this.next + SOON;
    while (later.length > 0 && later.values[0]! < this.horizon) {
      const priority = later.values[0]!;
      soon.push(later.pop()!, priority);
    }
  }

  /** A heap does not keep equal keys in order. */
  private runTied(first: number, priority: number): void {
    const { soon, orders } = this;
    const tied = [first];
    while (soon.length > 0 && soon.values[0] === priority) tied.push(soon.pop()!);
    for (const slot of tied.sort((one, other) => orders[one]! - orders[other]!)) this.run(slot);
  }

  private run(slot: number): void {
    const run = this.runs[slot]!;
    this.runs[slot] = null;
    this.freeSlots.push(slot);
    run();
  }
}
