/** The folder `drafts/`: which drafts are open, and which are kept for a later download. */
import { randomBytes } from 'node:crypto';
import { access, mkdir, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { hasSameBytes } from '../../src/protocol/ports/item.ts';
import { MAX_CLOSED_DRAFTS } from '../../src/protocol/ports/store.ts';
import { MAX_ITEM_BYTES } from '../../src/wire/limits.ts';
import { replaceFile } from './atomic-file.ts';
import { isPassing } from './blocks.ts';
import { emptyChecks, encodeChecks, type Named, readChecksFile } from './checks-file.ts';
import type { DiskSpace } from './disk-space.ts';
import { DraftFile } from './draft-file.ts';

export const DRAFT_LIFETIME_MS = 7 * 24 * 3600 * 1000;
const OWN_FILE = /^([0-9a-f]{16})\.(data|checks)(\.\d+\.partial)?$/;

export class Drafts {
  readonly open = new Set<DraftFile>();
  /** By name, oldest first. Dates are milliseconds since 1970. */
  readonly closed = new Map<string, { file: DraftFile; expiresAt: number }>();

  constructor(
    private readonly folder: string,
    private readonly space: DiskSpace,
  ) {}

  get closedBytes(): number {
    return [...this.closed.values()].reduce((sum, { file }) => sum + file.writtenBytes, 0);
  }

  /** A crash may have come while content moved between a draft and a copy. `strayOf` says where it would then be. */
  async load(strayOf: (item: Named) => string | undefined): Promise<void> {
    const names = (await readdir(this.folder).catch(() => [])).filter((name) => OWN_FILE.test(name));
    const found: { file: DraftFile; changedAt: number }[] = [];
    const kept = new Set<string>();
    for (const name of names.filter((each) => each.endsWith('.checks'))) {
      const stem = name.split('.')[0]!;
      const path = join(this.folder, stem);
      try {
        const read = await readChecksFile(`${path}.checks`);
        if (read === null) continue;
        const stray = names.includes(`${stem}.data`) ? undefined : strayOf(read.item);
        await (stray === undefined ? access(`${path}.data`) : rename(stray, `${path}.data`));
        found.push({ file: new DraftFile(path, read.item, read.checks, this.space), changedAt: read.changedAt });
      } catch (error) {
        if (!isPassing(error)) continue;
      }
      kept.add(name).add(`${stem}.data`);
    }
    for (const name of names) if (!kept.has(name)) await rm(join(this.folder, name), { force: true }).catch(() => {});
    for (const { file, changedAt } of found.sort((a, b) => a.changedAt - b.changedAt))
      this.keep(file, Math.min(changedAt, Date.now()));
    this.expire();
    // On a full disk this fails, and the agent must still serve what it has.
    await mkdir(this.folder, { recursive: true, mode: 0o700 }).catch(() => {});
  }

  /** Takes up the closed draft of the same bytes, if there is one. */
  begin({ name, size, hash }: Named): DraftFile {
    const item = { name, size, hash };
    const earlier = this.closed.get(name)?.file;
    if (earlier === undefined || !hasSameBytes(earlier.item, item)) {
      this.forget(name);
      return this.activate(new DraftFile(this.newPath(), item, emptyChecks(size), this.space));
    }
    this.closed.delete(name);
    return this.activate(earlier);
  }

  /** Its size and hash are for the caller to set. */
  beginPublication(name: string): DraftFile {
    const item = { name, size: 0, hash: new Uint8Array() };
    return this.activate(new DraftFile(this.newPath(), item, emptyChecks(MAX_ITEM_BYTES), this.space, false));
  }

  close(file: DraftFile): void {
    if (file.isEmpty || !file.isResumable) {
      this.discard(file);
    } else {
      this.open.delete(file);
      void file.rest();
      this.keep(file, Date.now());
    }
  }

  discard(file: DraftFile, freedBytes = file.writtenBytes): void {
    this.open.delete(file);
    this.space.noteDeletion(freedBytes, file.delete());
  }

  /** Deletes a closed draft. False if the name has none. */
  forget(name: string): boolean {
    const closed = this.closed.get(name);
    if (closed !== undefined) this.discard(closed.file);
    return this.closed.delete(name);
  }

  /** Makes a closed draft of what is left of a copy. `moveTo` brings the content. */
  async salvage(item: Named, checks: Buffer, moveTo: (path: string) => Promise<void>): Promise<void> {
    const path = this.newPath();
    await replaceFile(`${path}.checks`, encodeChecks(item, checks));
    await moveTo(`${path}.data`);
    this.keep(new DraftFile(path, item, checks, this.space), Date.now());
  }

  /** Deletes closed drafts, oldest first, for as long as room is short. */
  giveWay(isShort: (closedAt: number) => boolean): void {
    for (const [name, { expiresAt }] of this.closed) {
      if (!isShort(expiresAt - DRAFT_LIFETIME_MS)) return;
      this.forget(name);
    }
  }

  expire(): void {
    for (const [name, { expiresAt }] of this.closed) if (expiresAt <= Date.now()) this.forget(name);
  }

  async rest(): Promise<void> {
    await Promise.all([...this.open, ...[...this.closed.values()].map(({ file }) => file)].map((file) => file.rest()));
  }

  private keep(file: DraftFile, changedAt: number): void {
    this.forget(file.item.name);
    this.closed.set(file.item.name, { file, expiresAt: changedAt + DRAFT_LIFETIME_MS });
    this.giveWay(() => this.closed.size > MAX_CLOSED_DRAFTS);
  }

  private activate(file: DraftFile): DraftFile {
    this.open.add(file);
    file.activate();
    return file;
  }

  private newPath(): string {
    return join(this.folder, randomBytes(8).toString('hex'));
  }
}
