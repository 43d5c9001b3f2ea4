import { expect, test } from 'vitest';
import { Histogram } from '../../../src/analysis/histogram.ts';

function histogramOf(...values) {
  const histogram = new Histogram();
  for (const value of values) histogram.add(value);
  return histogram;
}

test('an empty histogram has no mean and no quantiles', () => {
  expect([histogramOf().mean, histogramOf().quantile(0.5)]).toEqual([null, null]);
});

test('a quantile is the least value that covers its share', () => {
  const histogram = histogramOf(100, 9, 20, 9);
  expect([0, 0.5, 0.51, 0.75, 1].map((share) => histogram.quantile(share))).toEqual([9, 9, 20, 20, 100]);
});

test('quantiles keep four digits while the mean stays exact', () => {
  const histogram = histogramOf(9999, 123_456);
  expect([histogram.quantile(0.5), histogram.quantile(1), histogram.mean]).toEqual([9999, 123_500, 66_727.5]);
});
