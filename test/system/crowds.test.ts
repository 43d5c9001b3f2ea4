/** The figures of docs/results.md and docs/transfers.md. Time is virtual, so they do not depend on the machine. */
import { expect, test } from 'vitest';
import { emulate, mean } from '../fixtures/emulate.ts';

/** The seconds within which 95 requests in 100 are solved. Every request must be, with no byte sent unasked. */
async function secondsToServe(preset, seed) {
  const { requests, transfers } = await emulate({ preset, seed });
  expect(requests.solved).toBe(requests.issued);
  expect(transfers.movedBytes).toBe(0);
  return requests.latency.p95;
}

// The manual gives 83 s and 74 s. Seeds differ by a standard deviation of 1 s and 5 s, and the bounds are at least
// four of those away.
test.each([
  ['room', 90],
  ['camp', 95],
])('in the %s, everyone gets the file, and 95 in 100 within %d s', async (preset, seconds) => {
  expect(await secondsToServe(preset, 1)).toBeLessThan(seconds);
});

// The manual gives 173 kB/s. One seed in twenty falls to 170, so the bound is on the mean of five.
test('4 MB cross the chain of 8 hops at over 170 kB/s', async () => {
  const seconds = await Promise.all([1, 2, 3, 4, 5].map((seed) => secondsToServe('chain', seed)));
  expect(4e6 / mean(seconds)).toBeGreaterThan(170e3);
});

test('at thirty times the demand that fills the air, no less is delivered', async () => {
  const bytesPerSecond = async (rate) => {
    const items = { count: 100, size: [20_000, 500_000] };
    const crowd = { nodes: 24, area: { width: 60, height: 50 }, items, store: { quota: 4e6 } };
    const demand = [{ from: 20, rate }];
    const { transfers, requests } = await emulate({ preset: 'library', ...crowd, demand, duration: 60, warmup: 35 });
    // The air is full: requests pile up.
    expect(requests.pending).toBeGreaterThan(requests.issued / 5);
    return transfers.deliveredBytes / (60 - 35);
  };
  const [full, overloaded] = [await bytesPerSecond(0.2), await bytesPerSecond(6)];
  expect(overloaded).toBeGreaterThan(full);
  // Seeds give 490 to 900 kB/s. Without this floor, a network that has collapsed at both demands could pass.
  expect(overloaded).toBeGreaterThan(350e3);
});
