/** Who is around whom by a contact trace: two nodes are at no distance while in contact, and else infinitely far. */
import FlatQueue from 'flatqueue';
import type { Point } from '../../src/geometry.ts';
import { type Instant, toSeconds } from '../../src/time.ts';
import type { Contacts } from './contacts.ts';
import type { Field, Neighbours } from './field.ts';
import type { Track } from './track.ts';

export class ContactField implements Field {
  readonly size: number;
  readonly layout = null;
  /** For each node, those that it is in contact with, in order of id. */
  private readonly peers: number[][];
  /** The contacts under way, by their ends. */
  private readonly endings = new FlatQueue<number>();
  private readonly found: Neighbours;
  private nextRow = 0;

  constructor(
    readonly tracks: Track[],
    readonly contacts: Contacts,
  ) {
    this.size = tracks.length;
    this.peers = tracks.map(() => []);
    this.found = { count: 0, nodes: new Int32Array(this.size), distances: new Float64Array(this.size) };
    this.advance(0);
  }

  advance(now: Instant): void {
    const { endings } = this;
    const { a, b, start, end } = this.contacts;
    const seconds = toSeconds(now);
    while (endings.length > 0 && endings.peekValue()! <= seconds) {
      const row = endings.pop()!;
      this.unlink(a[row]!, b[row]!);
      this.unlink(b[row]!, a[row]!);
    }
    while (this.nextRow < start.length && start[this.nextRow]! <= seconds) {
      const row = this.nextRow++;
      if (end[row]! <= seconds) continue;
      this.link(a[row]!, b[row]!);
      this.link(b[row]!, a[row]!);
      endings.push(row, end[row]!);
    }
  }

  /** A trace cannot tell a node that is away from one that meets nobody. */
  isPresent(): boolean {
    return true;
  }

  x(): number {
    return 0;
  }

  y(): number {
    return 0;
  }

  position(): Point {
    return { x: 0, y: 0 };
  }

  distance(one: number, other: number): number {
    return one === other || this.peers[one]!.includes(other) ? 0 : Number.POSITIVE_INFINITY;
  }

  around(node: number): Neighbours {
    const { found } = this;
    const peers = this.peers[node]!;
    found.nodes.set(peers);
    found.count = peers.length;
    return found;
  }

  /** By hops. A candidate that no chain of contacts leads to is no nearer than any other, so it is never named. */
  nearest(node: number, candidates: ReadonlySet<number>): number | null {
    const seen = new Set([node]);
    for (let ring = [node]; ring.length > 0; ) {
      const next: number[] = [];
      for (const other of ring.flatMap((each) => this.peers[each]!)) {
        if (!seen.has(other)) next.push(other);
        seen.add(other);
      }
      const found = next.filter((other) => candidates.has(other));
      if (found.length > 0) return found.reduce((one, other) => Math.min(one, other));
      ring = next;
    }
    return null;
  }

  private link(node: number, peer: number): void {
    const peers = this.peers[node]!;
    peers.splice(peers.findLastIndex((other) => other < peer) + 1, 0, peer);
  }

  private unlink(node: number, peer: number): void {
    const peers = this.peers[node]!;
    peers.splice(peers.indexOf(peer), 1);
  }
}
