/**
 * An item on its way to the disk. A block's check is written after the block, but nothing waits for a sync, so after
 * a power cut a check may stand for a block that never got there. Blocks from an earlier start are therefore read back
 * and verified, while the rest arrives. The hash of the whole follows the blocks, so the commit has little left to do.
 */
import { createHash } from 'node:crypto';
import { constants, type FileHandle, open, rm } from 'node:fs/promises';
import { blockCount, blockLength } from '../../src/protocol/ports/item.ts';
import type { Block } from '../../src/protocol/ports/store.ts';
import { BLOCK_BYTES, CHECK_BYTES } from '../../src/wire/limits.ts';
import { isPassing, readBlock, verified, writeAt } from './blocks.ts';
import { checkAt, encodeChecks, HEADER_BYTES, type Named, needsChecksFile } from './checks-file.ts';
import type { DiskSpace } from './disk-space.ts';
import { Queue } from './queue.ts';

const MAX_WAITING_BLOCKS = 8;
/** A sync starts after so many blocks, and the one before must have ended. That bounds what a power cut costs. */
const BLOCKS_PER_SYNC = 16;
const MISSING = Buffer.alloc(CHECK_BYTES);
const WRITE_OR_CREATE = constants.O_RDWR | constants.O_CREAT;

export class DraftFile {
  /** Of the blocks that are on the disk. */
  writtenBytes = 0;
  /** Why a block could not be written. */
  failure: unknown = null;
  /** A user's download is outside the quota. */
  isDownload = false;
  private isActive = false;
  private readonly queue = new Queue();
  private readonly waiting = new Set<number>();
  private readonly unverified = new Set<number>();
  private readonly readyCalls: ((isWell: boolean) => void)[] = [];
  private readonly hash = createHash('sha256');
  private hashedBlocks = 0;
  private isFollowing = false;
  private content: FileHandle | null = null;
  private checksFile: FileHandle | null = null;
  private unsyncedBlocks = 0;
  private syncing: Promise<void> = Promise.resolve();
  private scratch: Buffer | null = null;

  /** `path` lacks the files' endings. A publication is not resumable: its size and hash are known only at its end. */
  constructor(
    readonly path: string,
    readonly item: Named,
    readonly checks: Buffer,
    private readonly space: DiskSpace,
    readonly isResumable = needsChecksFile(item),
  ) {
    for (let index = 0; index < blockCount(item); index++) {
      if (!this.has(index)) continue;
      this.unverified.add(index);
      this.writtenBytes += blockLength(item, index);
    }
  }

  get isEmpty(): boolean {
    return this.writtenBytes === 0 && this.waiting.size === 0;
  }

  get waitingBytes(): number {
    return this.waiting.size * BLOCK_BYTES;
  }

  /** Of the blocks from the first that have been written. */
  get hashSoFar(): Buffer {
    return this.hash.copy().digest();
  }

  has(index: number): boolean {
    const start = index * CHECK_BYTES;
    return start < this.checks.length && MISSING.compare(this.checks, start, start + CHECK_BYTES) !== 0;
  }

  activate(): void {
    this.isActive = true;
    this.failure = null;
    this.follow();
  }

  /** Resolves once the block's memory is free again. Never rejects: see `failure`. */
  put(index: number, { data, check }: Block): Promise<void> {
    if (this.has(index)) return Promise.resolve();
    checkAt(this.checks, index).set(check);
    this.waiting.add(index);
    return this.step(async () => {
      try {
        if (this.failure !== null) throw this.failure;
        await this.space.write(data.length, () => this.write(index, data));
        this.writtenBytes += data.length;
        if (index === this.hashedBlocks) this.addToHash(data);
      } catch (error) {
        checkAt(this.checks, index).fill(0);
        this.failure = error;
      }
      this.waiting.delete(index);
      if (this.isReady) for (const done of this.readyCalls.splice(0)) done(this.failure === null);
      this.follow();
    });
  }

  get isReady(): boolean {
    return this.waiting.size <= MAX_WAITING_BLOCKS;
  }

  /** For a draft that is not ready. */
  onceReady(done: (isWell: boolean) => void): void {
    this.readyCalls.push(done);
  }

  /** Makes the content safe and returns its hash, or null if blocks are missing or have failed their checks. */
  finish(): Promise<Buffer | null> {
    return this.queue.run(async () => {
      while (this.isActive && this.failure === null && this.nextToRead !== undefined) await this.readBack();
      await this.syncing;
      if (this.failure !== null) throw this.failure;
      if (!this.isActive) throw new Error('the agent is stopping');
      if (this.hashedBlocks < blockCount(this.item)) return null;
      await (await this.openContent()).datasync();
      await this.closeFiles();
      return this.hashSoFar;
    });
  }

  /** Writes what waits, and lets go of the files until `activate`. */
  rest(): Promise<void> {
    this.isActive = false;
    return this.step(() => this.sync().finally(() => this.closeFiles()));
  }

  /** Never rejects: the next start clears what is left. */
  delete(): Promise<void> {
    this.isActive = false;
    this.failure ??= new Error('the draft was discarded');
    return this.step(async () => {
      await this.closeFiles();
      for (const ending of ['checks', 'data']) await rm(`${this.path}.${ending}`, { force: true });
    });
  }

  private step(work: () => Promise<void>): Promise<void> {
    return this.queue.run(work).catch((error: unknown) => {
      this.failure ??= error;
    });
  }

  private async write(index: number, data: Uint8Array): Promise<void> {
    await writeAt(await this.openContent(), data, index * BLOCK_BYTES);
    await this.writeCheck(index);
    if (++this.unsyncedBlocks < BLOCKS_PER_SYNC) return;
    this.unsyncedBlocks = 0;
    await this.syncing;
    this.syncing = this.sync().catch((error: unknown) => {
      this.failure ??= error;
    });
  }

  private async writeCheck(index: number): Promise<void> {
    if (!this.isResumable) return;
    if (this.checksFile === null) {
      const checks = Buffer.from(this.checks);
      for (const each of this.waiting) checkAt(checks, each).fill(0);
      const file = await open(`${this.path}.checks`, WRITE_OR_CREATE, 0o600);
      await writeAt(file, encodeChecks(this.item, checks), 0).catch(async (error: unknown) => {
        await file.close();
        throw error;
      });
      this.checksFile = file;
    }
    await writeAt(this.checksFile, checkAt(this.checks, index), HEADER_BYTES + index * CHECK_BYTES);
  }

  private async sync(): Promise<void> {
    await this.content?.datasync();
    await this.checksFile?.datasync();
  }

  private get nextToRead(): number | undefined {
    const next = this.hashedBlocks;
    return this.has(next) && !this.waiting.has(next) ? next : this.unverified.values().next().value;
  }

  /** Reads back one block at a time, taking turns with the writes. */
  private follow(): void {
    const isDue = (): boolean => this.isActive && this.failure === null && this.nextToRead !== undefined;
    if (this.isFollowing || !isDue()) return;
    this.isFollowing = true;
    void this.step(async () => {
      if (isDue()) await this.readBack();
    }).then(() => {
      this.isFollowing = false;
      this.follow();
    });
  }

  private async readBack(): Promise<void> {
    const index = this.nextToRead!;
    const content = await this.openContent();
    this.scratch ??= Buffer.allocUnsafeSlow(BLOCK_BYTES);
    try {
      const data = verified(
        await readBlock(content, this.item, index, this.scratch),
        index,
        checkAt(this.checks, index),
      );
      if (index === this.hashedBlocks) this.addToHash(data);
      this.unverified.delete(index);
    } catch (error) {
      if (isPassing(error)) throw error;
      this.unverified.delete(index);
      checkAt(this.checks, index).fill(0);
      this.writtenBytes -= blockLength(this.item, index);
      await this.writeCheck(index);
    }
  }

  private addToHash(data: Uint8Array): void {
    this.hash.update(data);
    this.hashedBlocks++;
  }

  private async openContent(): Promise<FileHandle> {
    this.content ??= await open(`${this.path}.data`, WRITE_OR_CREATE, 0o600);
    return this.content;
  }

  private async closeFiles(): Promise<void> {
    await this.syncing;
    const files = [this.content, this.checksFile];
    this.content = this.checksFile = this.scratch = null;
    await Promise.allSettled(files.map((file) => file?.close()));
  }
}
