/**
 * Sending a copy back when its holder has walked away from the askers. A device has no position, so a holder that hears
 * no request asks who else has heard none for long. Where there is demand nobody answers, and that costs one frame.
 */

import { below } from '../../random.ts';
import type { Instant } from '../../time.ts';
import type { MessageOfKind, NodeId } from '../../wire/air.ts';
import { ANSWER_JITTER, floodTimeout } from '../links/timeouts.ts';
import { isLarge } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import { RateLimit } from '../relay/rate-limit.ts';
import { floodFrom, routeBack } from '../relay/routes.ts';
import { type Copy, isRoaming, policyViewOf } from './copy.ts';
import type { Hearing } from './hearing.ts';
import type { Holdings } from './holdings.ts';
import type { Periods } from './periods.ts';
import type { Policy } from './policies/policy.ts';

/** A node is deserted after this many mean gaps between requests with none heard. By chance, one in 400 is. */
const DESERTED_AFTER = 6;
const DESERTED_NEIGHBOURS = 3;
/** In mean gaps. A node that heard its last request longer ago may have walked away from the askers since. */
const DEMAND_WITHIN = 0.5;
const RINGS = [3, 6];
const MAX_ECHOES_PER_SECOND = 50;

type Call = MessageOfKind<'call'>;

export class Homing {
  private readonly watched = new Set<Copy>();
  /** For each open call, the ways to those who have answered. */
  private readonly echoes = new Map<number, NodeId[][]>();
  private readonly limit = new RateLimit(MAX_ECHOES_PER_SECOND);

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random'>,
    private readonly hearing: Hearing,
    private readonly holdings: Holdings,
    private readonly periods: Periods,
    private readonly policy: Policy,
  ) {}

  /** Keeps an eye on a copy for as long as the policy finds it worth sending back. */
  watch(copy: Copy): void {
    if (this.watched.has(copy) || !this.isWorthIt(copy)) return;
    this.watched.add(copy);
    this.wait(copy, this.ports.clock.now, 1);
  }

  /** False if the call must go on. A call ends at a holder, which could not take the copy to pass it on. */
  receiveCall(call: Call): boolean {
    const { self, clock, outbox, random } = this.ports;
    const { name, serial, forDemand, span } = call;
    if (this.holdings.copies.has(name)) return true;
    const hasHeard = clock.now - this.hearing.lastOf(name) <= span;
    if (hasHeard !== forDemand) return false;
    if (!this.limit.allows(clock.now)) return true;
    const route = routeBack(self.id, call);
    clock.after(below(random, ANSWER_JITTER), () => outbox.send(route[1]!, { kind: 'echo', route, hop: 1, serial }));
    return true;
  }

  receiveEcho({ serial, route }: MessageOfKind<'echo'>): void {
    const ways = this.echoes.get(serial);
    if (ways !== undefined && ways.length < DESERTED_NEIGHBOURS) ways.push(route.slice(0, -1).reverse());
  }

  private isWorthIt(copy: Copy): boolean {
    if (copy.phase === 'gone' || isLarge(copy.item) || !isRoaming(copy)) return false;
    return this.policy.returns?.(policyViewOf(copy), copy.load) ?? false;
  }

  /** Looks around once so many gaps have passed with no request. */
  private wait(copy: Copy, since: Instant, gaps: number): void {
    const { clock } = this.ports;
    const { hearing } = this;
    const { name } = copy.item;
    clock.at(Math.max(clock.now, since + gaps * hearing.gapOf(name)), () => {
      const askedAt = Math.max(copy.usedAt, hearing.lastOf(name));
      if (!this.isWorthIt(copy)) this.watched.delete(copy);
      else if (askedAt > since) this.wait(copy, askedAt, 1);
      else if (copy.phase !== 'counting') this.wait(copy, clock.now, gaps);
      else this.lookAround(copy, gaps);
    });
  }

  private lookAround(copy: Copy, gaps: number): void {
    this.call(copy, 1, false, (ways) => {
      if (ways.length < DESERTED_NEIGHBOURS) this.wait(copy, this.ports.clock.now, gaps);
      else this.seekDemand(copy, 0, gaps);
    });
  }

  private seekDemand(copy: Copy, ring: number, gaps: number): void {
    this.call(copy, RINGS[ring]!, true, ([way]) => {
      if (way === undefined && ring + 1 < RINGS.length) {
        this.seekDemand(copy, ring + 1, gaps);
        return;
      }
      if (way !== undefined) this.periods.sendOn(copy, way);
      // With no demand in reach, it has most likely stopped everywhere.
      this.wait(copy, this.ports.clock.now, way === undefined ? 2 * gaps : gaps);
    });
  }

  private call(copy: Copy, maxHops: number, forDemand: boolean, done: (ways: NodeId[][]) => void): void {
    const { self, clock, outbox } = this.ports;
    const { name } = copy.item;
    const serial = self.nextSerial();
    const span = Math.round(this.hearing.gapOf(name) * (forDemand ? DEMAND_WITHIN : DESERTED_AFTER));
    const ways: NodeId[][] = [];
    this.echoes.set(serial, ways);
    outbox.send(null, { kind: 'call', ...floodFrom(self.id, serial, maxHops), name, forDemand, span });
    clock.after(floodTimeout(maxHops), () => {
      this.echoes.delete(serial);
      done(ways);
    });
  }
}
