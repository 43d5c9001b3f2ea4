/** Uncapacitated k-median (the paper's Definition 1), by Arya et al.'s local search with single swaps. */
import type { Random } from '../random.ts';
import { Assignment } from './assignment.ts';
import { bestLocalOptimum, type Search, type Solution } from './local-search.ts';
import type { ServiceCosts } from './service-costs.ts';

const STARTS = 10;

class SwapSearch implements Search {
  readonly open: readonly number[];
  private readonly assignment: Assignment;
  /** By open site: what its clients would pay extra if it gave way to the site being weighed. */
  private readonly losses: Float64Array;

  constructor(
    private readonly costs: ServiceCosts,
    sites: readonly number[],
  ) {
    this.assignment = new Assignment(costs, sites);
    this.open = this.assignment.open;
    this.losses = new Float64Array(costs.sites);
  }

  get cost(): number {
    return this.assignment.serviceCost;
  }

  improve(site: number, threshold: number): boolean {
    const { open, losses, assignment } = this;
    if (open.includes(site)) return false;
    const { clients, values } = this.costs;
    const { nearest, nearestCost, secondCost } = assignment;
    for (const other of open) losses[other] = 0;
    let change = 0;
    for (let client = 0; client < clients; client++) {
      const cost = values[site * clients + client]!;
      const now = nearestCost[client]!;
      if (cost < now) change += cost - now;
      else losses[nearest[client]!]! += Math.min(cost, secondCost[client]!) - now;
    }
    let leaving = open[0]!;
    for (const other of open) if (losses[other]! < losses[leaving]!) leaving = other;
    if (!(change + losses[leaving]! < threshold)) return false;
    assignment.add(site);
    assignment.drop(leaving);
    return true;
  }
}

/** The `count` (k) sites that serve the clients most cheaply, as far as `starts` searches can tell. */
export function solveKMedian(costs: ServiceCosts, count: number, random: Random, starts: number = STARTS): Solution {
  if (!Number.isInteger(count) || count < 1 || count > costs.sites) {
    throw new RangeError(`k must be a whole number from 1 to the ${costs.sites} sites, not ${count}`);
  }
  return bestLocalOptimum(costs.sites, random, starts, (order) => new SwapSearch(costs, order.slice(0, count)));
}
