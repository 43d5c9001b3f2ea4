import type { ServiceCosts } from './service-costs.ts';

export const NO_SITE = -1;

/** Ties go to the lower site, so that loads depend on which sites are open and not on the order they opened in. */
export function isNearer(cost: number, site: number, otherCost: number, otherSite: number): boolean {
  return cost < otherCost || (cost === otherCost && site < otherSite);
}

/** The open sites, and each client's nearest two. One pass over the clients then prices all swaps for a site. */
export class Assignment {
  readonly open: number[] = [];
  readonly nearest: Int32Array;
  readonly second: Int32Array;
  readonly nearestCost: Float64Array;
  readonly secondCost: Float64Array;

  constructor(
    private readonly costs: ServiceCosts,
    sites: readonly number[],
  ) {
    this.nearest = new Int32Array(costs.clients).fill(NO_SITE);
    this.second = this.nearest.slice();
    this.nearestCost = new Float64Array(costs.clients).fill(Number.POSITIVE_INFINITY);
    this.secondCost = this.nearestCost.slice();
    for (const site of sites) this.add(site);
  }

  get serviceCost(): number {
    let sum = 0;
    for (let client = 0; client < this.costs.clients; client++) sum += this.nearestCost[client]!;
    return sum;
  }

  add(site: number): void {
    this.open.push(site);
    for (let client = 0; client < this.costs.clients; client++) this.offer(site, client);
  }

  drop(site: number): void {
    const { open, nearest, second, nearestCost, secondCost } = this;
    open.splice(open.indexOf(site), 1);
    for (let client = 0; client < this.costs.clients; client++) {
      if (nearest[client] !== site && second[client] !== site) continue;
      nearest[client] = second[client] = NO_SITE;
      nearestCost[client] = secondCost[client] = Number.POSITIVE_INFINITY;
      for (const other of open) this.offer(other, client);
    }
  }

  private offer(site: number, client: number): void {
    const { costs, nearest, second, nearestCost, secondCost } = this;
    const cost = costs.values[site * costs.clients + client]!;
    if (isNearer(cost, site, nearestCost[client]!, nearest[client]!)) {
      second[client] = nearest[client]!;
      secondCost[client] = nearestCost[client]!;
      nearest[client] = site;
      nearestCost[client] = cost;
    } else if (isNearer(cost, site, secondCost[client]!, second[client]!)) {
      second[client] = site;
      secondCost[client] = cost;
    }
  }
}
