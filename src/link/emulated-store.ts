/**
 * An emulated node's disk. It holds any bytes, but keeps a block that repeats itself as one repeat, and one that
 * repeats an earlier block as that one, so that made-up content of any size takes almost no memory.
 * Like a device's, it has a quota, and checks what it commits.
 */

import { createHash } from 'node:crypto';
import { blockCount, blockLength } from '../protocol/ports/item.ts';
import type { EntryRecord } from '../protocol/ports/listings.ts';
import type { Block, CopyRecord, Draft, Need, ReadResult, Store } from '../protocol/ports/store.ts';
import { MAX_CLOSED_DRAFTS, MAX_ITEMS } from '../protocol/ports/store.ts';
import type { Duration, Instant } from '../time.ts';
import type { Item } from '../wire/air.ts';
import { DISTINCT_BLOCKS, PATTERN_BYTES, repeated } from './made-up-content.ts';

interface Contents {
  item: Item;
  blocks: (Block | undefined)[];
}

function shrunk({ data, check }: Block): Block {
  const repeats =
    data.length > PATTERN_BYTES && Buffer.compare(data.subarray(PATTERN_BYTES), data.subarray(0, -PATTERN_BYTES)) === 0;
  // The check is copied too, since it may be a part of a whole frame.
  return { data: repeats ? new Uint8Array(data.subarray(0, PATTERN_BYTES)) : data, check: new Uint8Array(check) };
}

function isSame(one: Block, other: Block): boolean {
  return Buffer.compare(one.check, other.check) === 0 && Buffer.compare(one.data, other.data) === 0;
}

function blockOf({ item, blocks }: Contents, index: number, scratch?: Buffer): Block {
  const { data, check } = blocks[index]!;
  const size = blockLength(item, index);
  return { data: data.length === size ? data : (scratch?.subarray(0, size).fill(data) ?? repeated(data, size)), check };
}

function hasItsHash(contents: Contents): boolean {
  const hash = createHash('sha256');
  const scratch = Buffer.allocUnsafe(blockLength(contents.item, 0));
  for (let index = 0; index < blockCount(contents.item); index++) hash.update(blockOf(contents, index, scratch).data);
  return hash.digest().equals(contents.item.hash);
}

export class EmulatedStore implements Store {
  private readonly copies = new Map<string, Contents & { record: CopyRecord; writtenAt: Instant }>();
  private readonly listed = new Map<string, EntryRecord>();
  /** Its user's own publications that another's have ended. */
  readonly preserved: Item[] = [];
  /** By name, oldest first. They take no room, since they would give way. */
  private readonly closedDrafts = new Map<string, Contents>();
  private readonly openDrafts = new Set<() => void>();
  /** Of copies, and of the open drafts that are not downloads. */
  private usedBytes = 0;
  /** Dates the records. */
  clock: { readonly now: Instant } = { now: 0 };

  constructor(private readonly quota: number) {}

  /** The disk itself has no limit. */
  hasRoomFor({ name, size }: Item, freed = 0, need: Need = 'copy'): boolean {
    if (need === 'download' || need === 'block') return true;
    const old = this.copies.get(name);
    const hasPlace = freed > 0 || this.copies.size - Number(old !== undefined) < MAX_ITEMS;
    return hasPlace && this.usedBytes - freed - (old?.item.size ?? 0) + size <= this.quota;
  }

  draft(item: Item, isDownload = false): Draft {
    const { name, size, hash } = item;
    const closed = this.closedDrafts.get(name);
    const blocks = closed !== undefined && Buffer.compare(closed.item.hash, hash) === 0 ? closed.blocks : [];
    const contents = { item, blocks };
    this.closedDrafts.delete(name);
    const reserved = isDownload ? 0 : size;
    this.usedBytes += reserved;
    const discard = (): void => {
      this.usedBytes -= reserved;
      this.openDrafts.delete(close);
    };
    const close = (): void => {
      discard();
      if (blocks.length > 0) this.closedDrafts.set(name, contents);
      if (this.closedDrafts.size > MAX_CLOSED_DRAFTS) this.closedDrafts.delete(this.closedDrafts.keys().next().value!);
    };
    this.openDrafts.add(close);
    return {
      size,
      hash,
      data: null,
      has: (index) => blocks[index] !== undefined,
      put(index, block) {
        const small = shrunk(block);
        const earlier = blocks[index - DISTINCT_BLOCKS];
        blocks[index] = earlier !== undefined && isSame(earlier, small) ? earlier : small;
      },
      whenReady: (done) => done(true),
      discard,
      close,
      commit: (record, done) => {
        discard();
        if (!hasItsHash(contents)) return done('corrupt');
        this.remove(name);
        this.usedBytes += size;
        this.copies.set(name, { item: record.item, blocks, record, writtenAt: this.clock.now });
        done('stored');
      },
    };
  }

  /** What a node finds when it starts on this disk. Times stand as they were written. */
  get contents(): { entries: EntryRecord[]; records: CopyRecord[] } {
    return { entries: [...this.listed.values()], records: [...this.copies.values()].map(({ record }) => record) };
  }

  /** The copies' records, less the time since each was written. A publisher's own validity does not run down. */
  recordsAt(now: Instant): CopyRecord[] {
    return Array.from(this.copies.values(), ({ record, writtenAt }) => {
      const left = (duration: Duration): Duration => Math.max(0, duration - (now - writtenAt));
      const { pinned, validFor, storeFor } = record;
      return { ...record, validFor: pinned || validFor === null ? validFor : left(validFor), storeFor: left(storeFor) };
    });
  }

  /** The node has gone, and its open drafts with it. */
  reopen(): void {
    for (const close of [...this.openDrafts]) close();
  }

  update(record: CopyRecord, done?: (isSaved: boolean) => void): void {
    const copy = this.copies.get(record.item.name);
    if (copy !== undefined) Object.assign(copy, { record, writtenAt: this.clock.now });
    done?.(copy !== undefined);
  }

  preserve(item: Item): void {
    this.preserved.push(item);
  }

  list(entry: EntryRecord): void {
    // An emulated restart is a reboot, after which only the least age is known.
    const rivals = entry.rivals?.map((rival) => ({ ...rival, maxAge: undefined }));
    this.listed.set(entry.item.name, { ...entry, maxAge: undefined, rivals });
  }

  read({ name }: Item, block: number, done: (result: ReadResult) => void): void {
    const contents = this.copies.get(name);
    done(contents === undefined ? 'damaged' : blockOf(contents, block));
  }

  remove(name: string): void {
    this.usedBytes -= this.copies.get(name)?.item.size ?? 0;
    this.copies.delete(name);
  }
}
