import { expect, test } from 'vitest';
import { convergenceTime, meanFrom } from '../../../src/analysis/convergence.ts';

const SERIES = [1, 14, 15, 9, 30].map((count, index) => [10 * index, count]);

test('the count converges when it first reaches the share, even if it falls back', () => {
  expect(convergenceTime(SERIES, 30, 0.5)).toBe(20);
  expect(convergenceTime(SERIES, 30, 0.51)).toBe(40);
  expect(convergenceTime(SERIES, 1, 1)).toBe(0);
  expect(convergenceTime(SERIES, 31, 1)).toBeNull();
});

test('a mean includes its start and leaves out its end', () => {
  expect(meanFrom(SERIES, 20)).toBe(18);
  expect(meanFrom(SERIES, 20, 40)).toBe(12);
  expect(meanFrom(SERIES, 41)).toBeNull();
});
