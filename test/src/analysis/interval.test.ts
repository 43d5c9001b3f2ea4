import { expect, test } from 'vitest';
import { estimate } from '../../../src/analysis/interval.ts';

test.each([
  [2, 12.706],
  [3, 4.303],
  [4, 3.182],
  [10, 2.262],
  [31, 2.042],
  [1001, 1.962],
])('%i values give %d standard errors each way', (count, critical) => {
  const { mean, low, high } = estimate(Array.from({ length: count }, (_, index) => index));
  const standardError = Math.sqrt((count + 1) / 12);
  expect(mean).toBe((count - 1) / 2);
  expect((high - mean) / standardError).toBeCloseTo(critical, 3);
  expect((mean - low) / standardError).toBeCloseTo(critical, 3);
});

test('nulls are left out, and one value has no interval', () => {
  expect(estimate([0, null, 0])).toEqual({ mean: 0, low: 0, high: 0, count: 2 });
  expect(estimate([null, 7])).toEqual({ mean: 7, low: NaN, high: NaN, count: 1 });
  expect(estimate([null])).toBeNull();
});
