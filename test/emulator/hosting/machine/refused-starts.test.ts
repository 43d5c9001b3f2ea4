/** The system refuses one start, in each of the ways that Node reports it. The processes before it are real. */
import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { beforeEach, expect, test } from 'vitest';
import { emulate } from '../../../fixtures/emulate.ts';
import { isAlive } from '../../../fixtures/programs.ts';
import { describeNeeding } from '../../../fixtures/requirements.ts';

const system = { allowed: 0, started: [], refuse: null };
const realSpawn = childProcess.spawn;

function replaceSpawn(spawn) {
  childProcess.spawn = spawn;
  // execa imports `spawn` by name.
  syncBuiltinESMExports();
}

beforeEach(() => {
  replaceSpawn((...words) => {
    const child = system.allowed-- > 0 ? realSpawn(...words) : system.refuse(realSpawn);
    if (child.pid !== undefined) system.started.push(child.pid);
    return child;
  });
  return () => replaceSpawn(realSpawn);
});

const emitting = (code) => () => {
  const child = new childProcess.ChildProcess();
  process.nextTick(() => child.emit('error', new Error(`spawn node ${code}`)));
  return child;
};
const throwing = (code) => () => {
  throw new Error(`spawn ${code}`);
};
const dying = (words) => (spawn) => spawn('sh', ['-c', `echo '${words}' >&2; exit 1`]);
const PROGRAM = `sh -c 'while read -r line; do echo {}; done'`;

function run(allowed, refuse, options) {
  Object.assign(system, { allowed, refuse, started: [] });
  return emulate({ nodes: 2, duration: 1 }, { agents: 'processes', ...options });
}

describeNeeding(['Linux', 'sh'], 'a start that is refused', () => {
  test.each([
    ['the watchdog', 0, emitting('EMFILE'), {}, /^agent 0 could not start .*ulimit -n 54/],
    ['an agent', 2, emitting('EAGAIN'), {}, /^agent 1 could not start .*at least 21.*ulimit -u/],
    ['an agent on the wall clock', 2, throwing('ENOMEM'), { clock: 'wall' }, /Memory has run out.*--agents inline/],
    ["an agent's thread", 2, dying('pthread_create: Resource temporarily unavailable'), {}, /status 1.*ulimit -u/],
    ['a command', 2, emitting('EMFILE'), { program: PROGRAM }, /node 1 could not start .*ulimit -n 58.*fewer nodes/],
    ['a command, for memory', 2, throwing('ENOMEM'), { program: PROGRAM }, /Memory has run out/],
  ])('to %s names the limit, and leaves no process', async (_, allowed, refuse, options, message) => {
    await expect(run(allowed, refuse, options)).rejects.toThrow(message);
    expect(system.started.length).toBeGreaterThanOrEqual(allowed);
    expect(system.started.filter(isAlive)).toEqual([]);
  });

  test('and hangs does not delay an interruption', async () => {
    const stopping = new AbortController();
    const hanging = (spawn) => {
      setImmediate(() => stopping.abort());
      return spawn('sleep', ['600'], { detached: true });
    };
    const summary = await run(1, hanging, { signal: stopping.signal, agentTimeout: 600 });
    expect(summary.complete).toBe(false);
    expect(system.started.filter(isAlive)).toEqual([]);
  });
});
