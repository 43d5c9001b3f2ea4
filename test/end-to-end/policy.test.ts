import { join } from 'node:path';
import { expect, test } from 'vitest';
import { emulate, recorder } from '../fixtures/emulate.ts';
import { driftcast, ROOT, runToEnd, scratchFile, scratchFolder } from '../fixtures/programs.ts';

const SCENARIO = {
  nodes: 8,
  area: { width: 30, height: 30 },
  duration: 60,
  demand: [{ rate: 0.2 }],
  replication: { storageTime: 5, referenceLoad: 3, keepLast: true },
};
const scenarioFile = (extra = {}) => scratchFile('scenario.json', JSON.stringify({ ...SCENARIO, ...extra }));
const policyFile = (text) => scratchFile('mine.mjs', text);

test('the example gives one run inline and as processes, and not that of the built-in policy', async () => {
  const policy = ['--policy', join(ROOT, 'examples/policy.mjs')];
  const inline = (await runToEnd(scenarioFile(), '--agents', 'inline', ...policy)).summary;
  expect((await runToEnd(scenarioFile(), ...policy)).summary.digest).toBe(inline.digest);
  expect(inline.digest).not.toBe((await emulate(SCENARIO)).digest);
});

test('a module that restates the threshold rule, with settings of its own, gives the built-in run', async () => {
  const policy = policyFile(
    'export default ({ settings: { high, Low } }) => ({ copies: (_, load) => (load > high ? 2 : load < Low ? 0 : 1) })',
  );
  const file = scenarioFile({ programSettings: { high: 5, Low: 1 } });
  expect((await runToEnd(file, '--policy', policy)).summary.digest).toBe((await emulate(SCENARIO)).digest);
});

test('it chooses the takers, from state that each node keeps for itself', async () => {
  // A node gives its first copy to the highest volunteer, and keeps any later one.
  const policy = policyFile(`export default () => {
    let given = 0;
    return { copies: () => 1, takers: (_, volunteers) => (given++ ? [] : [Math.max(...volunteers)]) };
  }`);
  const record = recorder();
  const mobility = { positions: [0, 1, 2, 3].map((x) => [x, 0]) };
  const replication = { storageTime: 5, initialNodes: [0] };
  await emulate({ duration: 60, mobility, replication, demand: [] }, { policy, observers: [record] });
  expect(record.events.filter(({ event }) => event === 'acquired').map(({ node }) => node)).toEqual([0, 3, 2, 3]);
});

test.each([
  ['export default 3', /must have a function as its default export/],
  ['export default (', /cannot load the policy .*mine\.mjs: /],
  ['export default () => ({})', /on node \d: its default export returned \{\}, not an object with copies/],
  ['export default () => ({ copies: () => 1.5 })', /on node \d: copies returned 1\.5, not a whole number/],
  ['export default () => ({ copies: async () => 1 })', /copies returned a promise/],
  ['export default () => ({\ncopies: (copy) => copy.a.b })', /copies threw: .*\n +at .*mine\.mjs:2:/],
  ['export default () => ({ copies: () => 1, takers: () => [[99, 1]] })', /takers returned \[\[99,1\]\], not a list/],
  ['export default () => ({ copies: () => 1, invited: () => [-1] })', /invited returned \[-1\], not a list of nodes/],
  ['export default () => ({ copies: () => 1, reserve: () => 99 })', /reserve returned 99, not a number from 0 to 65/],
  ['export default () => ({ copies: () => 1, takers: () => [99] })', /takers returned \[99\], not a list of some/],
])('%s is refused with the cause', async (text, cause) => {
  await expect(emulate(SCENARIO, { policy: policyFile(text) })).rejects.toThrow(cause);
});

test('a mistake shows as processes too, and so does a missing file', async () => {
  const out = join(scratchFolder(), 'run');
  const missing = await driftcast('run', scenarioFile(), '--policy', './absent.mjs', '--out', `${out}-absent`);
  expect(missing).toMatchObject({ exitCode: 2, stderr: expect.stringMatching(/absent\.mjs.*no such file/) });
  const policy = policyFile('export default () => ({ copies: () => -1 })');
  const { exitCode, stderr } = await driftcast('run', scenarioFile(), '--policy', policy, '--out', out);
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(/on node \d: copies returned -1/);
});
