/** A point on a monotonic clock, in whole microseconds. */
export type Instant = number;

/** A length of time, in whole microseconds. */
export type Duration = number;

export const MILLISECOND: Duration = 1000;
export const SECOND: Duration = 1_000_000;
export const NEVER: Instant = Number.POSITIVE_INFINITY;

export function fromSeconds(seconds: number): Duration {
  return Math.round(seconds * SECOND);
}

export function toSeconds(time: Instant | Duration): number {
  return time / SECOND;
}
