/** A mean with its 95% confidence interval, and the number of values behind it. */
export interface Estimate {
  mean: number;
  low: number;
  high: number;
  count: number;
}

const CONFIDENCE = 0.95;

/** P(|T| ≤ √freedom · tan(angle)) for Student's T, which is a finite series when the freedom is a whole number. */
function coverage(angle: number, freedom: number): number {
  const cosine = Math.cos(angle);
  const odd = freedom % 2 === 1;
  let term = odd ? cosine : 1;
  let sum = 0;
  for (let power = odd ? 1 : 0; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
}

function criticalValue(freedom: number): number {
  let [low, high] = [0, Math.PI / 2];
  for (let step = 0; step < 50; step++) {
    const middle = (low + high) / 2;
    if (coverage(middle, freedom) < CONFIDENCE) low = middle;
    else high = middle;
  }
  return Math.sqrt(freedom) * Math.tan(low);
}

/** Student's t interval of the values that are not null. One value says nothing of the spread: its bounds are NaN. */
export function estimate(values: readonly (number | null)[]): Estimate | null {
  const known = values.filter((value) => value !== null);
  const count = known.length;
  if (count === 0) return null;
  const mean = known.reduce((sum, value) => sum + value, 0) / count;
  if (count === 1) return { mean, low: Number.NaN, high: Number.NaN, count };
  const variance = known.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (count - 1);
  const margin = criticalValue(count - 1) * Math.sqrt(variance / count);
  return { mean, low: mean - margin, high: mean + margin, count };
}
