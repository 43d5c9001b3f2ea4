/** How a request stands, in words. */
import type { Progress } from '../../src/protocol/search/request.ts';
import { byteSize, counted, percent, timeSpan } from '../../src/text/format.ts';

const REDRAW_MS = 200;
/** In a file every redraw is a new line, so they come seldom. */
const PLAIN_LINE_MS = 2000;
const RATE_WINDOW_MS = 5000;

export function shareText(bytes: number, size: number): string {
  return `${percent(Math.floor(100 * Math.min(1, bytes / size)) / 100, 0)} of ${byteSize(size)}`;
}

/** `rate` is in bytes a second. */
export function stateText({ state, attempts, place, hops, size, receivedBytes }: Progress, rate = 0): string {
  const share = size && receivedBytes > 0 ? `, with ${shareText(receivedBytes, size)}` : '';
  switch (state) {
    case 'held-back':
      return "waiting for this device's other downloads";
    case 'waiting':
      return `${place ? `waiting its turn, ${place} ahead` : 'waiting for a holder that is still getting it'}${share}`;
    case 'out-of-reach':
      return `waiting for it to be published or come into reach${share}`;
    case 'storing':
      return 'checking and storing';
    case 'receiving': {
      const left = Math.max(0, size! - receivedBytes);
      const pace = rate > 0 ? `, ${byteSize(Math.round(rate))}/s, ${timeSpan(Math.ceil(left / rate))} left` : '';
      return `receiving over ${counted(hops!, 'hop')}, ${shareText(receivedBytes, size!)}${pace}`;
    }
    default:
      return `searching, attempt ${attempts}${share}`;
  }
}

/** Words a request's progress, with the rate over the last few seconds of receiving. */
export class ProgressMeter {
  private samples: { at: number; bytes: number }[] = [];

  text(request: Progress, now: number): string {
    const recent = request.state === 'receiving' ? [...this.samples, { at: now, bytes: request.receivedBytes }] : [];
    this.samples = recent.filter(({ at }) => now - at <= RATE_WINDOW_MS);
    const [first] = this.samples;
    const isTimed = first !== undefined && first.at < now;
    return stateText(request, isTimed ? (1000 * (request.receivedBytes - first.bytes)) / (now - first.at) : 0);
  }
}

/** One line on standard error, which a terminal shows in place. */
export class ProgressLine {
  private shownAt = performance.now();
  private isShown = false;

  show(text: string): void {
    const { stderr } = process;
    const now = performance.now();
    if (now - this.shownAt < (stderr.isTTY ? REDRAW_MS : PLAIN_LINE_MS)) return;
    this.shownAt = now;
    this.isShown = stderr.isTTY;
    // A line that wraps could not be drawn over.
    stderr.write(stderr.isTTY ? `\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}` : `${text}\n`);
  }

  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  }
}
