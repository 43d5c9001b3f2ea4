/** The memory that new processes can have without swapping. */
import { freemem, totalmem } from 'node:os';
import { bytesLeftInGroups } from './control-groups.ts';
import { loadExeca } from './execa.ts';
import { figureAfter, readSystemFile } from './system-files.ts';

/** From the output of macOS's `vm_stat`. Null if that is not what it is. */
function bytesInPageCounts(text: string): number | null {
  const pageBytes = /page size of (\d+) bytes/.exec(text)?.[1];
  if (pageBytes === undefined) return null;
  const pages = (label: string): number => figureAfter(label, text) ?? 0;
  // Two ways to count what can be reclaimed. They overlap, so they are not added.
  const unused = pages('Pages inactive') + pages('Pages speculative');
  const cached = pages('File-backed pages') + pages('Pages purgeable');
  return (pages('Pages free') + Math.max(unused, cached)) * Number(pageBytes);
}

function readPageCounts(): string {
  try {
    return loadExeca().execaSync('/usr/bin/vm_stat', { timeout: 2000 }).stdout;
  } catch {
    return '';
  }
}

const THIS_MACHINE = { platform: process.platform, freemem, totalmem, readPageCounts, read: readSystemFile };

export function availableBytes(machine = THIS_MACHINE): number {
  // macOS keeps almost nothing free, and `freemem` counts only that. Elsewhere it counts what can be reclaimed too.
  if (machine.platform === 'darwin') return bytesInPageCounts(machine.readPageCounts()) ?? machine.totalmem();
  return Math.min(machine.freemem(), bytesLeftInGroups(machine.read));
}
