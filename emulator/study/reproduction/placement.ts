/** Where the replicas are: experiments 1 to 4, and 15. */

import { estimate } from '../../../src/analysis/interval.ts';
import type { ReferenceName } from '../../../src/analysis/placement.ts';
import { contains } from '../../../src/geometry.ts';
import type { Snapshot } from '../../recording/results/placements.ts';
import { ratio } from '../../recording/results/summary.ts';
import { lineChart } from '../reports/charts.ts';
import { MOVEMENTS, ZONE } from './cases.ts';
import { type Claim, type Experiment, figure, HUNDREDTHS, judge, PERCENT } from './claim.ts';
import { curveOf, type Evidence, overSpan, paired, type Series } from './evidence.ts';

const FITS = { max: 1 };
const CHI_AXES = { x: 'time (s)', y: 'χ² index / its 95% band', logY: true, rules: [{ y: 1, label: 'band' }] };
const HOPS_SHOWN = 6;
/** Replicas need a few storage times to follow a change in demand. */
const SETTLING_SHARE = 0.1;

function fitOverTime(evidence: Evidence, name: string, reference: ReferenceName): Series {
  return evidence.placements(name, 1, (analysis, snapshot) => {
    const fit = analysis.fit(snapshot, reference);
    return fit && fit.index / fit.band;
  });
}

const withoutBand = (label: string, series: Series): ReturnType<typeof curveOf> => ({
  label,
  points: curveOf(label, series).points.map(({ x, y }) => ({ x, y })),
});

function costFigures(evidence: Evidence, name: string): Claim[] {
  const ratios = evidence.placements(name, 5, (analysis, snapshot) => analysis.costRatio(snapshot));
  const of = (which: 'ours' | 'random'): ReturnType<typeof estimate> =>
    estimate(
      overSpan(
        ratios.map((run) => run.map(([t, ratio]) => [t, ratio?.[which] ?? null])),
        0,
      ),
    );
  return [
    figure("Cost over the k-median's", of('ours'), HUNDREDTHS),
    figure('The same for 30 nodes drawn at random', of('random'), HUNDREDTHS),
  ];
}

export function degree(evidence: Evidence): Experiment {
  const claims = MOVEMENTS.map((movement) =>
    judge(
      `Mean degree, ${movement}`,
      '9 to 10',
      evidence.of(`access-perfect-${movement}`, ({ topology }) => topology.meanDegree),
      { min: 9, max: 10 },
      HUNDREDTHS,
    ),
  );
  return { title: 'Mean degree', claims, charts: {} };
}

export function staticPlacement(evidence: Evidence): Experiment {
  const name = 'access-perfect-static';
  const [optimum, nodal, spatial] = (['kMedian', 'nodal', 'spatial'] as const).map((reference) =>
    fitOverTime(evidence, name, reference),
  ) as [Series, Series, Series];
  return {
    title: 'Placement of 30 replicas, static',
    claims: [
      judge('χ² / band against the k-median', 'fits', estimate(overSpan(optimum, 0)), FITS, HUNDREDTHS),
      judge('χ² / band against nodal uniformity', 'fits', estimate(overSpan(nodal, 0)), FITS, HUNDREDTHS),
      judge(
        'The same, spatial less nodal',
        'spatial fits less well',
        paired(overSpan(spatial, 0), overSpan(nodal, 0)),
        { min: 0 },
        HUNDREDTHS,
      ),
      figure(
        'The same with clustered nodes',
        paired(
          overSpan(fitOverTime(evidence, 'why-clustered', 'spatial'), 0),
          overSpan(fitOverTime(evidence, 'why-clustered', 'nodal'), 0),
        ),
        HUNDREDTHS,
      ),
      ...costFigures(evidence, name),
    ],
    charts: {
      'chi-static': lineChart({ title: 'Placement, static', ...CHI_AXES }, [
        withoutBand('k-median', optimum),
        withoutBand('nodal', nodal),
        withoutBand('spatial', spatial),
      ]),
    },
  };
}

export function mobilePlacement(evidence: Evidence): Experiment {
  const name = 'access-perfect-mobile';
  const nodal = fitOverTime(evidence, name, 'nodal');
  return {
    title: 'Placement of 30 replicas, mobile',
    claims: [
      judge('χ² / band against nodal uniformity', 'fits', estimate(overSpan(nodal, 0)), FITS, HUNDREDTHS),
      ...costFigures(evidence, name),
    ],
    charts: { 'chi-mobile': lineChart({ title: 'Placement, mobile', ...CHI_AXES }, [withoutBand('nodal', nodal)]) },
  };
}

/** The share of consumers within two hops, were the replicas these nodes. */
function withinTwoHops({ x, y }: Snapshot, replicas: number[], range: number): number {
  let reached = replicas;
  for (let hop = 0; hop < 2; hop++) {
    const from = reached;
    reached = [...x.keys()].filter((node) =>
      from.some((other) => (x[node]! - x[other]!) ** 2 + (y[node]! - y[other]!) ** 2 <= range ** 2),
    );
  }
  return (reached.length - replicas.length) / (x.length - replicas.length);
}

export function hopDistance(evidence: Evidence): Experiment {
  const name = 'access-perfect-mobile';
  const runs = evidence.runs(name);
  const cdf = runs.map(({ topology }) =>
    Array.from(
      { length: HOPS_SHOWN },
      (_, index) => [index + 1, topology.withinHops[index] ?? topology.withinHops.at(-1) ?? null] as const,
    ),
  );
  // Ids say nothing about position, so the first nodes are a random draw.
  const drawn = evidence.placements(name, 1, (_, snapshot) =>
    withinTwoHops(snapshot, [...snapshot.replicas.keys()], runs[0]!.scenario.radio.range),
  );
  return {
    title: 'Hops to the nearest of 30 replicas, mobile',
    claims: [
      judge(
        'Within 1 hop',
        'over 50%',
        evidence.of(name, ({ topology }) => topology.withinOneHop),
        { min: 0.5 },
        PERCENT,
      ),
      judge(
        'Within 2 hops',
        'over 90%',
        evidence.of(name, ({ topology }) => topology.withinTwoHops),
        { min: 0.9 },
        PERCENT,
      ),
      figure('Within 2 hops of 30 nodes drawn at random', estimate(overSpan(drawn, 0)), PERCENT),
    ],
    charts: {
      hops: lineChart(
        { title: 'Distance to the nearest replica', x: 'hops', y: 'share of consumers within', yDomain: [0, 1] },
        [{ ...curveOf('mobile, 30 replicas', cdf), markers: true }],
      ),
    },
  };
}

function inZone({ x, y }: Snapshot, nodes: Iterable<number>): number[] {
  return [...nodes].filter((node) => contains(ZONE, { x: x[node]!, y: y[node]! }));
}

export function shareInZone(evidence: Evidence, name: string): Series {
  return evidence.placements(name, 1, (_, snapshot) =>
    ratio(inZone(snapshot, snapshot.replicas).length, snapshot.replicas.length),
  );
}

export function demandZone(evidence: Evidence): Experiment {
  const { duration } = evidence.scope;
  const after = (0.5 + SETTLING_SHARE) * duration;
  const [whole, zone] = [fitOverTime(evidence, 'zone', 'nodal'), fitOverTime(evidence, 'zone', 'zone')];
  const inside = shareInZone(evidence, 'zone');
  const ideal = evidence.placements('zone', 1, (analysis, snapshot) => {
    const fit = analysis.fit(
      { ...snapshot, replicas: inZone(snapshot, snapshot.x.keys()).slice(0, snapshot.replicas.length) },
      'nodal',
    );
    return fit && fit.index / fit.band;
  });
  return {
    title: 'Demand confined to a zone',
    claims: [
      judge(
        'χ² / band over the whole area, before',
        'fits',
        estimate(overSpan(whole, evidence.steadyFrom, duration / 2)),
        FITS,
        HUNDREDTHS,
      ),
      judge(
        'χ² / band over the whole area, after',
        'no longer fits',
        estimate(overSpan(whole, after)),
        { min: 1 },
        HUNDREDTHS,
      ),
      judge('χ² / band over the zone, after', 'fits', estimate(overSpan(zone, after)), FITS, HUNDREDTHS),
      figure(
        'Replicas inside the zone, before',
        estimate(overSpan(inside, evidence.steadyFrom, duration / 2)),
        PERCENT,
      ),
      figure('Replicas inside the zone, after', estimate(overSpan(inside, after)), PERCENT),
      figure(
        'The same with static nodes',
        estimate(overSpan(shareInZone(evidence, 'why-static-zone'), after)),
        PERCENT,
      ),
      figure(
        'Static nodes: χ² / band over the whole area, after',
        estimate(overSpan(fitOverTime(evidence, 'why-static-zone', 'nodal'), after)),
        HUNDREDTHS,
      ),
      figure(
        'Static nodes: χ² / band over the zone, after',
        estimate(overSpan(fitOverTime(evidence, 'why-static-zone', 'zone'), after)),
        HUNDREDTHS,
      ),
      figure(
        'Mobile runs that lose every copy',
        evidence.of('zone', ({ replicas }) => Number(replicas.final === 0)),
        PERCENT,
      ),
      figure('χ² / band over the whole area, were every replica inside', estimate(overSpan(ideal, after)), HUNDREDTHS),
    ],
    charts: {
      'chi-zone': lineChart({ title: 'Demand moves into a zone half-way', ...CHI_AXES }, [
        withoutBand('whole area', whole),
        withoutBand('zone', zone),
      ]),
    },
  };
}
