/**
 * Where every node is now, and who is near whom, without a scan of all nodes. Nodes are filed in a grid of cells.
 * A node is filed again only when its leg ends or it has strayed `slack` beyond its cell.
 */
import FlatQueue from 'flatqueue';
import { distance, type Point } from '../../src/geometry.ts';
import { type Instant, SECOND, toSeconds } from '../../src/time.ts';
import type { Field, Neighbours } from './field.ts';
import { NeighbourSorter } from './neighbour-sorter.ts';
import { type Leg, rest, type Track } from './track.ts';

const SLACK_SHARE = 0.15;
/** Enough for the nine cells of a search to have nine keys. */
const MIN_KEYS = 64;
const NONE = -1;
/** Per node: the leg's start time, its position then, its velocity, and its end. */
const STRIDE = 6;

export class GridField implements Field {
  readonly size: number;
  readonly contacts = null;
  private now: Instant = 0;
  private seconds = 0;
  private readonly slack: number;
  private readonly cellSize: number;
  /** The cells, as linked lists of nodes: the first under each key, and the next after each node. */
  private readonly firstIn: Int32Array;
  private readonly nextOf: Int32Array;
  /** From one column's keys to the next's. The golden ratio spreads them evenly, whatever the area's shape. */
  private readonly columnStep: number;
  /** Nodes that have a velocity, and changes of anyone's leg so far. */
  private moving = 0;
  private changes = 0;
  private readonly refilings = new FlatQueue<number>();
  /** The current legs, packed, because a search reads some forty of them for each frame. */
  private readonly motion: Float64Array;
  /** The cell that each node is filed in; NONE while it is away. */
  private readonly cellOf: Int32Array;
  private readonly sorter: NeighbourSorter;
  /** Nodes that were put somewhere, and follow their tracks only in coming and going. */
  private readonly placed = new Map<number, Point>();

  /** `reach` is the longest radius that `around` will be asked for. */
  constructor(
    readonly tracks: Track[],
    reach: number,
  ) {
    this.size = tracks.length;
    this.slack = reach * SLACK_SHARE;
    this.cellSize = reach + this.slack;
    this.motion = new Float64Array(this.size * STRIDE);
    this.cellOf = new Int32Array(this.size).fill(NONE);
    this.firstIn = new Int32Array(2 ** Math.ceil(Math.log2(Math.max(MIN_KEYS, 2 * this.size)))).fill(NONE);
    this.nextOf = new Int32Array(this.size);
    this.columnStep = Math.floor(0.618 * this.firstIn.length) | 1;
    this.sorter = new NeighbourSorter(this.size);
    for (let node = 0; node < this.size; node++) this.file(node);
  }

  get layout(): number | null {
    return this.moving === 0 ? this.changes : null;
  }

  advance(now: Instant): void {
    const { refilings } = this;
    if (now === this.now) return;
    this.now = now;
    this.seconds = toSeconds(now);
    while (refilings.length > 0 && refilings.values[0]! <= this.seconds) this.file(refilings.pop()!);
  }

  /** Puts a node at a point, where it stays. */
  place(node: number, { x, y }: Point): void {
    this.placed.set(node, { x, y });
    this.setLeg(node, rest(this.seconds, this.motion[node * STRIDE + 5]!, { x, y }));
    if (this.isPresent(node)) this.moveToCell(node, this.cellAt(x, y));
  }

  isPresent(node: number): boolean {
    return this.cellOf[node] !== NONE;
  }

  x(node: number): number {
    const at = node * STRIDE;
    return this.motion[at + 1]! + this.motion[at + 3]! * (this.seconds - this.motion[at]!);
  }

  y(node: number): number {
    const at = node * STRIDE;
    return this.motion[at + 2]! + this.motion[at + 4]! * (this.seconds - this.motion[at]!);
  }

  position(node: number): Point {
    return { x: this.x(node), y: this.y(node) };
  }

  distance(one: number, other: number): number {
    return distance(this.position(one), this.position(other));
  }

  around(node: number, radius: number): Neighbours {
    const { motion, seconds, firstIn, nextOf } = this;
    const { nodes, squaredTo } = this.sorter;
    const x = this.x(node);
    const y = this.y(node);
    const centreColumn = Math.floor(x / this.cellSize);
    const centreRow = Math.floor(y / this.cellSize);
    let count = 0;
    for (let column = centreColumn - 1; column <= centreColumn + 1; column++) {
      for (let row = centreRow - 1; row <= centreRow + 1; row++) {
        for (let other = firstIn[this.keyOf(column, row)]!; other !== NONE; other = nextOf[other]!) {
          const at = other * STRIDE;
          const elapsed = seconds - motion[at]!;
          const dx = motion[at + 1]! + motion[at + 3]! * elapsed - x;
          const dy = motion[at + 2]! + motion[at + 4]! * elapsed - y;
          const squared = dx * dx + dy * dy;
          // Each is written down, and kept only if it is near: the CPU could not predict a branch.
          nodes[count] = other;
          squaredTo[other] = squared;
          count += +(squared <= radius * radius) & +(other !== node);
        }
      }
    }
    // Sorted, so that the order never depends on the grid's history.
    return this.sorter.sorted(count);
  }

  nearest(node: number, candidates: ReadonlySet<number>): number | null {
    const x = this.x(node);
    const y = this.y(node);
    let best: number | null = null;
    let bestSquared = Number.POSITIVE_INFINITY;
    const consider = (other: number): void => {
      if (other === node || !candidates.has(other) || !this.isPresent(other)) return;
      const squared = (this.x(other) - x) ** 2 + (this.y(other) - y) ** 2;
      if (squared > bestSquared || (squared === bestSquared && other > best!)) return;
      best = other;
      bestSquared = squared;
    };
    const column = Math.floor(x / this.cellSize);
    const row = Math.floor(y / this.cellSize);
    // Widen a square of cells while that is less work than trying every candidate.
    for (let ring = 0; (2 * ring + 1) ** 2 < candidates.size; ring++) {
      for (let across = -ring; across <= ring; across++) {
        const step = Math.abs(across) === ring ? 1 : 2 * ring;
        for (let up = -ring; up <= ring; up += step) {
          const first = this.firstIn[this.keyOf(column + across, row + up)]!;
          for (let other = first; other !== NONE; other = this.nextOf[other]!) consider(other);
        }
      }
      if (Math.sqrt(bestSquared) < ring * this.cellSize - this.slack) return best;
    }
    candidates.forEach(consider);
    return best;
  }

  private file(node: number): void {
    const { motion, seconds } = this;
    const at = node * STRIDE;
    let isPresent = this.isPresent(node);
    if (seconds >= motion[at + 5]!) {
      const leg = this.tracks[node]!.legAt(seconds);
      this.setLeg(node, leg);
      isPresent = leg.present;
      const point = this.placed.get(node);
      if (point !== undefined) this.place(node, point);
    }
    const x = this.x(node);
    const y = this.y(node);
    this.moveToCell(node, isPresent ? this.cellAt(x, y) : NONE);
    const straying = Math.min(this.timeToStray(x, motion[at + 3]!), this.timeToStray(y, motion[at + 4]!));
    const due = Math.min(motion[at + 5]!, seconds + Math.max(straying, 0.5 / SECOND));
    if (due !== Number.POSITIVE_INFINITY) this.refilings.push(node, due);
  }

  private setLeg(node: number, { start, x, y, velocityX, velocityY, end }: Leg): void {
    const { motion } = this;
    const at = node * STRIDE;
    if (motion[at + 3] !== 0 || motion[at + 4] !== 0) this.moving--;
    if (velocityX !== 0 || velocityY !== 0) this.moving++;
    this.changes++;
    motion.set([start, x, y, velocityX, velocityY, end], at);
  }

  /** Cells that share a key only cost time. */
  private keyOf(column: number, row: number): number {
    return (Math.imul(column, this.columnStep) + (row | 0)) & (this.firstIn.length - 1);
  }

  private cellAt(x: number, y: number): number {
    return this.keyOf(Math.floor(x / this.cellSize), Math.floor(y / this.cellSize));
  }

  /** Along one axis. */
  private timeToStray(position: number, velocity: number): number {
    const inside = position - Math.floor(position / this.cellSize) * this.cellSize;
    return ((velocity > 0 ? this.cellSize - inside : inside) + this.slack) / Math.abs(velocity);
  }

  private moveToCell(node: number, key: number): void {
    const { firstIn, nextOf } = this;
    const oldKey = this.cellOf[node]!;
    if (key === oldKey) return;
    if (oldKey !== NONE) {
      let before = firstIn[oldKey]!;
      if (before === node) firstIn[oldKey] = nextOf[node]!;
      else {
        while (nextOf[before] !== node) before = nextOf[before]!;
        nextOf[before] = nextOf[node]!;
      }
    }
    this.cellOf[node] = key;
    if (key === NONE) return;
    nextOf[node] = firstIn[key]!;
    firstIn[key] = node;
  }
}
