/** The replica's side of a request: answering queries and fetches, and counting the load. */

import { below } from '../../random.ts';
import { type Duration, MILLISECOND, SECOND } from '../../time.ts';
import type { Item, MessageOfKind, NodeId, Query } from '../../wire/air.ts';
import { MAX_HOPS } from '../../wire/limits.ts';
import { idOf } from '../ports/events.ts';
import { fitsOneFrame, isLarge, tagOf, validityLeft } from '../ports/item.ts';
import { senderOf } from '../ports/labels.ts';
import type { Ports } from '../ports/ports.ts';
import { RateLimit } from '../relay/rate-limit.ts';
import { Recent } from '../relay/recent.ts';
import { hopsOf, routeBack } from '../relay/routes.ts';
import { type Copy, policyViewOf, validityOf } from '../replica/copy.ts';
import type { Hearing } from '../replica/hearing.ts';
import type { Holdings } from '../replica/holdings.ts';
import type { Policy } from '../replica/policies/policy.ts';
import type { Source, Transport } from '../transfer/transport.ts';
import type { AccessMode } from './modes/access-mode.ts';
import { accessModeOf } from './modes/modes.ts';
import type { Searches } from './searches.ts';

export const MAX_ANSWERS_PER_SECOND = 500;
/** A request counts once at a replica, however many rounds its download takes. */
const FETCH_MEMORY: Duration = 3600 * SECOND;
const FETCHES_REMEMBERED = 512;

/** Replicas that hear one frame would otherwise answer in the same instant, and collide. */
const OFFER_JITTER: Duration = 3 * MILLISECOND;
/** A holder delays its offer by one jitter for each upload, up to this many, so that the least busy is heard first. */
const BACKLOG_HEEDED = 5;

type Fetch = MessageOfKind<'fetch'>;

/** How an event names a query. */
function traceOf(query: Query): { request: string; attempt: number; from: NodeId } {
  return { request: idOf(query.starter, query.serial), attempt: query.attempt, from: senderOf(query) };
}

export class Answering {
  private readonly answerLimit = new RateLimit(MAX_ANSWERS_PER_SECOND);
  private readonly counted = new Recent(FETCH_MEMORY, FETCHES_REMEMBERED);

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random' | 'listings'>,
    private readonly holdings: Holdings,
    private readonly transport: Transport,
    private readonly searches: Searches,
    private readonly hearing: Hearing,
    private readonly policy: Policy,
  ) {}

  /** True if the query goes no further than this node. */
  receiveQuery(query: Query): boolean {
    const { self, clock, outbox } = this.ports;
    const mode = accessModeOf(query.mode);
    // Each request starts with one query to the neighbours.
    if (mode?.involvesAskers && query.maxHops === 1) this.hearing.note(clock.now, query.name);
    const excluded = mode === undefined ? 'unknown-mode' : (mode.screen?.(query, self.position) ?? null);
    const copy = this.holdings.servable(query.name);
    if (excluded !== null) outbox.discard(query, excluded);
    else if (copy !== null && copy.item.version >= query.version) this.answer(query, mode!, copy);
    else return mode!.involvesAskers === true && this.refer(query);
    return true;
  }

  private answer(query: Query, mode: AccessMode, copy: Copy): void {
    const { self, clock, outbox, random } = this.ports;
    const answer = this.answerLimit.allows(clock.now) ? mode.answer(query, self.id, random) : 'rate-limit';
    if (answer !== 'reply' && answer !== 'offer') {
      outbox.discard(query, answer);
      return;
    }
    const { serial, attempt } = query;
    const route = routeBack(self.id, query);
    const header = { route, hop: 1, serial, attempt, ...copy.item, validFor: validityOf(copy, clock.now) };
    const details = { ...traceOf(query), hops: hopsOf(query), copy: copy.id };
    if (answer === 'offer' || !fitsOneFrame(copy.item)) {
      const delay = isLarge(copy.item) ? Math.min(this.transport.backlog, BACKLOG_HEEDED) * OFFER_JITTER : 0;
      const listing = this.ports.listings.listingOf(copy.item);
      outbox.report({ event: 'offered', ...details });
      clock.after(delay + below(random, OFFER_JITTER), () =>
        outbox.send(route[1]!, { kind: 'offer', ...header, ...listing }),
      );
      return;
    }
    this.holdings.read(copy, 0, (block) => {
      if (block === null) return;
      this.countLoad(copy, route);
      outbox.detail({ event: 'served', ...details });
      outbox.send(route[1]!, { kind: 'reply', ...header, data: block.data });
    });
  }

  /**
   * A node that is downloading a large item offers its own route to the holder, and the asker's fetch then stops here.
   * In a crowd this saves the floods, which would not get through. False if the query must go on.
   */
  private refer(query: Query): boolean {
    const { self, clock, outbox, random } = this.ports;
    const own = this.searches.liveDownloadOf(query.name);
    if (own === undefined || own.assembly.item.version < query.version) return false;
    const { download } = own;
    const route = [...download.route.slice(1).reverse(), ...routeBack(self.id, query)];
    if (route.length > MAX_HOPS + 1 || new Set(route).size < route.length || !this.answerLimit.allows(clock.now))
      return false;
    const hop = download.route.length;
    const { serial, attempt } = query;
    const item = {
      ...own.assembly.item,
      validFor: validityLeft(clock.now, own.expiresAt),
      ...this.ports.listings.listingOf(own.assembly.item),
    };
    outbox.detail({ event: 'referred', ...traceOf(query), replica: route[0]! });
    // After any holder's own offer, and the nearer to a holder the sooner.
    const delay = (BACKLOG_HEEDED + Math.min(hop, BACKLOG_HEEDED)) * OFFER_JITTER + below(random, OFFER_JITTER);
    clock.after(delay, () => outbox.send(route[hop]!, { kind: 'offer', route, hop, serial, attempt, ...item }));
    return true;
  }

  receiveFetch(fetch: Fetch): void {
    const copy = this.holdings.copies.get(fetch.name);
    if (copy !== undefined) this.holdings.noteUse(copy);
    this.transport.upload(fetch, copy === undefined ? null : this.sourceOf(copy.item, fetch));
  }

  /**
   * A fetch for a large item stops at the first node on its way that holds the item, or is getting it, so that each
   * byte crosses each hop once. False if it must go on.
   */
  intercept(fetch: Fetch): boolean {
    const { route, hop, serial, round, tag } = fetch;
    if (tag === undefined || !fetch.isLoad) return false;
    const soFar = route.slice(0, hop + 1);
    const copy = this.holdings.servable(fetch.name);
    if (copy?.item.version === fetch.version && tagOf(copy.item) === tag) {
      this.receiveFetch({ ...fetch, route: soFar });
      return true;
    }
    // Only a node that is nearer to a holder makes another wait, so two nodes can never wait for each other.
    const own = this.searches.liveDownloadOf(fetch.name);
    if (own === undefined || tagOf(own.assembly.item) !== tag || own.download.route.length > route.length - hop)
      return false;
    this.ports.outbox.send(route[hop - 1]!, { kind: 'wait', route: soFar.reverse(), hop: 1, serial, round, place: 0 });
    return true;
  }

  /** The source looks its copy up for each read, since a borrowed copy may be promoted to a new `Copy` meanwhile. */
  private sourceOf(item: Item, fetch: Fetch): Source {
    const { clock, outbox } = this.ports;
    const { holdings } = this;
    const asker = fetch.route[0]!;
    const held = (): Copy | undefined => {
      const copy = holdings.copies.get(item.name);
      return copy?.item === item ? copy : undefined;
    };
    return {
      item,
      read: (block, done) => (held() === undefined ? done(null) : holdings.read(held()!, block, done)),
      accepted: () => {
        const copy = held();
        if (copy === undefined || !fetch.isLoad || this.counted.has(clock.now, asker, fetch.serial)) return;
        this.counted.add(clock.now, asker, fetch.serial);
        this.countLoad(copy, [...fetch.route].reverse());
        const request = idOf(asker, fetch.serial);
        outbox.detail({ event: 'served', request, from: senderOf(fetch), hops: fetch.hop, copy: copy.id });
      },
    };
  }

  /** `route` leads from this node to the asker. */
  private countLoad(copy: Copy, route: NodeId[]): void {
    this.holdings.countLoad(copy, route.slice(1));
    this.policy.served?.(policyViewOf(copy), { asker: route.at(-1)!, via: route[1]!, hops: route.length - 1 });
  }
}
