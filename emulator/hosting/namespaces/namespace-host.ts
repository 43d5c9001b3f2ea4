/** Hosts a command on every node, each in namespaces whose only way out is the emulated radio. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import type { Point } from '../../../src/geometry.ts';
import type { EventOutput, FrameInput, Input, SendOutput } from '../../../src/program/mail.ts';
import { Failure } from '../../../src/text/errors.ts';
import { addresseeOf, finishChecksum } from '../../packets/ethernet.ts';
import type { LiveHost, LiveListener } from '../live-host.ts';
import { Backplane } from './backplane.ts';
import { nodeFolder, OUTPUT_FILE } from './node-folder.ts';
import { NodeNamespaces, type NodeSetting } from './node-namespaces.ts';

const STARTED_AT_ONCE = 8;
const SHOWN_OUTPUT_BYTES = 2000;

function endOf(path: string): string {
  const file = openSync(path, 'r');
  const bytes = Buffer.alloc(SHOWN_OUTPUT_BYTES);
  const count = readSync(file, bytes, 0, bytes.length, Math.max(0, fstatSync(file).size - bytes.length));
  closeSync(file);
  return bytes.toString('utf8', 0, count).trim();
}

export class NamespaceHost implements LiveHost {
  private backplane: Backplane | null = null;
  private listener!: LiveListener;
  /** The nodes that are up, by number and by tunnel. Each start has a new tunnel, so that no old frame reaches it. */
  private readonly up = new Map<number, NodeNamespaces>();
  private readonly byTunnel = new Map<number, NodeNamespaces>();
  private tunnels = 0;
  /** By node: the status of its command, if its latest start has ended. */
  private readonly statuses: (number | null)[];
  private readonly dying = new Set<Promise<void>>();
  private hasBegun = false;
  private failure: unknown = null;

  constructor(
    private readonly setting: Omit<NodeSetting, 'backplane'>,
    /** The nodes that run the command: all but an access point that runs nothing. */
    private readonly commands: number,
    private readonly onStarted: (count: number) => void,
    private readonly signal: AbortSignal,
  ) {
    this.statuses = new Array(setting.nodes).fill(null);
  }

  get counters(): LiveHost['counters'] {
    const commands = { statuses: [...this.statuses], overruns: this.backplane?.overruns ?? 0 };
    return { resent: 0, rejectedByEmulator: 0, rejectedByAgents: 0, commands };
  }

  async start(listener: LiveListener): Promise<void> {
    this.listener = listener;
    this.backplane = await Backplane.open((tunnel, frame) => this.sent(tunnel, frame));
    const { nodes } = this.setting;
    for (let first = 0; first < nodes; first += STARTED_AT_ONCE) {
      this.signal.throwIfAborted();
      const count = Math.min(STARTED_AT_ONCE, nodes - first);
      await Promise.all(Array.from({ length: count }, (_, index) => this.boot(first + index).ready));
      this.onStarted(first + count);
    }
  }

  begin(): void {
    this.hasBegun = true;
    for (const node of this.up.values()) node.runCommand();
  }

  deliver(node: number, _position: Point, inputs: Input[]): void {
    const tunnel = this.up.get(node)?.tunnel;
    if (tunnel === undefined) return;
    for (const input of inputs)
      if (input.kind === 'frame') this.backplane!.deliver(tunnel, (input as FrameInput).bytes);
  }

  crash(node: number): void {
    const running = this.up.get(node);
    if (running === undefined) return;
    this.up.delete(node);
    this.byTunnel.delete(running.tunnel);
    const death: Promise<void> = running.kill().then(() => void this.dying.delete(death));
    this.dying.add(death);
  }

  restart(node: number): void {
    this.crash(node);
    const started = this.boot(node);
    // The last start may hold a lock in the node's folder until it is gone.
    Promise.all([started.ready, ...this.dying]).then(
      () => started.runCommand(),
      (error: unknown) => {
        this.failure ??= error;
      },
    );
  }

  check(): void {
    if (this.failure !== null) throw this.failure;
  }

  async close(): Promise<void> {
    for (const node of [...this.up.keys()]) this.crash(node);
    await Promise.all(this.dying);
    await this.backplane?.close();
    this.backplane = null;
  }

  private boot(node: number): NodeNamespaces {
    const setting = { ...this.setting, backplane: this.backplane! };
    const started: NodeNamespaces = new NodeNamespaces(node, ++this.tunnels, setting, (status) => {
      if (this.up.get(node) === started) this.exited(node, status);
    });
    this.statuses[node] = null;
    this.up.set(node, started);
    this.byTunnel.set(started.tunnel, started);
    return started;
  }

  private sent(tunnel: number, bytes: Buffer): void {
    const node = this.byTunnel.get(tunnel)?.node;
    const to = addresseeOf(bytes);
    if (node === undefined || !this.hasBegun || Number.isNaN(to) || to === node) return;
    finishChecksum(bytes);
    this.listener.reported(node, [{ kind: 'send', to, bytes } as SendOutput]);
  }

  private exited(node: number, status: number): void {
    this.statuses[node] = status;
    this.listener.reported(node, [{ kind: 'event', event: { event: 'exited', status } } as EventOutput]);
    if (this.statuses.filter(Boolean).length < this.commands) return;
    const output = endOf(join(nodeFolder(this.setting.runFolder, node), OUTPUT_FILE));
    const words = output === '' ? 'It wrote nothing.' : `Its last output:\n${output}`;
    this.failure ??= new Failure(`the command failed on every node; on node ${node} with status ${status}. ${words}`);
  }
}
