/** Writes events.ndjson: one pino line for each transmission, reception, loss and decision, in order of time. */
import { type Logger, pino } from 'pino';
import type { ProtocolEvent } from '../../src/protocol/events.ts';
import { labelOf } from '../../src/protocol/labels.ts';
import { type Instant, toSeconds } from '../../src/time.ts';
import { decodeFrame } from '../../src/wire/air.ts';
import type { Packet, ReceptionLoss, SenderLoss, Transmission } from '../channel/frame.ts';
import type { Observer, RadioChange } from '../world/observer.ts';
import { BufferedFile } from './buffered-file.ts';

export class EventLog implements Observer {
  private readonly file: BufferedFile;
  private readonly logger: Logger;
  private readonly labels = new WeakMap<Packet, object>();

  constructor(path: string) {
    this.file = new BufferedFile(path);
    this.logger = pino({ base: null, timestamp: false }, this.file);
    this.logger.info({ t: 0, event: 'log', format: 1 });
  }

  transmitted(frame: Transmission): void {
    const { id, to, retry, packet } = frame;
    this.write(frame.start, frame.from, { event: 'tx', frame: id, to, retry, ...this.label(packet, frame.isAck) });
  }

  received(frame: Transmission, node: number): void {
    this.write(frame.end, node, {
      event: 'rx',
      frame: frame.id,
      from: frame.from,
      ...this.label(frame.packet, frame.isAck),
    });
  }

  lost(frame: Transmission, node: number, reason: ReceptionLoss): void {
    this.write(frame.end, node, { event: 'lost', frame: frame.id, reason, ...this.label(frame.packet, frame.isAck) });
  }

  abandoned(now: Instant, packet: Packet, reason: SenderLoss): void {
    this.write(now, packet.from, { event: 'lost', to: packet.to, reason, ...this.label(packet, false) });
  }

  reported(now: Instant, node: number, event: ProtocolEvent): void {
    this.write(now, node, event);
  }

  switched(now: Instant, node: number, change: RadioChange): void {
    this.write(now, node, { event: change });
  }

  close(): void {
    this.file.close();
  }

  private write(now: Instant, node: number, fields: object): void {
    this.logger.info({ t: toSeconds(now), node, ...fields });
  }

  private label(packet: Packet, isAck: boolean): object {
    let label = this.labels.get(packet);
    if (label === undefined) {
      const message = decodeFrame(packet.bytes);
      label = message === null ? {} : labelOf(message, packet.to);
      this.labels.set(packet, label);
    }
    return isAck ? { ...label, message: 'ack' } : label;
  }
}
