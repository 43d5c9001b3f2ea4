/**
 * Network, mount and IPC namespaces with no name. Only this process's descriptors and children keep them alive, and
 * the children die with it, so no interface, rule or mount outlives it, even after `kill -9`.
 */
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { execa, type ResultPromise } from 'execa';

const KINDS = { net: 'net', mount: 'mnt', ipc: 'ipc' };
/** The user `nobody`. */
export const UNPRIVILEGED_ID = 65_534;
/** Nothing else is passed on: a proxy or a Node option in the caller's environment would change what is measured. */
const ENVIRONMENT = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };

export interface Launch {
  unprivileged?: boolean;
  input?: string;
  timeoutSeconds?: number;
}

export type Child = ResultPromise<{ reject: false }>;

export class Namespace {
  private readonly children = new Set<Child>();

  private constructor(private descriptors: Map<string, number> | null) {}

  static async create(): Promise<Namespace> {
    const flags = Object.keys(KINDS).map((kind) => `--${kind}`);
    const founder = execa('unshare', [...flags, 'sh', '-c', 'echo entered && exec cat'], { env: ENVIRONMENT });
    // Until it has spoken, its namespaces are still the machine's own.
    await Promise.race([once(founder.stdout, 'data'), founder]);
    const descriptors = new Map(
      Object.entries(KINDS).map(([kind, file]) => [kind, openSync(`/proc/${founder.pid}/ns/${file}`, 'r')]),
    );
    founder.stdin.end();
    await founder;
    const namespace = new Namespace(descriptors);
    await namespace.ip('link set dev lo up');
    return namespace;
  }

  /** What `ip` takes after `netns`. */
  get networkPath(): string {
    return this.pathOf('net');
  }

  /** Starts a program inside. Each wrapper replaces itself with the next, so the child's pid is the program's. */
  spawn(command: string[], { unprivileged = false, input, timeoutSeconds = 0 }: Launch = {}): Child {
    const entry = Object.keys(KINDS).map((kind) => `--${kind}=${this.pathOf(kind)}`);
    const user = unprivileged ? [`--reuid=${UNPRIVILEGED_ID}`, `--regid=${UNPRIVILEGED_ID}`, '--clear-groups'] : [];
    const child = execa('nsenter', [...entry, 'setpriv', ...user, '--pdeathsig=KILL', '--', ...command], {
      env: ENVIRONMENT,
      extendEnv: false,
      reject: false,
      cleanup: false,
      input: input ?? '',
      timeout: timeoutSeconds * 1000,
    }) as unknown as Child;
    this.children.add(child);
    void child.then(() => this.children.delete(child));
    return child;
  }

  /** Runs a program to its end, and returns its output. Throws if it fails. */
  async run(command: string[], launch: Launch = {}): Promise<string> {
    const { failed, stdout, stderr, shortMessage } = await this.spawn(command, { timeoutSeconds: 60, ...launch });
    if (failed) throw new Error(`${command.join(' ')}: ${stderr || shortMessage}`);
    return stdout;
  }

  async ip(...commands: string[]): Promise<void> {
    await this.run(['ip', '-batch', '-'], { input: `${commands.join('\n')}\n` });
  }

  async close(): Promise<void> {
    const { descriptors } = this;
    this.descriptors = null;
    for (const child of this.children) child.kill('SIGKILL');
    await Promise.all(this.children);
    for (const descriptor of descriptors?.values() ?? []) closeSync(descriptor);
  }

  private pathOf(kind: string): string {
    if (this.descriptors === null) throw new Error('the namespace is closed');
    return `/proc/${process.pid}/fd/${this.descriptors.get(kind)}`;
  }
}
