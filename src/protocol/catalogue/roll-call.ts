/**
 * Who keeps the spare copies. A publisher floods a `roll` now and then, and each keeper answers once for all that it
 * keeps, with four bytes an item. So the cost hardly grows with the items, and a spare may be anywhere.
 */
import { below, mix } from '../../random.ts';
import { type Duration, MILLISECOND } from '../../time.ts';
import type { Item, MessageOfKind, NodeId } from '../../wire/air.ts';
import { CHUNK_BYTES, MAX_PUBLISHERS_PER_ROLL } from '../../wire/limits.ts';
import { floodTimeout } from '../links/timeouts.ts';
import { tagOf } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import { RateLimit } from '../relay/rate-limit.ts';
import { floodFrom, routeBack } from '../relay/routes.ts';
import { type Copy, isLasting } from '../replica/copy.ts';
import type { Holdings } from '../replica/holdings.ts';
import { hashOfName } from './sum-tree.ts';

const TAG_BYTES = 4;
/** Answers wait for the flood to pass, and then for up to as long again, so that they do not collide. */
const ANSWER_DELAY: Duration = 200 * MILLISECOND;
const MAX_ANSWERS_PER_SECOND = 20;
const MAX_KEEPERS = 1024;

export interface Keeper {
  /** From this node to the keeper. */
  route: NodeId[];
  tags: Set<number>;
}

/** Stands for a name with these bytes. */
export function spareTagOf(item: Item): number {
  return mix(hashOfName(item.name), tagOf(item)) >>> 0;
}

function packTags(tags: number[]): Uint8Array[] {
  const bytes = Buffer.alloc(tags.length * TAG_BYTES);
  for (const [index, tag] of tags.entries()) bytes.writeUInt32BE(tag, index * TAG_BYTES);
  return Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, part) =>
    bytes.subarray(part * CHUNK_BYTES, (part + 1) * CHUNK_BYTES),
  );
}

function unpackTags(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: Math.floor(bytes.length / TAG_BYTES) }, (_, index) => view.getUint32(index * TAG_BYTES));
}

export class RollCall {
  private open: { serial: number; wanted: Set<number>; keepers: Map<NodeId, Keeper> } | null = null;
  private readonly limit = new RateLimit(MAX_ANSWERS_PER_SECOND);

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random' | 'listings'>,
    private readonly holdings: Holdings,
  ) {}

  /** Calls back with the nodes that keep any of these copies, the lowest id first. */
  call(pins: Copy[], maxHops: number, done: (keepers: Keeper[]) => void): void {
    const { self, clock, outbox } = this.ports;
    // A pinned copy is listed under another publisher's id if that node published the same bytes later.
    const publishers = [...new Set(pins.map((copy) => this.publisherOf(copy) ?? self.id))];
    publishers.splice(MAX_PUBLISHERS_PER_ROLL);
    const wanted = new Set(pins.map(({ item }) => spareTagOf(item)));
    const open = { serial: self.nextSerial(), wanted, keepers: new Map<NodeId, Keeper>() };
    this.open = open;
    outbox.send(null, { kind: 'roll', ...floodFrom(self.id, open.serial, maxHops), publishers });
    clock.after(2 * (ANSWER_DELAY + floodTimeout(maxHops)), () => {
      this.open = null;
      done([...open.keepers].sort(([a], [b]) => a - b).map(([, keeper]) => keeper));
    });
  }

  /** Tells a keeper that these of its spares are one too many. */
  dismiss({ route }: Keeper, tags: number[]): void {
    for (const part of packTags(tags))
      this.ports.outbox.send(route[1]!, { kind: 'dismiss', route, hop: 1, serial: 0, tags: part });
  }

  receiveRoll(roll: MessageOfKind<'roll'>): void {
    const { self, clock, outbox, random } = this.ports;
    if (!this.limit.allows(clock.now)) return;
    const kept = [...this.holdings.copies.values()].filter(
      (copy) => isLasting(copy) && roll.publishers.includes(this.publisherOf(copy) ?? -1),
    );
    const route = routeBack(self.id, roll);
    for (const tags of packTags(kept.map(({ item }) => spareTagOf(item))))
      clock.after(ANSWER_DELAY + below(random, ANSWER_DELAY), () =>
        outbox.send(route[1]!, { kind: 'keeping', route, hop: 1, serial: roll.serial, tags }),
      );
  }

  receiveKeeping({ route, serial, tags }: MessageOfKind<'keeping'>): void {
    const { open } = this;
    if (open?.serial !== serial || open.keepers.size >= MAX_KEEPERS) return;
    const keeper = open.keepers.get(route[0]!) ?? { route: [...route].reverse(), tags: new Set<number>() };
    open.keepers.set(route[0]!, keeper);
    for (const tag of unpackTags(tags)) if (open.wanted.has(tag)) keeper.tags.add(tag);
  }

  /** Each spare named becomes a plain copy, which is dropped when nobody asks for it. */
  receiveDismiss({ tags }: MessageOfKind<'dismiss'>): void {
    if (!this.limit.allows(this.ports.clock.now)) return;
    const dismissed = new Set(unpackTags(tags));
    for (const copy of this.holdings.copies.values())
      if (copy.tenure === 'marked' && dismissed.has(spareTagOf(copy.item))) this.holdings.setTenure(copy, 'plain');
  }

  private publisherOf({ item }: Copy): NodeId | undefined {
    return this.ports.listings.entryOf(item.name)?.publisher;
  }
}
