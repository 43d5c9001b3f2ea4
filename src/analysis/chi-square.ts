/**
 * The χ² index of a placement's inter-distances. Pairs that share a point are not independent, so the index does not
 * follow the χ² distribution: it is judged against the indices of placements drawn from the reference itself.
 */
import { distance, type Point, type Rectangle } from '../geometry.ts';
import { below, type Random, sample, uniform } from '../random.ts';
import { DistanceBins } from './distance-bins.ts';
import { solveKMedian } from './k-median.ts';
import { euclideanCosts } from './service-costs.ts';

export interface Reference {
  bins: DistanceBins;
  /** The index that 95% of the reference's own placements do not exceed. */
  band: number;
}

const COVERAGE = 0.95;
/** A fresh draw is at most the 190th of 199 with probability 190/200. */
const DRAWS = 199;
const OPTIMUM_DRAWS = 20;
const MOST_PLACEMENT_PAIRS = 5000;
const MOST_REFERENCE_PAIRS = 60_000;
const SPATIAL_POINTS = 20_000;

/** The distance of every pair, or of `limit` random pairs if there are more. */
function interDistances(points: readonly Point[], limit: number, random: Random): Float64Array {
  const { length } = points;
  const pairs = (length * (length - 1)) / 2;
  const distances = new Float64Array(Math.min(pairs, limit));
  if (pairs > limit) {
    for (let pair = 0; pair < limit; pair++) {
      const first = below(random, length);
      distances[pair] = distance(points[first]!, points[(first + 1 + below(random, length - 1)) % length]!);
    }
    return distances;
  }
  for (let first = 1, pair = 0; first < length; first++) {
    for (let second = 0; second < first; second++) distances[pair++] = distance(points[first]!, points[second]!);
  }
  return distances;
}

/** Σ (O − E)² / E over the bins, on counts of pairs. `random` is drawn from only if the pairs must be sampled. */
export function chiSquareIndex(placement: readonly Point[], bins: DistanceBins, random: Random): number {
  const distances = interDistances(placement, MOST_PLACEMENT_PAIRS, random);
  return bins.count(distances).reduce((index, observed, bin) => {
    const expected = bins.shares[bin]! * distances.length;
    return expected === 0 ? index : index + (observed - expected) ** 2 / expected;
  }, 0);
}

function bandOf(draws: readonly Point[][], bins: DistanceBins, random: Random): number {
  const indices = Float64Array.from(draws, (draw) => chiSquareIndex(draw, bins, random)).sort();
  return indices[Math.ceil(COVERAGE * (draws.length + 1)) - 1]!;
}

/** Nodal uniformity: any `count` of the nodes. A zone's reference is this, over the nodes inside it. */
export function nodalReference(nodes: readonly Point[], count: number, random: Random): Reference {
  const bins = new DistanceBins(interDistances(nodes, MOST_REFERENCE_PAIRS, random));
  const draws = Array.from({ length: DRAWS }, () => sample(random, nodes, count));
  return { bins, band: bandOf(draws, bins, random) };
}

/** Spatial uniformity: `count` points anywhere in the area. */
export function spatialReference(area: Rectangle, count: number, random: Random): Reference {
  const scatter = (length: number): Point[] =>
    Array.from({ length }, () => ({
      x: uniform(random, area.x, area.x + area.width),
      y: uniform(random, area.y, area.y + area.height),
    }));
  const bins = new DistanceBins(interDistances(scatter(SPATIAL_POINTS), MOST_REFERENCE_PAIRS, random));
  const draws = Array.from({ length: DRAWS }, () => scatter(count));
  return { bins, band: bandOf(draws, bins, random) };
}

/** A local k-median optimum for demand resampled with replacement: one optimum alone would have no spread. */
export function drawOptimum(nodes: readonly Point[], count: number, random: Random): Point[] {
  const demand = nodes.map(() => nodes[below(random, nodes.length)]!);
  return solveKMedian(euclideanCosts(nodes, demand), count, random, 1).open.map((node) => nodes[node]!);
}

export function kMedianReference(nodes: readonly Point[], count: number, random: Random): Reference {
  const draws = Array.from({ length: OPTIMUM_DRAWS }, () => drawOptimum(nodes, count, random));
  const pooled = draws.flatMap((draw) => Array.from(interDistances(draw, MOST_PLACEMENT_PAIRS, random)));
  const bins = new DistanceBins(Float64Array.from(pooled));
  // The n draws also set the bins. About their mean, their variance is 1 − 1/n of the true one; a fresh draw's, 1 + 1/n.
  const widening = (OPTIMUM_DRAWS + 1) / (OPTIMUM_DRAWS - 1);
  return { bins, band: widening * bandOf(draws, bins, random) };
}
