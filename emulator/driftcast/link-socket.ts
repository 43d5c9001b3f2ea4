/** The emulator's end of the UDP link to its agents. Only holders of the run's token are heard. */

import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { decodeLink, encodeLink, type LinkMessage } from '../../src/link/messages.ts';
import type { Endpoint } from '../../src/system/udp.ts';
import { bindSocket } from '../../src/system/udp.ts';
import { messageOf, UsageError } from '../../src/text/errors.ts';

const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;

export class LinkSocket {
  readonly token = randomBytes(16).toString('base64url');
  /** Where this machine's agents reach it. */
  readonly endpoint: Endpoint;
  rejected = 0;
  /** The last error from the socket, to explain a silence. */
  lastError: Error | null = null;
  /** Returns false for a message that makes no sense from that sender. */
  onMessage: (message: LinkMessage, from: Endpoint) => boolean = () => false;

  private constructor(
    private readonly socket: Socket,
    private readonly noise: number,
  ) {
    const { address, port } = socket.address();
    this.endpoint = { address: address === '0.0.0.0' ? '127.0.0.1' : address, port };
    socket.on('error', this.noteError);
    socket.on('message', (bytes, from) => {
      for (let copies = this.copies(); copies > 0; copies--) {
        const message = decodeLink(this.token, bytes);
        if (message === null || !this.onMessage(message, from)) this.rejected++;
      }
    });
  }

  /** `noise` is the share of datagrams, each way, to drop or repeat: a check that the run does not depend on them. */
  static async open({ address, port }: Endpoint, noise: number): Promise<LinkSocket> {
    const socket = await bindSocket(address, port, RECEIVE_BUFFER_BYTES).catch((error: unknown) => {
      throw new UsageError(`cannot listen on ${address}:${port}: ${messageOf(error)}`);
    });
    return new LinkSocket(socket, noise);
  }

  /** Returns the datagram, for sending again. */
  send(to: Endpoint, message: LinkMessage): Uint8Array {
    const datagram = encodeLink(this.token, message);
    // A callback costs a turn of the tick queue. A wake-up that fails is sent again, and `resend` learns why.
    this.transmit(to, datagram, message.kind === 'wake' ? undefined : this.noteError);
    return datagram;
  }

  resend(to: Endpoint, datagram: Uint8Array): void {
    this.transmit(to, datagram, this.noteError);
  }

  close(): void {
    this.socket.close();
  }

  private transmit(to: Endpoint, datagram: Uint8Array, onSent?: (error: Error | null) => void): void {
    for (let copies = this.copies(); copies > 0; copies--) this.socket.send(datagram, to.port, to.address, onSent);
  }

  private copies(): number {
    if (this.noise === 0 || Math.random() >= this.noise) return 1;
    return Math.random() < 0.5 ? 0 : 2;
  }

  private readonly noteError = (error: Error | null): void => {
    if (error !== null) this.lastError = error;
  };
}
