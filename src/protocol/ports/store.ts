/**
 * Where a node keeps content. The host hands it in, like the random stream.
 *
 * Whatever takes time ends in a callback. A store may call it at once, or later from inside `DriftcastNode.resume`.
 * Calls about one name take effect in the order made.
 */

import type { Duration } from '../../time.ts';
import type { Item } from '../../wire/air.ts';
import type { EntryRecord } from './listings.ts';

/** The same for every store, so that the emulator plays what a device does. */
export const DEFAULT_QUOTA = 8 * 1024 ** 3;
export const MAX_ITEMS = 4096;
export const MAX_CLOSED_DRAFTS = 32;

/** All that must survive a restart for a copy to go on. Times are what remains at the moment of writing. */
export interface CopyRecord {
  item: Item;
  id: string;
  /** The publisher's own copy: never dropped, and always valid for the whole of `validFor`. */
  pinned: boolean;
  /** Handed over but never dropped, so that the last copy cannot vanish. */
  marked: boolean;
  /** Held only because this node's user fetched it. */
  borrowed?: boolean;
  /** Held because this node's user asked to keep it. */
  kept?: boolean;
  validFor: Duration | null;
  storeFor: Duration;
}

/** `BLOCK_BYTES` of an item, or the rest at its end, with the check that `checkOf` gave when they were first stored. */
export interface Block {
  data: Uint8Array;
  check: Uint8Array;
  /** Lets the store use the memory of `data` again. A reader need not call it. */
  release?(): void;
}

/** `damaged` is for good. `unavailable` says nothing against the copy, as when too many files are open. */
export type ReadResult = Block | 'damaged' | 'unavailable';

/** `corrupt`: the bytes do not have the item's hash. After any but `stored`, the name's copy is as it was. */
export type CommitResult = 'stored' | 'corrupt' | 'refused';

/** Content that is ready to become a copy. One call of either method ends it. */
export interface Staged {
  readonly size: number;
  readonly hash: Uint8Array;
  /** The bytes, if they are in memory. */
  readonly data: Uint8Array | null;
  /** `stored` only once the copy is safe, in place of any other of its name. */
  commit(record: CopyRecord, done: (result: CommitResult) => void): void;
  discard(): void;
}

/** An item that is arriving block by block. It has its room until it is committed, discarded or closed. */
export interface Draft extends Staged {
  has(block: number): boolean;
  /** The store may keep `block`. */
  put(index: number, block: Block): void;
  /** Calls back once few enough blocks wait to be written; with false if one could not be. */
  whenReady(done: (isWell: boolean) => void): void;
  /** Leaves the blocks for a later draft of the same name and bytes. The store may expire them. */
  close(): void;
}

/** What room is wanted for. The quota bounds what a node holds, and only the disk bounds what its user can fetch. */
export type Need =
  /** A copy held for others. It must fit the quota, and leave some of the disk free. */
  | 'copy'
  /** A copy of what the user has published or fetched. Bytes that are on the disk already need only the quota. */
  | 'own'
  /** A user's download, which must fit the disk. */
  | 'download'
  /** The next block of a user's download or publication, which must fit the disk now. */
  | 'block';

export interface Store {
  /** Whether there would be room once so many bytes of copies are removed. Closed drafts give way by themselves. */
  hasRoomFor(item: Item, freed?: number, need?: Need): boolean;
  /** Takes up the closed draft of the same name and hash, if there is one. A download's draft is outside the quota. */
  draft(item: Item, isDownload?: boolean): Draft;
  /** Rewrites the record of a stored copy, whose bytes stay the same. `done` gets true only once the record is safe. */
  update(record: CopyRecord, done?: (isSaved: boolean) => void): void;
  read(item: Item, block: number, done: (result: ReadResult) => void): void;
  /** Its room is free at once. */
  remove(name: string): void;
  /** Keeps a pinned copy's bytes for its user, outside the quota: another's version or withdrawal is about to end it. */
  preserve(item: Item): void;
  /** Records the catalogue's new entry for a name, in place of any other. */
  list(entry: EntryRecord): void;
}
