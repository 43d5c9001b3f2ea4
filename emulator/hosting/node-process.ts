/** One node's operating-system process, with all that it starts in turn. */
import type { ChildProcess } from 'node:child_process';
import { startChild } from './child.ts';
import { ErrorOutput } from './error-output.ts';
import { adviceOn, type Crowd } from './machine/needs.ts';
import { ProcessWatch } from './watchdog.ts';

/** How long to read on after the exit. Only a process that has left the group keeps the pipes open so long. */
const LAST_OUTPUT_MS = 500;

export interface Launch {
  command: [file: string, ...words: string[]];
  /** All that the process gets, besides the watchdog's mark. */
  environment: Record<string, string | undefined>;
  /** All of the run's processes, to name the limit that they need. */
  crowd: Crowd;
  /** Without this, standard output goes nowhere, and standard input only closes when the run is over. */
  onOutput?(text: string): void;
  onErrorOutput?(text: string): void;
}

export class NodeProcess {
  readonly pid: number | undefined;
  /** Resolves, with how it happened, when the process has ended. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess | null;
  private readonly errorOutput = new ErrorOutput();
  private hasExited = false;

  constructor({ command: [file, ...words], environment, crowd, onOutput, onErrorOutput }: Launch) {
    const watch = new ProcessWatch();
    const { process: child, ended } =
      watch.failure ??
      startChild(file, words, {
        env: { ...environment, ...watch.environment },
        // In a process group of its own, it gets no Ctrl-C from the terminal, and can be ended with all its children.
        detached: true,
        stdio: onOutput === undefined ? [watch.lifeline ?? 'ignore', 'ignore', 'pipe'] : 'pipe',
      });
    this.child = child;
    this.pid = child?.pid;
    if (this.pid !== undefined) watch.begin(this.pid);
    if (onOutput !== undefined) child?.stdout?.setEncoding('utf8').on('data', onOutput);
    child?.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.errorOutput.add(text);
      onErrorOutput?.(text);
    });
    child?.once('exit', () => {
      this.killGroup();
      this.hasExited = true;
      setTimeout(() => {
        for (const pipe of child.stdio) pipe?.destroy();
      }, LAST_OUTPUT_MS).unref();
    });
    this.ended = ended.then(async (how) => {
      await watch.end();
      const advice = adviceOn(`${how}\n${this.lastWords}`, crowd);
      if (advice !== null) return `${how}. ${advice}`;
      return how.endsWith('SIGKILL') ? `${how}. If nobody sent that, the system may have run out of memory` : how;
    });
  }

  /** For an error message. */
  get lastWords(): string {
    return this.errorOutput.lastWords;
  }

  write(text: string): void {
    this.child?.stdin?.write(text);
  }

  async kill(): Promise<void> {
    this.killGroup();
    await this.ended;
  }

  private killGroup(): void {
    // Some time after the exit, the id may be another's.
    if (this.pid === undefined || this.hasExited) return;
    try {
      process.kill(-this.pid, 'SIGKILL');
    } catch {
      // The group is empty, or this system has no groups.
      this.child?.kill('SIGKILL');
    }
  }
}
