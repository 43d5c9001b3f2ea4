import { expect, test } from 'vitest';
import { drawGain } from '../../../../emulator/phy/fading.ts';
import { deliveryRatio } from '../../../../emulator/phy/link-quality.ts';
import { rateOf, STANDARDS } from '../../../../emulator/phy/standards.ts';
import { resolveScenario } from '../../../../emulator/scenario/load.ts';
import { SeededRandom } from '../../../../src/random.ts';
import { emulate, mean, recorder } from '../../../fixtures/emulate.ts';
import { play } from './bench.ts';

const NOISY = { model: 'log-distance', noiseDbm: -94 };

/** Node 0 sends `count` packets to node 1, one every 50 ms. */
function over(metres, to, radio, count = 150) {
  const sends = Array.from({ length: count }, (_, index) => [50_000 * index, 0, to]);
  const { delivered, record } = play({ xs: [0, metres], sends, radio: { ...NOISY, ...radio } });
  return { share: delivered.length / count, reasons: new Set(record.losses.map(({ reason }) => reason)), record };
}

test.each([
  ['802.11g', 54, 20],
  ['802.11b', 11, 36.5],
])('the gray zone: under %s broadcasts arrive where unicasts at %d Mbit/s do not', (standard, rateMbps, metres) => {
  const radio = { standard, rateMbps, broadcastRateMbps: 1 };
  expect(over(metres, null, radio).share).toBe(1);
  expect(over(metres, 1, radio)).toMatchObject({ share: 0, reasons: new Set(['noise']) });
  expect(over(5, 1, radio).share).toBe(1);
});

test('rate control closes the gray zone by slowing down', () => {
  const rateAt = (metres) => {
    const { share, record } = over(metres, 1, { standard: '802.11g', rateMbps: 'auto' });
    expect(share).toBe(1);
    return record.receptions.findLast(({ frame }) => !frame.isAck).frame.rate.mbps;
  };
  expect([3, 20, 36].map(rateAt)).toEqual([54, 18, 6]);
});

test('rate control recovers from an outage, and learns each neighbour apart', async () => {
  const record = recorder();
  await emulate(
    {
      duration: 20,
      radio: { ...NOISY, standard: '802.11a', rateMbps: 'auto' },
      mobility: {
        model: 'static',
        positions: [
          [0, 0],
          [3, 0],
          [20, 0],
        ],
      },
      replication: { initialReplicas: 0 },
      demand: [],
      traffic: [1, 2].map((to) => ({ from: 0, to, rate: 100 })),
      faults: [{ at: 2, until: 4, partition: [[0], [1]] }],
    },
    { observers: [record] },
  );
  const late = record.receptions.filter(({ frame }) => !frame.isAck && frame.start > 19e6);
  const meanRateTo = (node) => mean(late.filter((each) => each.node === node).map(({ frame }) => frame.rate.mbps));
  expect(meanRateTo(1)).toBeGreaterThan(50);
  expect(meanRateTo(2)).toBeCloseTo(18, 0);
});

test('a long frame is lost where a short one arrives', () => {
  const arrivals = (bytes) => {
    const sends = Array.from({ length: 100 }, (_, index) => [10_000 * index, 0, null, bytes]);
    return play({ xs: [0, 9.45], sends, radio: { ...NOISY, standard: '802.11a' } }).delivered.length;
  };
  expect(arrivals(10)).toBeGreaterThan(85);
  expect(arrivals(2000)).toBeLessThan(35);
});

test('a loss on a good link is put down to fading', () => {
  expect(over(20, null, { standard: '802.11a', rateMbps: 6, fading: 1 }).reasons).toEqual(new Set(['fading']));
});

test('a far interferer spoils a fast frame, and not a slow one', () => {
  const sends = [
    [0, 0, null],
    [50, 2, null],
  ];
  const lost = (rateMbps) => play({ xs: [0, 8, 40], sends, radio: { ...NOISY, standard: '802.11a', rateMbps } }).lost;
  expect(lost(54)).toContain('0>1 collision');
  expect(lost(6)).not.toContain('0>1 collision');
});

test.each([0.5, 1, 2.5, 3, 10])('the gain of fading with m = %d has mean 1 and variance 1 / m', (m) => {
  const random = new SeededRandom(1, 'test');
  const gains = Array.from({ length: 40_000 }, () => drawGain(random, m));
  expect(mean(gains)).toBeCloseTo(1, 1);
  expect(m * mean(gains.map((gain) => (gain - 1) ** 2))).toBeCloseTo(1, 1);
});

test.each([1, 11, 24])("a link's computed quality at %d Mbit/s is the share that arrives", (rateMbps) => {
  const radio = { ...NOISY, standard: '802.11g', rateMbps, fading: 1 };
  const computed = deliveryRatio(resolveScenario({ radio }).radio, rateOf(STANDARDS['802.11g'], rateMbps), -82);
  const sends = Array.from({ length: 900 }, (_, index) => [10_000 * index, 0, null]);
  expect(Math.abs(play({ xs: [0, 20], sends, radio }).delivered.length / 900 - computed)).toBeLessThan(0.04);
});
