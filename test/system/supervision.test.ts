import { createSocket } from 'node:dgram';
import { readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { encodeLink } from '../../src/link/messages.ts';
import {
  agentsOf,
  driftcast,
  eventually,
  isAlive,
  readSummary,
  runToEnd,
  scratchFolder,
  withoutHost,
} from '../fixtures/programs.ts';
import { describeNeeding } from '../fixtures/requirements.ts';

const NETWORK = ['nodes=6', 'area={width: 20, height: 20}', 'demand=[{rate: 1}]'].flatMap((each) => ['--set', each]);

/** Starts a run of six processes, and returns once it is under way. */
async function runningEmulator(...args) {
  const folder = join(scratchFolder(), 'run');
  const child = driftcast('run', ...NETWORK, '--out', folder, '--log', ...args);
  await eventually('traffic', () => statSync(join(folder, 'events.ndjson'), { throwIfNoEntry: false })?.size > 1000);
  const agents = agentsOf(child.pid);
  expect(agents).toHaveLength(6);
  return { run: { child }, agents, folder };
}

const allGone = (agents) => eventually('the end of every agent', () => !agents.some(({ pid }) => isAlive(pid)), 10);

describeNeeding(['Linux'], 'the emulator supervises its agents', () => {
  test('an agent that dies ends the run, and is named', async () => {
    const { run, agents, folder } = await runningEmulator();
    process.kill(agents[3].pid, 'SIGKILL');
    const { exitCode, stderr } = await run.child;
    expect(exitCode).toBe(1);
    expect(stderr).toContain(`agent ${agents[3].seat} (pid ${agents[3].pid}) was killed by SIGKILL`);
    expect(readSummary(folder).complete).toBe(false);
    await allGone(agents);
  });

  test('a crash fault kills the process, and a restart starts another', async () => {
    // Real time holds the crash off for long enough to see the first process, and leaves a busy machine little to do.
    const faults = 'faults=[{at: 2, crash: [2]}, {at: 2.5, restart: [2]}]';
    const child = driftcast('run', ...NETWORK, '--out', join(scratchFolder(), 'run'), '--set', faults, '--speed', '1');
    const inSeat = () => agentsOf(child.pid).find(({ seat }) => seat === 2);
    const { pid } = await eventually('the first process', inSeat);
    await eventually('the kill', () => !isAlive(pid));
    expect((await eventually('the respawn', inSeat)).pid).not.toBe(pid);
  });

  test('an agent that hangs ends the run too', async () => {
    const { run, agents } = await runningEmulator('--agent-timeout', '2');
    process.kill(agents[2].pid, 'SIGSTOP');
    const { exitCode, stderr } = await run.child;
    expect(exitCode).toBe(1);
    expect(stderr).toContain(`agent ${agents[2].seat} (pid ${agents[2].pid}) has not answered for 2 s`);
    await allGone(agents);
  });

  test('Ctrl-C writes the summary so far', async () => {
    const { run, agents, folder } = await runningEmulator();
    run.child.kill('SIGINT');
    const { exitCode, stdout } = await run.child;
    const summary = readSummary(folder);
    expect(exitCode).toBe(1);
    expect(stdout).toContain('Cut short');
    expect(summary.complete).toBe(false);
    expect(summary.replicas.series.at(-1)[0]).toBe(summary.endedAt);
    expect(summary.endedAt).toBeGreaterThan(0);
    await allGone(agents);
  });

  test('no agent outlives an emulator that is killed outright', async () => {
    const { run, agents } = await runningEmulator();
    run.child.kill('SIGKILL');
    await allGone(agents);
    expect(agents.filter(({ pid }) => isAlive(pid))).toEqual([]);
  });

  test('datagrams without the token are counted and change nothing; the token is on no command line', async () => {
    const length = ['--set', 'duration=120'];
    const { run, agents, folder } = await runningEmulator(...length, '--speed', '30');
    const { pid, port, words } = agents[0];
    const token = /DRIFTCAST_TOKEN=([^\0]+)/.exec(readFileSync(`/proc/${pid}/environ`, 'utf8'))[1];
    expect(words.join(' ')).not.toContain(token);

    const socket = createSocket('udp4');
    onTestFinished(() => socket.close());
    const hello = encodeLink('another run', { kind: 'hello', seat: 0, pid });
    for (const target of [port, udpPortOf(pid)]) {
      for (const datagram of [Buffer.from('noise'), Buffer.alloc(0), hello]) socket.send(datagram, target, '127.0.0.1');
    }
    expect((await run.child).exitCode).toBe(0);
    const summary = readSummary(folder);
    expect(summary.host).toMatchObject({ rejectedByEmulator: 3, rejectedByAgents: 3 });
    expect(withoutHost(summary)).toEqual(
      withoutHost((await runToEnd(...NETWORK, ...length, '--agents', 'inline')).summary),
    );
  });
});

function udpPortOf(pid) {
  const links = readdirSync(`/proc/${pid}/fd`).map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`));
  const rows = readFileSync(`/proc/${pid}/net/udp`, 'utf8')
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  return Number.parseInt(rows.find((row) => links.includes(`socket:[${row[9]}]`))[1].split(':')[1], 16);
}
