/** The folder that a run writes to. */

import { accessSync, constants, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf, UsageError } from '../../../src/text/errors.ts';
import { NODES_FOLDER, nodeFolder, OUTPUT_FILE } from '../../hosting/namespaces/node-folder.ts';
import type { Placements } from './placements.ts';
import type { Summary } from './summary.ts';

export const RUN_FILES = {
  /** Written first, so that it also marks a run that is still going or was killed. */
  scenario: 'resolved-scenario.json',
  summary: 'summary.json',
  placements: 'placements.json',
  events: 'events.ndjson',
  outline: 'outline.ndjson',
  capture: 'air.pcapng',
  /** For agents started by hand. It is there only while the run lasts. */
  token: 'token',
} as const;

/** Writes a file whole or not at all. */
export function writeWhole(path: string, text: string): void {
  writeFileSync(`${path}.partial`, text);
  renameSync(`${path}.partial`, path);
}

/** Indented, but with each list of numbers on one line. */
function toJson(value: unknown): string {
  const text = JSON.stringify(value, null, 2);
  return `${text.replace(/\[\n[\s\d.,e+-]+\]/g, (list) => list.replace(/\s+/g, '').replaceAll(',', ', '))}\n`;
}

/** Creates a new folder under `parent`, named for the job and the time. */
export function newFolder(name: string, parent = 'runs'): string {
  const stamp = new Date().toISOString().slice(0, 19).replaceAll(/[-:]/g, '').replace('T', '-');
  const base = join(parent, `${name.replaceAll(/[^\p{L}\p{N}._-]+/gu, '_')}-${stamp}`);
  for (let count = 1; ; count++) {
    const path = count === 1 ? base : `${base}-${count}`;
    if (makeFolder(path)) return path;
  }
}

/** Returns whether the folder is new. */
export function makeFolder(path: string): boolean {
  try {
    const created = mkdirSync(path, { recursive: true }) !== undefined;
    accessSync(path, constants.W_OK);
    return created;
  } catch (error) {
    const cause = ['EEXIST', 'ENOTDIR'].includes(codeOf(error) ?? '') ? 'a file is in the way' : messageOf(error);
    throw new UsageError(`cannot write to the folder ${path}: ${cause}. Choose another with --out.`);
  }
}

export class RunFolder {
  /** Takes a folder for a new run. An earlier run's files there are replaced only if `overwrite` says so. */
  constructor(
    readonly path: string,
    scenario: Summary['scenario'],
    overwrite: boolean,
  ) {
    makeFolder(path);
    const earlier = Object.values(RUN_FILES).filter((name) => existsSync(join(path, name)));
    if (earlier.length > 0 && !overwrite) {
      throw new UsageError(
        `${path} already holds a run (${earlier.join(', ')}). Choose another --out, or add --overwrite.`,
      );
    }
    for (const name of earlier) rmSync(join(path, name));
    // A folder of that name with no node's output in it is the user's own.
    if (earlier.length > 0 && existsSync(join(nodeFolder(path, 0), OUTPUT_FILE)))
      rmSync(join(path, NODES_FOLDER), { recursive: true });
    writeFileSync(this.file('scenario'), toJson(scenario), { flag: 'wx' });
  }

  file(kind: keyof typeof RUN_FILES): string {
    return join(this.path, RUN_FILES[kind]);
  }

  /** The summary comes last, since it marks the run as done. */
  writeResults(summary: Summary, placements: Placements): void {
    writeWhole(this.file('placements'), `${JSON.stringify(placements)}\n`);
    this.writeSummary(summary);
  }

  writeSummary(summary: Summary): void {
    writeWhole(this.file('summary'), toJson(summary));
  }
}
