/** Beyond the paper: where the devices' policy puts its copies, beside the proportional policy's random walk. */
import { convergenceTime } from '../../../src/analysis/convergence.ts';
import { estimate } from '../../../src/analysis/interval.ts';
import { lineChart } from '../reports/charts.ts';
import {
  around,
  type Claim,
  type Experiment,
  figure,
  HUNDREDTHS,
  judge,
  MILLISECONDS,
  PERCENT,
  SECONDS,
  TENTHS,
  type Unit,
} from './claim.ts';
import { average, curveOf, type Evidence, type Measure, overSpan, paired } from './evidence.ts';
import { shareInZone } from './placement.ts';
import { airtime } from './recommended.ts';

/** Of the nodes that hold no copy and can reach one. */
const askersHops: Measure = ({ topology: { withinHops } }) => {
  const reached = withinHops.at(-1);
  if (reached === undefined) return null;
  return (
    withinHops.reduce((sum, within, index) => sum + (index + 1) * (within - (withinHops[index - 1] ?? 0)), 0) / reached
  );
};

/** With the holders, at no hops: the k-median's cost for each node. */
const meanHops: Measure = (run) => {
  const hops = askersHops(run);
  return hops === null ? null : hops * (1 - run.replicas.mean! / run.scenario.nodes);
};

const meanCount: Measure = ({ replicas }) => replicas.mean! / replicas.target;

const countDeviation: Measure = ({ replicas: { series }, scenario }) => {
  const counts = series.filter(([t]) => t >= scenario.warmup).map(([, count]) => count);
  const mean = average(counts)!;
  return Math.sqrt(average(counts.map((count) => (count - mean) ** 2))!) / mean;
};

export function seekingStatic(evidence: Evidence): Experiment {
  const ours = (measure: Measure): ReturnType<Evidence['of']> => evidence.of('seeking-static', measure);
  const theirs = (measure: Measure, unit: Unit): Claim =>
    figure('The same with the proportional policy', evidence.of('proportional-static', measure), unit);
  const fairness: Measure = ({ storing }) => storing.fairness;
  const overOptimum = (name: string): ReturnType<typeof estimate> =>
    estimate(
      overSpan(
        evidence.placements(name, 8, (analysis, snapshot) => analysis.costRatio(snapshot)?.ours ?? null),
        evidence.runs(name)[0]!.scenario.warmup,
      ),
    );
  return {
    title: 'Placement under recommended, static, over two fifths of the time',
    claims: [
      judge('Mean hops to a replica, holders included', 'at most 1.30', ours(meanHops), { max: 1.3 }, HUNDREDTHS),
      theirs(meanHops, HUNDREDTHS),
      figure('Mean hops of the nodes without a copy', ours(askersHops), HUNDREDTHS),
      theirs(askersHops, HUNDREDTHS),
      figure("Cost over the k-median's", overOptimum('seeking-static'), HUNDREDTHS),
      figure('The same with the proportional policy', overOptimum('proportional-static'), HUNDREDTHS),
      judge('Mean count over target', 'within 3%', ours(meanCount), around(1, 0.03), PERCENT),
      judge("The count's standard deviation over time", 'at most 7%', ours(countDeviation), { max: 0.07 }, PERCENT),
      theirs(countDeviation, PERCENT),
      judge("Jain's fairness of the time spent storing", 'at least 0.65', ours(fairness), { min: 0.65 }, HUNDREDTHS),
      theirs(fairness, HUNDREDTHS),
      figure('Airtime for each request', ours(airtime), MILLISECONDS),
      theirs(airtime, MILLISECONDS),
    ],
    charts: {},
  };
}

export function seekingMobile(evidence: Evidence): Experiment {
  const { duration } = evidence.scope;
  const noWorse = (label: string, measure: Measure, unit: Unit): Claim =>
    judge(
      `${label}, less the proportional policy's`,
      'no worse',
      paired(evidence.values('recommended', measure), evidence.values('proportional-mobile', measure)),
      { max: 0 },
      unit,
    );
  const timeToTarget: Measure = ({ replicas }) => convergenceTime(replicas.series, replicas.target, 0.95) ?? duration;
  const [inside, insideBefore] = [shareInZone(evidence, 'seeking-zone'), shareInZone(evidence, 'proportional-zone')];
  const [zone] = evidence.runs('seeking-zone');
  const settled = 0.6 * zone!.scenario.duration;
  const both = (label: string, measure: Measure, unit: Unit): Claim[] => [
    figure(label, evidence.of('seeking-zone', measure), unit),
    figure('The same with the proportional policy', evidence.of('proportional-zone', measure), unit),
  ];
  return {
    title: 'Placement under recommended, mobile',
    claims: [
      noWorse('Mean hops', meanHops, { digits: 3 }),
      noWorse('Airtime for each request', airtime, { ...MILLISECONDS, digits: 2 }),
      noWorse('Time to 95% of the target', timeToTarget, SECONDS),
      figure('Mean hops to a replica, holders included', evidence.of('recommended', meanHops), HUNDREDTHS),
      figure("The count's standard deviation over time", evidence.of('recommended', countDeviation), PERCENT),
      judge(
        'Replicas inside the zone, once only it asks',
        'at least 65%',
        estimate(overSpan(inside, settled)),
        { min: 0.65 },
        PERCENT,
      ),
      figure('The same with the proportional policy', estimate(overSpan(insideBefore, settled)), PERCENT),
      ...both('Zone: replicas', ({ replicas }) => replicas.mean, TENTHS),
      ...both('Zone: mean latency', ({ requests }) => requests.latency.mean, MILLISECONDS),
      ...both('Zone: airtime for each request', airtime, MILLISECONDS),
    ],
    charts: {
      zone: lineChart(
        { title: 'Replicas inside the zone, which alone asks from half-way', x: 'time (s)', y: 'share' },
        [curveOf('recommended', inside), curveOf('with the proportional policy', insideBefore)],
      ),
    },
  };
}
