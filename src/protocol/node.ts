/**
 * One node of the protocol, as a state machine.
 *
 * It is deterministic and does no I/O: it opens no socket, and has only the date and the random stream that are
 * handed in. Every input takes the current time, which must never go back. After any input, collect `takeOutputs()`
 * and call `advance` no later than `deadline`.
 */

import type { Random } from '../random.ts';
import type { Duration, Instant } from '../time.ts';
import type { Message, NodeId } from '../wire/air.ts';
import { toRecord } from './catalogue/entry.ts';
import { HANDLERS, type Handler } from './handlers.ts';
import { Parts } from './parts.ts';
import { Clock } from './ports/clock.ts';
import { unhashed } from './ports/item.ts';
import type { EntryRecord } from './ports/listings.ts';
import { Outbox, type Output } from './ports/outbox.ts';
import { type Position, Self } from './ports/self.ts';
import { stage } from './ports/staging.ts';
import type { CopyRecord, Staged, Store } from './ports/store.ts';
import { type Profile, profileOf } from './profile.ts';
import type { Forwarding } from './relay/forwarding.ts';
import { recordOf } from './replica/copy.ts';
import type { OriginAnswer } from './replica/origin.ts';
import { POLICIES } from './replica/policies/policies.ts';
import type { PolicyMaker } from './replica/policies/policy.ts';
import type { Progress, RequestOptions } from './search/request.ts';
import type { Settings } from './settings.ts';

export interface InitialCopy {
  name: string;
  version: number;
  data: Uint8Array | Staged;
  validFor: Duration | null;
  /** The first storage period. One shorter than τ ends in a handover, whatever its load. */
  storeFor: Duration;
  marked: boolean;
}

export interface NodeOptions {
  id: NodeId;
  settings: Settings;
  random: Random;
  store: Store;
  /** Must differ from one start to the next, or neighbours take new queries for duplicates of old ones. */
  firstSerial: number;
  /** Report every decision, not only outcomes. */
  detailed: boolean;
  /** The date in milliseconds since 1970. It only helps a catalogue to order versions, and may be wrong. */
  date?: ((now: Instant) => number) | undefined;
  /** Each in place of the one that `settings` names. */
  profile?: Profile | undefined;
  policy?: PolicyMaker | undefined;
}

/** What a host may read to tell which frames can wait. */
export interface Relaying {
  clock: Pick<Clock, 'now' | 'deadlineWithout'>;
  forwarding: Readonly<Pick<Forwarding, 'seen' | 'held' | 'askedAt' | 'queriesHeard' | 'drawAhead'>>;
  id: NodeId;
  /** Whether the node could do more with a query than relay it. */
  mayAnswer: boolean;
  detailed: boolean;
}

export class DriftcastNode {
  readonly settings: Settings;
  readonly profile: Profile;
  private readonly self: Self;
  private readonly clock: Clock;
  private readonly outbox: Outbox;
  private readonly parts: Parts;

  constructor(options: NodeOptions) {
    const { settings, random, store, profile = profileOf(settings) } = options;
    this.settings = settings;
    this.profile = profile;
    this.clock = new Clock(options.date);
    this.self = new Self(options.id, options.firstSerial);
    this.outbox = new Outbox(options.detailed);
    const ports = { self: this.self, clock: this.clock, outbox: this.outbox, random, store };
    this.parts = new Parts(ports, settings, profile, options.policy ?? POLICIES[settings.replication.policy]);
  }

  get store(): Store {
    return this.parts.ports.store;
  }

  /** When `advance` must next be called; Infinity if there is nothing to wait for. */
  get deadline(): Instant {
    return this.clock.deadline;
  }

  get relaying(): Relaying {
    const { forwarding, holdings, slots } = this.parts;
    const mayAnswer = holdings.copies.size > 0 || slots.forUser.size > 0;
    return { clock: this.clock, forwarding, id: this.self.id, mayAnswer, detailed: this.outbox.detailed };
  }

  get openRequests(): Progress[] {
    return this.parts.searches.progress;
  }

  /** The copies held, each with the queries it has served in this storage period. */
  copies(now: Instant): { record: CopyRecord; load: number }[] {
    return [...this.parts.holdings.copies.values()].map((copy) => ({ record: recordOf(copy, now), load: copy.load }));
  }

  get hasOutputs(): boolean {
    return !this.outbox.isEmpty;
  }

  takeOutputs(): readonly Output[] {
    return this.outbox.take();
  }

  /** Where the node is, or null if it does not know. */
  moveTo(position: Position | null): void {
    if (!this.settings.radio.ignoresPosition) this.self.position = position;
  }

  /** For when another node has turned out to have this one's id. What was under way goes on as after a lost route. */
  changeId(now: Instant, id: NodeId): void {
    this.self.id = id;
    this.at(now).upkeep?.restore([]);
  }

  /** Runs the timers that are due. */
  advance(now: Instant): void {
    this.clock.advance(now);
  }

  /** The user wants an item. Returns the request's id, under which a `solved` or `failed` event will follow. */
  request(now: Instant, name: string, options: RequestOptions = {}): string {
    if (this.profile.followsDemand) this.parts.hearing.note(now, name);
    return this.at(now).searches.start(name, options);
  }

  /** Ends a request as `cancelled`. What has arrived of a large item is kept for the next. False if it is not open. */
  cancel(now: Instant, request: string): boolean {
    return this.at(now).searches.cancel(request);
  }

  /** Runs a callback that the store could not call at once. */
  resume(now: Instant, callback: () => void): void {
    this.clock.now = now;
    callback();
  }

  /** Makes this node a replica out of nowhere, as at the start of an experiment. */
  adopt(now: Instant, { name, version, data, validFor, storeFor, marked }: InitialCopy): void {
    const { holdings } = this.at(now);
    const content = this.staged(data);
    const item = { name, version, size: content.size, hash: content.hash };
    const record = { item, id: this.self.newId(), pinned: false, marked, validFor, storeFor };
    holdings.whenSettled(name, () => holdings.acquire(record, content, 'initial', null, () => {}));
  }

  /** Whether a publication of this size would fit once copies held for others are evicted. It evicts none. */
  couldMakeRoom(now: Instant, name: string, size: number): boolean {
    return this.at(now).room.couldMake(unhashed(name, size), 'own');
  }

  /** Evicts copies held for others until a publication of this size fits, or its next block does. False if it cannot. */
  makeRoom(now: Instant, name: string, size: number, need: 'own' | 'block' = 'own'): boolean {
    return this.at(now).room.make(unhashed(name, size), need);
  }

  /** Calls back once no copy that is still being written stands in the way of `makeRoom`. */
  awaitRoom(now: Instant, name: string, size: number, done: () => void): void {
    this.at(now).room.whenCertain(unhashed(name, size), done);
  }

  /** Pins content on this node as the name's newest version. Returns the ticket of a `published` output to follow. */
  publish(now: Instant, name: string, data: Uint8Array | Staged, validFor: Duration | null): string {
    const { room, upkeep, publishing } = this.at(now);
    const serial = this.self.nextSerial();
    const content = this.staged(data);
    const item = { name, version: 0, size: content.size, hash: content.hash };
    room.whenCertain(item, () => (upkeep ?? publishing)!.publish(serial, name, content, validFor));
    return this.self.ticketOf(serial);
  }

  /** Removes an item from every node, in time. Returns the ticket of a `withdrawn` output to follow. */
  withdraw(now: Instant, name: string): string {
    const { outbox } = this;
    const { upkeep } = this.at(now);
    const ticket = this.self.newId();
    if (upkeep === undefined) outbox.emit({ kind: 'withdrawn', ticket, version: null, refusal: 'no-catalogue' });
    upkeep?.withdraw(name, (version) =>
      outbox.emit({ kind: 'withdrawn', ticket, version, ...(version === null && { refusal: 'catalogue-full' }) }),
    );
    return ticket;
  }

  /** The catalogue's entries, withdrawals included; none if the node keeps no catalogue. */
  entries(now: Instant): EntryRecord[] {
    return Array.from(this.parts.upkeep?.catalogue.entries ?? [], (entry) => toRecord(entry, now));
  }

  entryOf(now: Instant, name: string): EntryRecord | undefined {
    const entry = this.parts.upkeep?.catalogue.entryOf(name);
    return entry && toRecord(entry, now);
  }

  /** Where the spare of one of this node's publications was last seen; null if it has none, or that is not yet known. */
  keeperOf(name: string): NodeId | null {
    const copy = this.parts.holdings.copies.get(name);
    return (copy && this.parts.upkeep?.spares.keeperOf(copy)) ?? null;
  }

  /** Takes up the stored catalogue, and greets the neighbours. Call it at each start, before `restore`. */
  restoreCatalogue(now: Instant, entries: Iterable<EntryRecord>): void {
    this.at(now).upkeep?.restore(entries);
  }

  /** Gives up this node's copy, pinned or not. False if it has none. */
  remove(now: Instant, name: string): boolean {
    const copy = this.at(now).holdings.copies.get(name);
    if (copy !== undefined) this.parts.holdings.release(copy, 'removed');
    return copy !== undefined;
  }

  /** Takes up a copy that the store has kept from an earlier start, unless one of its name is already held. */
  restore(now: Instant, record: CopyRecord): void {
    const { holdings, upkeep, firstRelease } = this.at(now);
    if (holdings.copies.has(record.item.name)) return;
    const storeFor = Math.min(record.storeFor, holdings.periodOf(record.item));
    const copy = holdings.track({ ...record, storeFor }, 'restored');
    firstRelease?.restored(copy);
    upkeep?.restored(copy);
  }

  /** The location service's answer to a `locate` output. */
  located(now: Instant, serial: number, replica: NodeId | null): void {
    this.at(now).searches.located(serial, replica);
  }

  /** The origin's answer to a `download` output. */
  originAnswered(now: Instant, name: string, answer: OriginAnswer): void {
    this.at(now).origin.answered(name, answer);
  }

  /** A frame has arrived, decoded by `decodeFrame`. The message is only read, so many nodes may share one. */
  receive(now: Instant, message: Message, signalDbm: number | null): void {
    (HANDLERS[message.kind] as Handler)(this.at(now), message, signalDbm);
  }

  /** Every input starts by setting the time. */
  private at(now: Instant): Parts {
    this.clock.now = now;
    return this.parts;
  }

  private staged(data: Uint8Array | Staged): Staged {
    return data instanceof Uint8Array ? stage(this.store, data) : data;
  }
}
