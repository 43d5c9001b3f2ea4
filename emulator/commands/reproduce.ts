import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { columns, decimal } from '../../src/text/format.ts';
import { printable } from '../../src/text/printable.ts';
import { makeFolder, writeWhole } from '../recording/results/run-folder.ts';
import { type Block, htmlPage } from '../study/reports/page.ts';
import {
  accessLatency,
  replyRedundancy,
  sectorAngle,
  sectorTimeout,
  solvingRatio,
} from '../study/reproduction/access.ts';
import { casesFor, type Scope, scenarioOf } from '../study/reproduction/cases.ts';
import { type Claim, type Experiment, VERDICTS } from '../study/reproduction/claim.ts';
import { Evidence, folderOf } from '../study/reproduction/evidence.ts';
import { crowds, library } from '../study/reproduction/large-items.ts';
import { degree, demandZone, hopDistance, mobilePlacement, staticPlacement } from '../study/reproduction/placement.ts';
import { recommended, recommendedElsewhere } from '../study/reproduction/recommended.ts';
import { convergence, count, demandDoubles, replicateToDrop, workload } from '../study/reproduction/replication.ts';
import { seekingMobile, seekingStatic } from '../study/reproduction/seeking.ts';
import { runAll } from '../study/sweeps/pool.ts';
import { tuneEngine } from './engine.ts';
import { interruption } from './interruption.ts';

const FULL: Scope = { seeds: 10, duration: 10_000 };
const QUICK: Scope = { seeds: 2, duration: 2000 };
const HEADING = ['measure', 'claim', 'test', 'ours', 'verdict'];

/** The paper's fifteen, then ours. */
const EXPERIMENTS = [
  ...[degree, staticPlacement, mobilePlacement, hopDistance],
  ...[solvingRatio, replyRedundancy, accessLatency, sectorTimeout, sectorAngle],
  ...[count, replicateToDrop, workload, convergence, demandDoubles, demandZone],
  ...[recommended, recommendedElsewhere, seekingStatic, seekingMobile, crowds, library],
];

export interface ReproduceFlags {
  quick?: boolean;
  out?: string;
  threads?: number;
  overwrite?: boolean;
}

const cellsOf = ({ measure, stated, test, ours, verdict }: Claim): string[] => [
  measure,
  stated,
  test,
  ours,
  verdict ?? '',
];

export function writeFindings(out: string, scope: Scope): string {
  const evidence = new Evidence(out, scope);
  const experiments = EXPERIMENTS.map((analyse, index): Experiment => {
    const experiment = analyse(evidence);
    return { ...experiment, title: `${index + 1}. ${experiment.title}` };
  });
  const verdicts = experiments.flatMap(({ claims }) => claims.map(({ verdict }) => verdict));
  const tally = VERDICTS.map((verdict) => `${verdict}: ${verdicts.filter((each) => each === verdict).length}`).join(
    '; ',
  );
  const method = `${scope.seeds} seeds of ${decimal(scope.duration)} s. ± is the 95% interval over seeds. A claim holds if the whole interval passes its test, and does not if none of it does; otherwise its mean gives a lean. Rows with no verdict explain the others. In all, ${tally}.`;
  const blocks = experiments.flatMap(({ title, claims, charts }): Block[] => [
    { heading: title },
    { table: [HEADING, ...claims.map(cellsOf)] },
    { charts: Object.values(charts) },
  ]);
  const markdown = experiments.flatMap(({ title, claims }) => [
    [`**${title}**`, '', '', '', ''],
    ...claims.map(cellsOf),
  ]);
  makeFolder(join(out, 'charts'));
  for (const [name, svg] of experiments.flatMap(({ charts }) => Object.entries(charts)))
    writeWhole(join(out, 'charts', `${name}.svg`), svg);
  writeWhole(join(out, 'report.html'), htmlPage("The paper's claims, reproduced", [{ text: method }, ...blocks]));
  writeWhole(
    join(out, 'verdicts.md'),
    [HEADING, HEADING.map(() => '---'), ...markdown].map((row) => `| ${row.join(' | ')} |\n`).join(''),
  );
  writeWhole(
    join(out, 'verdicts.json'),
    `${JSON.stringify({ format: 1, ...scope, experiments: experiments.map(({ title, claims }) => ({ title, claims })) }, null, 2)}\n`,
  );
  const lines = experiments.flatMap(({ title, claims }) => [
    '',
    title,
    ...columns(
      claims.map(({ measure, stated, ours, verdict }) => [
        ' ',
        (verdict ?? '').padEnd(13),
        measure,
        ours,
        stated && `(${stated})`,
      ]),
    ),
  ]);
  return [...lines, '', method].join('\n');
}

export async function reproduce({
  quick,
  threads = availableParallelism(),
  overwrite = false,
  ...flags
}: ReproduceFlags): Promise<void> {
  const scope = quick ? QUICK : FULL;
  const out = flags.out ?? join('runs', quick ? 'reproduction-quick' : 'reproduction');
  const seeds = Array.from({ length: scope.seeds }, (_, index) => index + 1);
  const jobs = seeds.flatMap((seed) =>
    [...casesFor(scope.duration)].map(([name, overrides]) => ({
      folder: folderOf(out, name, seed),
      scenario: scenarioOf(overrides, seed, scope.duration),
    })),
  );
  makeFolder(out);
  tuneEngine();
  await runAll(jobs, { threads, overwrite, signal: interruption() });
  process.stderr.write('analysing\n');
  process.stdout.write(`${writeFindings(out, scope)}\nReport: ${printable(join(out, 'report.html'))}\n`);
}
