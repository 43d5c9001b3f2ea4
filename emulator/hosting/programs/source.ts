/** What `--program` names: a module, or a command. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../../../src/text/errors.ts';
import type { HostingOptions } from '../program.ts';

export type ProgramSource = { kind: 'module'; path: string } | { kind: 'command'; words: [string, ...string[]] };

const MODULE_NAME = /\.[cm]?js$/i;
/** One piece of a command: space, '…', "…", an escaped character, or a plain one. */
const PIECE = /(\s+)|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|(.)/gsu;
const SHELL_MARKS = '|&;<>()$`';

export const isFile = (path: string): boolean => {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
};

/** Splits at spaces, with a POSIX shell's quotes and backslashes. Nothing is expanded. */
export function splitWords(command: string, flag = '--program'): string[] {
  const words: string[] = [];
  let isInWord = false;
  for (const [, space, single, double, escaped, plain] of command.matchAll(PIECE)) {
    if (escaped === '\n') continue;
    if (plain !== undefined && `'"\\`.includes(plain))
      throw new UsageError(`${flag} has a ${plain} with nothing to close or follow it: ${command}`);
    if (plain !== undefined && SHELL_MARKS.includes(plain)) {
      throw new UsageError(
        `${flag} is started with no shell, so ${plain} would do nothing. Put it in quotes, or use sh -c '...': ${command}`,
      );
    }
    const text = single ?? double?.replace(/\\([$`"\\])|\\\n/g, '$1') ?? escaped ?? plain;
    if (text !== undefined) words.push((isInWord ? words.pop() : '') + text);
    isInWord = space === undefined;
  }
  return words;
}

export function readSource(source: string): ProgramSource {
  const [first, ...rest] = MODULE_NAME.test(source) && isFile(source) ? [source] : splitWords(source);
  if (!first) throw new UsageError("--program needs a module or a command, such as ./mine.mjs or 'python3 mine.py'");
  if (rest.length > 0 || !MODULE_NAME.test(first)) return { kind: 'command', words: [first, ...rest] };
  if (!isFile(first)) throw new UsageError(`--program names the module ${resolve(first)}, and there is no such file`);
  return { kind: 'module', path: resolve(first) };
}

/** Refuses the ways of hosting that only Driftcast's own agents have. */
export function checkHosting(
  source: ProgramSource,
  { agents, clock, seats, linkNoise }: Pick<HostingOptions, 'agents' | 'clock' | 'seats' | 'linkNoise'>,
): void {
  if (seats > 0) throw new UsageError("--seats are for Driftcast's own agents, so they cannot go with --program");
  if (clock === 'wall') throw new UsageError('--program runs in lock step, so it cannot go with --clock wall');
  if (linkNoise > 0) throw new UsageError('--link-noise disturbs datagrams, and a --program is reached through pipes');
  if (agents === 'inline' && source.kind === 'command') {
    throw new UsageError(
      '--agents inline needs a module, such as --program ./mine.mjs. A command runs as one process for each node',
    );
  }
}
