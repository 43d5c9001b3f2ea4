import { expect, test, vi } from 'vitest';
import { EmulatedStore } from '../../src/link/emulated-store.ts';
import { emulate, recorder } from '../fixtures/emulate.ts';

const row = (nodes, gap) => ({ positions: Array.from({ length: nodes }, (_, node) => [gap * node, 0]) });
const idle = (count, rest) => ({ preset: 'recommended', items: { count, size: [500, 20_000] }, demand: [], ...rest });

test.each([
  ['in a room', 2],
  ['in a row', 15],
])('five devices %s say little in an idle hour, whatever they hold, and move nothing', async (_, gap) => {
  const hour = (count) => emulate(idle(count, { mobility: row(5, gap), warmup: 600, duration: 4200 }));
  const [few, many] = [await hour(200), await hour(2000)];
  expect(few.channel.frames).toBeLessThanOrEqual(1500);
  expect(many.channel.frames).toBeLessThanOrEqual(2 * few.channel.frames);
  expect([few, many].map(({ transfers, replicas }) => [transfers.movedBytes, replicas.min, replicas.max])).toEqual([
    [0, 400, 400],
    [0, 4000, 4000],
  ]);
});

test('an idle hour writes nothing to any disk', async () => {
  const spies = ['draft', 'update', 'remove', 'list'].map((method) => vi.spyOn(EmulatedStore.prototype, method));
  const writesUntil = async (duration) => {
    for (const spy of spies) spy.mockClear();
    await emulate(idle(50, { mobility: row(5, 2), duration }));
    return spies.map((spy) => spy.mock.calls.length);
  };
  const early = await writesUntil(300);
  expect(early[0]).toBe(100);
  expect(await writesUntil(3900)).toEqual(early);
  vi.restoreAllMocks();
});

test.each([
  [
    'is switched on',
    [
      { at: 0, crash: [5] },
      { at: 300, restart: [5] },
    ],
  ],
  ['walks in', [{ at: 0, until: 300, partition: [[0, 1, 2, 3, 4], [5]] }]],
])('a newcomer that %s learns 2,000 names within 30 s', async (_, faults) => {
  // About a sixth of them would be the newcomer's own.
  const scenario = idle(2400, { items: { count: 2400, size: 100 }, mobility: row(6, 2), faults, duration: 330 });
  const [published, learnt] = [new Set(), new Set()];
  const reported = (_at, node, { event, name, publisher }) => {
    if (event === 'listed' && publisher !== 5) (node === 5 ? learnt : published).add(name);
  };
  await emulate(scenario, {
    detailed: true,
    observers: [{ ...recorder(), reported, transmitted() {}, received() {} }],
  });
  expect(published.size).toBeGreaterThanOrEqual(2000);
  expect(learnt).toEqual(published);
});
