/** A source of randomness. The protocol draws from no other. */
export interface Random {
  /** Uniform in [0, 1). */
  next(): number;
}

/** Folds a 32-bit value into a hash, with MurmurHash3's finaliser. */
export function mix(hash: number, value: number): number {
  let mixed = (hash + 0x9e3779b9) ^ value;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

/**
 * The sfc32 generator. Each purpose and node has a stream of its own, so that a draw in one part of a run never
 * shifts the draws of another. Replay depends on every bit of this sequence, so it is not left to a dependency.
 */
export class SeededRandom implements Random {
  private a: number;
  private b: number;
  private c: number;
  private counter = 1;

  constructor(seed: number, purpose: string, ...keys: number[]) {
    const words = [seed, ...Array.from(purpose, (letter) => letter.charCodeAt(0)), ...keys];
    this.a = words.reduce(mix, 1);
    this.b = words.reduce(mix, 0x243f6a88);
    this.c = words.reduce(mix, 0x13198a2e);
    for (let round = 0; round < 8; round++) this.next();
  }

  next(): number {
    const result = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return (result >>> 0) / 2 ** 32;
  }
}

export function uniform(random: Random, low: number, high: number): number {
  return low + random.next() * (high - low);
}

/** A whole number from 0 to `bound` − 1. */
export function below(random: Random, bound: number): number {
  return Math.floor(random.next() * bound);
}

export function exponential(random: Random, rate: number): number {
  return -Math.log(1 - random.next()) / rate;
}

/** A standard normal value from two uniform ones in [0, 1), by Box and Muller's transform. */
export function normalFrom(first: number, second: number): number {
  return Math.sqrt(-2 * Math.log(1 - first)) * Math.cos(2 * Math.PI * second);
}

/** Up to `count` of the values, without repeats, in random order. */
export function sample<Value>(random: Random, values: readonly Value[], count: number): Value[] {
  const pool = [...values];
  const size = Math.min(count, pool.length);
  for (let index = 0; index < size; index++) {
    const other = index + below(random, pool.length - index);
    [pool[index], pool[other]] = [pool[other]!, pool[index]!];
  }
  return pool.slice(0, size);
}
