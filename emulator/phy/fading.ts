/** Nakagami fading. A frame's power is its mean times a gain, which has a gamma distribution of shape m and mean 1. */
import { normalFrom, type Random } from '../../src/random.ts';

/** Up to this whole m, a sum of exponential draws is quicker than the general method. */
const LONGEST_SUM = 6;

export function drawGain(random: Random, m: number): number {
  if (Number.isInteger(m) && m <= LONGEST_SUM) {
    let product = 1;
    for (let term = 0; term < m; term++) product *= 1 - random.next();
    return -Math.log(product) / m;
  }
  // Marsaglia and Tsang, "A simple method for generating gamma variables", with their extension to shapes under 1.
  const d = (m < 1 ? m + 1 : m) - 1 / 3;
  for (;;) {
    const normal = normalFrom(random.next(), random.next());
    const v = (1 + normal / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(1 - random.next()) < normal ** 2 / 2 + d * (1 - v + Math.log(v)))
      return (d * v * (m < 1 ? (1 - random.next()) ** (1 / m) : 1)) / m;
  }
}

/** The mean of a function of the gain. With `m` null there is no fading. */
export function meanOverFading(m: number | null, of: (gain: number) => number): number {
  if (m === null) return of(1);
  let [sum, weights] = [0, 0];
  for (let db = -60; db < 20; db += 0.05) {
    const gain = 10 ** (db / 10);
    // The density of the gain's logarithm, relative to its peak.
    const weight = Math.exp(m * (Math.log(gain) - gain + 1));
    if (weight > 1e-9) sum += weight * of(gain);
    weights += weight;
  }
  return sum / weights;
}
