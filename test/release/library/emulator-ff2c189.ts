/**
 * A user's program, written against `driftcast/emulator` at ff2c189: every export, option and method. It runs in a
 * folder with the files of ../own-code, and must go on compiling and passing as it is.
 */
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import {
  type Answer,
  type NodeState,
  type Policy,
  type PolicyCopy,
  type PolicyModule,
  type PolicySetup,
  type Program,
  type ProgramInput,
  type ProgramOutput,
  type Run,
  type RunEvent,
  type RunOptions,
  type RunRequest,
  type RunState,
  type ScenarioInput,
  type Served,
  type Summary,
  startRun,
  type Wake,
} from 'driftcast/emulator';

/** Each node hears only the next. */
const LINE: ScenarioInput = {
  duration: 90,
  warmup: 0,
  mobility: { model: 'static', positions: [0, 15, 30].map((x): [number, number] => [x, 0]) },
  replication: { initialNodes: [0] },
  access: { mode: 'flooding' },
  demand: [],
  programSettings: { keepFor: 8 },
};

async function withRun(
  source: string | ScenarioInput,
  options: RunOptions | undefined,
  use: (run: Run) => Promise<void>,
): Promise<void> {
  const run = await startRun(source, options);
  await use(run).finally(() => run.close());
  await run.close();
  assert.throws(() => run.state());
}

await withRun(LINE, { detailed: true, set: ['seed=7'] }, async (run) => {
  assert.deepEqual(run.warnings satisfies readonly string[], []);
  await run.runUntil(1);
  run.crash(1);
  assert.throws(() => run.crash(1));
  const cutOff: RunRequest = run.request(2);
  assert.deepEqual([cutOff.node, cutOff.name, cutOff.status, cutOff.latency], [2, 'content', 'pending', null]);
  await run.runUntil(30);
  assert.deepEqual([cutOff.status, cutOff.reason], ['failed', 'no-reply']);
  run.move(2, { x: 25, y: 5 });
  const state: RunState = run.state();
  assert.equal(state.time, 30);
  assert.deepEqual(
    state.nodes.map(({ x, y, up, holds, contacts }: NodeState) => [x, y, up, holds, contacts]),
    [
      [0, 0, true, ['content'], undefined],
      [15, 0, false, [], undefined],
      [25, 5, true, [], undefined],
    ],
  );

  run.restart(1);
  const relayed = run.request(2, 'content');
  await assert.rejects(async () => run.runUntil(29));
  await run.runUntil();
  assert.deepEqual([relayed.status, relayed.reason, relayed.latency! < 1], ['solved', null, true]);
  const story: RunEvent[] = run.state().events.filter(({ request }) => request === relayed.id);
  assert.ok(story.some(({ t, node, event }) => event === 'relayed' && node === 1 && t >= 30));

  const { format, complete, endedAt, scenario, digest, requests, replicas, channel, host }: Summary = run.summary();
  assert.deepEqual([format, complete, endedAt, scenario.seed, digest.length], [1, true, 90, 7, 64]);
  assert.deepEqual([requests.issued, requests.solved, requests.failures['no-reply']], [2, 1, 1]);
  assert.deepEqual([replicas.final, channel.frames > 0, host.agents, host.clock], [1, true, 'inline', 'virtual']);
});

const STORY: ScenarioInput = {
  preset: 'recommended',
  duration: 120,
  mobility: LINE.mobility,
  actions: [
    { at: 5, node: 2, get: 'notes', wait: 60, keep: true },
    { at: 10, node: 0, publish: 'notes', size: 20_000 },
    { at: 70, node: 2, withdraw: 'notes' },
    { at: 100, node: 0, get: 'notes' },
  ],
};
writeFileSync('story.json', JSON.stringify(STORY));
await withRun('story.json', undefined, async (run) => {
  await run.runUntil();
  const { actions, transfers } = run.summary();
  assert.deepEqual(
    actions?.map(({ outcome }) => outcome),
    ['done', 'done', 'done', 'withdrawn'],
  );
  assert.deepEqual([actions[0]!.got, actions[0]!.endedAt! > 10, transfers.deliveredBytes], [1, true, 20_000]);
});

await withRun(
  'small',
  { agents: 'inline', policy: './policy.mjs', set: ['programSettings.keepFor=8'] },
  async (run) => {
    await run.runUntil(1);
    assert.equal(run.state().nodes.length, 40);
    assert.ok(run.summary().ownCode);
  },
);

const asProcesses: RunOptions = { agents: 'processes', agentTimeout: 60, memoryCheck: false };
for (const options of [{ program: './program.mjs' }, { program: `"${process.execPath}" command.mjs`, ...asProcesses }])
  await withRun(LINE, options, async (run) => {
    const [near, far] = [run.request(1), run.request(2)];
    await run.runUntil(2);
    assert.deepEqual([near.status, far.status, far.reason], ['solved', 'failed', 'nobody-near']);
    assert.deepEqual(run.state().nodes[1]!.holds, ['content']);
  });

// The types of a user's own modules. These only have to compile.

function answerTo(input: ProgramInput<{ greeting: string }>): ProgramOutput[] {
  switch (input.kind) {
    case 'start':
      return [
        { kind: 'log', message: input.settings.greeting, at: input.format + input.node + input.seed + input.boot },
      ];
    case 'frame':
      return [{ kind: 'send', to: input.signalDbm > -70 ? 0 : null, data: input.data }];
    case 'request':
      return [input.name ? { kind: 'solved', request: input.request } : { kind: 'failed', request: input.request }];
    case 'copy':
      return [{ kind: input.size > 0 ? 'acquired' : 'released', name: input.name }];
    default:
      return [];
  }
}

export const program: Program<{ greeting: string }> =
  () =>
  ({ now, x, y, inputs }: Wake<{ greeting: string }>): Answer => ({
    outputs: inputs.flatMap(answerTo),
    deadline: x > y ? now + 1 : null,
  });

function policyFor({ node, storageTime, referenceLoad, tolerance, random }: PolicySetup): Policy {
  const pulls = new Map<number, number>();
  return {
    served: (_copy: PolicyCopy, { asker, via, hops }: Served) => void pulls.set(via, asker === node ? 0 : hops),
    copies: ({ id, name, version, size, stays }, load) => (stays || id + name ? version + size : load / referenceLoad),
    takers: ({ routes }, volunteers, load, { copies, turns, ownTurns }) =>
      load === null || turns[0] === ownTurns + copies ? volunteers : [...routes],
    invited: () => [...pulls.keys()],
    reserve: ({ reserve }, load, copies) => reserve + load / copies,
    returns: (_copy, load) => load > storageTime * tolerance * random.next(),
  };
}

export const policy: PolicyModule = (setup) => (setup.settings.isIdle ? { copies: () => 0 } : policyFor(setup));

console.log('passed');
