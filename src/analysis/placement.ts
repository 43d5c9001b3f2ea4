/** Judges snapshots of where the replicas are. An answer depends on the snapshot and the seed, not on past calls. */
import { contains, distance, type Point, type Rectangle } from '../geometry.ts';
import { type Random, SeededRandom, sample } from '../random.ts';
import { chiSquareIndex, kMedianReference, nodalReference, type Reference, spatialReference } from './chi-square.ts';
import { replicationProblem, solveFacilityLocation } from './facility-location.ts';
import { solveKMedian } from './k-median.ts';
import { euclideanCosts } from './service-costs.ts';

/** The placement fits its reference if the χ² index is at most the band. */
export interface Fit {
  index: number;
  band: number;
}

export interface Layout {
  x: number[];
  y: number[];
  /** Indices into `x` and `y`. */
  replicas: number[];
}

export type ReferenceName = 'nodal' | 'spatial' | 'zone' | 'kMedian';

/** The solvers keep a cost for every two nodes, and each of their passes reads them all. */
export const MOST_SOLVER_NODES = 1500;
/** Fewer replicas have fewer pairs than the index has bins. */
const FEWEST_REPLICAS = 5;
const RANDOM_PLACEMENTS = 20;

function remembered<Key, Value>(cache: Map<Key, Value>, key: Key, compute: () => Value): Value {
  if (!cache.has(key)) cache.set(key, compute());
  return cache.get(key)!;
}

function summedDistance(nodes: readonly Point[], replicas: readonly Point[]): number {
  let sum = 0;
  for (const node of nodes) {
    let least = Number.POSITIVE_INFINITY;
    for (const replica of replicas) least = Math.min(least, distance(node, replica));
    sum += least;
  }
  return sum;
}

export class PlacementAnalysis {
  private readonly spatialReferences = new Map<number, Reference>();
  /** The latest positions. The caches below hold for as long as they do. */
  private nodes: Point[] = [];
  private readonly references = new Map<string, Reference | null>();
  private readonly baselines = new Map<number, { optimum: number; random: number }>();
  private readonly facilityCounts = new Map<string, number>();

  constructor(
    private readonly area: Rectangle,
    private readonly zone: Rectangle | null,
    private readonly seed: number,
  ) {}

  /**
   * Null with under 5 replicas, with no zone, with no more nodes to choose from than replicas, or over the solvers'
   * limit. Against 'zone', all the replicas count, inside it or not.
   */
  fit(layout: Layout, reference: ReferenceName): Fit | null {
    const count = layout.replicas.length;
    if (count < FEWEST_REPLICAS) return null;
    const replicas = this.adopt(layout);
    const found = remembered(this.references, `${reference} ${count}`, () => this.buildReference(reference, count));
    return found && { index: chiSquareIndex(replicas, found.bins, this.stream('pairs', count)), band: found.band };
  }

  /**
   * The summed distance to the nearest replica, over the k-median's: for this layout, and on average for k random
   * nodes. Null with no replicas, over the solvers' limit, or if the k-median costs nothing.
   */
  costRatio(layout: Layout): { ours: number; random: number } | null {
    const count = layout.replicas.length;
    if (count === 0 || layout.x.length > MOST_SOLVER_NODES) return null;
    const replicas = this.adopt(layout);
    const { nodes } = this;
    const { optimum, random } = remembered(this.baselines, count, () => {
      const stream = this.stream('cost', count);
      let sum = 0;
      for (let draw = 0; draw < RANDOM_PLACEMENTS; draw++) sum += summedDistance(nodes, sample(stream, nodes, count));
      return {
        optimum: solveKMedian(euclideanCosts(nodes, nodes), count, stream).cost,
        random: sum / RANDOM_PLACEMENTS,
      };
    });
    return optimum === 0 ? null : { ours: summedDistance(nodes, replicas) / optimum, random: random / optimum };
  }

  /** How many replicas the centralised baseline opens, given λ, τ and s_R. Null with no nodes or over the limit. */
  facilityCount(layout: Layout, rate: number, storageTime: number, referenceLoad: number): number | null {
    if (layout.x.length === 0 || layout.x.length > MOST_SOLVER_NODES) return null;
    this.adopt(layout);
    return remembered(this.facilityCounts, `${rate} ${storageTime} ${referenceLoad}`, () => {
      const problem = replicationProblem(this.nodes, rate, storageTime, referenceLoad);
      return solveFacilityLocation(problem, this.stream('facilities', 0)).open.length;
    });
  }

  /** Takes on the layout's positions, and returns those of its replicas. */
  private adopt({ x, y, replicas }: Layout): Point[] {
    if (x.length !== this.nodes.length || this.nodes.some((node, at) => node.x !== x[at] || node.y !== y[at])) {
      this.nodes = x.map((_, at) => ({ x: x[at]!, y: y[at]! }));
      for (const cache of [this.references, this.baselines, this.facilityCounts]) cache.clear();
    }
    return replicas.map((replica) => this.nodes[replica]!);
  }

  private buildReference(name: ReferenceName, count: number): Reference | null {
    const { area, zone } = this;
    const random = this.stream(name, count);
    if (name === 'spatial')
      return remembered(this.spatialReferences, count, () => spatialReference(area, count, random));
    const nodes = name === 'zone' ? this.nodes.filter((node) => zone !== null && contains(zone, node)) : this.nodes;
    if (nodes.length <= count) return null;
    if (name !== 'kMedian') return nodalReference(nodes, count, random);
    return nodes.length > MOST_SOLVER_NODES ? null : kMedianReference(nodes, count, random);
  }

  private stream(purpose: string, count: number): Random {
    return new SeededRandom(this.seed, `placement ${purpose}`, count);
  }
}
