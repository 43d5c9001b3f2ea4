/** Beyond the paper: what people bring, under the devices' defaults. Large files, crowds, many items, few nodes. */
import { type Estimate, estimate } from '../../../src/analysis/interval.ts';
import { type Figure, ratio, type Summary } from '../../recording/results/summary.ts';
import { type Claim, type Experiment, figure, judge, MILLISECONDS, PERCENT, SECONDS, TENTHS } from './claim.ts';
import type { Evidence } from './evidence.ts';

type Measure = (run: Summary) => Figure;

const over = (evidence: Evidence, name: string, measure: Measure): Estimate | null =>
  estimate(evidence.summariesOf(name).map(measure));

const solved: Measure = ({ requests }) => requests.solvingRatio;
const solvedOfEnded: Measure = ({ requests }) => ratio(requests.solved, requests.solved + requests.failed);
const stillOpen: Measure = ({ requests }) => ratio(requests.pending, requests.issued);
const median: Measure = ({ requests }) => requests.latency.p50;
const slowest: Measure = ({ requests }) => requests.latency.p95;

export function crowds(evidence: Evidence): Experiment {
  const crowd = (label: string, name: string): Claim[] => [
    judge(`${label}: served`, 'all', over(evidence, name, solved), { min: 1 }, PERCENT),
    figure(`${label}: 95% within`, over(evidence, name, slowest), SECONDS),
  ];
  const speed: Measure = (run) => ratio(run.scenario.content.size / 1000, median(run) ?? 0);
  return {
    title: 'Crowds that want one large file',
    claims: [
      ...crowd('room, 29 ask for 2 MB', 'room'),
      ...crowd('room, rough radio', 'room-rough'),
      ...crowd('camp, 48 ask for 2 MB', 'camp'),
      ...crowd('camp, rough radio', 'camp-rough'),
      figure('chain, 4 MB over 8 hops: speed', over(evidence, 'chain', speed), { digits: 0, suffix: ' kB/s' }),
    ],
    charts: {},
  };
}

export function library(evidence: Evidence): Experiment {
  const served = (label: string, name: string): Claim[] => [
    judge(
      `${label}: solved, of the requests that ended`,
      '98%',
      over(evidence, name, solvedOfEnded),
      { min: 0.98 },
      PERCENT,
    ),
    figure(`${label}: still open at the end`, over(evidence, name, stillOpen), PERCENT),
    figure(`${label}: median latency`, over(evidence, name, median), { ...MILLISECONDS, digits: 0 }),
    figure(`${label}: 95% within`, over(evidence, name, slowest), { ...SECONDS, digits: 1 }),
  ];
  const copies = (label: string, name: string): Claim =>
    figure(
      `${label}: nodes with a copy`,
      over(evidence, name, ({ replicas }) => replicas.mean),
      TENTHS,
    );
  const moved: Measure = ({ transfers }) => ratio(transfers.movedBytes!, transfers.deliveredBytes!);
  return {
    title: 'Many items, larger items and fewer nodes',
    claims: [
      ...served('library, 200 items', 'library'),
      figure('library: bytes moved unasked, over bytes delivered', over(evidence, 'library', moved), PERCENT),
      ...served('recommended with 100 kB', 'recommended-100kB'),
      copies('recommended with 100 kB', 'recommended-100kB'),
      ...served('sparse, 50 nodes', 'sparse'),
      copies('sparse', 'sparse'),
    ],
    charts: {},
  };
}
