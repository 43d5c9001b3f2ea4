/** Cuts a publication into blocks as it arrives, with one block of memory. */
import { checkOf } from '../../src/protocol/ports/item.ts';
import { BLOCK_BYTES, MAX_ITEM_BYTES } from '../../src/wire/limits.ts';
import type { DraftFile } from './draft-file.ts';

export class NotStored extends Error {}
export class TooLarge extends Error {}

/** Leaves the size and the hash in the draft's item. `beforeBlock` is told the size so far. */
export async function receive(
  source: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  file: DraftFile,
  beforeBlock: (total: number) => void,
): Promise<void> {
  const buffer = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  let [blocks, filled, size] = [0, 0, 0];
  const write = async (): Promise<void> => {
    beforeBlock(size);
    const data = buffer.subarray(0, filled);
    await file.put(blocks++, { data, check: checkOf(data) });
    if (file.failure !== null) throw file.failure;
    filled = 0;
  };
  for await (const part of source) {
    if (size + part.length > MAX_ITEM_BYTES) throw new TooLarge();
    for (let taken = 0; taken < part.length; ) {
      const piece = part.subarray(taken, taken + BLOCK_BYTES - filled);
      buffer.set(piece, filled);
      filled += piece.length;
      taken += piece.length;
      size += piece.length;
      if (filled === BLOCK_BYTES) await write();
    }
  }
  if (filled > 0 || blocks === 0) await write();
  Object.assign(file.item, { size, hash: file.hashSoFar });
}
