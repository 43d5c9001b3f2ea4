/** Starts a process with execa, and gives every way in which that can fail one form. */
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Options, Result } from 'execa';
import { messageOf } from '../../src/text/errors.ts';
import { loadExeca } from './machine/execa.ts';

export interface Child {
  /** Null if it could not start. */
  process: ChildProcess | null;
  /** Resolves, with how it happened, when it has ended and its pipes are closed. */
  ended: Promise<string>;
}

/** Callers read output as it comes, and give the whole environment. */
const STREAMING = { buffer: false, extendEnv: false, reject: false } as const;

const notStarted = (error: unknown): string => `could not start (${messageOf(error)})`;

function endingOf({ signal, exitCode, cause }: Pick<Result, 'signal' | 'exitCode' | 'cause'>): string {
  if (signal !== undefined) return `was killed by ${signal}`;
  return exitCode === undefined ? notStarted(cause) : `exited with status ${exitCode}`;
}

/**
 * When descriptors have run out, Node makes a child that has no streams, and execa throws a TypeError on it. The real
 * error (EMFILE or ENFILE) is emitted later by that child, and would end this process if nobody listened. Node's
 * diagnostics channel is the only way to get hold of the child.
 */
export function startChild(file: string, words: string[], options: Options): Child {
  let refusal: Promise<unknown> | undefined;
  const listen = (message: unknown): void => {
    refusal = new Promise((resolve) => (message as { process: ChildProcess }).process.once('error', resolve));
  };
  subscribe('child_process', listen);
  try {
    const child = loadExeca().execa(file, words, { ...options, ...STREAMING });
    return {
      process: child.pid === undefined ? null : (child as unknown as ChildProcess),
      ended: child.then(endingOf),
    };
  } catch (error) {
    return { process: null, ended: (refusal ?? Promise.resolve(error)).then(notStarted) };
  } finally {
    unsubscribe('child_process', listen);
  }
}
