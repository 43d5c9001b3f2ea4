import { type Instant, NEVER } from '../time.ts';

/** Every timer of a node. The earliest is its one deadline. */
export type TimerKind =
  /** A hold-off before rebroadcasting a flood. */
  | 'relay'
  /** The wait for a reply to one attempt, or for the origin. */
  | 'search'
  /** Silence during a download. */
  | 'download'
  /** The pace between two chunks. */
  | 'upload'
  /** The end of a storage time. */
  | 'storage'
  /** The end of a copy's validity, or the next try at refreshing it. */
  | 'validity'
  /** The wait for volunteers, or for a taker's verdict. */
  | 'handover'
  /** A hold-off before answering a probe. */
  | 'volunteer'
  /** The survey before publishing, and the repeats of the notice after. */
  | 'publish';

export interface Timer {
  readonly kind: TimerKind;
  readonly at: Instant;
  readonly run: () => void;
}

/** A node has a handful of timers, so a sorted list beats a heap. Timers due together run in the order set. */
export class Timers {
  /** Latest first. */
  private readonly pending: Timer[] = [];

  get deadline(): Instant {
    const count = this.pending.length;
    return count === 0 ? NEVER : this.pending[count - 1]!.at;
  }

  /** What the deadline would be if this timer were cancelled. */
  deadlineWithout(timer: Timer): Instant {
    return this.pending.findLast((other) => other !== timer)?.at ?? NEVER;
  }

  set(kind: TimerKind, at: Instant, run: () => void): Timer {
    const { pending } = this;
    const timer = { kind, at, run };
    let index = pending.length;
    for (; index > 0 && pending[index - 1]!.at <= at; index--) pending[index] = pending[index - 1]!;
    pending[index] = timer;
    return timer;
  }

  cancel(timer: Timer | null): void {
    const index = timer === null ? -1 : this.pending.lastIndexOf(timer);
    if (index >= 0) this.pending.splice(index, 1);
  }

  runDue(now: Instant): void {
    while (this.deadline <= now) this.pending.pop()!.run();
  }
}
