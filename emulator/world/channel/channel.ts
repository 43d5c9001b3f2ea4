/**
 * The shared medium: carries each transmission to the stations that it reaches, and reports what became of it.
 * Who is in reach is settled when a frame starts. Propagation takes no time. See docs/channel.md for what is left out.
 */
import type { Random } from '../../../src/random.ts';
import { type Duration, NEVER } from '../../../src/time.ts';
import type { Field } from '../../mobility/field.ts';
import { Audiences } from './audience.ts';
import type { ChannelObserver, Packet, SenderLoss, Transmission } from './frame.ts';
import { type Propagation, SENSITIVITY_DBM } from './propagation.ts';
import { Wave } from './signal.ts';
import { type Medium, Stations } from './station.ts';
import type { Timeline } from './timeline.ts';
import { ACK_AIRTIME, ACK_RATE_MBPS, airtime, HEADER_BYTES } from './timing.ts';

export interface ChannelSettings {
  rateMbps: number;
  broadcastRateMbps: number;
  captureDb: number | null;
  queueLimit: number;
  queueLifetime: Duration;
  /** Added on the air to every frame of a node, and to none of a raw flow. */
  envelopeBytes?: number;
}

/** Faults that are imposed on the channel. */
export interface Impairments {
  separates(a: number, b: number): boolean;
  /** Whether a frame that would have been received is lost. */
  corrupts(): boolean;
}

export interface ChannelParts {
  scheduler: Timeline;
  field: Field;
  propagation: Propagation;
  observer: ChannelObserver;
  impairments: Impairments | null;
  backoffRandom(node: number): Random;
  /** Passes a packet up to a node. */
  deliver(packet: Packet, node: number, signalDbm: number): void;
  /** A packet has left its sender's queue. */
  dequeued(packet: Packet): void;
}

export class Channel implements Medium {
  readonly scheduler: Timeline;
  readonly queueLimit: number;
  readonly captureDb: number | null;
  private readonly stations: Stations;
  private readonly audiences: Audiences;
  private readonly idleWaves: Wave[] = [];
  private transmissions = 0;

  constructor(
    private readonly settings: ChannelSettings,
    private readonly parts: ChannelParts,
  ) {
    this.scheduler = parts.scheduler;
    this.queueLimit = settings.queueLimit;
    this.captureDb = settings.captureDb;
    const randoms = Array.from({ length: parts.field.size }, (_, node) => parts.backoffRandom(node));
    this.stations = new Stations(this, randoms);
    this.audiences = new Audiences(parts.field, parts.propagation);
  }

  send(from: number, to: number | null, bytes: Uint8Array, flow: number | null = null, expires = true): void {
    const { stations } = this;
    const expiresAt = expires ? this.scheduler.now + this.settings.queueLifetime : NEVER;
    stations.enqueue({ from, to, bytes, flow, expiresAt, sequence: stations.nextSequence(from), delivered: false });
  }

  isOn(node: number): boolean {
    return this.stations.isOn(node);
  }

  /** The nodes that could now decode this one's frames, faults aside. */
  inRangeOf(node: number): number[] {
    const { field, propagation } = this.parts;
    const { count, nodes, distances } = field.around(node, propagation.reach);
    return [...nodes.subarray(0, count)].filter(
      (other, index) => propagation.signalDbm(node, other, distances[index]!) >= SENSITIVITY_DBM,
    );
  }

  /** Whether one of these nodes would now hold off while the other sends. */
  senses(a: number, b: number): boolean {
    const { field, propagation, impairments } = this.parts;
    const apart = field.distance(a, b);
    return (
      apart <= propagation.reach &&
      propagation.signalDbm(a, b, apart) >= propagation.sensingDbm &&
      !impairments?.separates(a, b)
    );
  }

  switchOn(node: number): void {
    this.stations.switchOn(node);
  }

  /** Empties the node's queue. A frame already on the air runs to its end. */
  switchOff(node: number): void {
    this.stations.switchOff(node);
  }

  finished(packet: Packet, loss: SenderLoss | null): void {
    if (loss !== null) this.parts.observer.abandoned(this.scheduler.now, packet, loss);
    this.parts.dequeued(packet);
  }

  transmit(packet: Packet, retry: number, isAck: boolean): Transmission {
    const { rateMbps: unicastRate, broadcastRateMbps, envelopeBytes = 0 } = this.settings;
    const bytes = packet.bytes.length + HEADER_BYTES + (packet.flow === null ? envelopeBytes : 0);
    const start = this.scheduler.now;
    const rateMbps = isAck ? ACK_RATE_MBPS : packet.to === null ? broadcastRateMbps : unicastRate;
    const end = start + (isAck ? ACK_AIRTIME : airtime(bytes, rateMbps));
    const from = isAck ? packet.to! : packet.from;
    const to = isAck ? packet.from : packet.to;
    const frame = { id: this.transmissions++, isAck, packet, from, to, retry, rateMbps, start, end };
    this.parts.field.advance(start);
    this.parts.observer.transmitted(frame);
    const wave = this.idleWaves.pop() ?? new Wave((ended) => this.conclude(ended));
    this.radiate(frame, wave);
    this.scheduler.firstAt(end, wave.end);
    return frame;
  }

  private radiate(frame: Transmission, wave: Wave): void {
    const { stations } = this;
    const { propagation, impairments } = this.parts;
    const audience = this.audiences.of(frame.from);
    const { count, nodes, strengthsDbm } = audience;
    wave.begin(frame);
    for (let index = 0; index < count; index++) {
      const node = nodes[index]!;
      const strengthDbm = strengthsDbm[index]!;
      const obstacle = !stations.isOn(node)
        ? 'radio-off'
        : impairments?.separates(frame.from, node)
          ? 'partition'
          : null;
      const signal = wave.add(node, strengthDbm, obstacle);
      if (obstacle === null) stations.signalStarts(frame, signal, strengthDbm >= propagation.sensingDbm);
    }
  }

  private conclude(wave: Wave): void {
    const { stations } = this;
    const { observer, impairments } = this.parts;
    const frame = wave.frame!;
    const { packet, to } = frame;
    let addresseeReached = false;
    for (let index = 0; index < wave.count; index++) {
      const signal = wave.signals[index]!;
      const { node, strengthDbm } = signal;
      if (signal.arrives) {
        if (signal.loss === null && !stations.isOn(node)) signal.loss = 'radio-off';
        else if (signal.loss === null && impairments?.corrupts()) signal.loss = 'fault-loss';
        stations.signalEnds(frame, signal);
      }
      // A broadcast is meant for whoever could have decoded it.
      if (to === null ? strengthDbm < SENSITIVITY_DBM : to !== node) continue;
      addresseeReached = true;
      if (signal.loss !== null) {
        observer.lost(frame, node, signal.loss, signal.culprit);
        continue;
      }
      const isDuplicate = !frame.isAck && packet.delivered;
      observer.received(frame, node, strengthDbm, isDuplicate);
      if (frame.isAck || isDuplicate) continue;
      packet.delivered = to !== null;
      this.parts.deliver(packet, node, strengthDbm);
    }
    if (to !== null && !addresseeReached) observer.lost(frame, to, 'out-of-range', null);
    stations.transmissionEnded(frame);
    this.idleWaves.push(wave);
  }
}
