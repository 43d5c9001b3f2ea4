/** `npm run bench`. Run it on a machine that is doing nothing else. */

import { availableParallelism, cpus } from 'node:os';
import { Argument } from 'commander';
import { bytes } from '../../node-agent/settings/values.ts';
import { createProgram, numberOption } from '../../src/system/command-line.ts';
import { cbrJob } from './cbr.ts';
import { execAgentsJob, execHopJob, execLoadJob } from './exec.ts';
import { fieldJob } from './field.ts';
import { floodJob } from './flood.ts';
import { largeItemJob } from './large-item.ts';
import { linksJob } from './links.ts';
import { itemJob, paperJob, thousandJob } from './processes.ts';
import { scaleJob } from './scale.ts';

const JOBS = {
  flood: (repeats: number) => floodJob(repeats, 300),
  'long-flood': (repeats: number) => floodJob(repeats, 1500),
  cbr: cbrJob,
  field: fieldJob,
  scale: scaleJob,
  paper: paperJob,
  item: itemJob,
  thousand: thousandJob,
  'exec-hop': execHopJob,
  'exec-load': execLoadJob,
  'exec-agents': execAgentsJob,
  links: linksJob,
  large: (_repeats: number, size: number) => largeItemJob(size),
};

await createProgram('npm run bench --', 'Measures Driftcast beside ns-2, ns-3 and a bare echo of Node processes.')
  .addArgument(new Argument('[jobs...]').choices(Object.keys(JOBS)).default(['flood', 'cbr', 'scale', 'paper']))
  .option('--repeats <count>', 'rounds to take the median of', numberOption(1, 99, 'whole'), 3)
  .option('--size <bytes>', 'of the item in the job large, such as 100MiB', bytes, 1024 ** 3)
  .action(async (jobs: (keyof typeof JOBS)[], { repeats, size }: { repeats: number; size: number }) => {
    console.log(
      `${availableParallelism()} cores (${cpus()[0]?.model}), Node ${process.version}; medians of ${repeats}`,
    );
    for (const job of jobs) console.log(`\n${(await JOBS[job](repeats, size)).join('\n')}`);
  })
  .parseAsync();
