/** The asker's side of a request, from its start to its end, which is always solved or failed. */

import { uniform } from '../../random.ts';
import { type Duration, SECOND } from '../../time.ts';
import type { MessageOfKind, NodeId } from '../../wire/air.ts';
import { type FailureReason, idOf } from '../ports/events.ts';
import { isIntact, isLarge, itemIn } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import { stage } from '../ports/staging.ts';
import { borrow } from '../replica/borrowing.ts';
import { isPinned } from '../replica/copy.ts';
import type { Content, Holdings } from '../replica/holdings.ts';
import type { Origin } from '../replica/origin.ts';
import { makeRoomFor } from '../replica/room.ts';
import type { Slots } from '../transfer/slots.ts';
import type { Transport } from '../transfer/transport.ts';
import type { Asking } from './asking.ts';
import { Retrieval } from './retrieval.ts';
import { type Progress, progressOf, type Request, type RequestOptions, type Search } from './search.ts';

export const MAX_REQUESTS = 1024;
/** Solved searches are remembered so that later replies still count as redundancy. */
const SOLVED_REMEMBERED = 16;
const MAX_REPLICAS_PER_SEARCH = 256;
/** The host times its own downloads. This only ensures that a request ends if the host never answers. */
const ORIGIN_TIMEOUT: Duration = 600 * SECOND;
/** A large item that has been offered is sought for so long after the last sign of it, with rests in between. */
export const LONGEST_OUTAGE: Duration = 120 * SECOND;
const REST: Duration = 8 * SECOND;
/** The catalogue tells of a publication at once, so a name that it lacks or has withdrawn is seldom asked for. */
const REST_IF_UNLISTED: Duration = 60 * SECOND;
/** A small item that had to be waited for is scarce here, so its asker holds it this long for the next. */
const HELD_AFTER_WAITING: Duration = 1800 * SECOND;

export class Searches {
  private readonly open = new Map<number, Search>();
  /** By name, oldest first: the open searches that have been offered a large item. */
  private readonly large = new Map<string, Search>();
  private readonly solved: Search[] = [];
  private requests = 0;

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random' | 'store' | 'listings'>,
    private readonly asking: Asking,
    private readonly holdings: Holdings,
    private readonly slots: Slots,
    private readonly transport: Transport,
    private readonly origin: Origin,
  ) {}

  start(name: string, { wait = 0, keep = false }: RequestOptions): string {
    const { self, clock, outbox, random } = this.ports;
    const serial = self.nextSerial();
    const id = idOf(self.id, serial);
    const search: Search = {
      serial,
      id,
      name,
      bearing: uniform(random, 0, 2 * Math.PI),
      requests: [{ id, issuedAt: clock.now, keep }],
      attempts: 0,
      step: 0,
      unlocated: null,
      timer: null,
      retrieval: null,
      size: null,
      isHeldBack: false,
      waitsUntil: clock.now + wait,
      hasWaited: false,
      aliveAt: clock.now,
      replicas: [],
      failure: 'no-reply',
    };
    outbox.report({ event: 'request', request: id, name });
    this.open.set(serial, search);
    if (++this.requests > MAX_REQUESTS) this.fail(search, 'busy');
    else if (!this.join(search)) this.tryAgain(search);
    return id;
  }

  /** False if the request is not open. A download goes on while another request waits for it. */
  cancel(id: string): boolean {
    for (const search of this.open.values()) {
      const request = search.requests.find((each) => each.id === id);
      if (request === undefined) continue;
      if (search.requests.length === 1) {
        this.fail(search, 'cancelled');
      } else {
        search.requests = search.requests.filter((each) => each !== request);
        this.requests--;
        this.reportFailure(search, request, 'cancelled');
      }
      return true;
    }
    return false;
  }

  /** The catalogue has a new entry for the name, so what is being fetched may be outdated, or what was awaited there. */
  changed(name: string): void {
    for (const search of [...this.open.values()]) {
      const item = search.retrieval?.assembly?.item;
      const isOutdated = item !== undefined && this.ports.listings.current(item) === null;
      if (
        search.name === name &&
        (isOutdated || (search.hasWaited && search.retrieval?.download === undefined && !search.retrieval?.isStoring))
      )
        this.startOver(search);
    }
  }

  get progress(): Progress[] {
    return [...this.open.values()].flatMap(progressOf);
  }

  located(serial: number, replica: NodeId | null): void {
    const search = this.open.get(serial);
    if (search !== undefined) this.asking.located(search, replica);
  }

  receiveReply(reply: MessageOfKind<'reply'>): void {
    const search = this.open.get(reply.serial) ?? this.solved.find(({ serial }) => serial === reply.serial);
    if (search?.name !== reply.name) {
      this.ports.outbox.discard(reply, 'unwanted');
    } else if (!isIntact(reply, reply.data)) {
      this.ports.outbox.discard(reply, 'bad-hash');
    } else if (this.ports.listings.current(reply) === null) {
      this.ports.outbox.discard(reply, 'outdated');
    } else {
      this.noteContent(search, reply.route[0]!, reply.route.length - 1);
      this.obtained(search, 'replica', { item: itemIn(reply), data: reply.data, validFor: reply.validFor });
    }
  }

  receiveOffer(offer: MessageOfKind<'offer'>): void {
    const search = this.open.get(offer.serial);
    if (search?.name !== offer.name) {
      this.ports.outbox.discard(offer, 'unwanted');
      return;
    }
    if (this.ports.listings.current(offer) === null) {
      this.ports.outbox.discard(offer, 'outdated');
      return;
    }
    if (isLarge(offer)) {
      if (this.join(search)) return;
      this.large.set(search.name, search);
      search.isHeldBack = !search.retrieval?.assembly?.draft && !this.slots.hasPlaceForUser;
    }
    search.size ??= offer.size;
    if (search.isHeldBack) {
      this.asking.stop(search);
      return;
    }
    search.retrieval ??= this.retrievalFor(search);
    search.retrieval.offered(offer);
  }

  /** Moves a search's requests to the one that is already after the same large item. */
  private join(search: Search): boolean {
    const first = this.large.get(search.name);
    if (first === undefined || first === search) return false;
    for (const { id } of search.requests) this.ports.outbox.detail({ event: 'joined', request: id, search: first.id });
    first.waitsUntil = Math.max(first.waitsUntil, search.waitsUntil);
    first.requests.push(...search.requests.splice(0));
    this.close(search);
    return true;
  }

  private retrievalFor(search: Search): Retrieval {
    const { clock, outbox } = this.ports;
    let lastQueuedBy: NodeId | null = null;
    return new Retrieval(this.ports, this.holdings, this.slots, this.transport, search.serial, {
      started: (item) => {
        this.asking.stop(search);
        search.size = item.size;
        if (isLarge(item)) this.asking.watchNeighbours(search);
      },
      queued: (holder, place) => {
        if (holder !== lastQueuedBy) outbox.detail({ event: 'queued', request: search.id, holder, place });
        lastQueuedBy = holder;
        this.asking.watchNeighbours(search);
      },
      retrieved: (content, route) => {
        this.noteContent(search, route.at(-1)!, route.length - 1);
        this.obtained(search, 'replica', content);
      },
      stalled: (wasAlive) => {
        this.asking.stop(search);
        search.failure = 'transfer-stalled';
        if (wasAlive) Object.assign(search, { step: 0, aliveAt: clock.now });
        this.tryAgain(search);
      },
      failed: (reason) => this.fail(search, reason),
    });
  }

  private startOver(search: Search): void {
    this.asking.stop(search);
    search.retrieval?.close();
    Object.assign(search, {
      retrieval: null,
      size: null,
      isHeldBack: false,
      step: 0,
      failure: 'no-reply',
    } satisfies Partial<Search>);
    this.leaveLarge(search);
    search.timer = this.ports.clock.after(0, () => this.tryAgain(search));
  }

  /** A publication or copy that is being stored may be the answer. */
  private tryAgain(search: Search): void {
    const { timer } = search;
    this.holdings.whenSettled(search.name, () => {
      const isIdle = search.timer === timer && search.retrieval?.download === undefined;
      if (this.open.has(search.serial) && isIdle) this.lookOrAsk(search);
    });
  }

  private lookOrAsk(search: Search): void {
    if (this.ports.listings.entryOf(search.name)?.withdrawn) {
      this.waitOrFail(search, 'withdrawn');
      return;
    }
    const copy = this.holdings.servable(search.name);
    const ask = (): void => {
      if (this.open.has(search.serial) && !this.asking.attempt(search, () => this.tryAgain(search)))
        this.giveUp(search);
    };
    if (copy === null) ask();
    else
      this.holdings.contentOf(copy, (content) => (content === null ? ask() : this.obtained(search, 'local', content)));
  }

  private giveUp(search: Search): void {
    const { clock, random } = this.ports;
    if (this.large.get(search.name) === search && clock.now - search.aliveAt < LONGEST_OUTAGE) {
      search.step = 0;
      search.timer = clock.after(uniform(random, REST / 2, REST), () => this.tryAgain(search));
    } else if (this.origin.settings.fallback && !search.hasWaited) {
      const timer = clock.after(ORIGIN_TIMEOUT, () => this.waitOrFail(search, 'origin-failed'));
      search.timer = timer;
      this.origin.fallBack(search.name, (content) => {
        if (content !== null) this.obtained(search, 'origin', content);
        else if (search.timer === timer) this.waitOrFail(search, 'origin-failed');
      });
    } else {
      this.waitOrFail(search, search.failure);
    }
  }

  private waitOrFail(search: Search, reason: FailureReason): void {
    const { clock, random, listings } = this.ports;
    if (clock.now >= search.waitsUntil) {
      this.fail(search, reason);
      return;
    }
    const isUnlisted = listings.size > 0 && listings.entryOf(search.name)?.withdrawn !== false;
    const rest = isUnlisted ? REST_IF_UNLISTED : REST;
    search.hasWaited = true;
    this.asking.stop(search);
    this.asking.askAgain(search);
    search.timer = clock.after(Math.min(search.waitsUntil - clock.now, uniform(random, rest / 2, rest)), () =>
      this.tryAgain(search),
    );
  }

  /** Keeps a copy where that is called for, and then solves the search. */
  private obtained(search: Search, source: 'replica' | 'origin' | 'local', content: Content): void {
    const { holdings } = this;
    const { item, data, validFor } = content;
    const keeps = search.requests.some(({ keep }) => keep);
    const end = (): void => {
      if (!this.open.has(search.serial)) return;
      const current = this.ports.listings.current(item);
      const copy = holdings.copies.get(search.name);
      if (current === null) this.startOver(search);
      else if (keeps && copy === undefined) this.fail(search, 'no-room');
      else {
        if (keeps && !isPinned(copy!)) holdings.setTenure(copy!, 'kept');
        this.solve(search, source, { item: current, data });
      }
    };
    const isToStore =
      validFor !== undefined && data !== null && (keeps || search.hasWaited) && this.open.has(search.serial);
    if (!isToStore) {
      end();
      return;
    }
    this.asking.stop(search);
    if (keeps) makeRoomFor(item, 'borrowed', holdings, this.ports.store);
    borrow(
      this.ports,
      holdings,
      {
        item,
        content: stage(this.ports.store, data, item.hash),
        validFor,
        from: search.replicas[0] ?? null,
        storeFor: HELD_AFTER_WAITING,
      },
      end,
    );
  }

  private noteContent({ replicas, requests }: Search, replica: NodeId, hops: number): void {
    const { clock, outbox } = this.ports;
    if (replicas.includes(replica) || replicas.length >= MAX_REPLICAS_PER_SEARCH) return;
    replicas.push(replica);
    for (const { id, issuedAt } of requests)
      outbox.report({ event: 'content', request: id, age: clock.now - issuedAt, replica, hops });
  }

  private solve(search: Search, source: 'replica' | 'origin' | 'local', { item, data }: Content): void {
    const { clock, outbox } = this.ports;
    if (!this.close(search)) return;
    if (source === 'replica' && this.solved.push(search) > SOLVED_REMEMBERED) this.solved.shift();
    const { attempts } = search;
    for (const [index, { id: request, issuedAt }] of search.requests.entries()) {
      const bytes = source === 'replica' && index === 0 ? item.size : 0;
      outbox.emit({ kind: 'deliver', request, item, data });
      outbox.report({ event: 'solved', request, age: clock.now - issuedAt, source, attempts, bytes });
    }
  }

  private fail(search: Search, reason: FailureReason): void {
    if (this.close(search)) for (const request of search.requests) this.reportFailure(search, request, reason);
  }

  private reportFailure({ attempts }: Search, { id, issuedAt }: Request, reason: FailureReason): void {
    const { clock, outbox } = this.ports;
    outbox.report({ event: 'failed', request: id, age: clock.now - issuedAt, reason, attempts });
  }

  /** False if it had ended already. */
  private close(search: Search): boolean {
    if (!this.open.delete(search.serial)) return false;
    this.requests -= search.requests.length;
    this.asking.stop(search);
    search.retrieval?.close();
    search.retrieval = null;
    this.leaveLarge(search);
    return true;
  }

  private leaveLarge(search: Search): void {
    if (this.large.get(search.name) !== search) return;
    this.large.delete(search.name);
    this.letNextGo();
  }

  /** The smallest goes first. Its offer is old by now, so it searches afresh. */
  private letNextGo(): void {
    const { clock } = this.ports;
    let next: Search | undefined;
    for (const search of this.large.values())
      if (search.isHeldBack && search.size! < (next?.size ?? Infinity)) next = search;
    if (next === undefined) return;
    Object.assign(next, { isHeldBack: false, step: 0, aliveAt: clock.now });
    next.timer = clock.after(0, () => this.tryAgain(next));
  }
}
