import { createHash } from 'node:crypto';
import { type Duration, type Instant, NEVER } from '../../time.ts';
import type { Item } from '../../wire/air.ts';
import { BLOCK_BYTES, CHECK_BYTES, CHUNK_BYTES, HASH_BYTES, SMALL_ITEM_BYTES } from '../../wire/limits.ts';

type Sized = Pick<Item, 'size'>;

export function hashOf(data: Uint8Array): Uint8Array {
  return createHash('sha256').update(data).digest();
}

/** What a block is checked by: the start of its SHA-256. */
export function checkOf(block: Uint8Array): Uint8Array {
  return hashOf(block).subarray(0, CHECK_BYTES);
}

/** The start of the hash, by which a fetch tells apart two contents with one version number. */
export function tagOf({ hash }: Item): number {
  return new DataView(hash.buffer, hash.byteOffset).getUint32(0);
}

export function describeItem(name: string, version: number, data: Uint8Array): Item {
  return { name, version, size: data.length, hash: hashOf(data) };
}

/** Stands for content that has not arrived yet. */
export function unhashed(name: string, size: number): Item {
  return { name, version: 0, size, hash: new Uint8Array(HASH_BYTES) };
}

/** The item that a message names, detached from the frame that carried it. */
export function itemIn({ name, version, size, hash }: Item): Item {
  return { name, version, size, hash: Uint8Array.from(hash) };
}

export function hasSameBytes(a: Pick<Item, 'size' | 'hash'>, b: Pick<Item, 'size' | 'hash'>): boolean {
  return a.size === b.size && Buffer.compare(a.hash, b.hash) === 0;
}

export function isIntact(item: Item, data: Uint8Array): boolean {
  return hasSameBytes(item, describeItem(item.name, item.version, data));
}

/** Two publishers may pick the same version number. The hash then decides, so that all nodes agree. */
export function isNewer(a: Item, b: Item): boolean {
  return !hasSameBytes(a, b) && (a.version - b.version || Buffer.compare(a.hash, b.hash)) > 0;
}

export function fitsOneFrame(item: Item): boolean {
  return item.size <= CHUNK_BYTES;
}

export function isLarge({ size }: Sized): boolean {
  return size > SMALL_ITEM_BYTES;
}

export function blockCount({ size }: Sized): number {
  return Math.max(1, Math.ceil(size / BLOCK_BYTES));
}

export function blockLength({ size }: Sized, index: number): number {
  return Math.min(BLOCK_BYTES, size - index * BLOCK_BYTES);
}

export function chunkCount(item: Item): number {
  return Math.max(1, Math.ceil(item.size / CHUNK_BYTES));
}

export function expiryOf(now: Instant, validFor: Duration | null): Instant {
  return validFor === null ? NEVER : now + validFor;
}

export function validityLeft(now: Instant, expiresAt: Instant): Duration | null {
  return expiresAt === NEVER ? null : Math.max(0, expiresAt - now);
}
