/** Uncapacitated facility location (the paper's Definition 2), by Arya et al.'s local search: add, drop or swap. */
import type { Point } from '../geometry.ts';
import { below, type Random } from '../random.ts';
import { Assignment, isNearer, NO_SITE } from './assignment.ts';
import { bestLocalOptimum, type Search, type Solution } from './local-search.ts';
import { euclideanCosts, type ServiceCosts } from './service-costs.ts';

export interface FacilityProblem {
  costs: ServiceCosts;
  /** f: the cost of keeping this site open for so many clients. Clients always go to the cheapest open site. */
  openingCost(site: number, clients: number): number;
}

const STARTS = 10;

class AddDropSwapSearch implements Search {
  readonly open: readonly number[];
  private readonly assignment: Assignment;
  /** By site: the clients it serves now. */
  private readonly served: number[][];
  /** By site: how many it would serve after the move being weighed. */
  private readonly loads: Int32Array;

  constructor(
    private readonly problem: FacilityProblem,
    sites: readonly number[],
  ) {
    this.assignment = new Assignment(problem.costs, sites);
    this.open = this.assignment.open;
    this.served = Array.from({ length: problem.costs.sites }, () => []);
    this.loads = new Int32Array(problem.costs.sites);
    this.regroup();
  }

  get cost(): number {
    const opening = this.open.reduce((sum, site) => sum + this.problem.openingCost(site, this.served[site]!.length), 0);
    return opening + this.assignment.serviceCost;
  }

  improve(site: number, threshold: number): boolean {
    for (const other of this.open) this.loads[other] = this.served[other]!.length;
    const moved = this.open.includes(site) ? this.tryDrop(site, threshold) : this.tryAddOrSwap(site, threshold);
    if (moved) this.regroup();
    return moved;
  }

  private tryDrop(site: number, threshold: number): boolean {
    if (this.open.length === 1 || !(this.priceClosing(site, NO_SITE) < threshold)) return false;
    this.assignment.drop(site);
    return true;
  }

  private tryAddOrSwap(site: number, threshold: number): boolean {
    const adding = this.priceOpening(site);
    let [closing, leaving] = [0, NO_SITE];
    for (const other of this.open) {
      const change = this.priceClosing(other, site);
      if (change < closing) [closing, leaving] = [change, other];
    }
    if (!(adding + closing < threshold)) return false;
    this.assignment.add(site);
    if (leaving !== NO_SITE) this.assignment.drop(leaving);
    return true;
  }

  /** Leaves `loads` as they would be with the site open, so that a swap is priced as this and then a closing. */
  private priceOpening(site: number): number {
    const { clients, values } = this.problem.costs;
    const { nearest, nearestCost } = this.assignment;
    this.loads[site] = 0;
    let change = this.problem.openingCost(site, 0);
    for (let client = 0; client < clients; client++) {
      const cost = values[site * clients + client]!;
      if (!isNearer(cost, site, nearestCost[client]!, nearest[client]!)) continue;
      change += cost - nearestCost[client]! + this.shiftLoad(nearest[client]!, -1) + this.shiftLoad(site, 1);
    }
    return change;
  }

  /** The change from closing `leaving`, once `entering` (if any) is open. Leaves `loads` as it found them. */
  private priceClosing(leaving: number, entering: number): number {
    const { clients, values } = this.problem.costs;
    const { second, nearestCost, secondCost } = this.assignment;
    const heirs: number[] = [];
    let change = -this.problem.openingCost(leaving, this.loads[leaving]!);
    for (const client of this.served[leaving]!) {
      const cost = entering === NO_SITE ? Number.POSITIVE_INFINITY : values[entering * clients + client]!;
      if (isNearer(cost, entering, nearestCost[client]!, leaving)) continue;
      const heir = isNearer(cost, entering, secondCost[client]!, second[client]!) ? entering : second[client]!;
      change += Math.min(cost, secondCost[client]!) - nearestCost[client]! + this.shiftLoad(heir, 1);
      heirs.push(heir);
    }
    for (const heir of heirs) this.loads[heir]!--;
    return change;
  }

  /** Returns what the shift does to the site's opening cost. */
  private shiftLoad(site: number, by: number): number {
    const before = this.loads[site]!;
    this.loads[site] = before + by;
    return this.problem.openingCost(site, before + by) - this.problem.openingCost(site, before);
  }

  private regroup(): void {
    for (const site of this.open) this.served[site] = [];
    for (const [client, site] of this.assignment.nearest.entries()) this.served[site]!.push(client);
  }
}

/** Each start opens a random number of sites, so the count that comes out owes nothing to the count expected. */
export function solveFacilityLocation(problem: FacilityProblem, random: Random, starts: number = STARTS): Solution {
  const begin = (order: readonly number[]): Search =>
    new AddDropSwapSearch(problem, order.slice(0, 1 + below(random, order.length)));
  return bestLocalOptimum(problem.costs.sites, random, starts, begin);
}

/** The paper's costs: λ × metres to be served, and f = |s − s_R| to open, where s = λτ × the consumers served. */
export function replicationProblem(
  nodes: readonly Point[],
  rate: number,
  storageTime: number,
  referenceLoad: number,
): FacilityProblem {
  const costs = euclideanCosts(nodes, nodes);
  for (let cell = 0; cell < costs.values.length; cell++) costs.values[cell]! *= rate;
  // A replica is its own client even if another stands at the same spot, so its consumers are its clients less one.
  for (let node = 0; node < nodes.length; node++) costs.values[node * nodes.length + node] = -Number.EPSILON;
  return { costs, openingCost: (_, clients) => Math.abs(rate * storageTime * (clients - 1) - referenceLoad) };
}
