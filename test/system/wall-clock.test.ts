import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BLOCK_BYTES } from '../../src/wire/limits.ts';
import {
  AGENT,
  driftcast,
  eventually,
  node,
  readSummary,
  runToEnd,
  scratchFile,
  scratchFolder,
} from '../fixtures/programs.ts';

const chain = (extra) =>
  scratchFile(
    'chain.json',
    JSON.stringify({
      duration: 100,
      mobility: { model: 'static', positions: [15, 30, 45, 0, 60].map((x) => [x, 0]) },
      replication: { initialNodes: [2] },
      access: { mode: 'perfect' },
      demand: [],
      ...extra,
    }),
  );

async function runWithSeats(...args) {
  const folder = join(scratchFolder(), 'run');
  const child = driftcast('run', chain(), '--clock', 'wall', '--seats', '2', '--out', folder, ...args);
  const run = { child, folder, said: '' };
  child.stderr.on('data', (text) => (run.said += text));
  const [, endpoint, tokenFile] = await eventually('the offer of seats', () =>
    /--emulator (\S+) --token-file (\S+)\n/.exec(run.said),
  );
  run.guest = (...more) => {
    const data = scratchFolder();
    const guest = node([AGENT, 'run', '--emulator', endpoint, '--token-file', tokenFile, '--data', data, ...more]);
    return {
      child: guest,
      do: (...words) => node([AGENT, ...words, '--data', data], { encoding: 'buffer', stripFinalNewline: false }),
    };
  };
  run.says = (text) => eventually(text, () => run.said.includes(text));
  return run;
}

test('processes on their own timers solve requests and hand over, across a lossy link and a restart', async () => {
  const file = chain({
    duration: 10,
    demand: [{ rate: 2 }, { from: 6, rate: 0 }],
    access: { mode: 'ring', timeout: 0.5 },
    replication: { initialNodes: [2], policy: 'fixed', storageTime: 2 },
    faults: [
      { at: 0.5, crash: [3] },
      { at: 1, restart: [3] },
    ],
  });
  const { summary, stdout } = await runToEnd(file, '--clock', 'wall', '--link-noise', '0.05');
  expect(summary.requests.solvingRatio).toBeGreaterThan(0.8);
  expect(summary.decisions.handOver).toBeGreaterThan(1);
  expect(summary.replicas.final).toBeGreaterThanOrEqual(1);
  expect(summary.host).toMatchObject({
    clock: 'wall',
    lag: { p95: expect.any(Number), agents: { max: expect.any(Number) } },
  });
  expect(stdout).toContain('Lag');
});

test("agents started by hand fetch the run's content, and pass a large item four hops", async () => {
  const run = await runWithSeats();
  expect(statSync(join(run.folder, 'token')).mode & 0o077).toBe(0);
  const [first, second] = [run.guest('--seat', '3'), run.guest('--seat', '4')];
  await Promise.all([run.says('took seat 3'), run.says('took seat 4')]);
  expect((await first.do('get', 'content')).stdout).toHaveLength(1000);
  const file = scratchFile('photo', randomBytes(BLOCK_BYTES + 10_000));
  expect((await first.do('publish', 'photo', file)).exitCode).toBe(0);
  expect(Buffer.from((await second.do('get', 'photo')).stdout).equals(readFileSync(file))).toBe(true);
  expect((await run.guest().child).stderr).toContain('the emulator refused a seat: every seat is taken');

  run.child.kill('SIGINT');
  expect((await first.child).exitCode).toBe(0);
  await run.child;
  expect(readSummary(run.folder).requests.solved).toBe(2);
  expect(existsSync(join(run.folder, 'token'))).toBe(false);
});

test('a guest that leaves or dies frees its seat, and the run goes on', async () => {
  const run = await runWithSeats('--agents', 'inline', '--agent-timeout', '2');
  const [leaving, dying] = [run.guest('--seat', '3'), run.guest('--seat', '4')];
  expect((await leaving.do('status')).exitCode).toBe(0);
  await run.says('took seat 4');
  leaving.child.kill('SIGTERM');
  dying.child.kill('SIGKILL');
  await run.says('seat 3 is free again: it was stopped');
  await run.says('seat 4 is free again: its agent has not answered');
  expect((await run.guest().do('get', 'content')).stdout).toHaveLength(1000);
});

test.each([
  [['--seats', '1'], '--seats needs --clock wall'],
  [['--clock', 'wall', '--seats', '41'], 'only 40 nodes'],
  [['--clock', 'wall', '--speed', '2'], 'takes no --speed'],
  [['--listen', 'somewhere'], '--listen takes an IPv4 address'],
])('%j is refused', async (flags, cause) => {
  const { exitCode, stderr } = await driftcast('run', 'small', '--out', join(scratchFolder(), 'run'), ...flags);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining(cause)]);
});
