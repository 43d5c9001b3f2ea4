/** The library's store, which saves and reads whole items at once, and its fit to the protocol's store of blocks. */
import { blockLength, checkOf, isIntact } from '../src/protocol/ports/item.ts';
import type * as port from '../src/protocol/ports/store.ts';
import type { Item } from '../src/wire/air.ts';
import { BLOCK_BYTES } from '../src/wire/limits.ts';

/** What is fetched is put together in memory, where it also stays while it is borrowed. */
export const MAX_BYTES_IN_MEMORY = 64 * 1024 * 1024;

/** Where a node keeps content, one version of each name. The host hands it in, like the random stream. */
export interface Store {
  hasRoomFor(item: Item): boolean;
  /** True only once the copy is safe, replacing any other version. After false, nothing has changed. */
  save(record: port.CopyRecord, data: Uint8Array): boolean;
  /** Rewrites the record of a saved copy. */
  update(record: port.CopyRecord): void;
  /** Null if the bytes are gone or damaged. */
  read(item: Item, offset: number, length: number): Uint8Array | null;
  remove(name: string): void;
}

export class MemoryStore implements Store {
  private readonly contents = new Map<string, Uint8Array>();

  hasRoomFor(): boolean {
    return true;
  }

  save(record: port.CopyRecord, data: Uint8Array): boolean {
    this.contents.set(record.item.name, new Uint8Array(data));
    return true;
  }

  update(): void {
    // Nothing in memory outlives a restart, so there is no record to keep.
  }

  read(item: Item, offset: number, length: number): Uint8Array | null {
    return this.contents.get(item.name)?.subarray(offset, offset + length) ?? null;
  }

  remove(name: string): void {
    this.contents.delete(name);
  }
}

/** A user's store never sees a borrowed copy, so a request succeeds however little room that store has. */
export class BlockStore implements port.Store {
  private readonly borrowed = new Map<string, Uint8Array>();
  private bytesInMemory = 0;

  constructor(private readonly store: Store) {}

  /** `true` stands for a download and `false` for a copy, as `ProtocolNode.store` was released. */
  hasRoomFor(item: Item, freed = 0, wanted: port.Need | boolean = 'copy'): boolean {
    const need = typeof wanted === 'string' ? wanted : wanted ? 'download' : 'copy';
    if (need === 'own' && this.borrowed.has(item.name) && isIntact(item, this.borrowed.get(item.name)!)) return true;
    if (need === 'copy' || need === 'own')
      return item.size <= MAX_BYTES_IN_MEMORY && this.store.hasRoomFor({ ...item, size: item.size - freed });
    const freeable = Math.min(
      freed,
      [...this.borrowed.values()].reduce((sum, data) => sum + data.length, 0),
    );
    // A draft takes all its memory when it is opened.
    return this.bytesInMemory - freeable + (need === 'download' ? item.size : 0) <= MAX_BYTES_IN_MEMORY;
  }

  draft(item: Item): port.Draft {
    const data = new Uint8Array(item.size);
    const present = new Set<number>();
    this.bytesInMemory += item.size;
    const discard = (): void => {
      this.bytesInMemory -= item.size;
    };
    return {
      size: item.size,
      hash: item.hash,
      data: null,
      has: (index) => present.has(index),
      put(index, block) {
        data.set(block.data, index * BLOCK_BYTES);
        present.add(index);
      },
      whenReady: (done) => done(true),
      discard,
      close: discard,
      commit: (record, done) => {
        discard();
        done(!isIntact(item, data) ? 'corrupt' : this.save(record, data) ? 'stored' : 'refused');
      },
    };
  }

  update(record: port.CopyRecord, done?: (isSaved: boolean) => void): void {
    const data = this.borrowed.get(record.item.name);
    if (data === undefined) this.store.update(record);
    const isSaved = data === undefined || record.borrowed === true || this.save(record, data);
    done?.(isSaved);
  }

  read(item: Item, block: number, done: (result: port.ReadResult) => void): void {
    const data = this.readPart(item, block * BLOCK_BYTES, blockLength(item, block));
    done(data === null ? 'damaged' : { data, check: checkOf(data) });
  }

  readPart(item: Item, offset: number, length: number): Uint8Array | null {
    return this.borrowed.get(item.name)?.subarray(offset, offset + length) ?? this.store.read(item, offset, length);
  }

  remove(name: string): void {
    if (!this.giveBack(name)) this.store.remove(name);
  }

  preserve(): void {
    // A user's store has no place for it.
  }

  list(): void {
    // The library's node keeps no catalogue.
  }

  private save(record: port.CopyRecord, data: Uint8Array): boolean {
    if (!record.borrowed && !this.store.save(record, data)) return false;
    this.giveBack(record.item.name);
    if (!record.borrowed) return true;
    this.borrowed.set(record.item.name, data);
    this.bytesInMemory += data.length;
    return true;
  }

  private giveBack(name: string): boolean {
    this.bytesInMemory -= this.borrowed.get(name)?.length ?? 0;
    return this.borrowed.delete(name);
  }
}
