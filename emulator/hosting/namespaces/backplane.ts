/**
 * Carries frames between the nodes' interfaces and the emulator. Each wlan0 is a VXLAN device (RFC 7348), which wraps
 * every frame in a UDP datagram. Those cross one veth pair, between two namespaces that have no other interface:
 *
 *   wlan0, in each node ── the underlay ══ veth ══ the emulator's socket
 *
 * The pair is needed because Linux does not let VXLAN send to a socket in its own namespace. A small process makes
 * both namespaces, passes the socket to the emulator, and keeps them alive until the emulator ends.
 */
import type { Socket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { ETHERNET_HEADER_BYTES } from '../../packets/ethernet.ts';
import { type Child, startChild } from '../child.ts';
import { ErrorOutput } from '../error-output.ts';
import { setUpFailure, toolPath } from './system.ts';

const [EMULATOR, UNDERLAY, PORT] = ['169.254.0.1', '169.254.0.2', 4789];
const VXLAN_HEADER_BYTES = 8;
const HAS_TUNNEL_ID = 0x08;

const KEEPER = `
const socket = require('node:dgram').createSocket({ type: 'udp4', recvBufferSize: 2 ** 23 });
socket.bind(${PORT}, '${EMULATOR}', () => process.send('socket', socket, () => socket.close()));
process.on('disconnect', () => process.exit());`;

/** It starts in the underlay, which descriptor 9 then stands for. The arguments are the keeper's command. */
const SET_UP = `exec 9</proc/self/ns/net && exec unshare --net sh -ec '
ip link add air mtu 9000 up type veth peer name air mtu 9000 netns /proc/self/fd/9
ip address add ${EMULATOR}/30 dev air
nsenter --net=/proc/self/fd/9 sh -ec "ip address add ${UNDERLAY}/30 dev air; ip link set air up"
exec "$@"' sh "$@"`;

export class Backplane {
  private constructor(
    private readonly keeper: Child,
    private readonly socket: Socket,
  ) {}

  /** `sent` is told of each frame that leaves an interface, with the id of that interface's tunnel. */
  static async open(sent: (tunnel: number, frame: Buffer) => void): Promise<Backplane> {
    const words = ['--user', '--map-root-user', '--net', 'sh', '-c', SET_UP, 'sh', process.execPath, '-e', KEEPER];
    const keeper = startChild('unshare', words, { env: { PATH: toolPath(), LC_ALL: 'C' }, ipc: true, detached: true });
    const errors = new ErrorOutput();
    keeper.process?.stderr?.on('data', (text) => errors.add(String(text)));
    const passed = new Promise<Socket>((resolve) =>
      keeper.process?.once('message', (_, handle) => resolve(handle as Socket)),
    );
    const socket = await Promise.race([passed, keeper.ended]);
    if (typeof socket === 'string') throw setUpFailure('a network namespace', socket, errors.lastWords);
    socket.on('message', (datagram) => {
      if (datagram.length >= VXLAN_HEADER_BYTES + ETHERNET_HEADER_BYTES)
        sent(datagram.readUIntBE(4, 3), datagram.subarray(VXLAN_HEADER_BYTES));
    });
    // While every node is down, the underlay answers that the port is closed.
    socket.on('error', () => {});
    socket.connect(PORT, UNDERLAY);
    await once(socket, 'connect');
    return new Backplane(keeper, socket);
  }

  /** The user namespace that owns all the others, and the underlay's network namespace. */
  get namespaces(): { user: string; underlay: string } {
    const { pid } = this.keeper.process!;
    return { user: `/proc/${pid}/ns/user`, underlay: `/proc/${pid}/fd/9` };
  }

  /** Frames that the kernel dropped because the emulator did not read them in time. */
  get overruns(): number {
    if (!this.keeper.process!.connected) return 0;
    const sockets = readFileSync(`/proc/${this.keeper.process!.pid}/net/udp`, 'latin1');
    return Number(/(\d+)\s*$/.exec(sockets)?.[1] ?? 0);
  }

  /** What follows `type` in `ip link add`, for an interface with this tunnel. */
  linkType(tunnel: number): string {
    return `vxlan id ${tunnel} remote ${EMULATOR} dstport ${PORT} srcport ${PORT} ${PORT + 1} nolearning`;
  }

  deliver(tunnel: number, frame: Uint8Array): void {
    const header = Buffer.alloc(VXLAN_HEADER_BYTES);
    header[0] = HAS_TUNNEL_ID;
    header.writeUIntBE(tunnel, 4, 3);
    this.socket.send([header, frame]);
  }

  async close(): Promise<void> {
    this.socket.close();
    this.keeper.process!.kill('SIGKILL');
    await this.keeper.ended;
  }
}
