/** Beyond the paper: the preset `recommended`, against its own goals. */
import { convergenceTime, meanFrom } from '../../../src/analysis/convergence.ts';
import { estimate } from '../../../src/analysis/interval.ts';
import { ratio } from '../../recording/results/summary.ts';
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
} from './claim.ts';
import { type Evidence, type Measure, paired } from './evidence.ts';

const NAME = 'recommended';
const PAPER = 'count-perfect-mobile';
const SELECTIVE = 'access-selective-mobile';
const VARIANTS = {
  static: 'static',
  'nodes-160': 'N = 160',
  'nodes-640': 'N = 640',
  'tau-20': 'τ = 20',
  'tau-50': 'τ = 50',
  'tau-200': 'τ = 200',
  'load-5': 's_R = 5',
  'load-20': 's_R = 20',
};

export const airtime: Measure = ({ channel, requests }) => channel.airtime / requests.issued;
/** Only one of them sends the content, so ring's `redundancy` is 1 whatever happens. */
const offers: Measure = ({ requests }) => ratio(requests.offers ?? 0, requests.solved);
const redundancy: Measure = ({ requests }) => requests.redundancy;

export function recommended(evidence: Evidence): Experiment {
  const { target } = evidence.runs(NAME)[0]!.replicas;
  return {
    title: 'The preset recommended, from one copy',
    claims: [
      judge('Count over target', 'within 3%', evidence.of(NAME, evidence.countOverTarget), around(1, 0.03), PERCENT),
      figure(
        'Lowest count',
        evidence.of(NAME, ({ replicas }) => replicas.min),
        TENTHS,
      ),
      figure(
        'Highest count',
        evidence.of(NAME, ({ replicas }) => replicas.max),
        TENTHS,
      ),
      judge(
        'Time to 95% of the target',
        'within 600 s',
        evidence.of(NAME, ({ replicas }) => convergenceTime(replicas.series, target, 0.95) ?? evidence.scope.duration),
        { max: 600 },
        SECONDS,
      ),
      judge(
        'Solving ratio',
        '98%',
        evidence.of(NAME, ({ requests }) => requests.solvingRatio),
        { min: 0.98 },
        PERCENT,
      ),
      judge(
        "Replicas that answer a request, over the selective mode's",
        'fewer',
        paired(evidence.values(NAME, offers), evidence.values(SELECTIVE, redundancy), (a, b) => a / b),
        { max: 1 },
        PERCENT,
      ),
      figure('Replicas that answer a request', evidence.of(NAME, offers), HUNDREDTHS),
      judge(
        'Median latency',
        'under 100 ms',
        evidence.of(NAME, ({ requests }) => requests.latency.p50),
        { max: 0.1 },
        MILLISECONDS,
      ),
      judge(
        "Airtime for each request, over perfect discovery's",
        'less',
        paired(evidence.values(NAME, airtime), evidence.values(PAPER, airtime), (a, b) => a / b),
        { max: 1 },
        PERCENT,
      ),
      figure('Airtime for each request', evidence.of(NAME, airtime), MILLISECONDS),
    ],
    charts: {
      recommended: lineChart(
        {
          title: 'Replicas from one copy, mobile',
          x: 'time (s)',
          y: 'replicas',
          rules: [{ y: target, label: 'target' }],
        },
        [evidence.count(NAME, 'recommended'), evidence.count(PAPER, 'paper, perfect discovery')],
      ),
    },
  };
}

export function recommendedElsewhere(evidence: Evidence): Experiment {
  const afterTheChange: Measure = ({ replicas }) =>
    meanFrom(replicas.series, 0.6 * evidence.scope.duration)! / replicas.target;
  const near = (label: string, name: string, measure: Measure): Claim =>
    judge(
      `Count over target: ${label}`,
      'within 5%',
      evidence.of(`${NAME}-${name}`, measure),
      around(1, 0.05),
      PERCENT,
    );
  const survives = (label: string, name: string): Claim => {
    const lost = evidence.runs(`${NAME}-${name}`).filter(({ replicas }) => replicas.final === 0).length;
    return judge(`Runs that lose their last copy: ${label}`, 'none', estimate([lost, lost]), { max: 0 }, { digits: 0 });
  };
  return {
    title: 'The same preset, with no retuning',
    claims: [
      ...Object.entries(VARIANTS).map(([name, label]) => near(label, name, evidence.countOverTarget)),
      near('after demand doubles', 'doubling', afterTheChange),
      near('after a fifth of the run without demand', 'lull', afterTheChange),
      survives('τ = 20', 'tau-20'),
      survives('without demand', 'lull'),
    ],
    charts: {
      'recommended-demand': lineChart({ title: 'Recommended, as demand changes', x: 'time (s)', y: 'replicas' }, [
        evidence.count(`${NAME}-doubling`, 'demand doubles'),
        evidence.count(`${NAME}-lull`, 'demand stops and returns'),
      ]),
    },
  };
}
