const SIGNIFICANT_DIGITS = 4;

/** A distribution of whole numbers in bounded memory. Quantiles keep four significant digits; the mean is exact. */
export class Histogram {
  count = 0;
  private sum = 0;
  private readonly bins = new Map<number, number>();

  add(value: number): void {
    const bin = value < 10 ** SIGNIFICANT_DIGITS ? value : Number(value.toPrecision(SIGNIFICANT_DIGITS));
    this.bins.set(bin, (this.bins.get(bin) ?? 0) + 1);
    this.count++;
    this.sum += value;
  }

  get mean(): number | null {
    return this.count === 0 ? null : this.sum / this.count;
  }

  /** The least value that at least this share of the values do not exceed. */
  quantile(share: number): number | null {
    let below = 0;
    for (const [value, count] of [...this.bins].sort(([a], [b]) => a - b)) {
      below += count;
      if (below >= share * this.count) return value;
    }
    return null;
  }
}
