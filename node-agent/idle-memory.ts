/**
 * Gives memory back once an agent falls quiet. V8 collects garbage only under pressure to allocate, so an idle agent
 * would otherwise keep the buffers of its last transfer: over 80 MB of RSS after an item of 16 MiB.
 */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const QUIET_MS = 3000;
/** Less than this is not worth a full collection. */
const WORTHWHILE_BYTES = 1024 * 1024;

/**
 * A transfer would grow V8's young generation to 32 MB, and dead buffers wait for that to fill. Keeping it at its first
 * size saves a sender about 17 MB.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}

export class IdleMemory {
  private readonly timer = setTimeout(() => this.collect(), QUIET_MS).unref();
  private collectGarbage: (() => void) | null = null;
  private residentAfterLast = process.memoryUsage.rss();

  noteActivity(): void {
    this.timer.refresh();
  }

  private collect(): void {
    if (process.memoryUsage.rss() - this.residentAfterLast < WORTHWHILE_BYTES) return;
    if (this.collectGarbage === null) {
      setFlagsFromString('--expose-gc');
      this.collectGarbage = runInNewContext('gc') as () => void;
    }
    // Buffers are freed in the background after a collection, and the next one waits for that.
    this.collectGarbage();
    this.collectGarbage();
    this.residentAfterLast = process.memoryUsage.rss();
  }
}
