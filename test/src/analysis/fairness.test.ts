import { expect, test } from 'vitest';
import { jainIndex } from '../../../src/analysis/fairness.ts';

test('the index runs from 1/n, when one has everything, to 1, when all are equal', () => {
  expect(jainIndex([0, 0, 0, 8])).toBe(1 / 4);
  expect(jainIndex(Float64Array.of(1, 2, 3))).toBeCloseTo(6 / 7);
  expect(jainIndex([5, 5, 5])).toBe(1);
});

test('there is no index if nobody has anything', () => {
  expect(jainIndex([0, 0])).toBeNull();
  expect(jainIndex([])).toBeNull();
});
