/**
 * Buffers for the blocks that are being sent. Such a block lives long enough to reach V8's old generation, where tens
 * of megabytes of dead ones would wait for a collection, and leave the C heap too ragged to shrink afterwards.
 */
import type { ReadResult } from '../../src/protocol/ports/store.ts';
import { BLOCK_BYTES } from '../../src/wire/limits.ts';

/** An upload holds two. */
const MAX_FREE = 4;

export class BlockPool {
  private readonly free: Buffer[] = [];

  /** Lends `read` a buffer until its block is released. One that never is goes the way of any garbage. */
  async lend(read: (buffer: Buffer) => Promise<ReadResult>): Promise<ReadResult> {
    const buffer = this.free.pop() ?? Buffer.allocUnsafeSlow(BLOCK_BYTES);
    let isLent = true;
    const release = (): void => {
      if (isLent && this.free.length < MAX_FREE) this.free.push(buffer);
      isLent = false;
    };
    const result = await read(buffer);
    return typeof result === 'string' ? result : { ...result, release };
  }
}
