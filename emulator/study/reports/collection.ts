/** Finds the runs in some folders, and merges them. */

import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../../src/text/errors.ts';
import { decimal } from '../../../src/text/format.ts';
import { RUN_FILES } from '../../recording/results/run-folder.ts';
import type { Figure } from '../../recording/results/summary.ts';
import { METRICS } from './metrics.ts';
import { readSummary } from './runs.ts';
import { identityOf, type Setup } from './settings.ts';

const MAX_DEPTH = 4;
const MAX_FOLDERS = 200_000;

/** Little enough of a summary that a large sweep fits in memory. */
export interface Run extends Setup {
  folder: string;
  digest: string;
  hasContacts: boolean;
  /** In the order of `METRICS`. */
  figures: Figure[];
}

export function findRunFolders(roots: string[]): string[] {
  const visited = new Set<string>();
  const search = (folder: string, depth: number): string[] => {
    if (visited.add(realpathSync(folder)).size > MAX_FOLDERS) {
      throw new UsageError(`${folder}: gave up after ${decimal(MAX_FOLDERS)} folders; name those that hold the runs`);
    }
    const isRun = [RUN_FILES.summary, RUN_FILES.scenario].some((name) => existsSync(join(folder, name)));
    const inside = depth === MAX_DEPTH ? [] : readdirSync(folder, { withFileTypes: true });
    const below = inside
      .filter((entry) => !entry.isFile() && !entry.name.startsWith('.') && entry.name !== 'node_modules')
      .map(({ name }) => join(folder, name))
      .filter(isFolder)
      .sort()
      .flatMap((path) => (visited.has(realpathSync(path)) ? [] : search(path, depth + 1)));
    return isRun ? [folder, ...below] : below;
  };
  const found = roots.flatMap((root) => {
    if (!isFolder(root))
      throw new UsageError(`${root}: ${existsSync(root) ? 'this is not a folder' : 'no such folder'}`);
    visited.clear();
    const folders = search(root, 0);
    if (folders.length > 0) return folders;
    throw new UsageError(`${root}: there is no run in it, or up to ${MAX_DEPTH} folders below it`);
  });
  return [...new Set(found)];
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/** The complete runs, each once, and a notice for each folder that was left out. */
export function collectRuns(folders: string[]): { runs: Run[]; notices: string[] } {
  const runs = new Map<string, Run>();
  const notices: string[] = [];
  for (const folder of folders) {
    if (!existsSync(join(folder, RUN_FILES.summary))) {
      notices.push(`${folder} is left out: it has no summary, so its run is still going or was stopped`);
      continue;
    }
    const summary = readSummary(folder);
    const { scenario, ownCode, digest, complete, endedAt } = summary;
    if (!complete) {
      notices.push(
        `${folder} is left out: its run was cut short at ${decimal(endedAt)} of ${decimal(scenario.duration)} s`,
      );
      continue;
    }
    const identity = identityOf(summary);
    const twin = runs.get(identity);
    if (!twin)
      runs.set(identity, {
        folder,
        scenario,
        ownCode,
        digest,
        hasContacts: summary.contacts !== undefined,
        figures: METRICS.map((metric) => metric.of(summary)),
      });
    else if (twin.digest !== digest) {
      throw new UsageError(
        `${twin.folder} and ${folder} have one scenario and seed but different digests, as after a change of release, trace or imported code, or with --clock wall. Leave one out.`,
      );
    }
  }
  return { runs: [...runs.values()], notices };
}
