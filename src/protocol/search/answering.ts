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
import type { Holdings } from '../replica/holdings.ts';
import type { Policy } from '../replica/policies/policy.ts';
import type { Downloads } from '../transfer/downloads.ts';
import type { Source } from '../transfer/upload.ts';
import type { Uploads } from '../transfer/uploads.ts';
import type { AccessMode } from './modes/access-mode.ts';
import { ring } from './modes/ring.ts';

export const MAX_ANSWERS_PER_SECOND = 500;
/** A request counts once at a replica, however many rounds its download takes. */
const FETCH_MEMORY: Duration = 3600 * SECOND;
const FETCHES_REMEMBERED = 512;

/** Replicas that hear one frame would otherwise answer in the same instant, and collide. */
const OFFER_JITTER: Duration = 3 * MILLISECOND;
/** A holder offers that much later for each download that it has in hand, so that the least busy is heard first. */
const BACKLOG_HEEDED = 5;

type Fetch = MessageOfKind<'fetch'>;

export class Answering {
  private readonly answerLimit = new RateLimit(MAX_ANSWERS_PER_SECOND);
  private readonly counted = new Recent(FETCH_MEMORY, FETCHES_REMEMBERED);

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random' | 'listings'>,
    private readonly holdings: Holdings,
    private readonly uploads: Uploads,
    private readonly downloads: Downloads,
    private readonly policy: Policy,
  ) {}

  answer(query: Query, mode: AccessMode, copy: Copy): void {
    const { self, clock, outbox, random } = this.ports;
    const answer = this.answerLimit.allows(clock.now) ? mode.answer(query, self.id, random) : 'rate-limit';
    if (answer !== 'reply' && answer !== 'offer') {
      outbox.discard(query, answer);
      return;
    }
    const { serial, attempt } = query;
    const route = routeBack(self.id, query);
    const header = { route, hop: 1, serial, attempt, ...copy.item, validFor: validityOf(copy, clock.now) };
    const details = {
      request: idOf(query.starter, serial),
      attempt,
      from: senderOf(query),
      hops: hopsOf(query),
      copy: copy.id,
    };
    if (answer === 'offer' || !fitsOneFrame(copy.item)) {
      const delay = isLarge(copy.item) ? Math.min(this.uploads.backlog, BACKLOG_HEEDED) * OFFER_JITTER : 0;
      const listing = this.ports.listings.listingOf(copy.item);
      outbox.report({ event: 'offered', ...details });
      clock.after(delay + below(random, OFFER_JITTER), () =>
        outbox.send(route[1]!, { kind: 'offer', ...header, listing }),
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
   * One who is getting a large item offers the way that it uses itself, and the asker's fetch then stops here. In a
   * crowd this spares the floods, which would not get through. False if the query must go on.
   */
  refer(query: Query): boolean {
    const { self, clock, outbox, random } = this.ports;
    const download = query.mode === ring.code ? this.downloads.liveDownloadOf(query.name) : undefined;
    if (download === undefined || download.assembly.item.version < query.version) return false;
    const route = [...download.route.slice(1).reverse(), ...routeBack(self.id, query)];
    if (route.length > MAX_HOPS + 1 || new Set(route).size < route.length || !this.answerLimit.allows(clock.now))
      return false;
    const hop = download.route.length;
    const { serial, attempt } = query;
    const item = {
      ...download.assembly.item,
      validFor: validityLeft(clock.now, download.expiresAt),
      listing: this.ports.listings.listingOf(download.assembly.item),
    };
    outbox.detail({
      event: 'referred',
      request: idOf(query.starter, serial),
      attempt,
      from: senderOf(query),
      replica: route[0]!,
    });
    // After any holder's own offer, and the nearer to a holder the sooner.
    const delay = (BACKLOG_HEEDED + Math.min(hop, BACKLOG_HEEDED)) * OFFER_JITTER + below(random, OFFER_JITTER);
    clock.after(delay, () => outbox.send(route[hop]!, { kind: 'offer', route, hop, serial, attempt, ...item }));
    return true;
  }

  receiveFetch(fetch: Fetch): void {
    const copy = this.holdings.copies.get(fetch.name);
    if (copy !== undefined) this.holdings.noteUse(copy);
    this.uploads.receiveFetch(fetch, copy === undefined ? null : this.sourceOf(copy.item, fetch));
  }

  /**
   * A fetch for a large item stops at the first node on its way that holds the item, or is getting it, so that each
   * byte crosses each hop once. False if it must go on.
   */
  intercept(fetch: Fetch): boolean {
    const { route, hop, serial, round, tag } = fetch;
    if (tag === undefined || !fetch.isLoad || route[hop] !== this.ports.self.id || hop === route.length - 1)
      return false;
    const soFar = route.slice(0, hop + 1);
    const copy = this.holdings.servable(fetch.name);
    if (copy?.item.version === fetch.version && tagOf(copy.item) === tag) {
      this.receiveFetch({ ...fetch, route: soFar });
      return true;
    }
    // Only one who is nearer to a holder makes another wait, so two can never wait for each other.
    const own = this.downloads.liveDownloadOf(fetch.name);
    if (own === undefined || tagOf(own.assembly.item) !== tag || own.route.length > route.length - hop) return false;
    this.ports.outbox.send(route[hop - 1]!, { kind: 'wait', route: soFar.reverse(), hop: 1, serial, round, place: 0 });
    return true;
  }

  /** It follows the item, since a borrowed copy may become another while it is being fetched. */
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
        outbox.detail({
          event: 'served',
          request: idOf(asker, fetch.serial),
          from: senderOf(fetch),
          hops: fetch.hop,
          copy: copy.id,
        });
      },
    };
  }

  /** `route` leads from this node to the asker. */
  private countLoad(copy: Copy, route: NodeId[]): void {
    this.holdings.countLoad(copy, route.slice(1));
    this.policy.served?.(policyViewOf(copy), { asker: route.at(-1)!, via: route[1]!, hops: route.length - 1 });
  }
}
