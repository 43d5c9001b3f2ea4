/** One device of the test bed: a namespace with an interface, a data folder, and an agent that is not root. */
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AgentStatus } from '../../node-agent/status.ts';
import type { Air } from './air.ts';
import { type Child, type Namespace, UNPRIVILEGED_ID } from './namespace.ts';

export const INTERFACE = 'radio0';

export interface StationParts {
  index: number;
  namespace: Namespace;
  air: Air;
  program: string[];
  keyFile: string;
  folder: string;
}

interface RunningAgent {
  child: Child;
  api: string;
  token: string;
}

export class Station {
  readonly namespace: Namespace;
  readonly data: string;
  address: string;
  /** Those that its agent is given. */
  interfaces = [INTERFACE];
  /** The command line that runs `driftcast-agent`. */
  program: string[];
  /** After so long a command is ended; 0 for never. */
  commandSeconds = 110;
  /** What its agents have written to standard error. */
  log = '';
  private agent: RunningAgent | null = null;
  private files = 0;

  constructor(private readonly parts: StationParts) {
    this.namespace = parts.namespace;
    this.program = parts.program;
    this.data = join(parts.folder, `station-${parts.index}`);
    this.address = `10.77.0.${parts.index + 1}`;
  }

  get pid(): number {
    return this.running.child.pid!;
  }

  async plugIn(): Promise<void> {
    await this.parts.air.attach(this.parts.index, this.namespace, INTERFACE);
    // With an IPv6 address the kernel would send frames of its own.
    await this.namespace.ip(
      `link set dev ${INTERFACE} addrgenmode none`,
      `address add ${this.address}/24 dev ${INTERFACE}`,
      `link set dev ${INTERFACE} up`,
    );
  }

  unplug(): Promise<void> {
    return this.namespace.ip(`link delete dev ${INTERFACE}`);
  }

  setLink(state: 'up' | 'down'): Promise<void> {
    return this.namespace.ip(`link set dev ${INTERFACE} ${state}`);
  }

  setAddress(address: string): Promise<void> {
    this.address = address;
    return this.setAddresses([`${address}/24`]);
  }

  /** Replaces an interface's addresses, of either family. Each is what `ip address add` takes, as in `fe80::1/64 nodad`. */
  setAddresses(addresses: string[], name: string = INTERFACE): Promise<void> {
    return this.namespace.ip(
      `address flush dev ${name}`,
      ...addresses.map((each) => `address add ${each} dev ${name}`),
    );
  }

  /** As on a device that nobody has set up: only the kernel's own link-local address, which is tentative for a second or two. */
  dropIpv4(): Promise<void> {
    return this.namespace.ip(
      `link set dev ${INTERFACE} down`,
      `address flush dev ${INTERFACE}`,
      `link set dev ${INTERFACE} addrgenmode eui64`,
      `link set dev ${INTERFACE} up`,
    );
  }

  /** Takes another station's interface, and with it that station's place on the air. It is up, and has no address. */
  async takeInterfaceOf(other: Station, name: string): Promise<void> {
    await other.namespace.ip(
      `link set dev ${INTERFACE} down`,
      `link set dev ${INTERFACE} name ${name}`,
      `link set dev ${name} netns ${this.namespace.networkPath}`,
    );
    await this.namespace.ip(`link set dev ${name} addrgenmode none`, `link set dev ${name} up`);
  }

  /** Puts the data folder on a file system of this size, which only this station sees. Call it before `start`. */
  async limitDisk(bytes: number): Promise<void> {
    const options = `size=${bytes},uid=${UNPRIVILEGED_ID},mode=0700,X-mount.mkdir`;
    await this.namespace.run(['mount', '-t', 'tmpfs', '-o', options, 'tmpfs', this.data]);
  }

  /** Resolves once the agent's API is up. It has the bed's key unless the flags say otherwise. */
  async start(...flags: string[]): Promise<void> {
    const { keyFile, index } = this.parts;
    const key = flags.includes('--open') || flags.includes('--key-file') ? [] : ['--key-file', keyFile];
    const child = this.namespace.spawn(
      [...this.program, 'run', '--interface', this.interfaces.join(), '--data', this.data, ...key, ...flags],
      { unprivileged: true },
    );
    const from = this.log.length;
    child.stderr.on('data', (text: Buffer) => {
      this.log += text;
    });
    const api = await new Promise<string>((resolve, reject) => {
      const look = (): void => {
        const found = /"api":"([^"]+)"/.exec(this.log.slice(from));
        if (found === null) return;
        child.stderr.off('data', look);
        resolve(found[1]!);
      };
      child.stderr.on('data', look);
      void child.then(({ stderr }) => reject(new Error(`agent ${index} ended before it was ready: ${stderr}`)));
    });
    this.agent = { child, api, token: readFileSync(`/proc/${child.pid}/root${this.data}/token`, 'utf8').trim() };
  }

  /** Returns the exit status, if the agent lived to give one. */
  async stop(signal: 'SIGTERM' | 'SIGKILL' = 'SIGTERM'): Promise<number | undefined> {
    const { child } = this.running;
    this.agent = null;
    child.kill(signal);
    return (await child).exitCode;
  }

  /** Runs a command of `driftcast-agent` against this station's agent. */
  command(...words: string[]): Child {
    return this.namespace.spawn([...this.program, ...words, '--data', this.data], {
      unprivileged: true,
      timeoutSeconds: this.commandSeconds,
    });
  }

  /** By the API, unless there are flags for the command. */
  async publish(name: string, content: Uint8Array, ...flags: string[]): Promise<void> {
    const file = this.newFile();
    writeFileSync(file, content);
    try {
      if (flags.length === 0) {
        await this.request(`/v1/items/${encodeURIComponent(name)}`, '-T', file, '-H', 'Expect:');
      } else {
        const { failed, stderr } = await this.command('publish', name, file, ...flags);
        if (failed) throw new Error(stderr);
      }
    } finally {
      rmSync(file);
    }
  }

  async get(name: string, ...flags: string[]): Promise<Buffer> {
    const file = this.newFile();
    const { failed, stderr, shortMessage } = await this.command('get', name, '-o', file, ...flags);
    if (failed) throw new Error(stderr || shortMessage);
    return this.takeFile(file);
  }

  /** A call of the HTTP API, by curl, which starts far faster than Node. A GET unless curl's options say otherwise. */
  async request(path: string, ...options: string[]): Promise<Buffer> {
    const { api, token } = this.running;
    const file = this.newFile();
    const curl = ['curl', '-q', '-sS', '--fail-with-body', '-H', `Authorization: Bearer ${token}`, '-o', file];
    const { failed, stderr } = await this.namespace.spawn([...curl, ...options, api + path], {
      timeoutSeconds: this.commandSeconds,
    });
    const body = existsSync(file) ? this.takeFile(file) : Buffer.alloc(0);
    if (failed) throw new Error(`${stderr} ${body.subarray(0, 1000)}`);
    return body;
  }

  async status(): Promise<AgentStatus> {
    return JSON.parse((await this.request('/v1/status')).toString());
  }

  private get running(): RunningAgent {
    if (this.agent === null) throw new Error(`agent ${this.parts.index} is not running`);
    return this.agent;
  }

  private newFile(): string {
    return join(this.parts.folder, `file-${this.parts.index}-${this.files++}`);
  }

  private takeFile(file: string): Buffer {
    const content = readFileSync(file);
    rmSync(file);
    return content;
  }
}
