/** The agent's end of the UDP link to the emulator. */
import type { Socket } from 'node:dgram';
import { bindSocket, type Endpoint } from '../system/udp.ts';
import { Failure } from '../text/errors.ts';
import { decodeLink, encodeLink, type LinkMessage, type Welcome } from './messages.ts';

const HELLO_INTERVAL_MS = 200;
const HELLOS = 50;

export class EmulatorLink {
  /** Datagrams and frames that were malformed or foreign. */
  rejected = 0;
  onMessage: (message: LinkMessage) => void = () => {};
  private sendError: Error | null = null;

  private constructor(
    private readonly socket: Socket,
    private readonly emulator: Endpoint,
    private readonly token: string,
  ) {
    socket.on('error', this.noteError);
    socket.on('message', (bytes, from) => {
      const message = from.port === emulator.port ? decodeLink(token, bytes) : null;
      if (message === null) this.rejected++;
      else this.onMessage(message);
    });
  }

  static async open(emulator: Endpoint, token: string): Promise<EmulatorLink> {
    const local = emulator.address.startsWith('127.') ? '127.0.0.1' : '0.0.0.0';
    return new EmulatorLink(await bindSocket(local, 0), emulator, token);
  }

  /** Asks for a seat until the emulator answers. */
  join(seat: number | null): Promise<Welcome> {
    return new Promise((resolve, reject) => {
      let sent = 0;
      const greet = (): void => {
        if (sent++ < HELLOS) {
          this.send({ kind: 'hello', seat, pid: process.pid });
          return;
        }
        clearInterval(timer);
        this.close();
        const cause = this.sendError?.message ?? 'check the address, and that the token is this run’s';
        reject(new Failure(`no answer from an emulator at ${this.emulator.address}:${this.emulator.port}: ${cause}`));
      };
      const timer = setInterval(greet, HELLO_INTERVAL_MS);
      this.onMessage = (message) => {
        if (message.kind !== 'welcome' && message.kind !== 'goodbye') return;
        clearInterval(timer);
        if (message.kind === 'welcome') resolve(message);
        else reject(new Failure(`the emulator refused a seat: ${message.reason}`));
      };
      greet();
    });
  }

  /** Returns the datagram, for sending again. */
  send(message: LinkMessage): Uint8Array {
    const datagram = encodeLink(this.token, message);
    // A callback costs a turn of the tick queue. An answer that fails is asked for again, and `resend` learns why.
    if (message.kind === 'answer') this.socket.send(datagram, this.emulator.port, this.emulator.address);
    else this.resend(datagram);
    return datagram;
  }

  resend(datagram: Uint8Array): void {
    this.socket.send(datagram, this.emulator.port, this.emulator.address, this.noteError);
  }

  close(): void {
    this.socket.close();
  }

  private readonly noteError = (error: Error | null): void => {
    if (error === null) return;
    // The emulator shows an agent's error output when that agent stops answering.
    if (error.message !== this.sendError?.message) process.stderr.write(`link to the emulator: ${error.message}\n`);
    this.sendError = error;
  };
}
