import { expect, test } from 'vitest';
import { solveKMedian } from '../../../src/analysis/k-median.ts';
import { euclideanCosts } from '../../../src/analysis/service-costs.ts';
import { SeededRandom } from '../../../src/random.ts';
import { describeNeeding } from '../../fixtures/requirements.ts';
import { readMedianProblem, scatter, serviceCost, subsets } from './instances.ts';

test.each([1, 2, 3, 4, 5, 7, 10])('the best %i of 10 sites are those that brute force finds', (count) => {
  const random = new SeededRandom(count, 'test');
  const choices = subsets(10).filter((open) => open.length === count);
  for (let round = 0; round < 5; round++) {
    const costs = euclideanCosts(scatter(random, 10), scatter(random, 16));
    const least = Math.min(...choices.map((open) => serviceCost(costs, open)));
    const { open, cost } = solveKMedian(costs, count, random);
    expect(new Set(open).size).toBe(count);
    expect(cost).toBeCloseTo(least, 6);
    expect(serviceCost(costs, open)).toBeCloseTo(least, 6);
  }
});

test('the search ends when every site is as good as any other', () => {
  const heap = Array(6).fill({ x: 1, y: 1 });
  expect(solveKMedian(euclideanCosts(heap, heap), 3, new SeededRandom(1, 'test')).cost).toBe(0);
});

test.each([0, 1.5, 4])('k = %d is refused for three sites', (count) => {
  const random = new SeededRandom(1, 'test');
  const nodes = scatter(random, 3);
  expect(() => solveKMedian(euclideanCosts(nodes, nodes), count, random)).toThrow('from 1 to the 3 sites');
});

describeNeeding(['../shared'], "OR-Library's p-median problems", () => {
  const optima = { pmed1: 5819, pmed2: 4093, pmed3: 4250, pmed4: 3034, pmed5: 1355 };
  test.each(Object.entries(optima))('%s comes within a hundredth of %i', (name, optimum) => {
    const { costs, count } = readMedianProblem(name);
    const { cost } = solveKMedian(costs, count, new SeededRandom(1, 'test'));
    expect(cost).toBeGreaterThanOrEqual(optimum);
    expect(cost).toBeLessThanOrEqual(1.01 * optimum);
  });
});
