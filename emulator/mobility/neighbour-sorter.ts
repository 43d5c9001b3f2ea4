/** Puts the result of a search in order of node id. Every frame needs it, and with noise finds hundreds of nodes. */
import type { Neighbours } from './field.ts';

export class NeighbourSorter {
  /** What the search writes: the nodes that it finds, in any order, and by node the square of the distance. */
  readonly nodes: Int32Array;
  readonly squaredTo: Float64Array;
  /** A bit for each node, all clear between searches. */
  private readonly marks: Int32Array;
  private readonly result: Neighbours;

  constructor(size: number) {
    this.nodes = new Int32Array(size);
    this.squaredTo = new Float64Array(size);
    this.marks = new Int32Array(Math.ceil(size / 32));
    this.result = { count: 0, nodes: new Int32Array(size), distances: new Float64Array(size) };
  }

  /** The first `count` of `nodes`. */
  sorted(count: number): Neighbours {
    const { result, squaredTo } = this;
    if (count * count <= this.marks.length) this.sortByRank(count);
    else this.sortByMarks(count);
    for (let index = 0; index < count; index++) result.distances[index] = Math.sqrt(squaredTo[result.nodes[index]!]!);
    result.count = count;
    return result;
  }

  /** A node's place is the number of lower ids. For a few nodes in a large network, that is quicker than reading the marks. */
  private sortByRank(count: number): void {
    const { nodes } = this;
    const sorted = this.result.nodes;
    for (let index = 0; index < count; index++) {
      const node = nodes[index]!;
      let place = 0;
      for (let other = 0; other < count; other++) place += +(nodes[other]! < node);
      sorted[place] = node;
    }
  }

  /** Sets each node's bit, and reads the bits back in order. */
  private sortByMarks(count: number): void {
    const { nodes, marks } = this;
    const sorted = this.result.nodes;
    for (let index = 0; index < count; index++) marks[nodes[index]! >> 5]! |= 1 << (nodes[index]! & 31);
    for (let word = 0, place = 0; place < count; word++) {
      for (let bits = marks[word]!; bits !== 0; bits &= bits - 1)
        sorted[place++] = 32 * word + 31 - Math.clz32(bits & -bits);
      marks[word] = 0;
    }
  }
}
