import { expect, test } from 'vitest';
import { resolveScenario } from '../../../../emulator/scenario/load.ts';
import { propagationOf } from '../../../../emulator/world/channel/radio.ts';
import { mean } from '../../../fixtures/emulate.ts';
import { play } from './bench.ts';

test.each([
  [1, 8704],
  [2, 4448],
  [5.5, 1740],
  [11, 966],
])('at %d Mbps, 1,000 bytes take %d µs', (rateMbps, airtime) => {
  expect(play({ xs: [0, 10], sends: [[0, 0, 1]], radio: { rateMbps } }).air[0]).toBe(`data 0 50-${50 + airtime}`);
});

test('broadcasts can have a rate of their own', () => {
  const { air } = play({
    xs: [0, 10],
    sends: [
      [0, 0, null],
      [20_000, 0, 1],
    ],
    radio: { broadcastRateMbps: 1 },
  });
  expect(air.slice(0, 2)).toEqual(['data 0 50-8754', 'data 0 20050-21016']);
});

test.each(['disc', 'log-distance'])(
  '%s: a longer carrier-sense range cures a hidden pair, and carries no frame further',
  (model) => {
    const sends = [
      [0, 0, null],
      [300, 2, null],
    ];
    expect(play({ xs: [0, 15, 30], sends, radio: { model } }).delivered).toEqual([]);
    const { delivered, lost } = play({ xs: [0, 15, 30], sends, radio: { model, carrierSenseRange: 40 } });
    expect(delivered).toEqual([
      [1016, 0, 1],
      [2032, 2, 1],
    ]);
    expect(lost).toEqual([]);
  },
);

test('a frame is captured when it is stronger than the sum of the others by the ratio', () => {
  // With an exponent of 3, 10 dB is a factor of 2.154 in distance for one interferer and 2.714 for two.
  const radio = { model: 'log-distance', captureDb: 10 };
  const heard = (...others) =>
    play({ xs: [0, 8, ...others], sends: [[0, 1, null], ...others.map((_, index) => [0, index + 2, null])], radio })
      .delivered.filter(([, , node]) => node === 0)
      .map(([, from]) => from);
  expect(heard(-17.3)).toEqual([1]);
  expect(heard(-17.2)).toEqual([]);
  expect(heard(-21.8, 21.8)).toEqual([1]);
  expect(heard(-21.6, 21.6)).toEqual([]);
});

test('a radio stays with the frame it locked onto, even when a stronger one follows', () => {
  const order = (strongAt, weakAt) =>
    play({
      xs: [0, 3, -19],
      sends: [
        [strongAt, 1, null],
        [weakAt, 2, null],
      ],
      radio: { captureDb: 10 },
    }).delivered;
  expect(order(0, 100)).toEqual([[1016, 1, 0]]);
  expect(order(100, 0)).toEqual([]);
});

test('shadowing is normal around the path-loss law, the same both ways, and follows the seed', () => {
  const radio = { model: 'log-distance', shadowingDb: 6, pathLossExponent: 4 };
  const [first, second] = [1, 2].map((seed) => propagationOf(resolveScenario({ radio, seed })));
  const signals = Array.from({ length: 20_000 }, (_, link) => first.signalDbm(link % 100, 100 + link, 2));
  expect(mean(signals)).toBeCloseTo(-42, 0);
  expect(Math.sqrt(mean(signals.map((signal) => (signal + 42) ** 2)))).toBeCloseTo(6, 0);
  expect(first.signalDbm(3, 9, 10)).toBe(first.signalDbm(9, 3, 10));
  expect(first.signalDbm(3, 9, 10)).not.toBe(second.signalDbm(3, 9, 10));
  expect(Math.max(...signals) + 42 - 82 - 40 * Math.log10(first.reach / 20)).toBeCloseTo(-82, 6);
});

test("a pair's reach ends just where its signal falls under the floor", () => {
  const propagation = propagationOf(resolveScenario({ nodes: 50, radio: { preset: 'field' } }));
  for (const [to, reach] of propagation.reachesFrom(3).entries()) {
    expect(propagation.signalDbm(3, to, reach)).toBeLessThan(propagation.floorDbm);
    expect(propagation.signalDbm(3, to, 0.9999 * reach)).toBeGreaterThan(propagation.floorDbm);
  }
});
