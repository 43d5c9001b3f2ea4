import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFindings } from '../../emulator/commands/reproduce.ts';
import { casesFor, scenarioOf } from '../../emulator/study/reproduction/cases.ts';
import { Evidence, folderOf } from '../../emulator/study/reproduction/evidence.ts';
import { recommended } from '../../emulator/study/reproduction/recommended.ts';
import { runAll } from '../../emulator/study/sweeps/pool.ts';
import { scratchFolder } from '../fixtures/programs.ts';

/** One test plays every experiment, which takes minutes on a busy machine. */
const PATIENT = { timeout: 480_000 };

test('every experiment gives sound charts, and verdicts that follow from the runs', PATIENT, async () => {
  const [out, duration] = [scratchFolder(), 120];
  const jobs = [...casesFor(duration)].map(([name, overrides]) => ({
    folder: folderOf(out, name, 1),
    scenario: scenarioOf(overrides, 1, duration),
  }));
  await runAll(jobs, { threads: 2, overwrite: false, signal: new AbortController().signal });
  // One seed alone gives no interval, and so no verdict but a lean.
  for (const { folder } of jobs) cpSync(folder, folder.replace(/1$/, '2'), { recursive: true });
  const scope = { seeds: 2, duration };
  writeFindings(out, scope);
  const { experiments } = JSON.parse(readFileSync(join(out, 'verdicts.json'), 'utf8'));
  expect(experiments).toHaveLength(21);
  expect(Number(experiments[0].claims[1].ours)).toBeCloseTo(9.8, -0.3);
  const verdictOf = (claims, measure) => claims.find((claim) => claim.measure.startsWith(measure)).verdict;
  const claims = experiments.flatMap((experiment) => experiment.claims);
  expect(verdictOf(claims, 'Replicas that answer a request, over')).toBe('holds');
  // The runs are too short for the count to rise, and for the crowd to be served.
  expect(verdictOf(claims, 'Mean count over target')).toBe('does not hold');
  expect(verdictOf(claims, 'room, 29 ask for 2 MB: served')).toBe('does not hold');

  for (const seed of [1, 2]) {
    const path = join(folderOf(out, 'recommended', seed), 'summary.json');
    const summary = JSON.parse(readFileSync(path, 'utf8'));
    summary.requests.offers *= 4;
    writeFileSync(path, JSON.stringify(summary));
  }
  const noisy = recommended(new Evidence(out, scope)).claims;
  expect(verdictOf(noisy, 'Replicas that answer a request, over')).toBe('does not hold');

  const charts = readdirSync(join(out, 'charts'));
  expect(charts.length).toBeGreaterThan(20);
  for (const chart of charts) expect(readFileSync(join(out, 'charts', chart), 'utf8')).not.toMatch(/NaN|Infinity/);
});
