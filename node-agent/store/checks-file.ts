/**
 * The checks of an item's blocks, as they are kept beside a copy or a draft: a header, then `CHECK_BYTES` for each
 * block. In a draft's file, a check of zeros marks a block that is missing. See docs/data-folder.md.
 */
import { readFile, stat } from 'node:fs/promises';
import { blockCount, hashOf } from '../../src/protocol/ports/item.ts';
import { type Item, isName } from '../../src/wire/air.ts';
import { CHECK_BYTES, HASH_BYTES, MAX_ITEM_BYTES } from '../../src/wire/limits.ts';

export const HEADER_BYTES = 256;
const MAGIC = 'DCBK';
const FORMAT = 1;
const AT = { format: 4, size: 8, hash: 16, seal: 48, nameLength: 80, name: 81 };
const MAX_FILE_BYTES = HEADER_BYTES + blockCount({ size: MAX_ITEM_BYTES }) * CHECK_BYTES;

/** An item's bytes under a name, whatever the version. */
export type Named = Omit<Item, 'version'>;

export interface ChecksFile {
  item: Named;
  checks: Buffer;
  /** The checks are as they were when the header was written. A draft's change afterwards. */
  isSealed: boolean;
}

export function checkAt(checks: Buffer, block: number): Buffer {
  return checks.subarray(block * CHECK_BYTES, (block + 1) * CHECK_BYTES);
}

export function emptyChecks(size: number): Buffer {
  return Buffer.alloc(blockCount({ size }) * CHECK_BYTES);
}

/** The check of a lone block is the start of the item's hash. */
export function needsChecksFile(item: Pick<Item, 'size'>): boolean {
  return blockCount(item) > 1;
}

export function encodeChecks({ name, size, hash }: Named, checks: Buffer): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write(MAGIC);
  header.writeUInt32BE(FORMAT, AT.format);
  header.writeBigUInt64BE(BigInt(size), AT.size);
  header.set(hash, AT.hash);
  header.set(hashOf(checks), AT.seal);
  header[AT.nameLength] = header.write(name, AT.name);
  return Buffer.concat([header, checks]);
}

/** Null if it is damaged or of another format. Either way the checks can be made again, or the blocks fetched again. */
export function decodeChecks(bytes: Buffer): ChecksFile | null {
  if (bytes.length < HEADER_BYTES || bytes.toString('latin1', 0, AT.format) !== MAGIC) return null;
  const size = Number(bytes.readBigUInt64BE(AT.size));
  const name = bytes.toString('utf8', AT.name, AT.name + bytes[AT.nameLength]!);
  const checks = bytes.subarray(HEADER_BYTES);
  if (bytes.readUInt32BE(AT.format) !== FORMAT || size > MAX_ITEM_BYTES || !isName(name)) return null;
  if (checks.length !== blockCount({ size }) * CHECK_BYTES) return null;
  const item = { name, size, hash: bytes.subarray(AT.hash, AT.hash + HASH_BYTES) };
  return { item, checks, isSealed: bytes.subarray(AT.seal, AT.seal + HASH_BYTES).equals(hashOf(checks)) };
}

export async function readChecksFile(path: string): Promise<(ChecksFile & { changedAt: number }) | null> {
  const { size, mtimeMs } = await stat(path);
  const file = size > MAX_FILE_BYTES ? null : decodeChecks(await readFile(path));
  return file && { ...file, changedAt: mtimeMs };
}
