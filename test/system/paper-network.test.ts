import { expect, test } from 'vitest';
import { findPreset } from '../../emulator/scenario/presets.ts';
import { decodeFrame } from '../../src/wire/air.ts';
import { emulate, meanCountFrom, recorder, SMALL } from '../fixtures/emulate.ts';

const replication = { policy: 'fixed', initialReplicas: 30 };

test.each(['random-waypoint', 'static'])(
  '30 copies that are only handed over stay 30 for 10,000 s: %s',
  async (model) => {
    const { replicas, decisions, requests } = await emulate({ replication, mobility: { model }, warmup: 0 });
    expect(replicas.min).toBe(30);
    expect(replicas.final).toBeLessThanOrEqual(32);
    expect(decisions.handOver).toBeGreaterThan(2900);
    expect(requests.solvingRatio).toBeGreaterThan(0.9);
  },
);

test.each(['scanning', 'flooding', 'selective'])('%s solves over nine requests in ten', async (mode) => {
  const { requests } = await emulate({ replication, access: { mode }, duration: 500 });
  expect(requests.solvingRatio).toBeGreaterThan(0.9);
  expect(requests.redundancy).toBeGreaterThan(1.2);
});

test('PGB at least halves the query transmissions', async () => {
  const queries = async (pgb) => {
    const record = recorder();
    await emulate({ replication, access: { pgb }, duration: 100 }, { observers: [record] });
    return record.frames.filter(({ isAck, packet }) => !isAck && decodeFrame(packet.bytes).kind === 'query').length;
  };
  expect(await queries(true)).toBeLessThan((await queries(false)) / 2);
});

test('one copy grows to within 15% of the target', async () => {
  const summary = await emulate({});
  expect(summary.replicas.target).toBeCloseTo(29.09, 2);
  expect(summary.replicas.series[0]).toEqual([0, 1]);
  expect(Math.abs(meanCountFrom(summary, 3000) / 29.09 - 1)).toBeLessThan(0.15);
});

test("recommended reaches the target soon, at less than perfect discovery's airtime", async () => {
  const { overrides } = findPreset('recommended');
  const [ours, paper] = [
    await emulate({ ...overrides, duration: 2000 }),
    await emulate({ replication, duration: 1000 }),
  ];
  expect(ours.replicas.series.find(([, count]) => count >= 0.95 * ours.replicas.target)[0]).toBeLessThan(600);
  expect(Math.abs(ours.replicas.mean / ours.replicas.target - 1)).toBeLessThan(0.08);
  expect(ours.requests.solvingRatio).toBeGreaterThan(0.98);
  // Flooding gets about six replicas to answer.
  expect(ours.requests.offers / ours.requests.solved).toBeGreaterThan(1);
  expect(ours.requests.offers / ours.requests.solved).toBeLessThan(2.2);
  expect(ours.channel.airtime / ours.requests.issued).toBeLessThan(paper.channel.airtime / paper.requests.issued);
});

test('recommended keeps its last copy through a lull, and recovers', async () => {
  const demand = [{ rate: 0.05 }, { from: 500, rate: 0 }, { from: 2500, rate: 0.05 }];
  const { replicas } = await emulate({ ...findPreset('recommended').overrides, ...SMALL, demand, duration: 3500 });
  expect(replicas.min).toBe(1);
  expect(replicas.final).toBeGreaterThan(8);
});

test('recommended places standing copies nearer to the askers than a random walk does', async () => {
  const standing = { preset: 'recommended', mobility: { model: 'static' }, duration: 1200 };
  const [ours, walk] = [
    await emulate(standing),
    await emulate({ ...standing, replication: { policy: 'proportional' } }),
  ];
  expect(ours.topology.withinOneHop).toBeGreaterThan(walk.topology.withinOneHop + 0.1);
});

test("ring's nodes know no signal and no position, and send an envelope, unless the scenario says otherwise", async () => {
  const run = (device, mode = 'ring') => emulate({ ...SMALL, access: { mode }, duration: 150, device });
  const variants = [{}, { signal: true }, { position: true }, { envelopeBytes: 0 }];
  const digests = async (mode) =>
    new Set(await Promise.all(variants.map(async (each) => (await run(each, mode)).digest)));
  expect((await digests('ring')).size).toBe(variants.length);
  expect((await digests('scanning')).size).toBe(1);
});
