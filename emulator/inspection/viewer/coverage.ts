/** Who hears whom, and how well, by the run's own propagation and shadowing. The page runs it for each moment. */
import { distance, type Point } from '../../../src/geometry.ts';
import { broadcastRateOf, deliveryRatio, neighbourDbm, unicastRatesOf } from '../../phy/link-quality.ts';
import { HEADER_BYTES, type Rate, STANDARDS } from '../../phy/standards.ts';
import { bareAccessPointOf } from '../../scenario/radio.ts';
import type { Propagation } from '../../world/channel/propagation.ts';
import { propagationOf } from '../../world/channel/radio.ts';
import { Timing } from '../../world/channel/timing.ts';
import type { Link, Setting } from './answers.ts';
import type { Stage } from './stage.ts';

/** More than these would be a grey wash, and slow. */
const MAX_LINKS = 20_000;
const GOOD_SHARE = 0.9;
/** A link that carries less than this is left out. */
const LEAST_SHARE = 0.05;
/** Averaging over the fading is slow, so a result is kept for each step of the signal. */
const STEPS_PER_DB = 10;
const RANKED_BYTES = 1000 + HEADER_BYTES;

export interface Network {
  stage: Pick<Stage, 'off' | 'links'>;
  positions: Point[];
}

/** The shares of 1,000-byte frames that arrive, each sent once on a quiet channel. */
interface Delivery {
  broadcasts: number;
  /** At the rate with the most throughput, which rate control seeks. */
  unicasts: number;
  unicastMbps: number;
  /** At the rate that loses fewest. */
  safestUnicasts: number;
}

export interface LinkQuality extends Delivery {
  peer: number;
  metres: number;
  signalDbm: number;
  /** `gray` joins neighbours, but loses many broadcasts, or many unicasts at every rate. `weak` joins no neighbours. */
  grade: 'good' | 'gray' | 'weak';
}

export class Coverage {
  readonly accessPoint: number | null;
  /** False on an ad hoc disc, where a circle says it all. */
  readonly isGraded: boolean;
  readonly radio: Setting['radio'];
  private readonly propagation: Propagation;
  private readonly timing: Timing;
  private readonly neighbourDbm: number;
  private readonly deliveries = new Map<number, Delivery>();

  constructor({ radio, seed, nodes }: Pick<Setting, 'radio' | 'seed' | 'nodes'>) {
    this.radio = radio;
    this.accessPoint = radio.hotspot?.accessPoint ?? null;
    this.isGraded = radio.model !== 'disc' || radio.hotspot !== null;
    this.propagation = propagationOf({ radio, seed, nodes });
    this.timing = new Timing(STANDARDS[radio.standard], radio.hotspot !== null);
    this.neighbourDbm = neighbourDbm(radio);
  }

  /** The pairs of radios that are on and in range of each other. On a hotspot, only those with the access point. */
  links(network: Network): Link[] {
    const { stage, positions } = network;
    const { accessPoint, propagation } = this;
    if (accessPoint !== null) return this.inRangeOf(accessPoint, network).map((client) => [accessPoint, client]);
    if (stage.links !== undefined)
      return stage.links.filter((link) => !link.some((node) => stage.off.has(node))).slice(0, MAX_LINKS);
    const xOf = (node: number): number => positions[node]!.x;
    const sorted = [...positions.keys()].filter((node) => !stage.off.has(node)).sort((a, b) => xOf(a) - xOf(b));
    const links: Link[] = [];
    for (const [index, node] of sorted.entries()) {
      for (let next = index + 1; next < sorted.length && xOf(sorted[next]!) - xOf(node) <= propagation.reach; next++)
        if (this.isInRange(node, sorted[next]!, positions)) links.push([node, sorted[next]!]);
      if (links.length > MAX_LINKS) break;
    }
    return links;
  }

  /** The nodes that are one hop from this one for the protocol. On a hotspot, all agents on the network with it. */
  neighboursOf(node: number, network: Network): number[] {
    const { accessPoint } = this;
    if (accessPoint === null) return this.inRangeOf(node, network);
    const members = [accessPoint, ...this.inRangeOf(accessPoint, network)];
    const bare = bareAccessPointOf(this);
    return members.includes(node) ? members.filter((other) => other !== node && other !== bare) : [];
  }

  /** The clients of a hotspot that are switched on, but not associated. */
  offNetwork(network: Network): number[] {
    const { accessPoint } = this;
    if (accessPoint === null) return [];
    const members = new Set([accessPoint, ...this.inRangeOf(accessPoint, network)]);
    return [...network.positions.keys()].filter((node) => !members.has(node) && !network.stage.off.has(node));
  }

  /** Strongest first. A hotspot's client has only its link to the access point, which is listed however weak. */
  qualitiesOf(node: number, network: Network): LinkQuality[] {
    const { accessPoint } = this;
    if (!this.isGraded || network.stage.links !== undefined) return [];
    const isClient = accessPoint !== null && node !== accessPoint;
    return this.peersOf(node, network)
      .filter((peer) => !isClient || peer === accessPoint)
      .map((peer) => this.qualityOf(node, peer, network.positions))
      .filter(({ broadcasts, safestUnicasts }) => isClient || Math.max(broadcasts, safestUnicasts) >= LEAST_SHARE)
      .sort((one, other) => other.signalDbm - one.signalDbm);
  }

  /** The other radios that are on, if this one is. */
  private peersOf(node: number, { stage, positions }: Network): number[] {
    if (positions[node] === undefined || stage.off.has(node)) return [];
    return [...positions.keys()].filter((peer) => peer !== node && !stage.off.has(peer));
  }

  private inRangeOf(node: number, network: Network): number[] {
    const contacts = network.stage.links?.flatMap((link) => (link.includes(node) ? link : []));
    return this.peersOf(node, network).filter(
      (peer) => contacts?.includes(peer) ?? this.isInRange(node, peer, network.positions),
    );
  }

  private isInRange(node: number, peer: number, positions: Point[]): boolean {
    const { propagation } = this;
    const metres = distance(positions[node]!, positions[peer]!);
    return metres <= propagation.reach && propagation.signalDbm(node, peer, metres) >= this.neighbourDbm;
  }

  private qualityOf(node: number, peer: number, positions: Point[]): LinkQuality {
    const metres = distance(positions[node]!, positions[peer]!);
    const signalDbm = this.propagation.signalDbm(node, peer, metres);
    const delivery = this.deliveryAt(Math.max(signalDbm, this.propagation.floorDbm));
    const isGood = Math.min(delivery.broadcasts, delivery.safestUnicasts) >= GOOD_SHARE;
    const grade = signalDbm < this.neighbourDbm ? 'weak' : isGood ? 'good' : 'gray';
    return { peer, metres, signalDbm, grade, ...delivery };
  }

  private deliveryAt(signalDbm: number): Delivery {
    const { radio, timing, deliveries } = this;
    const step = Math.floor(signalDbm * STEPS_PER_DB);
    if (deliveries.has(step)) return deliveries.get(step)!;
    const shareAt = (rate: Rate): number => deliveryRatio(radio, rate, step / STEPS_PER_DB);
    const unicasts = unicastRatesOf(radio).map((rate) => {
      const share = shareAt(rate);
      return { mbps: rate.mbps, share, throughput: share / timing.exchange(RANKED_BYTES, rate) };
    });
    const best = unicasts.reduce((one, other) => (other.throughput > one.throughput ? other : one));
    deliveries.set(step, {
      broadcasts: shareAt(broadcastRateOf(radio)),
      unicasts: best.share,
      unicastMbps: best.mbps,
      safestUnicasts: Math.max(...unicasts.map(({ share }) => share)),
    });
    return deliveries.get(step)!;
  }
}
