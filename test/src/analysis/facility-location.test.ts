import { expect, test } from 'vitest';
import { replicationProblem, solveFacilityLocation } from '../../../src/analysis/facility-location.ts';
import { euclideanCosts } from '../../../src/analysis/service-costs.ts';
import { distance } from '../../../src/geometry.ts';
import { below, SeededRandom, uniform } from '../../../src/random.ts';
import { describeNeeding } from '../../fixtures/requirements.ts';
import { readFacilityProblem, scatter, serviceCost, subsets } from './instances.ts';

const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8];

/** The paper's Definition 2, straight from positions, with λ = 0.01, τ = 100 and s_R = 2.5. */
function paperCost(nodes, open) {
  const loads = open.map(() => 0);
  let cost = 0;
  for (const node of nodes.filter((_, index) => !open.includes(index))) {
    const distances = open.map((site) => distance(node, nodes[site]));
    const least = Math.min(...distances);
    loads[distances.indexOf(least)] += 0.01 * 100;
    cost += 0.01 * least;
  }
  return loads.reduce((sum, load) => sum + Math.abs(load - 2.5), cost);
}

test.each(SEEDS)('with fixed opening costs it matches brute force, seed %i', (seed) => {
  const random = new SeededRandom(seed, 'test');
  const costs = euclideanCosts(scatter(random, 9), scatter(random, 16));
  const fees = Array.from({ length: 9 }, () => uniform(random, 0, 10 * seed ** 2));
  const total = (open) => open.reduce((sum, site) => sum + fees[site], serviceCost(costs, open));
  const { open, cost } = solveFacilityLocation({ costs, openingCost: (site) => fees[site] }, random);
  expect(cost).toBeCloseTo(Math.min(...subsets(9).map(total)), 6);
  expect(total(open)).toBeCloseTo(cost, 6);
});

test.each(SEEDS)("with the paper's opening costs it matches brute force, seed %i", (seed) => {
  const random = new SeededRandom(seed, 'test');
  const nodes = scatter(random, 10);
  const { cost } = solveFacilityLocation(replicationProblem(nodes, 0.01, 100, 2.5), random);
  expect(cost).toBeCloseTo(Math.min(...subsets(10).map((open) => paperCost(nodes, open))), 6);
});

test.each(SEEDS)('one start ends where no add, drop or swap helps, on a grid with shared spots, seed %i', (seed) => {
  const random = new SeededRandom(seed, 'test');
  const nodes = Array.from({ length: 24 }, () => ({ x: 30 * below(random, 4), y: 30 * below(random, 4) }));
  const { open, cost } = solveFacilityLocation(replicationProblem(nodes, 0.01, 100, 2.5), random, 1);
  expect(paperCost(nodes, open)).toBeCloseTo(cost, 6);
  const all = [...nodes.keys()];
  const costAfter = (entering, leaving) =>
    paperCost(
      nodes,
      all.filter((site) => site === entering || (site !== leaving && open.includes(site))),
    );
  const neighbours = [null, ...all].flatMap((entering) => [null, ...open].map((site) => costAfter(entering, site)));
  expect(Math.min(...neighbours)).toBeCloseTo(cost, 6);
});

describeNeeding(['../shared'], "OR-Library's warehouse problem", () => {
  test('cap71 comes within a hundredth of its optimum', () => {
    const gap = solveFacilityLocation(readFacilityProblem('cap71'), new SeededRandom(1, 'test')).cost / 932615.75 - 1;
    expect(gap).toBeGreaterThan(-1e-9);
    expect(gap).toBeLessThan(0.01);
  });
});
