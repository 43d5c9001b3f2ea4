import { expect, test } from 'vitest';
import { download } from './routes.ts';

// Time is virtual here, so the rates do not depend on the machine. Headers and the search for the rate may cost a tenth.
test.each([
  ['a slow link', { rate: 250e3, buffer: 30, size: 1e6 }],
  ['a fast link', { rate: 6e6, size: 20e6 }],
  ['a fast link with next to no buffer', { rate: 6e6, buffer: 10, size: 20e6 }],
])('fills %s, and wastes little', (_, link) => {
  const { bytesPerSecond, sentPerByte } = download({ hops: 1, ...link });
  expect(bytesPerSecond / link.rate).toBeGreaterThan(0.9);
  expect(sentPerByte).toBeLessThan(1.05);
});

/** Random loss and stalls make one download up to three times as fast as another, so each figure is a median. */
function medianDownload(route) {
  const downloads = [1, 2, 3, 4, 5, 6, 7].map((seed) => download({ size: 3e6, seed, ...route }));
  const median = (figure) => downloads.map((each) => each[figure]).sort((a, b) => a - b)[3];
  return { bytesPerSecond: median('bytesPerSecond'), sentPerByte: median('sentPerByte') };
}

// Neither a lossy radio nor a busy device is a full queue, so neither may drive the rate down. A download still falls
// short of the route's capacity, since each round ends in a wait for a fetch that may itself be lost or held up.
// The usual shares are 0.54, 0.52, 0.37 and 0.34. One set of seeds in a thousand falls to the bounds below.
test.each([
  ['a tenth lost on each of four hops', 0.4, { hops: 4, loss: 0.1 }],
  ['devices that are busy half the time', 0.3, { hops: 4, stall: 0.015 }],
  ['both', 0.24, { hops: 4, loss: 0.1, stall: 0.015 }],
  ['a busy relay of the first release', 0.26, { hops: 2, stall: 0.02, released: true }],
])('with %s, uses %d of what the route can carry, and wastes little', (_, share, route) => {
  const { hops, loss = 0, stall = 0 } = route;
  const arriving = (1 - loss) ** hops;
  const capacity = 1e6 * arriving * (stall > 0 ? 0.5 : 1);
  const { bytesPerSecond, sentPerByte } = medianDownload({ rate: 1e6, ...route });
  expect(bytesPerSecond / capacity).toBeGreaterThan(share);
  expect(sentPerByte * arriving).toBeLessThan(loss > 0 ? 1.25 : 1.02);
  // On faster links a stall queues more frames, which must not pass for congestion either.
  expect(medianDownload({ rate: 12e6, ...route }).bytesPerSecond).toBeGreaterThan(Math.max(100e3, share * capacity));
});
