/** The catalogue on the disk: appended to in batches, and rewritten once most of it is outdated. */
import { randomBytes } from 'node:crypto';
import { mkdir, open, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import type { EntryRecord } from '../../src/protocol/ports/listings.ts';
import { codeOf, Failure, messageOf } from '../../src/text/errors.ts';
import { NotSynced, replaceFile, syncFolder } from './atomic-file.ts';
import { isPassing, patiently, writeAt } from './blocks.ts';
import { aged, CatalogueReader, HEADING, linesOf, MAX_LINE_BYTES } from './catalogue-lines.ts';
import { type Moment, thisMoment } from './moment.ts';
import { Queue } from './queue.ts';

/** Entries that nobody here waits for are gathered for so long, to save wear on a flash card. */
const GATHERING_MS = 1000;
const RETRY_MS = 10_000;
/** The file is rewritten when it has this many entries more than twice those of the last rewriting. */
export const SLACK_ENTRIES = 4096;
export const MAX_FILE_BYTES = 256 * 1024 ** 2;
const PARTIAL_FILE = /^catalogue\.log\.\d+\.partial$/;

interface Listed {
  entry: EntryRecord;
  at: Moment;
}

export class CatalogueFile {
  private readonly path: string;
  /** An entry stays here until it is synced. */
  private readonly unsaved = new Map<string, Listed>();
  private readonly writing = new Queue();
  private timer: NodeJS.Timeout | undefined;
  /** Of the whole lines; 0 if the file has to be written afresh. */
  private length = 0;
  private count = 0;
  private rewriteAt = SLACK_ENTRIES;
  private isFailing = false;
  private isStopped = false;

  constructor(
    private readonly dataFolder: string,
    private readonly logger: Logger,
  ) {
    this.path = join(dataFolder, 'catalogue.log');
  }

  /** The entries' ages are those at the moment given. */
  async load(now = thisMoment()): Promise<EntryRecord[]> {
    const read = await patiently(() => this.read(now)).catch((error: unknown) => {
      throw new Failure(`cannot read ${this.path}: ${messageOf(error)}. Nothing has been changed; start again.`);
    });
    if (read.isLaterFormat)
      throw new Failure(
        `${this.path} was written by a later release of Driftcast. Upgrade, or use another --data folder.`,
      );
    for (const file of await readdir(this.dataFolder).catch(() => []))
      if (PARTIAL_FILE.test(file)) await rm(join(this.dataFolder, file)).catch(() => {});
    this.length = read.isDamaged ? 0 : read.length;
    this.count = read.count;
    this.rewriteAt = 2 * read.entries.size + SLACK_ENTRIES;
    if (read.isDamaged) await this.rewrite().catch((error: unknown) => this.complain(error));
    return [...read.entries.values()];
  }

  list(entry: EntryRecord): void {
    this.unsaved.set(entry.item.name, { entry, at: thisMoment() });
    this.saveIn(GATHERING_MS);
  }

  /** Resolves once the name's entry, as it is now, is on the disk. Rejects if it cannot be written. */
  async saved(name: string): Promise<void> {
    if (this.unsaved.has(name)) await this.writing.run(() => (this.unsaved.has(name) ? this.save() : undefined));
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.timer);
    await this.writing.run(() => this.save()).catch(() => {});
  }

  private saveIn(delay: number): void {
    if (this.isStopped) return;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.writing.run(() => this.save()).catch(() => {});
    }, delay).unref();
  }

  private async save(): Promise<void> {
    const batch = [...this.unsaved.values()];
    if (batch.length === 0) return;
    try {
      if (this.length === 0) await this.rewrite();
      await this.append(batch);
    } catch (error) {
      this.complain(error);
      this.saveIn(RETRY_MS);
      throw error;
    }
    this.isFailing = false;
    for (const listed of batch) {
      const { name } = listed.entry.item;
      if (this.unsaved.get(name) === listed) this.unsaved.delete(name);
    }
    if (this.count < this.rewriteAt) return;
    // If there is no room for a second file, appending goes on, and it is tried again later.
    this.rewriteAt = this.count + SLACK_ENTRIES;
    await this.rewrite().catch((error: unknown) => this.complain(error));
  }

  private async append(batch: Listed[]): Promise<void> {
    const file = await open(this.path, 'r+').catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT') this.length = 0;
      throw error;
    });
    try {
      let { length } = this;
      await file.truncate(length);
      const now = thisMoment();
      const entries = batch.map(({ entry, at }) => aged(entry, at, now));
      for (const line of linesOf(entries, now)) {
        await writeAt(file, line, length);
        length += line.length;
      }
      await file.datasync();
      this.length = length;
      this.count += batch.length;
    } finally {
      await file.close();
    }
  }

  /** From the file itself, so that no second catalogue stays in memory. */
  private async rewrite(): Promise<void> {
    const now = thisMoment();
    const { entries, isDamaged } = await this.read(now);
    let length = HEADING.length;
    async function* content(): AsyncIterable<Uint8Array> {
      yield Buffer.from(HEADING);
      for (const line of linesOf([...entries.values()], now)) {
        length += line.length;
        yield line;
      }
    }
    if (isDamaged) await this.setAside(entries.size > 0);
    await replaceFile(this.path, content()).catch((error: unknown) => {
      // The file is the new one then, and appending at the old length would damage it.
      if (error instanceof NotSynced) this.length = 0;
      throw error;
    });
    this.length = length;
    this.count = entries.size;
    this.rewriteAt = 2 * entries.size + SLACK_ENTRIES;
  }

  /** A file with good entries stays in place until its successor is safe. */
  private async setAside(hasEntries: boolean): Promise<void> {
    const folder = join(this.dataFolder, 'damaged');
    const to = join(folder, `catalogue.${randomBytes(4).toString('hex')}.log`);
    await mkdir(folder, { recursive: true, mode: 0o700 });
    if (hasEntries) {
      const file = await open(this.path, 'r');
      await writeFile(to, file.createReadStream(), { mode: 0o600 }).catch(async (error: unknown) => {
        await Promise.all([file.close(), rm(to, { force: true })]);
        throw error;
      });
    } else {
      await rename(this.path, to);
    }
    await syncFolder(folder);
    this.logger.error({ file: to }, 'the catalogue was damaged. Its good lines are kept; neighbours supply the rest.');
  }

  /** Throws only errors that may pass. */
  private async read(now = thisMoment()): Promise<CatalogueReader> {
    const reader = new CatalogueReader(now);
    try {
      const file = await open(this.path, 'r');
      try {
        const buffer = Buffer.allocUnsafeSlow(MAX_LINE_BYTES / 4);
        for (let goesOn = (await file.stat()).size <= MAX_FILE_BYTES; goesOn; ) {
          const { bytesRead } = await file.read(buffer, 0, buffer.length, null);
          goesOn = bytesRead > 0 && reader.take(buffer.subarray(0, bytesRead));
        }
      } finally {
        await file.close();
      }
      reader.isDamaged ||= reader.length === 0;
    } catch (error) {
      // A file that was whole is not given up for one failed read, of whatever kind.
      if (codeOf(error) === 'ENOENT') return reader;
      if (isPassing(error) || this.length > 0) throw error;
      reader.isDamaged = true;
    }
    return reader;
  }

  private complain(error: unknown): void {
    if (!this.isFailing) this.logger.warn(`cannot save the catalogue at present: ${messageOf(error)}`);
    this.isFailing = true;
  }
}
