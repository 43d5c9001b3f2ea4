/** One search for a name, from its first query to the content, on behalf of one or more requests. */
import { uniform } from '../../random.ts';
import { type Duration, type Instant, SECOND } from '../../time.ts';
import type { Item, MessageOfKind, NodeId } from '../../wire/air.ts';
import type { FailureReason } from '../ports/events.ts';
import { expiryOf, hasSameBytes, isLarge, isNewer, itemIn, validityLeft } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import { stage } from '../ports/staging.ts';
import type { Borrowing } from '../replica/borrowing.ts';
import type { Content, Holdings } from '../replica/holdings.ts';
import type { Origin } from '../replica/origin.ts';
import type { Room } from '../replica/room.ts';
import type { Assembly } from '../transfer/assembly.ts';
import type { Slots } from '../transfer/slots.ts';
import type { Transport } from '../transfer/transport.ts';
import type { Asking } from './asking.ts';
import type { FloodGate } from './flood-gate.ts';
import type { Attempt } from './modes/access-mode.ts';
import { neighbours } from './modes/ring.ts';
import type { Request } from './request.ts';
import type { Downloading, Offer, SearchState } from './search-state.ts';

const MAX_ALTERNATIVES = 3;
const MAX_REPLICAS = 256;
/** The host times its own downloads. This only ensures that a request ends if the host never answers. */
const ORIGIN_TIMEOUT: Duration = 600 * SECOND;
/** The longest pause before a search that has run out of queries starts them again. */
const REST: Duration = 8 * SECOND;
/** The catalogue tells of a publication at once, so a name that it lacks or has withdrawn is seldom asked for. */
const REST_IF_UNLISTED: Duration = 60 * SECOND;
/** A small item that had to be waited for is scarce here, so its asker holds it this long for the next asker. */
const HELD_AFTER_WAITING: Duration = 1800 * SECOND;
/** How often a download from afar asks whether a neighbour has the item by now. */
const NEIGHBOURS_WHILE_IN_LINE: Duration = 1.5 * SECOND;
const NEIGHBOURS_WHILE_RECEIVING: Duration = 5 * SECOND;

type Source = 'replica' | 'origin' | 'local';

export interface SearchParts {
  ports: Ports;
  asking: Asking;
  /** Null where floods are not limited. */
  gate: FloodGate | null;
  slots: Slots;
  transport: Transport;
  holdings: Holdings;
  room: Room;
  borrowing: Borrowing;
  origin: Origin;
}

export interface SearchListener {
  slotFreed(): void;
  /** `source` is null unless the search was solved. */
  ended(search: Search, source: Source | null): void;
}

export class Search {
  /** Only `enter` changes it. */
  state: SearchState = { kind: 'looking' };
  /** The id of the request that started the search. */
  readonly id: string;
  requests: Request[];
  attempts = 0;
  /** The item last offered, and how much of it had arrived when its download last stopped. */
  offered: Item | null = null;
  receivedBytes = 0;
  /** The place in the mode's plan of attempts. It starts over when a download makes headway. */
  private step = 0;
  private readonly bearing: number;
  /** The replicas whose content has arrived. */
  private readonly replicas: NodeId[] = [];
  /** The reason to give if the attempts run out. */
  private failure: FailureReason = 'no-reply';

  constructor(
    private readonly parts: SearchParts,
    private readonly listener: SearchListener,
    readonly serial: number,
    readonly name: string,
    request: Request,
  ) {
    this.id = request.id;
    this.requests = [request];
    this.bearing = uniform(parts.ports.random, 0, 2 * Math.PI);
  }

  /** Tries this node's own store, and then makes the next attempt. */
  look(): void {
    const { ports, holdings } = this.parts;
    // A stalled download gives up its slot. A search that has just left the queue keeps the one that it was given.
    const state = this.enter({ kind: 'looking', hasSlot: this.state.assembly === undefined && this.hasSlot });
    holdings.whenSettled(this.name, () => {
      if (this.state !== state) return;
      if (ports.listings.entryOf(this.name)?.withdrawn) return this.restOrFail('withdrawn');
      const copy = holdings.servable(this.name);
      if (copy === null) return this.ask();
      holdings.contentOf(copy, (content) => {
        if (this.state !== state) return;
        if (content === null) this.ask();
        else this.finish('local', content);
      });
    });
  }

  /** Takes over the requests of another search for the same name. */
  absorb(other: Search): void {
    for (const { id } of other.requests)
      this.parts.ports.outbox.detail({ event: 'joined', request: id, search: this.id });
    this.requests.push(...other.requests.splice(0));
    this.step = 0;
    other.end(null);
  }

  /** Fails some of the requests. The search goes on while another is left. */
  fail(reason: FailureReason, which: (request: Request) => boolean = () => true): void {
    const { clock, outbox } = this.parts.ports;
    const { attempts } = this;
    const failed = this.requests.filter(which);
    this.requests = this.requests.filter((request) => !failed.includes(request));
    if (this.requests.length === 0) this.end(null);
    for (const { id, issuedAt } of failed)
      outbox.report({ event: 'failed', request: id, age: clock.now - issuedAt, reason, attempts });
  }

  /** The catalogue has a new entry for the name, which may outdate what was offered, or be what a request waits for. */
  changed(): void {
    const { clock, listings } = this.parts.ports;
    const isOutdated = this.offered !== null && listings.current(this.offered) === null;
    const isBusy = this.state.kind === 'downloading' || this.state.kind === 'storing';
    if (!isOutdated && (isBusy || !this.hasWaited)) return;
    for (const request of this.requests) request.review(clock.now, isOutdated);
    this.offered = null;
    this.receivedBytes = 0;
    this.failure = 'no-reply';
    this.restart(false);
  }

  /** Gives a slot to a queued search. Its offer is old by now, so it asks afresh. */
  dequeue(): void {
    for (const request of this.requests) request.resume(this.parts.ports.clock.now);
    this.restart(true);
  }

  located(replica: NodeId | null): void {
    const { state } = this;
    const { asking } = this.parts;
    if (state.kind !== 'asking' || state.unlocated === null) return;
    asking.query(this, asking.mode, state.unlocated, replica);
    state.unlocated = null;
  }

  receiveReply({ route, data, validFor, ...item }: MessageOfKind<'reply'>): void {
    this.noteContent(route[0]!, route.length - 1);
    this.obtained('replica', { item: itemIn(item), data, validFor });
  }

  receiveOffer(offer: Offer): void {
    const { ports, holdings } = this.parts;
    const { state } = this;
    const held = holdings.copies.get(this.name);
    // A large item is handed to the user from the store, which has one version of each name.
    if (isLarge(offer) && held !== undefined && isNewer(held.item, offer)) ports.outbox.discard(offer, 'unwanted');
    else if (state.kind === 'downloading') {
      const isNearer = isLarge(offer) && offer.route.length < state.download.route.length;
      if (isNearer && isSameItem(offer, state.assembly.item)) this.fetch(offer, state.alternatives);
      else if (state.alternatives.length < MAX_ALTERNATIVES) state.alternatives.push(offer);
    } else if (state.kind !== 'storing') {
      for (const request of this.requests)
        if (isLarge(offer) && request.state !== 'resuming') request.resume(ports.clock.now);
      this.fetch(offer, []);
    }
  }

  private get hasSlot(): boolean {
    return this.state.hasSlot ?? false;
  }

  private get hasWaited(): boolean {
    return this.requests.some(({ state }) => state === 'waiting');
  }

  /** The one place where the state changes, and so where whatever the old state held is freed. */
  private enter<Next extends SearchState>(next: Next): Next {
    const { ports, gate, slots } = this.parts;
    const old = this.state;
    this.state = next;
    ports.clock.cancel(old.timer);
    old.download?.stop();
    if (old.kind === 'gated' && next.kind !== 'gated') gate!.leave(this.serial);
    if (old.assembly !== undefined && old.assembly !== next.assembly) {
      this.receivedBytes = old.assembly.receivedBytes;
      slots.close(old.assembly);
    }
    if (next.hasSlot) slots.forUser.add(this.name);
    else if (old.hasSlot && slots.forUser.delete(this.name)) this.listener.slotFreed();
    return next;
  }

  /** Starts the plan again, once the input that is being handled has run its course. */
  private restart(hasSlot: boolean): void {
    this.step = 0;
    this.enter({ kind: 'resting', hasSlot, timer: this.parts.ports.clock.after(0, () => this.look()) });
  }

  private ask(): void {
    const { ports, asking, gate } = this.parts;
    const { mode, settings } = asking;
    const [firstWidest, lastWidest = 0] = mode.widestSteps?.(settings) ?? [];
    // If every request will ask again anyway, the widest query need not be repeated now.
    if (this.step === firstWidest && this.requests.every(({ waitsUntil }) => waitsUntil > ports.clock.now))
      this.step = lastWidest;
    const attempt = mode.plan(this.step++, settings, this.bearing);
    if (attempt === null) this.giveUp();
    else if (gate === null || attempt.maxHops === 1) this.attempt(attempt);
    else {
      const state = this.enter({ kind: 'gated', hasSlot: this.hasSlot });
      gate.pass(this.serial, this.requests[0]!.issuedAt, () => this.attempt(attempt));
      // A wait at the gate may be long, and a download from a neighbour could use the slot meanwhile.
      if (this.state === state) this.enter({ kind: 'gated' });
    }
  }

  private attempt(attempt: Attempt): void {
    const { self, clock, outbox } = this.parts.ports;
    const { asking } = this.parts;
    const unlocated = asking.mode.needs === 'location-service' ? attempt : null;
    this.attempts++;
    this.enter({
      kind: 'asking',
      unlocated,
      hasSlot: this.hasSlot,
      timer: clock.after(attempt.timeout, () => this.look()),
    });
    if (unlocated !== null) outbox.emit({ kind: 'locate', serial: this.serial, name: this.name });
    else if (asking.mode.needs === 'position' && self.position === null) this.failure = 'no-position';
    else {
      if (this.failure === 'no-position') this.failure = 'no-reply';
      asking.query(this, asking.mode, attempt);
    }
  }

  private giveUp(): void {
    const { ports, origin } = this.parts;
    for (const request of this.requests) request.review(ports.clock.now, false);
    if (!origin.settings.fallback || !this.requests.some(({ state }) => state === 'new')) {
      this.restOrFail(this.failure);
      return;
    }
    const timer = ports.clock.after(ORIGIN_TIMEOUT, () => this.restOrFail('origin-failed'));
    const state = this.enter({ kind: 'at-origin', timer });
    origin.fallBack(this.name, (content) => {
      if (content !== null) this.obtained('origin', content);
      else if (this.state === state) this.restOrFail('origin-failed');
    });
  }

  /** Each request fails or goes on by its own patience, whatever the others' is. */
  private restOrFail(reason: FailureReason): void {
    const { clock, random, listings } = this.parts.ports;
    const { mode, settings } = this.parts.asking;
    for (const request of this.requests) request.review(clock.now, reason === 'withdrawn');
    this.fail(reason, (request) => !request.outlasts(clock.now));
    if (this.state.kind === 'ended') return;
    const waits = this.requests.flatMap(({ state, waitsUntil }) => (state === 'waiting' ? waitsUntil - clock.now : []));
    const isResuming = waits.length < this.requests.length;
    const isUnlisted = listings.size > 0 && listings.entryOf(this.name)?.withdrawn !== false;
    const rest = isUnlisted && !isResuming ? REST_IF_UNLISTED : REST;
    this.step = isResuming ? 0 : (mode.widestSteps?.(settings)[1] ?? 0);
    const timer = clock.after(Math.min(...waits, uniform(random, rest / 2, rest)), () => this.look());
    this.enter({ kind: 'resting', timer });
  }

  private fetch(offer: Offer, alternatives: Offer[]): void {
    const { ports, slots, transport } = this.parts;
    const item = itemIn(offer);
    const hasSlot = isLarge(item);
    this.offered = item;
    if (hasSlot && !this.hasSlot && !slots.hasSlotForUser) {
      this.enter({ kind: 'queued' });
      return;
    }
    const assembly = this.assemblyFor(item);
    if (assembly === null) return;
    const route = [...offer.route].reverse();
    const expiresAt = expiryOf(ports.clock.now, offer.validFor);
    // All of it may have arrived before a restart.
    if (assembly.complete) {
      this.downloaded(assembly, route, expiresAt, alternatives);
      return;
    }
    const before = assembly.receivedBytes;
    let queuedBy: NodeId | null = null;
    const download = transport.download({
      serial: this.serial,
      route,
      assembly,
      isLoad: true,
      queued: (holder, place) => {
        if (holder !== queuedBy) ports.outbox.detail({ event: 'queued', request: this.id, holder, place });
        queuedBy = holder;
        this.watchNeighbours(state);
      },
      done: (outcome) => {
        const wasAlive = queuedBy !== null || assembly.receivedBytes > before;
        if (outcome === 'complete') this.downloaded(assembly, download.route, expiresAt, alternatives);
        else if (outcome === 'not-stored') this.fail('no-room');
        else this.stalled(alternatives, wasAlive ? download.heardAt : null);
      },
    });
    const state: Downloading = this.enter({
      kind: 'downloading',
      hasSlot,
      assembly,
      download,
      expiresAt,
      alternatives,
    });
    if (hasSlot) this.watchNeighbours(state);
  }

  /** Leaves any download that is under way. Null if the item cannot fit, in which case the search has failed. */
  private assemblyFor(item: Item): Assembly | null {
    const { slots, room } = this.parts;
    const { assembly } = this.state;
    const goesOn = assembly !== undefined && !assembly.complete && isSameItem(assembly.item, item);
    this.enter({ kind: 'looking', hasSlot: isLarge(item), ...(goesOn && { assembly }) });
    if (goesOn) return assembly;
    if (!isLarge(item)) return slots.open(item, null);
    slots.stopLargeMove();
    const fitsDisk = room.couldMake(item, 'download');
    this.fail('no-room', ({ keep }) => !fitsDisk || (keep && !room.couldMake(item, 'own')));
    return this.state.kind === 'ended' ? null : slots.open(item, room.draftFor(item));
  }

  /** A large item spreads as it is fetched, and from a neighbour each byte crosses the air only once. */
  private watchNeighbours(state: Downloading): void {
    const { clock, random } = this.parts.ports;
    if (state.download.route.length <= 2) return;
    const interval = state.download.place === null ? NEIGHBOURS_WHILE_RECEIVING : NEIGHBOURS_WHILE_IN_LINE;
    const at = clock.now + Math.round(uniform(random, interval / 2, interval));
    if (state.timer !== undefined && state.timer.at > clock.now && state.timer.at <= at) return;
    clock.cancel(state.timer);
    state.timer = clock.at(at, () => {
      this.attempts++;
      this.parts.asking.query(this, neighbours, { maxHops: 1 });
      this.watchNeighbours(state);
    });
  }

  /** `aliveAt` is when the holder was last heard, if it sent some of the item or put the download in line. */
  private stalled(alternatives: Offer[], aliveAt: Instant | null): void {
    const wasLarge = this.hasSlot;
    this.failure = 'transfer-stalled';
    if (aliveAt !== null) this.step = 0;
    // A request that joined after the holder fell silent has seen no more than it would have alone.
    for (const request of this.requests)
      if (wasLarge && aliveAt !== null && request.issuedAt <= aliveAt) request.resume(this.parts.ports.clock.now);
    // Offers that came before a long download are too old to be worth a try.
    const next = wasLarge && aliveAt !== null ? undefined : alternatives.shift();
    if (next === undefined) this.look();
    else this.fetch(next, alternatives);
  }

  /** Whoever fetches a large item serves it for a while: the bytes are here already, and others may be waiting. */
  private downloaded(assembly: Assembly, route: NodeId[], expiresAt: Instant, alternatives: Offer[]): void {
    const { ports, holdings, borrowing } = this.parts;
    const { item } = assembly;
    const content = assembly.contentFor(ports.store);
    const validFor = validityLeft(ports.clock.now, expiresAt);
    const from = route.at(-1)!;
    if (!isLarge(item)) {
      this.noteContent(from, route.length - 1);
      this.obtained('replica', { item, data: content.data, validFor });
      return;
    }
    const state = this.enter({ kind: 'storing', hasSlot: true, assembly });
    borrowing.borrow({ item, content, validFor, from, storeFor: 0 }, (result) => {
      if (this.state !== state) return;
      if (result === 'refused') return this.fail('no-room');
      if (result !== 'stored') return this.stalled(alternatives, null);
      this.noteContent(from, route.length - 1);
      this.finish('replica', { item: holdings.copies.get(this.name)!.item, data: null });
    });
  }

  /** Content in memory is stored first if a request keeps it or had to wait for it. */
  private obtained(source: Source, content: Content): void {
    const { ports, room, borrowing } = this.parts;
    const { item, data, validFor } = content;
    const keeps = this.requests.some(({ keep }) => keep);
    if (this.state.kind === 'ended' || this.state.kind === 'storing') return;
    if (validFor === undefined || data === null || !(keeps || this.hasWaited)) {
      this.finish(source, content);
      return;
    }
    const state = this.enter({ kind: 'storing' });
    if (keeps) room.make(item, 'own');
    const loan = { item, validFor, from: this.replicas[0] ?? null, storeFor: HELD_AFTER_WAITING };
    borrowing.borrow({ ...loan, content: stage(ports.store, data, item.hash) }, () => {
      if (this.state === state) this.finish(source, content);
    });
  }

  /** Solves the requests. One that keeps the item is solved only once the copy is on the disk as kept. */
  private finish(source: Source, content: Content): void {
    const { clock, outbox, listings } = this.parts.ports;
    const solve = (): void => {
      const item = listings.current(content.item);
      if (item === null) {
        this.restart(false);
        return;
      }
      const { attempts } = this;
      this.end(source);
      for (const [index, { id: request, issuedAt }] of this.requests.entries()) {
        const bytes = source === 'replica' && index === 0 ? item.size : 0;
        outbox.emit({ kind: 'deliver', request, item, data: content.data });
        outbox.report({ event: 'solved', request, age: clock.now - issuedAt, source, attempts, bytes });
      }
    };
    if (listings.current(content.item) === null || !this.requests.some(({ keep }) => keep)) {
      solve();
      return;
    }
    const state = this.enter({ kind: 'storing' });
    this.parts.borrowing.keep(this.name, (isKept) => {
      if (this.state === state && !isKept) this.fail('no-room', ({ keep }) => keep);
      if (this.state === state) solve();
    });
  }

  private noteContent(replica: NodeId, hops: number): void {
    const { clock, outbox } = this.parts.ports;
    if (this.replicas.includes(replica) || this.replicas.length >= MAX_REPLICAS) return;
    this.replicas.push(replica);
    for (const { id, issuedAt } of this.requests)
      outbox.report({ event: 'content', request: id, age: clock.now - issuedAt, replica, hops });
  }

  private end(source: Source | null): void {
    this.listener.ended(this, source);
    this.enter({ kind: 'ended' });
  }
}

function isSameItem(a: Item, b: Item): boolean {
  return a.version === b.version && hasSameBytes(a, b);
}
