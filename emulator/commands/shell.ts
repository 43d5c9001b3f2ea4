/** `driftcast shell`: enters a node of a run with `--exec`. */
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { Failure, UsageError } from '../../src/text/errors.ts';
import { loadExeca } from '../hosting/machine/execa.ts';
import { nodeFolder, PID_FILE } from '../hosting/namespaces/node-folder.ts';
import { checkSystem } from '../hosting/namespaces/system.ts';

/** The node's process and its variables. A run that was killed leaves its pid behind, which another process may have now. */
function processOf(folder: string): { pid: number; variables: Record<string, string> } | null {
  try {
    const pid = Number(readFileSync(join(folder, PID_FILE), 'latin1'));
    const pairs = readFileSync(`/proc/${pid}/environ`, 'utf8').matchAll(/(?<=^|\0)(PATH|DRIFTCAST_\w+)=([^\0]*)/g);
    const variables = Object.fromEntries(Array.from(pairs, ([, name, value]) => [name!, value!]));
    return realpathSync(variables.DRIFTCAST_DIR!) === realpathSync(folder) ? { pid, variables } : null;
  } catch {
    return null;
  }
}

export async function shell(run: string, node: number, command: string[]): Promise<void> {
  checkSystem();
  const folder = nodeFolder(run, node);
  if (!existsSync(nodeFolder(run, 0))) throw new UsageError(`${run} is not the folder of a run with --exec`);
  if (!existsSync(folder)) throw new UsageError(`the run in ${run} has no node ${node}, or has not started it yet`);
  const found = processOf(folder);
  if (found === null)
    throw new Failure(`node ${node} is not up: it has crashed, or the run has ended, or is another user's`);
  const { pid, variables } = found;
  const words = [
    ...[`--target=${pid}`, '--user', '--preserve-credentials', '--net', '--mount', '--uts', '--ipc', '--wd'],
    ...[`--pid=/proc/${pid}/ns/pid_for_children`, '--'],
    ...(command.length > 0 ? command : [process.env.SHELL || 'sh']),
  ];
  // Ctrl-C is for the command, which shares the terminal.
  process.on('SIGINT', () => {});
  const { exitCode, signal } = await loadExeca().execa('nsenter', words, {
    stdio: 'inherit',
    env: variables,
    reject: false,
  });
  process.exitCode = signal === undefined ? exitCode : 128 + constants.signals[signal];
}
