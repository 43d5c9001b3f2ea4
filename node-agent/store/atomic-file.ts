import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, messageOf } from '../../src/text/errors.ts';

export const PARTIAL_SUFFIX = '.partial';

export function partialOf(path: string): string {
  return `${path}.${process.pid}${PARTIAL_SUFFIX}`;
}

/** Windows cannot open a folder, a user may lack the right to read one, and some file systems cannot sync one. */
const CANNOT_SYNC = ['EISDIR', 'EPERM', 'EACCES', 'EINVAL', 'ENOTSUP', 'ENOSYS', 'EBADF'];

/** The file at `path` has been replaced, but a power cut may undo that. */
export class NotSynced extends Error {
  constructor(
    readonly path: string,
    cause: unknown,
  ) {
    super(`the folder of ${path} could not be synced: ${messageOf(cause)}`);
  }
}

/** Makes a folder's entries safe from a power cut, where the system can. Throws if the disk fails to. */
export async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, 'r');
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!CANNOT_SYNC.includes(codeOf(error) ?? '')) throw error;
  }
}

/** After a crash or a full disk, the file is as it was or as it should be, and nothing in between. */
export async function replaceFile(
  path: string,
  data: string | Uint8Array | AsyncIterable<Uint8Array>,
  mode = 0o600,
): Promise<void> {
  const partial = partialOf(path);
  try {
    const file = await open(partial, 'w', mode);
    try {
      await writeFile(file, data);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(partial, path);
  } catch (error) {
    // The first error is the one that explains the failure.
    await rm(partial, { force: true }).catch(() => {});
    throw error;
  }
  await syncFolder(dirname(path)).catch((error: unknown) => {
    throw new NotSynced(path, error);
  });
}

function syncFolderNow(path: string): void {
  try {
    const descriptor = openSync(path, 'r');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    if (!CANNOT_SYNC.includes(codeOf(error) ?? '')) throw error;
  }
}

/** As `replaceFile`, for a program that is not on the air yet. */
export function writeAtomically(path: string, data: string | Uint8Array, mode = 0o600): void {
  const partial = partialOf(path);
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
    try {
      rmSync(partial, { force: true });
    } catch {}
    throw error;
  }
  syncFolderNow(dirname(path));
}
