/** The loop that both of Arya et al.'s searches share: move while any move helps, from several random starts. */
import { type Random, sample } from '../random.ts';

export interface Solution {
  /** The open sites, in ascending order. */
  open: number[];
  cost: number;
}

export interface Search {
  readonly open: readonly number[];
  readonly cost: number;
  /** Makes the best move that opens or closes this site, if it changes the cost by less than `threshold`. */
  improve(site: number, threshold: number): boolean;
}

/** A move must save this share of the cost, or rounding could swap two equal sites for ever. */
const LEAST_SAVING = 1e-9;

function descend(search: Search, order: readonly number[]): Solution {
  const threshold = -LEAST_SAVING * Math.abs(search.cost);
  for (let turn = 0, idle = 0; idle < order.length; turn++) {
    idle = search.improve(order[turn % order.length]!, threshold) ? 0 : idle + 1;
  }
  return { open: search.open.toSorted((a, b) => a - b), cost: search.cost };
}

/** The cheapest of `starts` local optima. `begin` is given the sites in a new random order each time. */
export function bestLocalOptimum(
  sites: number,
  random: Random,
  starts: number,
  begin: (order: readonly number[]) => Search,
): Solution {
  if (sites < 1 || starts < 1) throw new RangeError('a local search needs at least one site and one start');
  const all = Array.from({ length: sites }, (_, site) => site);
  const optima = Array.from({ length: starts }, () => {
    const order = sample(random, all, sites);
    return descend(begin(order), order);
  });
  return optima.reduce((best, optimum) => (optimum.cost < best.cost ? optimum : best));
}
