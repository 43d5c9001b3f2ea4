/**
 * Ends the nodes' processes if the emulator cannot, as after `kill -9`. One small process is told of each process group
 * through a pipe, which the kernel closes however the emulator ends. It lives only while there are groups to watch.
 *
 * A process runs for a moment before its group is told, and a daemon leaves its group. So each also inherits a random
 * mark in its environment, by which the watchdog finds it on Linux.
 */
import { randomUUID } from 'node:crypto';
import { execPath } from 'node:process';
import type { Readable } from 'node:stream';
import { type Child, startChild } from './child.ts';

const MARK_VARIABLE = 'DRIFTCAST_WATCHDOG';
/** A watchdog that was refused its threads may hang, and must not keep the emulator from ending. */
const LONGEST_ENDING_MS = 5000;

/** Reads a group's id when it starts, and the negative when it has ended. */
const SCRIPT = `
const { readdirSync, readFileSync } = require('node:fs');
const attempt = (action) => { try { return action(); } catch {} };
const kill = (id) => attempt(() => process.kill(id, 'SIGKILL'));
const isMarked = (id) => id > 0 && attempt(() => readFileSync('/proc/' + id + '/environ').includes(process.argv[1]));
const groups = new Set();
require('node:readline').createInterface({ input: process.stdin })
  .on('line', (id) => (id > 0 ? groups.add(-id) : groups.delete(+id)))
  .on('close', () => {
    groups.forEach(kill);
    for (const id of attempt(() => readdirSync('/proc')) ?? []) if (isMarked(id)) [-id, +id].forEach(kill);
  });
`;

interface Watchdog extends Child {
  mark: string;
  watches: number;
}

let current: Watchdog | null = null;

function startWatchdog(): Watchdog {
  const mark = randomUUID();
  const child = startChild(execPath, ['-e', SCRIPT, `${MARK_VARIABLE}=${mark}`], {
    env: {},
    detached: true,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  // execa listens to the lifeline once for each process that shares it.
  child.process?.stdout?.setMaxListeners(0);
  return { ...child, mark, watches: 0 };
}

/** The watch over one process and all that it starts. Make it before the process. */
export class ProcessWatch {
  /** For the process to inherit. */
  readonly environment: Record<string, string>;
  private readonly watchdog: Watchdog;
  private group: number | null = null;

  constructor() {
    current ??= startWatchdog();
    current.watches++;
    this.watchdog = current;
    this.environment = { [MARK_VARIABLE]: current.mark };
  }

  /** The watchdog, if it could not start. No process may then start either. */
  get failure(): Child | null {
    return this.watchdog.process === null ? this.watchdog : null;
  }

  /** A silent pipe that closes when the watchdog ends. Any number of processes can share it as their input. */
  get lifeline(): Readable | null {
    return this.watchdog.process?.stdout ?? null;
  }

  begin(group: number): void {
    this.group = group;
    this.watchdog.process?.stdin?.write(`${group}\n`);
  }

  /** Call once, when the process has ended or has failed to start. */
  async end(): Promise<void> {
    const { watchdog, group } = this;
    if (group !== null) watchdog.process?.stdin?.write(`${-group}\n`);
    if (--watchdog.watches > 0) return;
    current = null;
    watchdog.process?.stdin?.end();
    this.lifeline?.destroy();
    const timer = setTimeout(() => watchdog.process?.kill('SIGKILL'), LONGEST_ENDING_MS);
    await watchdog.ended;
    clearTimeout(timer);
  }
}
