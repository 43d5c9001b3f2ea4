import { expect, test } from 'vitest';
import { emulate, meanCountFrom, recorder, SMALL } from '../../fixtures/emulate.ts';

const line = (count, extra) => ({
  duration: 20,
  mobility: { model: 'static', positions: Array.from({ length: count }, (_, node) => [15 * node, 0]) },
  replication: { initialNodes: [count - 1], storageTime: 1000 },
  access: { mode: 'flooding', attempts: 1 },
  demand: [],
  ...extra,
});
const askAt = (...times) => times.map((at) => ({ at, node: 0 }));

async function outcomes(scenario) {
  const record = recorder();
  const summary = await emulate(scenario, { observers: [record] });
  const ends = record.events.filter(({ event }) => event === 'solved' || event === 'failed');
  return { summary, record, ends: ends.map(({ event, reason }) => reason ?? event) };
}

test('a partition stops requests until it heals', async () => {
  const faults = [{ at: 3, until: 10, partition: [[0, 1], [2]] }];
  const { ends, summary } = await outcomes(line(3, { faults, requests: askAt(1, 5, 11) }));
  expect(ends).toEqual(['solved', 'no-reply', 'solved']);
  expect(summary.channel.drops.partition).toBe(1);
});

test('a restarted node is not mistaken for duplicates of its old self', async () => {
  const faults = [
    { at: 1.1, crash: [0] },
    { at: 1.2, restart: [0] },
  ];
  expect((await outcomes(line(3, { faults, requests: askAt(1, 1.3) }))).ends).toEqual(['solved', 'solved']);
});

test("a crash ends the node's requests and takes its copy", async () => {
  const faults = [
    { at: 1, crash: [2] },
    { at: 3, crash: [0] },
    { at: 4, restart: [0, 2] },
  ];
  const { ends, summary } = await outcomes(line(3, { faults, requests: askAt(2, 3.5, 5) }));
  expect(ends).toEqual(['crashed', 'no-reply']);
  expect(summary.requests).toMatchObject({ issued: 2, pending: 0 });
  expect(summary.replicas.final).toBe(0);
});

test('frame loss takes its share of receptions, while it lasts', async () => {
  const traffic = [{ from: 0, to: 'broadcast', rate: 'saturated' }];
  const {
    traffic: [flow],
    channel,
  } = await emulate(line(2, { traffic, faults: [{ at: 5, until: 15, loss: 0.2 }] }));
  expect(flow.received[1] / flow.sent).toBeCloseTo(0.9, 1.7);
  expect(flow.sent - flow.received[1] - channel.drops['fault-loss']).toBeLessThanOrEqual(1);
});

test('a flow stops with its sender and starts again with it', async () => {
  const traffic = [{ from: 0, to: 1, rate: 'saturated' }];
  const faults = [
    { at: 5, crash: [0] },
    { at: 15, restart: [0] },
  ];
  const { record } = await outcomes(line(2, { traffic, faults }));
  const seconds = new Set(record.frames.filter(({ isAck }) => !isAck).map(({ start }) => Math.floor(start / 1e6)));
  expect([...seconds]).toEqual([0, 1, 2, 3, 4, 15, 16, 17, 18, 19]);
});

test('flows share the channel with the protocol', async () => {
  const requests = askAt(1, 2, 3, 4, 5, 6, 7, 8);
  const quiet = await emulate(line(2, { requests, access: { mode: 'perfect' } }));
  const traffic = [{ from: 1, to: 0, rate: 'saturated', bytes: 2000 }];
  const loaded = await emulate(line(2, { requests, access: { mode: 'perfect' }, traffic }));
  expect(loaded.requests.solved).toBe(8);
  expect(loaded.requests.latency.p50).toBeGreaterThan(1.5 * quiet.requests.latency.p50);
});

test('with half the nodes crashed, every holder among them, fallback brings the count back', async () => {
  const half = Array.from({ length: 20 }, (_, node) => node);
  const scenario = (fallback) => ({
    ...SMALL,
    duration: 2000,
    demand: [{ rate: 0.05 }],
    replication: { initialNodes: half.slice(0, 13) },
    origin: { fallback },
    faults: [{ at: 1, crash: half }],
  });
  // The target for the 20 nodes left is 6.7.
  expect(meanCountFrom(await emulate(scenario(true)), 500)).toBeGreaterThan(5);
  expect((await emulate(scenario(false))).replicas.final).toBe(0);
});
