import { below, type Random, SeededRandom } from '../random.ts';

/**
 * The random part of relay hold-offs. It is a stream of its own, and every query frame takes one value from it whether
 * or not it is relayed. So a node can say ahead of time how long each of its next frames can wait (patience.ts).
 */
export class HoldOffDraws {
  private readonly random: Random;
  private readonly drawn: number[] = [];

  constructor(source: Random) {
    this.random = new SeededRandom(below(source, 2 ** 32), '');
  }

  /** Uniform in [0, 1). */
  take(): number {
    return this.drawn.length === 0 ? this.random.next() : this.drawn.shift()!;
  }

  /** What the next calls of `take` will give. */
  ahead(count: number): readonly number[] {
    while (this.drawn.length < count) this.drawn.push(this.random.next());
    return this.drawn;
  }
}
