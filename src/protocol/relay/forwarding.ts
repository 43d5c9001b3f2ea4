/** Moving other nodes' messages on: floods by rebroadcast, routed messages by unicast. */

import { below, mix } from '../../random.ts';
import { type Duration, type Instant, MILLISECOND, NEVER, SECOND } from '../../time.ts';
import type { Flooded, MessageOfKind, NodeId, Query, Routed } from '../../wire/air.ts';
import type { Timer } from '../ports/clock.ts';
import { idOf } from '../ports/events.ts';
import { senderOf } from '../ports/labels.ts';
import type { Ports } from '../ports/ports.ts';
import { preferredHoldOff, type RelaySettings } from './pgb.ts';
import { RateLimit } from './rate-limit.ts';
import { Recent } from './recent.ts';
import { hopsOf } from './routes.ts';

/** Longer than a flood can live: 32 hops, each with a queue that holds a frame for half a second. */
export const FLOOD_MEMORY: Duration = 20 * SECOND;
/** However old a flood is, it is remembered for at least this long after any copy of it. */
export const MEMORY_AFTER_A_COPY: Duration = FLOOD_MEMORY / 2;
const FLOODS_REMEMBERED = 2048;
/** Without PGB every receiver relays, and this keeps them from all doing so at once. */
export const PLAIN_JITTER: Duration = 10 * MILLISECOND;
export const MAX_RELAYS_PER_SECOND = 200;
export const MAX_FORWARDS_PER_SECOND = 5000;

/** A relay that another node's copy of the same flood would cancel. */
export interface HeldRelay {
  flood: Flooded;
  timer: Timer;
}

export function isSameFlood(a: Flooded, b: Pick<Flooded, 'starter' | 'serial' | 'attempt'>): boolean {
  return a.starter === b.starter && a.serial === b.serial && a.attempt === b.attempt;
}

export class Forwarding {
  readonly held: HeldRelay[] = [];
  readonly seen = new Recent(FLOOD_MEMORY, FLOODS_REMEMBERED);
  private readonly relayLimit = new RateLimit(MAX_RELAYS_PER_SECOND);
  private readonly forwardLimit = new RateLimit(MAX_FORWARDS_PER_SECOND);

  /** Query frames so far, duplicates included. */
  queriesHeard = 0;
  /** When this node last started a query of its own. */
  askedAt: Instant = Number.NEGATIVE_INFINITY;

  private readonly salt: number;
  private lastOffer: { asker: NodeId; serial: number; attempt: number; version: number } | null = null;

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random'>,
    private readonly radio: RelaySettings,
    private readonly pgb: boolean,
  ) {
    this.salt = below(ports.random, 2 ** 31);
  }

  /**
   * The random part of a hold-off, in [0, 1), for the query frame so many after the last one heard. It follows from a
   * count of frames, so that a node can say ahead of time how long each of its next frames can wait.
   */
  drawAhead(frames: number): number {
    return (mix(this.salt, this.queriesHeard + frames) >>> 0) / 2 ** 32;
  }

  start(query: Query): void {
    this.askedAt = this.ports.clock.now;
    this.ports.outbox.send(null, query);
  }

  /** True for the first copy of a flood. A later copy is discarded; if another relay sent it, this node cancels its own. */
  admit(flood: Flooded): boolean {
    const { self, clock, outbox } = this.ports;
    if (flood.kind === 'query') this.queriesHeard++;
    if (flood.starter !== self.id) {
      const age = this.seen.ageOf(clock.now, flood.starter, flood.serial, flood.attempt);
      if (age >= MEMORY_AFTER_A_COPY) this.seen.add(clock.now, flood.starter, flood.serial, flood.attempt);
      if (age === NEVER) return true;
    }
    const held = this.held.find((relay) => isSameFlood(relay.flood, flood));
    // A frame that the network delivered twice does not show that anyone else has relayed it.
    const silenced = held !== undefined && senderOf(held.flood) !== senderOf(flood);
    if (silenced) this.unhold(held);
    outbox.discard(flood, silenced ? 'relay-suppressed' : 'duplicate');
    return false;
  }

  relay(flood: Flooded, signalDbm: number | null): void {
    const { self, clock, outbox, random } = this.ports;
    const draw = flood.kind === 'query' ? this.drawAhead(0) : random.next();
    if (flood.lastHop) {
      outbox.discard(flood, 'hop-limit');
    } else if (!this.relayLimit.allows(clock.now)) {
      outbox.discard(flood, 'rate-limit');
    } else if (flood.kind === 'query' && this.pgb) {
      const timer = clock.after(preferredHoldOff(this.radio, self.position, flood, signalDbm, draw), () => {
        this.unhold(held);
        this.rebroadcast(flood);
      });
      const held: HeldRelay = { flood, timer };
      this.held.push(held);
    } else {
      clock.after(Math.floor(draw * PLAIN_JITTER), () => this.rebroadcast(flood));
    }
  }

  /** Sends a message on to the next node of its route. */
  forward(message: Routed): void {
    const { clock, outbox } = this.ports;
    const hop = message.hop + 1;
    if (this.forwardLimit.allows(clock.now)) outbox.send(message.route[hop]!, { ...message, hop });
    else outbox.discard(message, 'rate-limit');
  }

  /** The asker fetches from one replica, so a relay passes on only the first offer, or one of a later version. */
  dropsAsSurplus(offer: MessageOfKind<'offer'>): boolean {
    const { route, serial, attempt, version } = offer;
    const [asker, last] = [route.at(-1)!, this.lastOffer];
    const isSurplus =
      last?.asker === asker && last.serial === serial && last.attempt === attempt && version <= last.version;
    if (isSurplus) this.ports.outbox.discard(offer, 'surplus-offer');
    else this.lastOffer = { asker, serial, attempt, version };
    return isSurplus;
  }

  private unhold(held: HeldRelay): void {
    this.ports.clock.cancel(held.timer);
    this.held.splice(this.held.indexOf(held), 1);
  }

  private rebroadcast(flood: Flooded): void {
    const { self, outbox } = this.ports;
    const hops = hopsOf(flood);
    const copy = { ...flood, relays: [...flood.relays, self.id], lastHop: hops + 1 === flood.maxHops };
    if (copy.kind === 'query') {
      copy.position = self.positionOnAir;
      if (outbox.detailed) {
        const request = idOf(flood.starter, flood.serial);
        outbox.detail({ event: 'relayed', request, attempt: flood.attempt, from: senderOf(flood), hops });
      }
    }
    outbox.send(null, copy);
  }
}
