/** Which code of the user's ran, if any. A scenario never names code, so a run's files say it. */

import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { readSource, splitWords } from '../../hosting/programs/source.ts';
import { hasOneSmallItem } from '../../scenario/items.ts';
import type { Scenario } from '../../scenario/schema.ts';

/** A larger file that a command names is taken for data, or for an interpreter. */
const MAX_HASHED_BYTES = 32 * 1024 * 1024;

export interface OwnCode {
  /** A program replaces the protocol; a policy, only its replication policy. */
  kind: 'program' | 'policy';
  /** The module's path or the command, as given. */
  name: string;
  /** Over the module, or the files that the command names. What those import is not covered. */
  sha256: string;
  /** Set for a program that `--exec` ran, whose frames are Ethernet's. */
  unmodified?: true;
}

export interface OwnCodeOptions {
  program?: string | undefined;
  policy?: string | undefined;
  exec?: string | undefined;
}

function contentOf(path: string): Buffer | string {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= MAX_HASHED_BYTES ? readFileSync(path) : '';
  } catch {
    // Most words of a command are not files, and a missing module is for its loader to report.
    return '';
  }
}

export function ownCodeOf({ program, policy, exec }: OwnCodeOptions): OwnCode | undefined {
  const name = exec ?? program ?? policy;
  if (name === undefined) return undefined;
  const hash = createHash('sha256');
  const source = program === undefined ? { path: name } : readSource(program);
  const paths = exec !== undefined ? splitWords(exec, '--exec') : 'path' in source ? [source.path] : source.words;
  for (const path of paths) hash.update(contentOf(path));
  const kind = (program ?? exec) === undefined ? 'policy' : 'program';
  return { kind, name, sha256: hash.digest('hex'), ...(exec !== undefined && { unmodified: true }) };
}

export function isProgram(code: OwnCode | undefined): boolean {
  return code?.kind === 'program';
}

/** What the nodes ran, in words: `flooding access`, `threshold policy`. */
export function rulesOf(
  { access, replication }: { access: { mode: string }; replication: { policy: string } },
  code: OwnCode | undefined,
): string[] {
  if (code?.kind === 'program') return [`program ${code.name}`];
  return [`${access.mode} access`, code === undefined ? `${replication.policy} policy` : `policy ${code.name}`];
}

/** Whether the count of replicas is meant to approach the target. */
export function seeksTarget(scenario: Scenario, code: OwnCode | undefined): boolean {
  if (!hasOneSmallItem(scenario)) return false;
  return code === undefined ? scenario.replication.policy !== 'fixed' : code.kind === 'policy';
}
