import { existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { driftcast, EMULATOR, eventually, scratchFile, scratchFolder } from '../fixtures/programs.ts';
import { describeNeeding } from '../fixtures/requirements.ts';

const TINY = { nodes: 8, area: { width: 30, height: 30 }, duration: 40, 'demand.0.rate': 0.2 };
const sweepFile = (sweep) => scratchFile('sweep.json', JSON.stringify(sweep));
const read = (...parts) => readFileSync(join(...parts), 'utf8');

describeNeeding(['parallel'], 'a sweep on many machines', () => {
  test('gives the same CSV as on one', async () => {
    const file = sweepFile({ set: TINY, grid: { 'content.name': ['=1+1', `it's "a", {} $b`] }, seeds: 2 });
    const [here, there] = [scratchFolder(), join(scratchFolder(), 'far away')];
    expect((await driftcast('sweep', file, '--out', here)).exitCode).toBe(0);

    const { stdout: commands } = await driftcast('sweep', file, '--out', there, '--commands');
    expect(existsSync(there)).toBe(false);
    const bin = scratchFolder();
    symlinkSync(EMULATOR, join(bin, 'driftcast'));
    await execa('parallel', { input: commands, env: { PATH: bin + delimiter + process.env.PATH, HOME: bin } });
    expect((await driftcast('report', there)).exitCode).toBe(0);

    for (const name of ['runs.csv', 'results.csv']) expect(read(there, name)).toBe(read(here, name));
    const rows = parse(read(here, 'runs.csv'), { columns: true });
    expect(rows.map((row) => row['content.name'])).toEqual(["'=1+1", "'=1+1", `it's "a", {} $b`, `it's "a", {} $b`]);
    const issued = parse(read(here, 'results.csv'), { columns: true }).find(
      ({ metric }) => metric === 'requests.issued',
    );
    expect(Number(issued.mean)).toBe((Number(rows[0]['requests.issued']) + Number(rows[1]['requests.issued'])) / 2);
  });
});

test('an interrupted sweep goes on from its finished runs, and keeps them from another sweep', async () => {
  const file = sweepFile({});
  const write = (durations, set = {}) =>
    writeFileSync(
      file,
      JSON.stringify({ set: { ...TINY, duration: undefined, ...set }, grid: { duration: durations } }),
    );
  const out = scratchFolder();
  const first = join(out, 'runs/duration=40,seed=1/summary.json');
  // The second run is so long that the signal always finds it going.
  write([40, 1e7]);
  const child = driftcast('sweep', file, '--out', out, '--threads', '1');
  await eventually('the second run', () => existsSync(first) && readdirSync(join(out, 'runs')).length === 2);
  child.kill('SIGINT');
  expect(await child).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('interrupted after 1 of 2 runs') });
  const writtenAt = statSync(first).mtimeMs;

  write([40, 50]);
  expect(await driftcast('sweep', file, '--out', out)).toMatchObject({
    exitCode: 0,
    stderr: expect.stringContaining('1 done already'),
  });
  expect(statSync(first).mtimeMs).toBe(writtenAt);
  expect(parse(read(out, 'runs.csv'), { columns: true }).map(({ duration }) => duration)).toEqual(['40', '50']);

  write([40], { nodes: 9 });
  expect(await driftcast('sweep', file, '--out', out, '--commands')).toMatchObject({ exitCode: 2, stdout: '' });
});
