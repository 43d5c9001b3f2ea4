import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export const PARTIAL_SUFFIX = '.partial';

function syncFolder(path: string): void {
  // Windows cannot open a folder, and some file systems cannot sync one. The rename has happened either way.
  try {
    const descriptor = openSync(path, 'r');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch {}
}

/** After a crash or a full disk, the file is as it was or as it should be, and nothing in between. */
export function writeAtomically(path: string, data: string | Uint8Array, mode = 0o600): void {
  const partial = `${path}.${process.pid}${PARTIAL_SUFFIX}`;
  try {
    const descriptor = openSync(partial, 'w', mode);
    try {
      writeFileSync(descriptor, data);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(partial, path);
  } catch (error) {
    // The first error is the one that explains the failure.
    try {
      rmSync(partial, { force: true });
    } catch {}
    throw error;
  }
  syncFolder(dirname(path));
}
