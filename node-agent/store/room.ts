/** Whether an item fits the quota and the disk, and if not, what to tell the user. */
import { hasSameBytes } from '../../src/protocol/ports/item.ts';
import { MAX_ITEMS, type Need } from '../../src/protocol/ports/store.ts';
import { byteSize, decimal } from '../../src/text/format.ts';
import { BLOCK_BYTES } from '../../src/wire/limits.ts';
import type { Named } from './checks-file.ts';
import type { Copies } from './copies.ts';
import type { DiskSpace } from './disk-space.ts';
import type { DraftFile } from './draft-file.ts';
import type { Drafts } from './drafts.ts';

/** What a copy needs on the disk beside its content: a record and checks, each twice while it is rewritten. */
const overheadOf = (size: number): number => 16_384 + Math.ceil(size / 8192);

const sumOf = (files: DraftFile[]): number => files.reduce((sum, { item }) => sum + item.size, 0);

export class Room {
  constructor(
    readonly quotaBytes: number,
    private readonly copies: Copies,
    private readonly drafts: Drafts,
    private readonly space: DiskSpace,
  ) {}

  /** Of the open drafts that count against the quota, whole. */
  get reservedBytes(): number {
    return sumOf(this.reserving);
  }

  /** Null if there is room, once `freed` bytes of copies and all closed drafts are gone. */
  shortage(item: Named, freed: number, need: Need): string | null {
    const isHeld = need === 'copy' || need === 'own';
    return (isHeld ? this.quotaShortage(item, freed) : null) ?? this.diskShortage(item, freed, need);
  }

  /** Closed drafts get only the room that nothing else needs. Those closed since `exemptSince` may exceed the quota. */
  trimDrafts(exemptSince = Number.POSITIVE_INFINITY): void {
    const { copies, drafts, space } = this;
    drafts.giveWay(
      (closedAt) =>
        (closedAt < exemptSince && copies.usedBytes + this.reservedBytes + drafts.closedBytes > this.quotaBytes) ||
        this.unclaimedBytes < space.headroomBytes,
    );
  }

  private get reserving(): DraftFile[] {
    return [...this.drafts.open].filter((file) => !file.isDownload);
  }

  /** A name ends with one copy, so whatever it has here already is not counted. */
  private quotaShortage({ name, size }: Named, freed: number): string | null {
    const { copies, quotaBytes } = this;
    const others = this.reserving.filter(({ item }) => item.name !== name);
    const newNames = new Set(others.map(({ item }) => item.name).filter((each) => !copies.sizes.has(each)));
    if (freed === 0 && copies.sizes.size - Number(copies.sizes.has(name)) + newNames.size >= MAX_ITEMS)
      return `the store has its quota of ${decimal(MAX_ITEMS)} items. Remove one with driftcast-agent remove.`;
    const inQuota = quotaBytes - copies.usedBytes - sumOf(others) + freed + (copies.sizes.get(name) ?? 0);
    if (size <= inQuota) return null;
    return `the quota of ${byteSize(quotaBytes)} has no room for it: ${lack(size, inQuota)}. Start the agent with a larger --quota, or remove items that it has published.`;
  }

  /** The version that the item replaces stays on the disk until the commit, so its room is not counted. */
  private diskShortage(item: Named, freed: number, need: Need): string | null {
    const { copies, drafts, space } = this;
    const own = need === 'own' ? this.reserving.filter((file) => file.item.name === item.name) : [];
    const here = [copies.recordOf(item.name), ...own].some((each) => each && hasSameBytes(each.item, item));
    if (need === 'own' && here) return null;
    const waiting = [...drafts.open].reduce((sum, file) => sum + file.waitingBytes, 0);
    const free = need === 'block' ? space.freeBytes - waiting : this.unclaimedBytes + sumOf(own);
    const available = free + drafts.closedBytes + freed - (need === 'copy' ? space.headroomBytes : 0);
    const needed = (need === 'block' ? Math.min(item.size, BLOCK_BYTES) : item.size) + overheadOf(item.size);
    if (needed <= available) return null;
    return `the disk of the data folder has no space for it: ${lack(needed, available)}. Free some space, or start the agent with --data on another disk.`;
  }

  /** Free on the disk, less what open drafts have yet to write. */
  private get unclaimedBytes(): number {
    return [...this.drafts.open].reduce(
      (free, file) => free - file.item.size + file.writtenBytes,
      this.space.freeBytes,
    );
  }
}

function lack(needed: number, available: number): string {
  return `it needs ${byteSize(needed)}, which is ${byteSize(needed - available)} too much`;
}
