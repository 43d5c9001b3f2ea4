/** The finished runs of a reproduction, by case. */

import { join } from 'node:path';
import { meanFrom } from '../../../src/analysis/convergence.ts';
import { type Estimate, estimate } from '../../../src/analysis/interval.ts';
import { PlacementAnalysis } from '../../../src/analysis/placement.ts';
import type { Snapshot } from '../../recording/results/placements.ts';
import type { DriftcastSummary, Summary } from '../../recording/results/summary.ts';
import { isOfDriftcast } from '../../recording/results/summary.ts';
import type { Box, Curve } from '../reports/charts.ts';
import { readPlacements, readSummary } from '../reports/runs.ts';
import type { Scope } from './cases.ts';

const POINTS_PER_CURVE = 100;
/** Even a quick run's count has settled by then. */
const EARLIEST_STEADY_STATE = 800;

export type Measure = (run: DriftcastSummary) => number | null;
/** For each seed, values over time. */
export type Series = (readonly [t: number, value: number | null])[][];

export const folderOf = (out: string, name: string, seed: number): string => join(out, 'runs', `${name}-seed-${seed}`);

export function average(values: readonly (number | null)[]): number | null {
  return estimate(values)?.mean ?? null;
}

/** The mean over seeds at each time, with its interval. */
export function curveOf(label: string, series: Series): Curve {
  const [first = []] = series;
  const step = Math.max(1, Math.floor(first.length / POINTS_PER_CURVE));
  const points = first.flatMap(([x], index) => {
    const value = index % step === 0 ? estimate(series.map((each) => each[index]?.[1] ?? null)) : null;
    return value === null ? [] : [{ x, y: value.mean, low: Math.max(0, value.low), high: value.high }];
  });
  return { label, points };
}

/** The mean of each seed's values within a span of time. */
export function overSpan(series: Series, from: number, until = Number.POSITIVE_INFINITY): (number | null)[] {
  return series.map((values) => average(values.filter(([t]) => t >= from && t < until).map(([, value]) => value)));
}

/** Seed by seed, so that what the seeds share cancels out. */
export function paired(
  first: (number | null)[],
  second: (number | null)[],
  combine = (a: number, b: number): number => a - b,
): Estimate | null {
  return estimate(
    first.map((a, seed) => (a === null || (second[seed] ?? null) === null ? null : combine(a, second[seed]!))),
  );
}

export class Evidence {
  /** When the count is taken to have settled: 3,000 s of the paper's 10,000. */
  readonly steadyFrom: number;
  private readonly summaries = new Map<string, Summary[]>();

  constructor(
    private readonly out: string,
    readonly scope: Scope,
  ) {
    this.steadyFrom = Math.max(EARLIEST_STEADY_STATE, 0.3 * scope.duration);
  }

  readonly steadyCount: Measure = ({ replicas }) => meanFrom(replicas.series, this.steadyFrom);
  readonly countOverTarget: Measure = (run) => this.steadyCount(run)! / run.replicas.target;

  summariesOf(name: string): Summary[] {
    const runs =
      this.summaries.get(name) ??
      Array.from({ length: this.scope.seeds }, (_, index) => readSummary(folderOf(this.out, name, index + 1)));
    this.summaries.set(name, runs);
    return runs;
  }

  /** Of a case with one small item. */
  runs(name: string): DriftcastSummary[] {
    return this.summariesOf(name).filter(isOfDriftcast);
  }

  values(name: string, measure: Measure): (number | null)[] {
    return this.runs(name).map(measure);
  }

  of(name: string, measure: Measure): Estimate | null {
    return estimate(this.values(name, measure));
  }

  count(name: string, label: string): Curve {
    return curveOf(
      label,
      this.runs(name).map(({ replicas }) => replicas.series),
    );
  }

  /** Quartiles and extremes over the seeds. */
  box(name: string, label: string, measure: Measure): Box {
    const sorted = this.values(name, measure)
      .filter((value) => value !== null)
      .sort((a, b) => a - b);
    const at = (share: number): number => sorted[Math.round(share * (sorted.length - 1))] ?? Number.NaN;
    return { label, low: at(0), p25: at(0.25), p50: at(0.5), p75: at(0.75), high: at(1) };
  }

  /** Something computed from every so many of each run's snapshots. */
  placements<Value>(
    name: string,
    every: number,
    compute: (analysis: PlacementAnalysis, snapshot: Snapshot) => Value,
  ): [number, Value][][] {
    return this.runs(name).map(({ scenario: { area, demand, seed } }) => {
      const analysis = new PlacementAnalysis({ x: 0, y: 0, ...area }, demand.at(-1)?.zone ?? null, seed);
      const snapshots = readPlacements(folderOf(this.out, name, seed))?.snapshots ?? [];
      return snapshots
        .filter((_, index) => index % every === every - 1)
        .map((snapshot) => [snapshot.t, compute(analysis, snapshot)]);
    });
  }
}
