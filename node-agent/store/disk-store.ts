/** A device's store. Nothing in it waits for the disk, or hashes more than a block, on the thread that runs the radio. */
import { join } from 'node:path';
import type { Logger } from 'pino';
import { blockCount, checkOf, hasSameBytes } from '../../src/protocol/ports/item.ts';
import type { EntryRecord } from '../../src/protocol/ports/listings.ts';
import type {
  CommitResult,
  CopyRecord,
  Draft,
  Need,
  ReadResult,
  Staged,
  Store,
} from '../../src/protocol/ports/store.ts';
import { messageOf } from '../../src/text/errors.ts';
import { byteSize } from '../../src/text/format.ts';
import type { Item } from '../../src/wire/air.ts';
import { BLOCK_BYTES, CHECK_BYTES } from '../../src/wire/limits.ts';
import { isDiskFull } from './blocks.ts';
import { CatalogueFile } from './catalogue-file.ts';
import type { Named } from './checks-file.ts';
import { Copies } from './copies.ts';
import { CopyFiles, STUCK } from './copy-files.ts';
import { DiskSpace } from './disk-space.ts';
import type { DraftFile } from './draft-file.ts';
import { Drafts } from './drafts.ts';
import { NotStored, receive } from './intake.ts';
import { thisMoment } from './moment.ts';
import { ReplacedFiles } from './replaced-files.ts';
import { Room } from './room.ts';

const UPKEEP_MS = 10_000;
/** A stalled download may be about to resume, so for this long its blocks stay even if they exceed the quota. */
const RESUMABLE_MS = 300_000;
const COMMIT_PATIENCE_MS = 3000;
const REFUSALS_REMEMBERED = 256;

function causeOf(error: unknown): string {
  return isDiskFull(error) ? 'the disk of the data folder has no space left. Free some.' : messageOf(error);
}

/** How a publication gets its room from the copies held for others. Each method is given the size so far. */
export interface Eviction {
  couldFit(size: number): boolean;
  fitBlock(size: number): void;
}

export class DiskStore implements Store {
  /** How a callback that comes later gets into the node. */
  resume: (callback: () => void) => void = (callback) => callback();
  /** The copies that were on the disk at the start. */
  restored: CopyRecord[] = [];
  readonly openedAt = thisMoment();
  /** The catalogue as it was on the disk, with its ages at `openedAt`. */
  restoredEntries: EntryRecord[] = [];
  /** Gets a copy that could not be read at the start, and now can. */
  restoreLate: (record: CopyRecord) => void = (record) => this.restored.push(record);
  readonly catalogue: CatalogueFile;
  readonly replaced: ReplacedFiles;
  readonly space: DiskSpace;
  readonly drafts: Drafts;
  readonly copies: Copies;
  readonly room: Room;
  private readonly refusals = new Map<string, string>();
  private upkeep: NodeJS.Timeout | undefined;

  private constructor(
    dataFolder: string,
    quotaBytes: number,
    private readonly logger: Logger,
  ) {
    this.space = new DiskSpace(dataFolder);
    this.drafts = new Drafts(join(dataFolder, 'drafts'), this.space);
    this.catalogue = new CatalogueFile(dataFolder, logger);
    this.replaced = new ReplacedFiles(dataFolder, logger);
    this.copies = new Copies(new CopyFiles(dataFolder, this.replaced, logger), this.drafts, this.space, logger);
    this.room = new Room(quotaBytes, this.copies, this.drafts, this.space);
  }

  static async open(dataFolder: string, quotaBytes: number, logger: Logger): Promise<DiskStore> {
    const store = new DiskStore(dataFolder, quotaBytes, logger);
    store.restoredEntries = await store.catalogue.load(store.openedAt);
    await store.replaced.load();
    store.restored = await store.copies.load();
    await store.space.measure();
    store.upkeep = setInterval(() => {
      store.drafts.expire();
      store.room.trimDrafts(Date.now() - RESUMABLE_MS);
      void store.retry();
      void store.space.measure();
    }, UPKEEP_MS).unref();
    return store;
  }

  /** Tries again whatever an error has held up. */
  retry(): Promise<void> {
    return this.copies.retry((record) => this.restoreLate(record));
  }

  /** Resolves once all that was asked for is on the disk. */
  async stop(): Promise<void> {
    clearInterval(this.upkeep);
    // A commit may have gigabytes to read back. It gets a moment, and is otherwise left as a draft for the next start.
    const impatience = setTimeout(() => void this.drafts.rest(), COMMIT_PATIENCE_MS);
    await this.copies.stop();
    clearTimeout(impatience);
    await this.catalogue.stop();
    await this.drafts.rest();
    await this.space.settled();
  }

  /** Why the name last found no room, or could not be written. */
  refusalOf(name: string): string {
    return this.refusals.get(name) ?? "the agent's log says why";
  }

  hasRoomFor(item: Named, freed = 0, need: Need = 'copy'): boolean {
    const { name } = item;
    const shortage = this.copies.files.isStuck(name) ? STUCK : this.room.shortage(item, freed, need);
    if (shortage !== null) this.noteRefusal(name, shortage);
    return shortage === null;
  }

  draft(item: Item, isDownload = false): Draft {
    const file = this.begin(item, isDownload);
    return {
      ...this.staged(file),
      has: (index) => file.has(index),
      put: (index, block) => void file.put(index, block),
      whenReady: (done) => {
        const answer = (isWell: boolean): void => {
          if (!isWell) this.refuse(item.name, file.failure);
          done(isWell);
        };
        if (file.isReady) answer(file.failure === null);
        else file.onceReady((isWell) => this.later(() => answer(isWell)));
      },
      close: () => this.drafts.close(file),
    };
  }

  /** Stages bytes that are in memory. Unlike the protocol's `stage`, it hashes one block at a time. */
  stage(data: Uint8Array, hash: Uint8Array): Staged {
    const fill = async (file: DraftFile): Promise<void> => {
      for (let index = 0; index < blockCount(file.item) && file.failure === null; index++) {
        const block = data.subarray(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES);
        if (!file.has(index)) await file.put(index, { data: block, check: checkOf(block) });
      }
    };
    return {
      size: data.length,
      hash,
      data,
      commit: (record, done) => {
        if (this.hasRoomFor(record.item)) this.commit(this.begin(record.item), record, done, fill);
        else done('refused');
      },
      discard() {},
    };
  }

  /**
   * Stages a publication as it arrives. `size` is null if it is not known. Nothing is evicted for bytes that have not
   * come. Throws `NotStored`, or what the source throws.
   */
  async receive(
    name: string,
    source: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    size: number | null,
    eviction: Eviction,
  ): Promise<Staged> {
    await this.space.measure();
    const file = this.drafts.beginPublication(name);
    const reserve = (total: number): void => {
      if (!eviction.couldFit(total)) {
        const sofar = size === null && total > 0 ? `after ${byteSize(file.item.size)}, ` : '';
        throw new NotStored(sofar + this.refusalOf(name));
      }
      file.item.size = total;
      this.room.trimDrafts();
    };
    try {
      reserve(size ?? 0);
      await receive(source, file, (total) => {
        if (total > file.item.size) reserve(total);
        eviction.fitBlock(total);
      });
      return this.staged(file);
    } catch (error) {
      const isOwn = error === file.failure;
      this.drafts.discard(file);
      throw isOwn ? new NotStored(this.refuse(name, error)) : error;
    }
  }

  update(record: CopyRecord, done?: (isSaved: boolean) => void): void {
    const { name } = record.item;
    this.copies.update(record);
    if (done === undefined) return;
    void this.copies.saved(name).then((failure) => {
      if (failure !== null) this.refuse(name, failure);
      const isSaved = failure === null && this.copies.recordOf(name) !== undefined;
      this.later(() => done(isSaved));
    });
  }

  read(item: Item, block: number, done: (result: ReadResult) => void): void {
    void this.copies.read(item, block).then((result) => this.later(() => done(result)));
  }

  remove(name: string): void {
    this.copies.remove(name);
  }

  preserve(item: Item): void {
    this.copies.preserve(item);
  }

  list(entry: EntryRecord): void {
    this.catalogue.list(entry);
  }

  /**
   * Resolves once a restart could no longer forget the name's version. Throws `NotStored`. A stored copy of `item` will
   * do if the catalogue cannot be written, since a start lists every copy; so a full disk still serves what it has.
   */
  async remember(name: string, item: Item | null): Promise<void> {
    // This also waits for a deletion, which may make the room.
    const failure = await this.copies.saved(name);
    await this.catalogue.saved(name).catch((error: unknown) => {
      const held = this.copies.recordOf(name)?.item;
      if (item === null || failure !== null || held?.version !== item.version || !hasSameBytes(held, item))
        throw new NotStored(`the catalogue cannot be written: ${causeOf(error)}`);
    });
  }

  private begin(item: Item, isDownload = false): DraftFile {
    const file = this.drafts.begin(item);
    file.isDownload = isDownload;
    this.room.trimDrafts(isDownload ? Date.now() - RESUMABLE_MS : undefined);
    return file;
  }

  private staged(file: DraftFile): Staged {
    return {
      size: file.item.size,
      hash: file.item.hash,
      data: null,
      commit: (record, done) => this.commit(file, record, done),
      discard: () => this.drafts.discard(file),
    };
  }

  private commit(
    file: DraftFile,
    record: CopyRecord,
    done: (result: CommitResult) => void,
    fill?: (file: DraftFile) => Promise<void>,
  ): void {
    void this.copies.queues.run(record.item.name, async () => {
      await fill?.(file);
      const result = await this.install(file, record);
      this.later(() => done(result));
    });
  }

  private async install(file: DraftFile, record: CopyRecord): Promise<CommitResult> {
    const { drafts } = this;
    const { item } = record;
    try {
      const hash = await file.finish();
      if (hash === null || !hash.equals(item.hash)) {
        // Blocks that failed their checks can be fetched again. If all passed, nothing tells which is wrong.
        if (hash === null) drafts.close(file);
        else drafts.discard(file);
        return 'corrupt';
      }
      await this.copies.install(record, `${file.path}.data`, file.checks.subarray(0, blockCount(item) * CHECK_BYTES));
    } catch (error) {
      this.refuse(item.name, error);
      drafts.close(file);
      return 'refused';
    }
    drafts.discard(file, 0);
    const closed = drafts.closed.get(item.name);
    if (closed !== undefined && hasSameBytes(closed.file.item, item)) drafts.forget(item.name);
    return 'stored';
  }

  /** Outside the store's promises, so that a fault in the callback is not taken for one of the disk. */
  private later(callback: () => void): void {
    queueMicrotask(() => this.resume(callback));
  }

  private refuse(name: string, error: unknown): string {
    const cause = causeOf(error);
    this.logger.warn({ name }, `cannot store a copy: ${cause}`);
    this.noteRefusal(name, cause);
    return cause;
  }

  private noteRefusal(name: string, cause: string): void {
    this.refusals.delete(name);
    this.refusals.set(name, cause);
    if (this.refusals.size > REFUSALS_REMEMBERED) this.refusals.delete(this.refusals.keys().next().value!);
  }
}
