import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packWanted, unpackWanted } from '../../../src/protocol/transfer/unicast/wanted.ts';
import { MAX_CHUNKS_PER_ROUND, MAX_RUNS } from '../../../src/wire/limits.ts';

test('what is packed unpacks to the first of the missing chunks, and never to fewer than 64', () => {
  const gaps = fc.array(fc.constantFrom(1, 1, 1, 1, 2, 300, 70_000), { minLength: 1, maxLength: 600, size: 'max' });
  const property = fc.property(gaps, (steps) => {
    let last = -1;
    const missing = steps.map((step) => {
      last += step;
      return last;
    });
    const packed = packWanted(missing);
    const wanted = unpackWanted(packed);
    expect(wanted).toEqual(missing.slice(0, wanted.length));
    expect(wanted.length).toBeGreaterThanOrEqual(Math.min(64, missing.length));
    expect(packed.more.length).toBeLessThanOrEqual(2 * MAX_RUNS);
  });
  fc.assert(property, { seed: 1 });
});

test('no fetch stands for more than a round', () => {
  expect(unpackWanted(packWanted(Array(10_000).keys()))).toHaveLength(MAX_CHUNKS_PER_ROUND);
  expect(unpackWanted({ chunks: [0], more: Array(2 * MAX_RUNS).fill(0xffff) })).toHaveLength(MAX_CHUNKS_PER_ROUND);
});
