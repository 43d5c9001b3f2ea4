import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SMALL } from '../fixtures/emulate.ts';
import { loggedRun } from '../fixtures/logged-run.ts';
import { driftcast, eventually, scratchFolder } from '../fixtures/programs.ts';

const scenario = {
  ...SMALL,
  duration: 60,
  content: { name: 'map\u202egnp' },
  access: { maxHops: 2, attempts: 1 },
  demand: [{ rate: 0.1 }],
  replication: { initialNodes: [7], storageTime: 10, referenceLoad: 4 },
};
const jsonLines = async (...args) =>
  (await driftcast('trace', ...args, '--json')).stdout.split('\n').map((line) => JSON.parse(line));

test('--failed lists every failure with a cause, and --request tells its story as text', async () => {
  const { folder, summary } = await loggedRun(scenario);
  const failures = await jsonLines(folder, '--failed');
  expect(failures).toHaveLength(summary.requests.failed);
  expect(failures.filter(({ cause }) => cause.code === 'unknown')).toEqual([]);
  const { stdout, stderr } = await driftcast('trace', folder, '--request', failures[0].request);
  expect(stdout).toContain(`Cause: ${failures[0].cause.code}: ${failures[0].cause.text}`);
  expect(stdout).toContain('map\\u202egnp');
  expect(stderr).toBe('');
  expect((await driftcast('trace', folder, '--request', '999-9')).exitCode).toBe(2);
});

test('--copy follows a walk, and filters narrow the events', async () => {
  const { folder } = await loggedRun(scenario);
  const walk = JSON.parse((await driftcast('trace', folder, '--copy', '7-0', '--json')).stdout);
  const acquired = await jsonLines(folder, '--kind', 'acquired');
  expect(walk.nodes).toEqual(acquired.filter(({ copy }) => copy === walk.copy).map(({ node }) => node));
  expect(walk.nodes.length).toBeGreaterThan(1);
  const sent = await jsonLines(folder, '--node', '7', '--kind', 'tx,reply', '--until', '10');
  expect(sent.length).toBeGreaterThan(0);
  for (const line of sent) expect(line).toMatchObject({ node: 7, event: 'tx', message: 'reply' });
});

test("a killed run's log opens, with a notice, even when cut off in mid-line", async () => {
  const folder = join(scratchFolder(), 'run');
  const events = join(folder, 'events.ndjson');
  const child = driftcast('run', 'paper', '--agents', 'inline', '--log', '--out', folder);
  await eventually(
    'a long log',
    () => statSync(join(folder, 'outline.ndjson'), { throwIfNoEntry: false })?.size > 30_000,
  );
  child.kill('SIGKILL');
  await child;
  truncateSync(events, statSync(events).size - 20);
  const { exitCode, stdout, stderr } = await driftcast('trace', folder, '--failed');
  expect(exitCode).toBe(0);
  expect(stderr).toMatch(/notice: .*events.ndjson is cut off in mid-line/);
  expect(stdout).toMatch(/\d+ failed requests/);
});
