/**
 * The shared medium: carries each transmission to the stations that it reaches, and reports what became of it.
 * Who is in reach is settled when a frame starts. Propagation takes no time. See docs/channel.md for what is left out.
 */
import type { Random } from '../../../src/random.ts';
import { type Duration, NEVER } from '../../../src/time.ts';
import type { Field } from '../../mobility/field.ts';
import { airtime, HEADER_BYTES, type Rate, type Standard } from '../../phy/standards.ts';
import { AccessPoint, BEACON_BYTES, type Hotspot } from './access-point.ts';
import { Audiences } from './audience.ts';
import type { ChannelObserver, Packet, SenderLoss, Transmission } from './frame.ts';
import { type Noise, NoisyReceivers } from './noisy-receivers.ts';
import type { Propagation } from './propagation.ts';
import { RateControl } from './rate-control.ts';
import { type Signal, Wave } from './signal.ts';
import { type Medium, Stations } from './station.ts';
import { ThresholdReceivers } from './threshold-receivers.ts';
import type { Timeline } from './timeline.ts';
import { Timing } from './timing.ts';

export interface ChannelSettings {
  standard: Standard;
  /** With more than one, rate control chooses among them, and draws its samples from `samplingRandom`. */
  unicastRates: readonly Rate[];
  samplingRandom: Random;
  broadcastRate: Rate;
  noise: Noise | null;
  /** From this mean signal on, two nodes are neighbours, and a client is associated with its access point. */
  neighbourDbm: number;
  hotspot: Hotspot | null;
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
  /** A packet has left its source's queue, or has been refused a place there. */
  dequeued(packet: Packet, loss: SenderLoss | null): void;
}

export class Channel implements Medium {
  readonly scheduler: Timeline;
  readonly queueLimit: number;
  readonly timing: Timing;
  private readonly stations: Stations;
  private readonly audiences: Audiences;
  private readonly rateControl: RateControl | null;
  private readonly accessPoint: AccessPoint | null;
  private readonly idleWaves: Wave[] = [];
  private transmissions = 0;

  constructor(
    private readonly settings: ChannelSettings,
    private readonly parts: ChannelParts,
  ) {
    const { standard, unicastRates, noise, hotspot } = settings;
    const { scheduler, field, propagation, observer } = parts;
    this.scheduler = scheduler;
    this.queueLimit = settings.queueLimit;
    this.timing = new Timing(standard, hotspot !== null);
    const receivers = noise
      ? new NoisyReceivers(field.size, propagation.sensingDbm, standard, noise)
      : new ThresholdReceivers(field.size, propagation.sensingDbm, settings.captureDb);
    const randoms = Array.from({ length: field.size }, (_, node) => parts.backoffRandom(node));
    this.stations = new Stations(this, receivers, randoms);
    this.audiences = new Audiences(field, propagation);
    this.rateControl =
      unicastRates.length > 1 ? new RateControl(unicastRates, this.timing, settings.samplingRandom) : null;
    this.accessPoint = hotspot && new AccessPoint(hotspot, this, this.stations, observer);
  }

  send(from: number, to: number | null, bytes: Uint8Array, flow: number | null = null, expires = true): void {
    this.sendHop(from, from, to, bytes, flow, expires);
  }

  isOn(node: number): boolean {
    return this.stations.isOn(node);
  }

  /** The nodes that are now one hop from this one for the protocol, faults aside. On a hotspot, all that are associated. */
  neighboursOf(node: number): number[] {
    const hub = this.accessPoint?.node;
    if (hub === undefined) return this.inRangeOf(node);
    if (!this.isOn(hub) || this.meanDbm(hub, node) < this.settings.neighbourDbm) return [];
    return [hub, ...this.inRangeOf(hub)].filter((other) => other !== node);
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
    if (node === this.accessPoint?.node) this.accessPoint.switchedOff();
  }

  finished(packet: Packet, loss: SenderLoss | null): void {
    this.accessPoint?.dequeued(packet);
    if (packet.beacon !== null) return;
    if (loss !== null) this.parts.observer.abandoned(this.scheduler.now, packet, loss);
    if (packet.from === packet.source) this.parts.dequeued(packet, loss);
  }

  attempted({ from, to, rate }: Transmission, wasAcknowledged: boolean): void {
    this.rateControl?.attempted(from, to!, rate, wasAcknowledged);
  }

  transmitData(packet: Packet, retry: number): Transmission {
    const { standard, unicastRates, broadcastRate, envelopeBytes = 0 } = this.settings;
    const { from, to, beacon, flow } = packet;
    const start = this.scheduler.now;
    const bytes = beacon ? BEACON_BYTES : packet.bytes.length + HEADER_BYTES + (flow === null ? envelopeBytes : 0);
    const unacknowledgedRate = beacon ? standard.rates[0]! : broadcastRate;
    const rate =
      to === null ? unacknowledgedRate : (this.rateControl?.choose(start, from, to, retry) ?? unicastRates[0]!);
    const ack = to === null ? null : this.timing.ackOf(rate);
    const end = start + airtime(bytes, rate);
    return this.radiate({
      id: this.transmissions++,
      isAck: false,
      packet,
      from,
      to,
      retry,
      rate,
      ack,
      start,
      end,
      signalDbm: null,
    });
  }

  transmitAck({ packet, from: to, to: from, ack }: Transmission): Transmission {
    const [start, rate] = [this.scheduler.now, ack!.rate];
    const end = start + ack!.airtime;
    return this.radiate({
      id: this.transmissions++,
      isAck: true,
      packet,
      from: from!,
      to,
      retry: 0,
      rate,
      ack: null,
      start,
      end,
      signalDbm: null,
    });
  }

  private inRangeOf(node: number): number[] {
    const { count, nodes, strengthsDbm } = this.audiences.of(node);
    return [...nodes.subarray(0, count)].filter((_, index) => strengthsDbm[index]! >= this.settings.neighbourDbm);
  }

  private meanDbm(a: number, b: number): number {
    const { field, propagation } = this.parts;
    const apart = field.distance(a, b);
    return apart <= propagation.reach ? propagation.signalDbm(a, b, apart) : Number.NEGATIVE_INFINITY;
  }

  private isAssociated(client: number): boolean {
    const { field, impairments } = this.parts;
    const { node } = this.accessPoint!;
    field.advance(this.scheduler.now);
    if (!this.isOn(node) || !this.isOn(client) || impairments?.separates(node, client)) return false;
    return this.meanDbm(node, client) >= this.settings.neighbourDbm;
  }

  /** Queues a payload at a radio. On a hotspot, a client sends everything to the access point. */
  private sendHop(
    from: number,
    source: number,
    destination: number | null,
    bytes: Uint8Array,
    flow: number | null,
    expires: boolean,
  ): void {
    const { stations, accessPoint } = this;
    const isUplink = accessPoint !== null && from !== accessPoint.node;
    const packet: Packet = {
      from,
      to: isUplink ? accessPoint.node : destination,
      source,
      destination,
      beacon: null,
      heldFor: 0,
      isUrgent: false,
      bytes,
      flow,
      expiresAt: expires ? this.scheduler.now + this.settings.queueLifetime : NEVER,
      sequence: stations.nextSequence(from),
      delivered: false,
    };
    const client = isUplink ? from : destination;
    if (accessPoint === null || !this.isOn(from)) stations.enqueue(packet);
    else if (client !== null && !this.isAssociated(client)) this.finished(packet, 'not-associated');
    else if (isUplink) stations.enqueue(packet);
    else accessPoint.send(packet);
  }

  private radiate(frame: Transmission): Transmission {
    const { stations } = this;
    const { field, observer, impairments } = this.parts;
    field.advance(frame.start);
    const { count, nodes, strengthsDbm } = this.audiences.of(frame.from);
    const wave = this.idleWaves.pop() ?? new Wave((ended) => this.conclude(ended));
    let shown: Signal | null = null;
    wave.begin(frame);
    for (let index = 0; index < count; index++) {
      const node = nodes[index]!;
      const obstacle = !stations.isOn(node)
        ? 'radio-off'
        : impairments?.separates(frame.from, node)
          ? 'partition'
          : null;
      const signal = wave.add(node, strengthsDbm[index]!, obstacle);
      if (obstacle !== null) continue;
      stations.signalStarts(frame, signal);
      if (frame.to === null ? shown === null || signal.meanDbm > shown.meanDbm : node === frame.to) shown = signal;
    }
    frame.signalDbm = shown?.strengthDbm ?? null;
    observer.transmitted(frame);
    this.scheduler.firstAt(frame.end, wave.end);
    return frame;
  }

  private conclude(wave: Wave): void {
    const { stations } = this;
    const { observer, impairments } = this.parts;
    const frame = wave.frame!;
    const { packet, to } = frame;
    let addresseeReached = false;
    for (let index = 0; index < wave.count; index++) {
      const signal = wave.signals[index]!;
      const { node } = signal;
      if (signal.arrives) {
        if (signal.loss === null && !stations.isOn(node)) signal.loss = 'radio-off';
        else if (signal.loss === null && impairments?.corrupts()) signal.loss = 'fault-loss';
        stations.signalEnds(frame, signal);
      }
      if (to === null ? !this.isMeantFor(packet, signal) : to !== node) continue;
      addresseeReached = true;
      const { strengthDbm } = signal;
      if (signal.loss !== null) {
        observer.lost(frame, node, signal.loss, signal.culprit, strengthDbm);
        continue;
      }
      const isDuplicate = !frame.isAck && packet.delivered;
      observer.received(frame, node, strengthDbm, isDuplicate);
      if (frame.isAck || isDuplicate) continue;
      packet.delivered = to !== null;
      this.passUp(packet, node, strengthDbm);
    }
    if (to !== null && !addresseeReached) observer.lost(frame, to, 'out-of-range', null, null);
    stations.transmissionEnded(frame);
    this.idleWaves.push(wave);
  }

  /** A broadcast is meant for the sender's neighbours. In an ad hoc network, a node beyond them may be lucky too. */
  private isMeantFor({ beacon, source }: Packet, { node, meanDbm, loss }: Signal): boolean {
    const isNeighbour = meanDbm >= this.settings.neighbourDbm;
    return this.accessPoint === null ? isNeighbour || loss === null : isNeighbour && beacon === null && node !== source;
  }

  private passUp(packet: Packet, node: number, signalDbm: number): void {
    const { source, destination, bytes, flow } = packet;
    if (destination === null || destination === node) this.parts.deliver(packet, node, signalDbm);
    if (node === this.accessPoint?.node && destination !== node)
      this.sendHop(node, source, destination, bytes, flow, true);
  }
}
