/** The figures that are compared across runs. A line here adds one to both CSV files and to the page. */

import { convergenceTime } from '../../../src/analysis/convergence.ts';
import { isProgram } from '../../recording/results/own-code.ts';
import { targetAt } from '../../recording/results/replica-count.ts';
import { type Figure, ratio, type Summary } from '../../recording/results/summary.ts';
import { hasOneSmallItem } from '../../scenario/items.ts';
import type { Scenario } from '../../scenario/schema.ts';
import type { Setup } from './settings.ts';

/** The count has converged when it first reaches this share of its target. */
const CONVERGED_SHARE = 0.95;

export interface Metric {
  /** In CSV. Where summary.json has the figure, this is its field. */
  name: string;
  label: string;
  of(summary: Summary): Figure;
  /** Whether a sweep's page shows it. */
  isMain?: boolean;
  /** Whether a sweep's page shows it among the lost frames. */
  isLoss?: boolean;
  /** Whether it is read against its peak, which takes an axis from zero. */
  isLinear?: boolean;
  /** Which runs can have it, if not all. */
  needs?(setup: Setup): boolean;
}

/** Under the first phase of demand, since the target moves with the next. */
function convergence({ scenario, replicas }: Summary): Figure {
  if (replicas.target === null) return null;
  const [first, second] = scenario.demand;
  const until = Math.min(second?.from ?? scenario.duration, scenario.duration);
  const target = first ? targetAt(scenario, (first.from + until) / 2) : 0;
  const series = replicas.series.filter(([t]) => t <= until);
  return target > 0 ? convergenceTime(series, target, CONVERGED_SHARE) : null;
}

function metric(name: string, label: string, of: Metric['of']): Metric {
  return { name, label, of };
}

function main(name: string, label: string, of: Metric['of']): Metric {
  return { name, label, of, isMain: true };
}

function ofDriftcast(each: Metric): Metric {
  return { ...each, needs: ({ ownCode }) => !isProgram(ownCode) };
}

function ofTarget(each: Metric): Metric {
  return { ...each, needs: ({ scenario, ownCode }) => !isProgram(ownCode) && hasOneSmallItem(scenario) };
}

/** A count of lost frames, which a release that did not know the reason has left out. */
function loss(reason: keyof Summary['channel']['drops'], label: string, key?: keyof Scenario['radio']): Metric {
  const needs = ({ scenario }: Setup): boolean => key === undefined || scenario.radio[key] !== null;
  return {
    name: `channel.drops.${reason}`,
    label,
    of: ({ channel }) => channel.drops[reason] ?? 0,
    isLoss: true,
    needs,
  };
}

function deliveryRate({ transfers: { deliveredBytes }, scenario, endedAt }: Summary): Figure {
  return deliveredBytes === null ? null : ratio(deliveredBytes, endedAt - scenario.warmup);
}

function movedShare({ transfers: { deliveredBytes, movedBytes } }: Summary): Figure {
  return deliveredBytes === null || movedBytes === null ? null : ratio(movedBytes, deliveredBytes);
}

/** Whether a table of these runs has a place for it. */
export function appliesTo({ needs }: Metric, runs: Setup[]): boolean {
  return needs === undefined || runs.some(needs);
}

export const METRICS: readonly Metric[] = [
  main('replicas.mean', 'Mean replicas', ({ replicas }) => replicas.mean),
  ofTarget(metric('replicas.target', 'Target replicas at the end', ({ replicas }) => replicas.target)),
  metric('replicas.min', 'Fewest replicas', ({ replicas }) => replicas.min),
  metric('replicas.final', 'Replicas at the end', ({ replicas }) => replicas.final),
  ofTarget(main('convergenceTime', `Time to ${100 * CONVERGED_SHARE}% of the target (s)`, convergence)),
  ofDriftcast(
    metric(
      'replicateDropRatio',
      'Replicate/drop ratio',
      ({ decisions }) => decisions && ratio(decisions.replicate, decisions.drop),
    ),
  ),
  metric('requests.issued', 'Requests', ({ requests }) => requests.issued),
  main('requests.solvingRatio', 'Share of requests solved', ({ requests }) => requests.solvingRatio),
  ofDriftcast(main('requests.redundancy', 'Replies per solved request', ({ requests }) => requests.redundancy)),
  main('requests.latency.p50', 'Median latency (s)', ({ requests }) => requests.latency.p50),
  metric('requests.latency.p95', '95th percentile of latency (s)', ({ requests }) => requests.latency.p95),
  ofDriftcast(metric('workload.mean', 'Mean workload (queries per period)', ({ workload }) => workload?.mean ?? null)),
  ofDriftcast(metric('workload.p25', 'Lower quartile of workload', ({ workload }) => workload?.p25 ?? null)),
  ofDriftcast(metric('workload.p50', 'Median workload', ({ workload }) => workload?.p50 ?? null)),
  ofDriftcast(metric('workload.p75', 'Upper quartile of workload', ({ workload }) => workload?.p75 ?? null)),
  metric('storing.fairness', "Fairness of storing (Jain's index)", ({ storing }) => storing.fairness),
  metric('storing.everHeld', 'Share of nodes that ever stored', ({ storing }) => storing.everHeld),
  metric('topology.meanDegree', 'Mean neighbours', ({ topology }) => topology.meanDegree),
  metric('topology.withinOneHop', 'Share within one hop of a replica', ({ topology }) => topology.withinOneHop),
  metric('topology.withinTwoHops', 'Share within two hops of a replica', ({ topology }) => topology.withinTwoHops),
  metric('channel.frames', 'Data frames', ({ channel }) => channel.frames),
  loss('collision', 'Receptions lost to collisions'),
  main('airtimePerRequest', 'Airtime per request (s)', ({ channel, requests }) =>
    ratio(channel.airtime, requests.issued),
  ),
  // New figures come last, so that a column of the CSV files keeps its place.
  metric('requests.latency.max', 'Longest latency (s)', ({ requests }) => requests.latency.max),
  ofDriftcast(metric('transfers.deliveredBytes', 'Bytes delivered', ({ transfers }) => transfers.deliveredBytes)),
  ofDriftcast(metric('transfers.movedBytes', 'Bytes moved to place copies', ({ transfers }) => transfers.movedBytes)),
  ofDriftcast(metric('movedPerDelivered', 'Bytes moved for each delivered', movedShare)),
  ofDriftcast({ ...main('deliveredPerSecond', 'Bytes delivered per second', deliveryRate), isLinear: true }),
  loss('noise', 'Receptions lost to noise', 'noiseDbm'),
  loss('fading', 'Receptions lost to fading', 'fading'),
  loss('not-associated', 'Frames from or to clients off the network', 'hotspot'),
  loss('dtim-buffer-full', 'Held broadcasts dropped by the access point', 'hotspot'),
];
