/** `driftcast sweep`: a grid of settings and seeds, run here or printed as commands. */

import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join, parse } from 'node:path';
import { columns } from '../../src/text/format.ts';
import { printable, shellWord } from '../../src/text/printable.ts';
import { isProgram, type OwnCodeOptions, ownCodeOf } from '../recording/results/own-code.ts';
import { makeFolder } from '../recording/results/run-folder.ts';
import { collectRuns } from '../study/reports/collection.ts';
import { arrange } from '../study/reports/grid.ts';
import { withNamedRadios } from '../study/reports/radio-presets.ts';
import { identityOf } from '../study/reports/settings.ts';
import { mainTable, writeCsvFiles } from '../study/reports/tables.ts';
import { commandLine } from '../study/sweeps/command-line.ts';
import type { Job } from '../study/sweeps/job.ts';
import { planSweep } from '../study/sweeps/plan.ts';
import { jobsLeft, runAll } from '../study/sweeps/pool.ts';
import { tuneEngine } from './engine.ts';
import { interruption } from './interruption.ts';

export interface SweepFlags extends OwnCodeOptions {
  out?: string;
  threads?: number;
  overwrite?: boolean;
  commands?: boolean;
}

function withoutTwins(jobs: Job[]): Job[] {
  const seen = new Set<string>();
  return jobs.filter((job) => seen.size < seen.add(identityOf(job)).size);
}

export async function sweep(file: string, flags: SweepFlags): Promise<void> {
  const { out = join('runs', parse(file).name), threads = availableParallelism(), overwrite = false } = flags;
  const warnings = new Set<string>();
  const ownCode = ownCodeOf(flags);
  const planned = await planSweep(file, join(out, 'runs'), (text) => warnings.add(text));
  const all = planned.map((job) => ({ ...job, ownCode }));
  // One sweep file then serves for both Driftcast and a program.
  const jobs = isProgram(ownCode) ? withoutTwins(all) : all;
  if (jobs.length < all.length)
    warnings.add(
      `${all.length - jobs.length} of ${all.length} runs are left out: they differ only in Driftcast's own keys`,
    );
  for (const warning of warnings) process.stderr.write(`driftcast: warning: ${warning}\n`);

  if (flags.commands) {
    // The commands overwrite, so they too are refused where other scenarios' runs are. All are printed even so,
    // because an array job finds its own by line number.
    jobsLeft(jobs, overwrite);
    for (const line of jobs.map(commandLine)) {
      if (!process.stdout.write(`${line}\n`)) await once(process.stdout, 'drain');
    }
    return;
  }
  makeFolder(out);
  tuneEngine();
  await runAll(jobs, { threads, overwrite, signal: interruption() });
  const grid = arrange(collectRuns(jobs.map(({ folder }) => folder)).runs);
  const files = writeCsvFiles(grid, out);
  const lines = [...columns(mainTable(withNamedRadios(grid), 'name')), '', `Results: ${files.join(', ')}`];
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
  process.stderr.write(`For charts: driftcast report ${printable(shellWord(out))}\n`);
}
