/** Who is around each node now. Positions answer that in grid-field.ts, and a contact trace in contact-field.ts. */
import type { Point } from '../../src/geometry.ts';
import type { Instant } from '../../src/time.ts';
import type { Contacts } from './contacts.ts';
import type { Track } from './track.ts';

/** The result of a search, in order of node id. It is overwritten by the next search. */
export interface Neighbours {
  count: number;
  nodes: Int32Array;
  distances: Float64Array;
}

export interface Field {
  readonly size: number;
  readonly tracks: Track[];
  /** If set, nodes have no positions: all are said to be at the origin, and lengths mean nothing. */
  readonly contacts: Contacts | null;
  /** While nobody moves, a number that changes when anyone comes, goes or jumps. Otherwise null. */
  readonly layout: number | null;
  /** Time must not go back. */
  advance(now: Instant): void;
  isPresent(node: number): boolean;
  x(node: number): number;
  y(node: number): number;
  position(node: number): Point;
  distance(one: number, other: number): number;
  /** The other nodes present within `radius` of a node, the border included. */
  around(node: number, radius: number): Neighbours;
  /** The candidate nearest to a node, the lowest id among equals; null if there is none to be found. */
  nearest(node: number, candidates: ReadonlySet<number>): number | null;
}
