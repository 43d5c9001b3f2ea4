/** The stored copies. Work on one name is done in the order asked, and every block is verified as it is read. */
import type { FileHandle } from 'node:fs/promises';
import type { Logger } from 'pino';
import { hasSameBytes } from '../../src/protocol/ports/item.ts';
import type { CopyRecord, ReadResult } from '../../src/protocol/ports/store.ts';
import { messageOf } from '../../src/text/errors.ts';
import { BLOCK_BYTES } from '../../src/wire/limits.ts';
import { BlockPool } from './block-pool.ts';
import { isPassing, provesDamage, readBlock, verified } from './blocks.ts';
import { checkAt, type Named, needsChecksFile } from './checks-file.ts';
import type { CopyFiles } from './copy-files.ts';
import type { DiskSpace } from './disk-space.ts';
import type { Drafts } from './drafts.ts';
import { type Moment, thisMoment } from './moment.ts';
import { NameQueues, Queue } from './queue.ts';

/** Copies whose checks stay in memory, at up to 256 KiB each. */
const CHECKS_REMEMBERED = 16;

type Unread = Exclude<ReadResult, object>;

interface Entry {
  record: CopyRecord;
  /** When `record` changed, if it has yet to be written. */
  changedAt: Moment | null;
  /** When it ends, its bytes are kept for the user. */
  isToPreserve?: true;
}

/** A copy's content, which stays readable whatever becomes of the copy. */
export interface Reader {
  read(block: number, buffer?: Buffer): Promise<ReadResult>;
  close(): Promise<void>;
}

export class Copies {
  usedBytes = 0;
  /** The copies that take room, by name. One that is to be removed leaves here at once, and `entries` in its turn. */
  readonly sizes = new Map<string, number>();
  readonly queues = new NameQueues();
  private readonly entries = new Map<string, Entry>();
  private readonly checks = new Map<Entry, Buffer>();
  /** Records are rewritten one at a time, so that many at once do not keep the disk from reads. */
  private readonly rewriting = new Queue();
  private readonly retrying = new Queue();
  private readonly pool = new BlockPool();
  private readonly stopping = new AbortController();

  constructor(
    readonly files: CopyFiles,
    private readonly drafts: Drafts,
    private readonly space: DiskSpace,
    private readonly logger: Logger,
  ) {}

  async load(): Promise<CopyRecord[]> {
    const { records, unchecked } = await this.files.load((strayOf) => this.drafts.load(strayOf));
    for (const record of records) this.enter(record);
    void this.makeChecks(unchecked);
    return records;
  }

  /** Takes up again what an error has kept out of use. */
  retry(found: (record: CopyRecord) => void): Promise<void> {
    return this.retrying.run(() =>
      this.files.retry((record) => {
        this.enter(record);
        found(record);
      }),
    );
  }

  recordOf(name: string): CopyRecord | undefined {
    return this.entries.get(name)?.record;
  }

  /** Call it in the name's queue. */
  async install(record: CopyRecord, from: string, checks: Buffer): Promise<void> {
    const { name } = record.item;
    const old = this.entries.get(name);
    if (old?.isToPreserve) {
      this.leave(name);
      await this.files.preserve(old.record.item);
    } else if (old?.record.pinned && !record.pinned) {
      throw new Error('the name has a pinned copy here');
    }
    await this.files.install(record, from, checks, this.recordOf(name));
    this.enter(record);
  }

  update(record: CopyRecord): void {
    const { name } = record.item;
    const changedAt = thisMoment();
    void this.queues.run(name, () => {
      const entry = this.entryOf(record.item);
      if (entry === undefined) return;
      void this.rewriting.run(() => this.queues.run(name, () => this.rewrite(entry)));
      Object.assign(entry, { record, changedAt });
    });
  }

  /** Writes a changed record ahead of its place in the queue. Resolves with the error if that fails, or else null. */
  saved(name: string): Promise<unknown> {
    return this.queues.run(name, () => {
      const entry = this.entries.get(name);
      return entry === undefined ? null : this.rewrite(entry);
    });
  }

  preserve(item: Named): void {
    void this.queues.run(item.name, () => {
      const entry = this.entryOf(item);
      if (entry !== undefined) entry.isToPreserve = true;
    });
  }

  remove(name: string): void {
    const deletion = this.queues.run(name, async () => {
      const entry = this.leave(name);
      if (entry?.isToPreserve) await this.files.preserve(entry.record.item);
      else if (entry !== undefined) await this.files.delete(entry.record.item);
    });
    this.space.noteDeletion(this.sizes.get(name) ?? 0, deletion);
    this.uncount(name);
  }

  read(item: Named, block: number): Promise<ReadResult> {
    return this.queues.run(item.name, async () => {
      const reader = await this.openNow(item, (work) => work());
      if (typeof reader === 'string') return reader;
      const read = (buffer?: Buffer): Promise<ReadResult> => reader.read(block, buffer);
      return (item.size > BLOCK_BYTES ? this.pool.lend(read) : read()).finally(reader.close);
    });
  }

  open(item: Named): Promise<Reader | Unread> {
    return this.queues.run(item.name, () => this.openNow(item, (work) => this.queues.run(item.name, work)));
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.retrying.run(() => {});
    await this.queues.drained();
    await this.rewriting.run(() => {});
  }

  /** `inTurn` runs work in the name's queue. */
  private async openNow(
    item: Named,
    inTurn: (work: () => Promise<Unread>) => Promise<Unread>,
  ): Promise<Reader | Unread> {
    const entry = this.entryOf(item);
    if (entry === undefined) return 'damaged';
    let checks: Buffer;
    let content: FileHandle;
    try {
      checks = await this.checksOf(entry);
      content = await this.files.openContent(item);
    } catch (error) {
      return this.failed(entry, error, null);
    }
    return {
      read: async (block, buffer) => {
        const check = checkAt(checks, block);
        try {
          return { data: verified(await readBlock(content, item, block, buffer), block, check), check };
        } catch (error) {
          const others = Buffer.from(checks);
          checkAt(others, block).fill(0);
          return inTurn(() => this.failed(entry, error, needsChecksFile(item) ? others : null));
        }
      },
      close: () => content.close().catch(() => {}),
    };
  }

  /** `others` are the checks of the blocks that may still be good. */
  private async failed(entry: Entry, error: unknown, others: Buffer | null): Promise<Unread> {
    const { item, pinned } = entry.record;
    const { name } = item;
    if (this.stopping.signal.aborted) return 'unavailable';
    if (pinned ? !provesDamage(error) : isPassing(error)) {
      this.logger.warn({ name }, `cannot read a copy at present: ${messageOf(error)}`);
      return 'unavailable';
    }
    if (this.entries.get(name) !== entry) return 'damaged';
    this.leave(name);
    if (pinned || others === null) {
      await this.files.setAside(item, error);
    } else {
      this.logger.error(
        { name },
        `a copy is damaged, and the rest of it is kept for the next get: ${messageOf(error)}`,
      );
      await this.drafts
        .salvage(item, others, (path) => this.files.moveOut(item, path))
        .catch(() => this.files.setAside(item, error));
    }
    return 'damaged';
  }

  private async checksOf(entry: Entry): Promise<Buffer> {
    const { item } = entry.record;
    const checks = this.checks.get(entry) ?? (await this.files.checksOf(item, this.stopping.signal));
    this.checks.delete(entry);
    if (needsChecksFile(item)) this.checks.set(entry, checks);
    if (this.checks.size > CHECKS_REMEMBERED) this.checks.delete(this.checks.keys().next().value!);
    return checks;
  }

  /** The first release kept no checks. A copy that is read before its turn here gets them then. */
  private async makeChecks(records: CopyRecord[]): Promise<void> {
    for (const { item } of records) {
      if (this.stopping.signal.aborted) return;
      await this.read(item, 0);
    }
  }

  /** A record that could not be written stays marked as changed, so that the next `saved` tries again. */
  private async rewrite(entry: Entry): Promise<unknown> {
    const { record, changedAt } = entry;
    const { name } = record.item;
    if (changedAt === null || this.entries.get(name) !== entry) return null;
    try {
      await this.files.writeRecord(record, changedAt);
      entry.changedAt = null;
      return null;
    } catch (error) {
      this.logger.warn({ name }, `cannot save a copy's record: ${messageOf(error)}`);
      return error;
    }
  }

  private entryOf(item: Named): Entry | undefined {
    const entry = this.entries.get(item.name);
    return entry !== undefined && hasSameBytes(entry.record.item, item) ? entry : undefined;
  }

  private enter(record: CopyRecord): void {
    const { name, size } = record.item;
    this.leave(name);
    this.entries.set(name, { record, changedAt: null });
    this.sizes.set(name, size);
    this.usedBytes += size;
  }

  private leave(name: string): Entry | undefined {
    const entry = this.entries.get(name);
    if (entry !== undefined) this.checks.delete(entry);
    this.entries.delete(name);
    this.uncount(name);
    return entry;
  }

  private uncount(name: string): void {
    this.usedBytes -= this.sizes.get(name) ?? 0;
    this.sizes.delete(name);
  }
}
