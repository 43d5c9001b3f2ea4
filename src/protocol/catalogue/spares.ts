/** A publisher sees to it that each of its items has one spare copy elsewhere: no fewer, and no more. */
import { uniform } from '../../random.ts';
import { type Duration, SECOND } from '../../time.ts';
import type { NodeId } from '../../wire/air.ts';
import type { Timer } from '../ports/clock.ts';
import { isLarge } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import { type Copy, isPinned } from '../replica/copy.ts';
import type { Giving, Volunteer } from '../replica/giving.ts';
import type { Holdings } from '../replica/holdings.ts';
import { type Keeper, type RollCall, spareTagOf } from './roll-call.ts';

export const BETWEEN_ROLLS: Duration = 600 * SECOND;
/** A spare is lost only if it misses this many calls in a row. The first goes only two hops, which mostly will do. */
const CALLS = 4;
const FIRST_CALL_HOPS = 2;
const BETWEEN_CALLS: Duration = 8 * SECOND;
/** Time for an entry to reach the neighbours, before a copy is proposed to them. */
const FIRST_TRY: Duration = SECOND / 4;
const FIRST_RETRY: Duration = 4 * SECOND;
/** Small spares are placed several at a time, since most of each is waiting for volunteers. */
const SMALL_AT_ONCE = 8;
/** Once so many spares in a row have found no taker, the rest wait for the next try. */
const REFUSALS = 3;
const MAX_NEIGHBOURS = 512;

export class Spares {
  /** By pinned copy: where its spare was last seen. */
  private readonly keepers = new WeakMap<Copy, NodeId>();
  private readonly lacking = new Set<Copy>();
  private readonly placing = new Set<Copy>();
  /** The neighbours heard since the last roll call. Only a new neighbour is a reason to try again early. */
  private readonly neighbours = new Set<NodeId>();
  private refusals = 0;
  private retryAfter = FIRST_RETRY;
  private placingTimer: Timer | null = null;
  private isRollDue = false;

  constructor(
    private readonly ports: Ports<'clock' | 'outbox' | 'random'>,
    private readonly maxHops: number,
    private readonly holdings: Holdings,
    private readonly giving: Giving,
    private readonly rollCall: RollCall,
  ) {}

  keeperOf(copy: Copy): NodeId | null {
    return this.keepers.get(copy) ?? null;
  }

  published(copy: Copy): void {
    this.lacking.add(copy);
    this.retryAfter = FIRST_RETRY;
    this.placeIn(FIRST_TRY);
    this.rollIn(BETWEEN_ROLLS);
  }

  /** After a restart, nothing is known of the spares. */
  restored(): void {
    this.rollIn(BETWEEN_CALLS);
  }

  heard(neighbour: NodeId): void {
    if (this.neighbours.has(neighbour) || this.neighbours.size >= MAX_NEIGHBOURS) return;
    this.neighbours.add(neighbour);
    if (this.lacking.size === 0) return;
    this.retryAfter = FIRST_RETRY;
    this.placeIn(SECOND);
  }

  private rollIn(delay: Duration): void {
    const { clock, random } = this.ports;
    if (this.isRollDue) return;
    this.isRollDue = true;
    clock.after(uniform(random, 0.75 * delay, delay), () => {
      this.neighbours.clear();
      this.call(1, new Set(this.pins));
    });
  }

  private get pins(): Copy[] {
    return [...this.holdings.copies.values()].filter(isPinned);
  }

  private call(number: number, unseen: Set<Copy>): void {
    const { pins } = this;
    if (pins.length === 0) {
      this.isRollDue = false;
      return;
    }
    this.rollCall.call(pins, number === 1 ? Math.min(FIRST_CALL_HOPS, this.maxHops) : this.maxHops, (keepers) => {
      this.count(pins, keepers, unseen);
      const isSought = (copy: Copy): boolean =>
        copy.phase !== 'gone' && !this.lacking.has(copy) && !this.placing.has(copy);
      // The second call is always made, or spares further off would pile up unseen.
      if (number < CALLS && (number === 1 || [...unseen].some(isSought))) {
        this.ports.clock.after(number === 1 ? 0 : BETWEEN_CALLS, () => this.call(number + 1, unseen));
        return;
      }
      for (const copy of [...unseen].filter(isSought)) {
        this.keepers.delete(copy);
        this.lacking.add(copy);
      }
      if (this.lacking.size > 0) this.placeIn(0);
      this.isRollDue = false;
      this.rollIn(BETWEEN_ROLLS);
    });
  }

  private count(pins: Copy[], keepers: Keeper[], unseen: Set<Copy>): void {
    const byTag = new Map(pins.map((copy) => [spareTagOf(copy.item), copy]));
    for (const keeper of keepers) {
      const surplus = [...keeper.tags].filter((tag) => !byTag.has(tag));
      for (const tag of keeper.tags) {
        const copy = byTag.get(tag);
        if (copy === undefined) continue;
        byTag.delete(tag);
        unseen.delete(copy);
        this.found(copy, keeper.route.at(-1)!);
      }
      this.rollCall.dismiss(keeper, surplus);
    }
  }

  private found(copy: Copy, keeper: NodeId): void {
    const { name, version } = copy.item;
    if (!this.keepers.has(copy)) this.ports.outbox.report({ event: 'spared', name, version, keeper });
    this.keepers.set(copy, keeper);
    this.lacking.delete(copy);
  }

  private placeIn(delay: Duration): void {
    const { clock } = this.ports;
    if (this.placingTimer !== null && this.placingTimer.at <= clock.now + delay) return;
    clock.cancel(this.placingTimer);
    this.placingTimer = clock.after(delay, () => {
      this.placingTimer = null;
      this.refusals = 0;
      this.placeMore();
    });
  }

  private placeMore(): void {
    for (let copy = this.nextToPlace(); copy !== null; copy = this.nextToPlace()) {
      const placed = copy;
      this.lacking.delete(placed);
      this.placing.add(placed);
      const takers = (volunteers: Volunteer[]): NodeId[] | undefined => {
        const holders = volunteers.filter(({ holds }) => holds).map(({ node }) => node);
        return holders.length > 0 ? holders : undefined;
      };
      this.giving.give({ copy: placed, count: 1, sendsBytes: true, isSpare: true, takers }, ({ taker }) =>
        this.ended(placed, taker),
      );
    }
  }

  private nextToPlace(): Copy | null {
    const { placing } = this;
    // While spares are being refused, placing one at a time shows whether the others would be too.
    if (
      this.refusals >= REFUSALS ||
      placing.size >= (this.retryAfter > FIRST_RETRY || this.refusals > 0 ? 1 : SMALL_AT_ONCE)
    )
      return null;
    const hasLarge = [...placing].some(({ item }) => isLarge(item));
    let next: Copy | null = null;
    for (const copy of this.lacking) {
      if (copy.phase === 'gone') this.lacking.delete(copy);
      else if (hasLarge && isLarge(copy.item)) continue;
      else if (this.refusals !== 1) return copy;
      // The neighbours may only be short of room, so the second try is with the smallest.
      else if (next === null || copy.item.size < next.item.size) next = copy;
    }
    return next;
  }

  private ended(copy: Copy, keeper: NodeId | null): void {
    this.placing.delete(copy);
    if (keeper !== null) {
      if (copy.phase !== 'gone') this.found(copy, keeper);
      this.refusals = 0;
      this.retryAfter = FIRST_RETRY;
    } else if (copy.phase !== 'gone' && !this.keepers.has(copy)) {
      this.refusals = this.lacking.size === 0 ? REFUSALS : this.refusals + 1;
      this.lacking.add(copy);
    }
    this.placeMore();
    if (this.placing.size > 0 || this.lacking.size === 0) return;
    this.placeIn(this.retryAfter);
    this.retryAfter = Math.min(BETWEEN_ROLLS, 2 * this.retryAfter);
  }
}
