const BINS = 10;
/** Distances are rounded down to so many steps. Then the edges take no sort, and finding a bin is one look-up. */
const STEPS = 4096;

/** Bins of distance that are equally likely under a reference, as nearly as equal distances (a grid) allow. */
export class DistanceBins {
  /** The share of the reference's distances in each bin. */
  readonly shares = new Float64Array(BINS);
  private readonly binOfStep = new Uint8Array(STEPS);
  private readonly stepsPerMetre: number;

  constructor(reference: Float64Array) {
    let longest = 0;
    for (let pair = 0; pair < reference.length; pair++) if (reference[pair]! > longest) longest = reference[pair]!;
    this.stepsPerMetre = longest === 0 ? 0 : STEPS / longest;
    const counts = new Uint32Array(STEPS);
    for (let pair = 0; pair < reference.length; pair++) counts[this.stepOf(reference[pair]!)]!++;
    for (let step = 0, shorter = 0, bin = 0; step < STEPS; step++) {
      // An empty step joins the bin before it, so no distance can fall in a bin where none is expected.
      if (counts[step]! > 0) bin = Math.floor((BINS * shorter) / reference.length);
      this.binOfStep[step] = bin;
      this.shares[bin]! += counts[step]! / reference.length;
      shorter += counts[step]!;
    }
  }

  count(distances: Float64Array): Uint32Array {
    const counts = new Uint32Array(BINS);
    for (let pair = 0; pair < distances.length; pair++) counts[this.binOfStep[this.stepOf(distances[pair]!)]!]!++;
    return counts;
  }

  private stepOf(metres: number): number {
    const step = metres * this.stepsPerMetre;
    return step < STEPS ? step | 0 : STEPS - 1;
  }
}
