/** Any Linux program, as `--exec` names it. See docs/exec.md. */
import { resolve } from 'node:path';
import { UsageError } from '../../../src/text/errors.ts';
import { MAX_NODES } from '../../packets/ethernet.ts';
import { bareAccessPointOf } from '../../scenario/radio.ts';
import type { Scenario } from '../../scenario/schema.ts';
import type { Services } from '../../world/services.ts';
import type { Clock } from '../clock.ts';
import type { HostedProgram, HostingOptions } from '../program.ts';
import { isFile, splitWords } from '../programs/source.ts';
import { WallClock } from '../wall-clock.ts';
import { NamespaceHost } from './namespace-host.ts';
import { checkSystem, isOnPath } from './system.ts';

/** A node works in its own folder, so the words that name a file in the user's are made absolute. */
export function commandOf(text: string): string[] {
  const [program, ...rest] = splitWords(text, '--exec');
  if (!program) throw new UsageError("--exec needs a command, such as 'ping 10.77.0.1' or ./node.sh");
  const isPath = program.includes('/');
  if (isPath ? !isFile(program) : !isOnPath(program)) {
    const hint = isFile(program) ? `. For the file here, write ./${program}` : '';
    throw new UsageError(`--exec names ${program}, which is ${isPath ? 'no file' : 'not installed'}${hint}`);
  }
  return [isPath ? resolve(program) : program, ...rest.map((word) => (isFile(word) ? resolve(word) : word))];
}

export function checkUnmodified(text: string, { nodes, actions = [] }: Scenario): void {
  checkSystem();
  commandOf(text);
  if (nodes > MAX_NODES)
    throw new UsageError(`--exec has addresses for ${MAX_NODES} nodes, and the scenario has ${nodes}`);
  if (actions.length > 0)
    throw new UsageError('actions cannot be played with --exec, since a command has no user. Let the command do them');
}

export class UnmodifiedProgram implements HostedProgram {
  constructor(
    private readonly scenario: Scenario,
    private readonly exec: { command: string; runFolder: string },
  ) {}

  /** A command gets nothing but frames. */
  services(): Services {
    const nothing = () => ({ kind: 'nothing' });
    return {
      initialCopy: nothing,
      publication: nothing,
      action: nothing,
      reboot: nothing,
      serve() {},
      sendsEthernet: true,
    };
  }

  async host({ onStarted, signal }: HostingOptions): Promise<Clock> {
    const { command, runFolder } = this.exec;
    const setting = { runFolder, nodes: this.scenario.nodes, command: commandOf(command) };
    const commands = setting.nodes - (bareAccessPointOf(this.scenario) === null ? 0 : 1);
    return new WallClock(new NamespaceHost(setting, commands, onStarted, signal), signal);
  }
}
