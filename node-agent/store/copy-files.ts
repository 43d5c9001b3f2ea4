/**
 * The folder `items/`. A copy has a content file, the checks of its blocks, and a record that names them; renaming the
 * record into place is the commit. File names are hashes, so no item's name ever reaches a path.
 */
import { createHash } from 'node:crypto';
import { type FileHandle, mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { blockCount, checkOf, hasSameBytes } from '../../src/protocol/ports/item.ts';
import type { CopyRecord } from '../../src/protocol/ports/store.ts';
import { Failure, messageOf } from '../../src/text/errors.ts';
import type { Item } from '../../src/wire/air.ts';
import { BLOCK_BYTES, CHECK_BYTES } from '../../src/wire/limits.ts';
import { NotSynced, PARTIAL_SUFFIX, replaceFile, syncFolder } from './atomic-file.ts';
import { isPassing, provesDamage, readBlock } from './blocks.ts';
import { checkAt, emptyChecks, encodeChecks, type Named, needsChecksFile, readChecksFile } from './checks-file.ts';
import { type Moment, thisMoment } from './moment.ts';
import { MAX_RECORD_BYTES, readRecord, writeRecord } from './record-file.ts';
import type { ReplacedFiles } from './replaced-files.ts';

const OWN_FILE = /^[0-9a-f]{32}\.(json|[0-9a-f]{32}\.(data|checks))(\.\d+\.partial)?$/;

export const STUCK = "an earlier copy of this name cannot be read or moved at present (the agent's log says why)";

function stemOf(name: string): string {
  return createHash('sha256').update(name).digest('hex').slice(0, 32);
}

function fileOf({ name, hash }: Named, ending: 'data' | 'checks'): string {
  return `${stemOf(name)}.${Buffer.from(hash.subarray(0, 16)).toString('hex')}.${ending}`;
}

export class CopyFiles {
  readonly folder: string;
  /**
   * By stem: copies that an error keeps out of use, each with the work to try again. Until that succeeds, nothing
   * touches their files, and no other copy of the name is stored.
   */
  private readonly stuck = new Map<string, () => Promise<CopyRecord | null>>();

  constructor(
    private readonly dataFolder: string,
    private readonly replaced: ReplacedFiles,
    private readonly logger: Logger,
  ) {
    this.folder = join(dataFolder, 'items');
  }

  /**
   * Reads the records and no content, and clears away what an interrupted write left. Before that, `claim` may take
   * content that has no record. `unchecked` are the copies that have no checks yet.
   */
  async load(
    claim: (strayOf: (item: Named) => string | undefined) => Promise<void>,
  ): Promise<{ records: CopyRecord[]; unchecked: CopyRecord[] }> {
    if (await mkdir(this.folder, { recursive: true, mode: 0o700 })) await syncFolder(this.dataFolder);
    const files = new Set((await readdir(this.folder)).filter((file) => OWN_FILE.test(file)));
    const records: CopyRecord[] = [];
    for (const file of files) {
      const record = file.endsWith('.json') ? await this.loadRecord(file) : null;
      if (record !== null) records.push(record);
    }
    if (this.stuck.size > 0) await this.retry((record) => records.push(record));
    const inUse = new Set(records.flatMap(({ item }) => [fileOf(item, 'data'), fileOf(item, 'checks')]));
    const isStray = (file: string): boolean =>
      file.endsWith(PARTIAL_SUFFIX) ||
      !(file.endsWith('.json') || inUse.has(file) || this.stuck.has(file.slice(0, 32)));
    await claim((item) => (isStray(fileOf(item, 'data')) ? this.pathOf(item, 'data') : undefined));
    for (const file of files) if (isStray(file)) await this.discard(join(this.folder, file));
    const unchecked = records.filter(({ item }) => needsChecksFile(item) && !files.has(fileOf(item, 'checks')));
    return { records, unchecked };
  }

  isStuck(name: string): boolean {
    return this.stuck.size > 0 && this.stuck.has(stemOf(name));
  }

  /** `found` gets each copy that can be read at last. */
  async retry(found: (record: CopyRecord) => void): Promise<void> {
    for (const [stem, work] of [...this.stuck]) {
      const record = await work().catch(() => 'later-format' as const);
      // Work that fails again has put other work in its place.
      if (record === 'later-format' || this.stuck.get(stem) !== work) continue;
      this.stuck.delete(stem);
      if (record) found(record);
    }
  }

  /** Ends a copy, and keeps its bytes for the user. If they cannot be moved, they stay with their record. Never rejects. */
  async preserve(item: Item): Promise<void> {
    try {
      await this.replaced.take(item, this.pathOf(item, 'data'));
      await rm(this.recordPathOf(item), { force: true });
      await this.discard(this.pathOf(item, 'checks'));
    } catch {
      this.stuck.set(stemOf(item.name), () => this.preserve(item).then(() => null));
    }
  }

  /** Makes a copy of content that is safe at `from`. If it throws, the name's copy is still `old`. */
  async install(record: CopyRecord, from: string, checks: Buffer, old: CopyRecord | undefined): Promise<void> {
    const { item } = record;
    const isSameFile = old !== undefined && hasSameBytes(old.item, item);
    if (this.isStuck(item.name)) throw new Error(STUCK);
    let isMoved = false;
    try {
      if (needsChecksFile(item)) await replaceFile(this.pathOf(item, 'checks'), encodeChecks(item, checks));
      await rename(from, this.pathOf(item, 'data'));
      isMoved = true;
      await syncFolder(this.folder);
      await this.writeRecord(record, thisMoment());
    } catch (error) {
      // The new record must not outlive its content. If it cannot be taken back, both stay.
      if (error instanceof NotSynced && error.path === this.recordPathOf(item))
        await this.restoreRecord(item, old).catch(() => Promise.reject(error));
      if (isSameFile) throw error;
      if (isMoved) await rename(this.pathOf(item, 'data'), from).catch(() => {});
      await this.discard(this.pathOf(item, 'checks'));
      throw error;
    }
    if (old !== undefined && !isSameFile) await this.discardContent(old.item);
  }

  writeRecord(record: CopyRecord, savedAt: Moment): Promise<void> {
    return replaceFile(this.recordPathOf(record.item), writeRecord(record, savedAt));
  }

  openContent(item: Named): Promise<FileHandle> {
    return open(this.pathOf(item, 'data'), 'r');
  }

  /** Checks that are missing or damaged are made again, from content that proves to have the item's hash. */
  async checksOf(item: Named, signal: AbortSignal): Promise<Buffer> {
    if (!needsChecksFile(item)) return Buffer.from(item.hash.subarray(0, CHECK_BYTES));
    const path = this.pathOf(item, 'checks');
    const stored = await readChecksFile(path).catch((error: unknown) => {
      if (isPassing(error)) throw error;
    });
    if (stored?.isSealed && hasSameBytes(stored.item, item)) return stored.checks;
    const checks = await this.makeChecks(item, signal);
    await replaceFile(path, encodeChecks(item, checks)).catch((error: unknown) =>
      this.logger.warn({ name: item.name }, `cannot save a copy's checks: ${messageOf(error)}`),
    );
    return checks;
  }

  /** Never rejects. */
  async delete(item: Named): Promise<void> {
    if (await this.discard(this.recordPathOf(item))) await this.discardContent(item);
  }

  /** Ends a copy, but keeps its content at another path. */
  async moveOut(item: Named, to: string): Promise<void> {
    await rm(this.recordPathOf(item));
    await rename(this.pathOf(item, 'data'), to);
    await this.discard(this.pathOf(item, 'checks'));
  }

  /** What cannot be read may be someone's only copy, so it is moved and never deleted. */
  setAside({ name }: Named, error: unknown): Promise<void> {
    return this.setStemAside(stemOf(name), error, name);
  }

  private async restoreRecord(item: Named, old: CopyRecord | undefined): Promise<void> {
    if (old === undefined) return rm(this.recordPathOf(item));
    await this.writeRecord(old, thisMoment()).catch((error: unknown) => {
      if (!(error instanceof NotSynced)) throw error;
    });
  }

  private async makeChecks(item: Named, signal: AbortSignal): Promise<Buffer> {
    const [checks, hash, buffer] = [emptyChecks(item.size), createHash('sha256'), Buffer.allocUnsafeSlow(BLOCK_BYTES)];
    const content = await this.openContent(item);
    try {
      for (let index = 0; index < blockCount(item); index++) {
        signal.throwIfAborted();
        const data = await readBlock(content, item, index, buffer);
        hash.update(data);
        checkAt(checks, index).set(checkOf(data));
      }
    } finally {
      await content.close();
    }
    if (!hash.digest().equals(item.hash)) throw new Error('its content has the wrong hash');
    return checks;
  }

  private async loadRecord(file: string): Promise<CopyRecord | null> {
    const path = join(this.folder, file);
    let record: ReturnType<typeof readRecord> = 'damaged';
    try {
      if ((await stat(path)).size <= MAX_RECORD_BYTES) record = readRecord(await readFile(path, 'utf8'), thisMoment());
      if (record !== 'later-format') {
        if (record === 'damaged' || path !== this.recordPathOf(record.item))
          throw new Error('its record cannot be read');
        if ((await stat(this.pathOf(record.item, 'data'))).size !== record.item.size)
          throw new Error('its content has the wrong size');
        return record;
      }
    } catch (error) {
      const [stem, name] = [file.slice(0, 32), typeof record === 'string' ? undefined : record.item.name];
      if (provesDamage(error)) {
        await this.setStemAside(stem, error, name);
      } else {
        if (!this.stuck.has(stem))
          this.logger.warn({ name, files: `${stem}.*` }, `a copy cannot be read at present: ${messageOf(error)}`);
        this.stuck.set(stem, () => this.loadRecord(file));
      }
      return null;
    }
    throw new Failure(`${path} was written by a later release of Driftcast. Upgrade, or use another --data folder.`);
  }

  private async setStemAside(stem: string, error: unknown, name: string | undefined): Promise<void> {
    const damaged = join(this.dataFolder, 'damaged');
    const isFirstTry = !this.stuck.has(stem);
    if (isFirstTry)
      this.logger.error({ name, files: `${stem}.*` }, `a copy is being moved to ${damaged}: ${messageOf(error)}`);
    try {
      await mkdir(damaged, { recursive: true, mode: 0o700 });
      // The record goes last: content without one would be taken for the remains of an interrupted write.
      const files = (await readdir(this.folder)).filter((file) => file.startsWith(stem));
      for (const file of files.sort((a, b) => Number(a.endsWith('.json')) - Number(b.endsWith('.json'))))
        await rename(join(this.folder, file), join(damaged, file));
    } catch (failure) {
      this.stuck.set(stem, () => this.setStemAside(stem, error, name).then(() => null));
      if (isFirstTry) this.logger.error({ name }, `it stays where it is for now: ${messageOf(failure)}`);
    }
  }

  private async discardContent(item: Named): Promise<void> {
    await this.discard(this.pathOf(item, 'data'));
    if (needsChecksFile(item)) await this.discard(this.pathOf(item, 'checks'));
  }

  private async discard(path: string): Promise<boolean> {
    try {
      await rm(path, { force: true });
      return true;
    } catch (error) {
      this.logger.warn({ file: path }, `cannot delete a file: ${messageOf(error)}`);
      return false;
    }
  }

  private pathOf(item: Named, ending: 'data' | 'checks'): string {
    return join(this.folder, fileOf(item, ending));
  }

  private recordPathOf({ name }: Named): string {
    return join(this.folder, `${stemOf(name)}.json`);
  }
}
