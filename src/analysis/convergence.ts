/** Measures of a series of `[seconds, count]` samples in time order. */
type Series = readonly (readonly [number, number])[];

/** The first time at which the count is at least `share` of the target. Null if it never is. */
export function convergenceTime(series: Series, target: number, share: number): number | null {
  return series.find(([, count]) => count >= share * target)?.[0] ?? null;
}

/** The mean of the samples at `from` or later, and before `until`. Null if there are none. */
export function meanFrom(series: Series, from: number, until: number = Number.POSITIVE_INFINITY): number | null {
  const within = series.filter(([time]) => time >= from && time < until);
  return within.length === 0 ? null : within.reduce((sum, [, count]) => sum + count, 0) / within.length;
}
