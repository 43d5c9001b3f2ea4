/** Tells a process from a later one that has been given its pid. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../src/text/errors.ts';

/** `ps` gives whole seconds, and FAT keeps a file's time to two. */
const SLACK_MS = 2000;
const LOOKUP_TIMEOUT_MS = 10_000;

/** Null if there is no such process. On Linux no two processes have the same mark; elsewhere it is empty. */
export function startMarkOf(pid: number): string | null {
  try {
    if (process.platform !== 'linux') return process.kill(pid, 0) ? '' : null;
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
    return fields[0] === 'Z' ? null : `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${fields[19]}`;
  } catch (error) {
    return codeOf(error) === 'EPERM' ? '' : null;
  }
}

function outputOf(program: string, ...words: string[]): string {
  // The bundle holds execa, and runs it only at this `require`, which no command on Linux reaches.
  const { execaSync } = require('execa') as typeof import('execa');
  return execaSync(program, words, { env: { LC_ALL: 'C', TZ: 'UTC0' }, timeout: LOOKUP_TIMEOUT_MS }).stdout.trim();
}

/** When a process began, in milliseconds since 1970. Null if the system does not say, and on Linux, which has marks. */
export function birthOf(pid: number): number | null {
  if (process.platform === 'linux') return null;
  try {
    if (process.platform !== 'win32')
      return Date.parse(`${outputOf('/bin/ps', '-o', 'lstart=', '-p', String(pid))} GMT`) || null;
    const shell = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32/WindowsPowerShell/v1.0/powershell.exe');
    // Get-Process would not tell of another user's process.
    const query = `(Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}').CreationDate.ToUniversalTime().ToString('o')`;
    return Date.parse(outputOf(shell, '-NoProfile', '-NonInteractive', '-Command', query)) || null;
  } catch {
    return null;
  }
}

/**
 * Whether the process that has this pid now can have written a file. It must have the birth that the file states, or
 * else be older than the file. In doubt it has, since two agents on one folder would damage it.
 */
export function isWriter(pid: number, writtenAt: number, statedBirth: number | null): boolean {
  const birth = birthOf(pid);
  if (birth === null) return true;
  return statedBirth === null ? birth <= writtenAt + SLACK_MS : Math.abs(birth - statedBirth) <= SLACK_MS;
}
