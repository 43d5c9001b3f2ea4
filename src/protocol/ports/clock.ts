import { type Duration, type Instant, NEVER } from '../../time.ts';

export interface Timer {
  readonly at: Instant;
  readonly run: () => void;
}

/** The time, as the host last gave it, and the node's timers. Timers that are due together run in the order set. */
export class Clock {
  now: Instant = 0;
  /** The earliest is last, since short timers are the ones most often set and run. */
  private readonly timers: Timer[] = [];

  constructor(private readonly dateAt: (now: Instant) => number = () => 0) {}

  /** What the host takes the date to be, in milliseconds since 1970. It may be wrong, and may jump. */
  get date(): number {
    return this.dateAt(this.now);
  }

  get deadline(): Instant {
    return this.timers.at(-1)?.at ?? NEVER;
  }

  /** What the deadline would be if this timer were cancelled. */
  deadlineWithout(timer: Timer): Instant {
    return this.timers.findLast((other) => other !== timer)?.at ?? NEVER;
  }

  after(delay: Duration, run: () => void): Timer {
    return this.at(this.now + Math.round(delay), run);
  }

  at(at: Instant, run: () => void): Timer {
    const { timers } = this;
    const timer = { at, run };
    let index = timers.length;
    for (; index > 0 && timers[index - 1]!.at <= at; index--) timers[index] = timers[index - 1]!;
    timers[index] = timer;
    return timer;
  }

  cancel(timer: Timer | null | undefined): void {
    const index = timer ? this.timers.lastIndexOf(timer) : -1;
    if (index >= 0) this.timers.splice(index, 1);
  }

  advance(now: Instant): void {
    this.now = now;
    while (this.timers.length > 0 && this.deadline <= now) this.timers.pop()!.run();
  }
}
