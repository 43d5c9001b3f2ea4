import { expect, test } from 'vitest';
import { below, exponential, normalFrom, SeededRandom, sample, uniform } from '../../src/random.ts';

function draws(count, draw, random = new SeededRandom(1, 'test')) {
  return Array.from({ length: count }, () => draw(random));
}

test('the sequence that replay depends on is unchanged', () => {
  expect(draws(3, (random) => random.next() * 2 ** 32)).toMatchInlineSnapshot(`
    [
      2374365519,
      384086408,
      1348857796,
    ]
  `);
});

test('the seed, the purpose and each key select a different stream', () => {
  const streams = [
    [1, 'a'],
    [2, 'a'],
    [1, 'b'],
    [1, 'a', 0],
    [1, 'a', 0, 1],
    [1, 'a', 1, 0],
  ];
  expect(new Set(streams.map((stream) => new SeededRandom(...stream).next())).size).toBe(streams.length);
});

test.each([
  ['uniform', (random) => uniform(random, 2, 4), 3, 1 / 3],
  ['below', (random) => below(random, 3), 1, 2 / 3],
  ['exponential', (random) => exponential(random, 2), 0.5, 0.25],
  ['normalFrom', (random) => normalFrom(random.next(), random.next()), 0, 1],
])('%s has the right mean and variance', (_, draw, mean, variance) => {
  const values = draws(50_000, draw);
  const average = (term) => values.reduce((sum, value) => sum + term(value), 0) / values.length;
  expect(Math.abs(average((value) => value) - mean)).toBeLessThan(0.02);
  expect(Math.abs(average((value) => (value - mean) ** 2) - variance)).toBeLessThan(0.02);
});

test('a sample has no repeats, comes in any order, and leaves its source alone', () => {
  const source = Object.freeze([1, 2, 3]);
  const pairs = new Set(draws(100, (random) => sample(random, source, 2).join('')));
  expect([...pairs].sort()).toEqual(['12', '13', '21', '23', '31', '32']);
  expect(sample(new SeededRandom(1, 'test'), source, 9).sort()).toEqual(source);
});
