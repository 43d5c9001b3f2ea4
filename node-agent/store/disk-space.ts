/** How much of the disk is free. The protocol cannot wait for an answer, so this is the last measure, kept up to date. */
import { statfs } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDiskFull } from './blocks.ts';

/** What copies held for others leave free: this share of the disk, up to so many bytes. */
const HEADROOM_SHARE = 0.05;
const MOST_HEADROOM_BYTES = 1024 ** 3;
const FRESH_MS = 500;
/** A deletion may be queued behind the very write that waits for it. */
const LONGEST_DELETION_MS = 10_000;

export class DiskSpace {
  headroomBytes = 0;
  private measured = Number.POSITIVE_INFINITY;
  private measuredAt = 0;
  private written = 0;
  private readonly deletions = new Map<Promise<unknown>, number>();

  constructor(private readonly folder: string) {}

  /** Files that are being deleted count as gone. Infinity if the file system does not tell. */
  get freeBytes(): number {
    if (performance.now() - this.measuredAt > FRESH_MS) void this.measure();
    let free = this.measured - this.written;
    for (const bytes of this.deletions.values()) free += bytes;
    return Math.max(0, free);
  }

  async measure(): Promise<void> {
    this.measuredAt = performance.now();
    const { written } = this;
    const disk = await statfs(this.folder).catch(() => null);
    if (disk === null || disk.blocks === 0) return;
    this.measured = disk.bavail * disk.bsize + written;
    this.headroomBytes = Math.min(MOST_HEADROOM_BYTES, Math.round(HEADROOM_SHARE * disk.blocks * disk.bsize));
  }

  /** The room for a write may be that of a file which is still being deleted. */
  async write(bytes: number, work: () => Promise<void>): Promise<void> {
    const earlier = [...this.deletions.keys()];
    try {
      await work();
    } catch (error) {
      if (!isDiskFull(error) || earlier.length === 0) throw error;
      await Promise.race([Promise.all(earlier), sleep(LONGEST_DELETION_MS, null, { ref: false })]);
      await work();
    }
    this.written += bytes;
  }

  /** `deletion` must not reject. */
  noteDeletion(bytes: number, deletion: Promise<unknown>): void {
    const ended: Promise<unknown> = deletion.then(() => this.measure()).then(() => this.deletions.delete(ended));
    this.deletions.set(ended, bytes);
  }

  async settled(): Promise<void> {
    await Promise.all(this.deletions.keys());
  }
}
