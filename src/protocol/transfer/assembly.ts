import type { Item } from '../../wire/air.ts';
import { BLOCK_BYTES, CHUNKS_PER_BLOCK, MAX_CHUNKS_PER_ROUND, QUARTER_BYTES } from '../../wire/limits.ts';
import { blockCount, blockLength, checkOf, chunkCount, hasSameBytes, isIntact } from '../ports/item.ts';
import { stage } from '../ports/staging.ts';
import type { Draft, Staged, Store } from '../ports/store.ts';

/** Rounds ask for the first chunks that are missing, so only a faulty holder could spread them wider. */
const MAX_OPEN_BLOCKS = (2 * MAX_CHUNKS_PER_ROUND) / CHUNKS_PER_BLOCK;

interface OpenBlock {
  data: Uint8Array;
  /** 1 for each quarter of a chunk that is still missing. */
  lacks: Uint8Array;
  missingBytes: number;
  /** From the `piece` that ends the block. A `chunk` carries no check. */
  check: Uint8Array | undefined;
}

/**
 * An item being put together from chunks. Any holder of the same bytes can supply any of them.
 * A large item goes to the store a block at a time. A small one is a single block, and stays in memory.
 */
export class Assembly {
  receivedBytes = 0;
  private readonly open: Map<number, OpenBlock>;
  private whole: Uint8Array | null = null;
  private firstMissing = 0;

  /** `draft` is null for a small item. An `earlier` assembly of the same bytes passes on its unfinished blocks. */
  constructor(
    readonly item: Item,
    readonly draft: Draft | null,
    earlier?: Assembly,
  ) {
    this.open = earlier !== undefined && hasSameBytes(earlier.item, item) ? earlier.open : new Map();
    for (let number = 0; number < blockCount(item); number++) {
      if (this.has(number)) this.open.delete(number);
      const missing = this.has(number) ? 0 : this.open.get(number)?.missingBytes;
      if (missing !== undefined) this.receivedBytes += blockLength(item, number) - missing;
    }
    this.skipWholeBlocks();
  }

  get hasUnfinishedBlocks(): boolean {
    return this.open.size > 0;
  }

  get complete(): boolean {
    return this.firstMissing === blockCount(this.item);
  }

  /** A bad block is missing again. */
  add(offset: number, bytes: Uint8Array, check: Uint8Array | undefined): 'added' | 'duplicate' | 'bad-block' {
    const number = Math.floor(offset / BLOCK_BYTES);
    const start = offset % BLOCK_BYTES;
    const end = start + bytes.length;
    const length = blockLength(this.item, number);
    const fits = number < blockCount(this.item) && (end === length || (end < length && end % QUARTER_BYTES === 0));
    const block = fits && !this.has(number) ? this.openBlock(number) : undefined;
    if (block === undefined) return 'duplicate';
    const before = block.missingBytes;
    for (let at = start; at < end; at += QUARTER_BYTES) {
      if (block.lacks[at / QUARTER_BYTES] === 1) block.missingBytes -= Math.min(QUARTER_BYTES, end - at);
      block.lacks[at / QUARTER_BYTES] = 0;
    }
    if (block.missingBytes === before && length > 0) return 'duplicate';
    block.data.set(bytes, start);
    block.check ??= check && new Uint8Array(check);
    this.receivedBytes += before - block.missingBytes;
    if (block.missingBytes > 0) return 'added';
    this.open.delete(number);
    if (this.closeBlock(number, block)) return 'added';
    this.receivedBytes -= block.data.length;
    return 'bad-block';
  }

  *missing(): Iterable<number> {
    const chunks = chunkCount(this.item);
    for (let block = this.firstMissing; block * CHUNKS_PER_BLOCK < chunks; block++) {
      if (this.has(block)) continue;
      const lacks = this.open.get(block)?.lacks;
      const first = block * CHUNKS_PER_BLOCK;
      for (let place = 0, at = 0; place < CHUNKS_PER_BLOCK && first + place < chunks; place++, at += 4)
        if (lacks === undefined || lacks[at] || lacks[at + 1] || lacks[at + 2] || lacks[at + 3]) yield first + place;
    }
  }

  /** For a complete assembly. A large item's own hash is checked by the commit. */
  contentFor(store: Store): Staged {
    return this.draft ?? stage(store, this.whole!, this.item.hash);
  }

  private has(block: number): boolean {
    return this.draft?.has(block) ?? this.whole !== null;
  }

  private openBlock(number: number): OpenBlock | undefined {
    if (!this.open.has(number) && (this.open.size < MAX_OPEN_BLOCKS || number === this.firstMissing)) {
      const size = blockLength(this.item, number);
      const lacks = new Uint8Array(Math.ceil(size / QUARTER_BYTES)).fill(1);
      this.open.set(number, { data: new Uint8Array(size), lacks, missingBytes: size, check: undefined });
    }
    return this.open.get(number);
  }

  private closeBlock(number: number, { data, check: claimed }: OpenBlock): boolean {
    if (this.draft === null) {
      if (!isIntact(this.item, data)) return false;
      this.whole = data;
    } else {
      const check = checkOf(data);
      if (claimed !== undefined && Buffer.compare(check, claimed) !== 0) return false;
      this.draft.put(number, { data, check });
    }
    this.skipWholeBlocks();
    return true;
  }

  private skipWholeBlocks(): void {
    while (!this.complete && this.has(this.firstMissing)) this.firstMissing++;
  }
}
