import { expect, test } from 'vitest';
import { emulate, mean, recorder, SMALL } from '../../fixtures/emulate.ts';

async function eventsOf(scenario, options = {}) {
  const record = recorder();
  const summary = await emulate(scenario, { observers: [record], ...options });
  return { summary, named: (name) => record.events.filter(({ event }) => event === name) };
}

test('demand is Poisson in each phase, only inside the zone, and never from a replica', async () => {
  const positions = [
    [0, 0],
    [100, 0],
    [200, 0],
  ];
  const demand = [
    { rate: 1 },
    { from: 1000, rate: 2, zone: { x: 150, y: 0, width: 60, height: 10 } },
    { from: 2000, rate: 0 },
  ];
  const { named } = await eventsOf({
    duration: 2500,
    mobility: { positions },
    demand,
    replication: { policy: 'fixed', initialNodes: [0] },
  });
  const times = (node, from, until) =>
    named('request')
      .filter((event) => event.node === node && event.at >= from * 1e6 && event.at < until * 1e6)
      .map(({ at }) => at / 1e6);
  expect(times(0, 0, 2500)).toEqual([]);
  expect(times(1, 1000, 2500)).toEqual([]);
  expect(times(2, 2000, 2500)).toEqual([]);
  expect(times(1, 0, 1000).length / 1000).toBeCloseTo(1, 0.7);
  expect(times(2, 1000, 2000).length / 2000).toBeCloseTo(1, 0.7);
  const gaps = times(2, 1000, 2000).map((time, index, all) => time - (all[index - 1] ?? 1000));
  expect(mean(gaps.map((gap) => gap ** 2)) / mean(gaps) ** 2).toBeCloseTo(2, 0.3);
});

test('the location service names the nearest replica', async () => {
  const { named } = await eventsOf({
    duration: 5,
    mobility: {
      positions: [
        [0, 0],
        [15, 0],
        [25, 0],
      ],
    },
    demand: [],
    requests: [{ at: 1, node: 1 }],
    replication: { initialNodes: [0, 2] },
  });
  expect(named('content')).toMatchObject([{ node: 1, replica: 2, hops: 1 }]);
});

test('initial copies end their first periods at different times, and those cut short are not judged', async () => {
  const { named } = await eventsOf({ ...SMALL, duration: 101, demand: [], replication: { initialReplicas: 4 } });
  expect(named('decision').map(({ at, decision, load }) => [at / 1e6, decision, load])).toEqual([
    [25, 'hand-over', null],
    [50, 'hand-over', null],
    [75, 'hand-over', null],
    [100, 'drop', 0],
  ]);
});

test('a replica refreshes from the origin when its copy expires', async () => {
  const { named } = await eventsOf(
    { nodes: 1, duration: 35, demand: [], content: { validity: 10, updateEvery: 15 } },
    { detailed: true },
  );
  expect(named('refreshed').map(({ at, version }) => [at / 1e6, version])).toEqual([
    [10.2, 1],
    [20.4, 2],
    [30.6, 3],
  ]);
});

test('a search that fails falls back to the origin, and is not counted as solved', async () => {
  const { summary } = await eventsOf({
    nodes: 1,
    duration: 20,
    demand: [],
    requests: [{ at: 1, node: 0 }],
    origin: { fallback: true },
    replication: { initialReplicas: 0 },
  });
  expect(summary.requests).toMatchObject({ issued: 1, solved: 0, failures: { 'fell-back-to-origin': 1 } });
  expect(summary.replicas.final).toBe(1);
  expect(summary.replicas.mean).toBeCloseTo((20 - 11.2) / 20, 9);
});
