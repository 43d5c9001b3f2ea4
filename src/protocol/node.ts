/**
 * One node of the protocol, as a state machine.
 *
 * It is deterministic and does no I/O: it opens no socket, reads no clock and draws only from the random stream
 * handed in. Every input takes the current time, which must never go back. After any input, collect `takeOutputs()`
 * and call `advance` no later than `deadline`. The timers behind that deadline are listed in timers.ts.
 */

import type { Duration, Instant } from '../time.ts';
import type { Message, NodeId, Query, Routed } from '../wire/air.ts';
import { accessModeOf } from './access/modes.ts';
import { Context, type NodeOptions, type Output, type Position } from './context.ts';
import { Downloads } from './downloads.ts';
import { Forwarding } from './forwarding.ts';
import { Giving } from './giving.ts';
import { Holdings } from './holdings.ts';
import { describeItem } from './item.ts';
import { routeBack } from './labels.ts';
import { Origin, type OriginAnswer } from './origin.ts';
import { type Patience, patienceOf } from './patience.ts';
import { Publishing } from './publishing.ts';
import { type Progress, Searches } from './searches.ts';
import { Serving } from './serving.ts';
import type { CopyRecord } from './store.ts';
import { Taking } from './taking.ts';
import { Versions } from './versions.ts';

export interface InitialCopy {
  name: string;
  version: number;
  data: Uint8Array;
  validFor: Duration | null;
  /** The first storage period. One shorter than τ ends in a handover, whatever its load. */
  storeFor: Duration;
  marked: boolean;
}

const NO_OUTPUTS: readonly Output[] = [];

export class ProtocolNode {
  private readonly context: Context;
  private readonly forwarding: Forwarding;
  private readonly holdings: Holdings;
  private readonly serving: Serving;
  private readonly downloads: Downloads;
  private readonly origin: Origin;
  private readonly searches: Searches;
  private readonly giving: Giving;
  private readonly taking: Taking;
  private readonly versions: Versions;
  private readonly publishing: Publishing;

  constructor(options: NodeOptions) {
    const context = new Context(options);
    const holdings = new Holdings(context, {
      storageTimeEnded: (copy) => this.giving.storageTimeEnded(copy),
      validityEnded: (copy) => this.origin.refresh(copy),
    });
    this.context = context;
    this.holdings = holdings;
    this.forwarding = new Forwarding(context);
    this.serving = new Serving(context, holdings);
    this.downloads = new Downloads(context);
    this.origin = new Origin(context, holdings);
    this.searches = new Searches(context, holdings, this.downloads, this.origin);
    this.giving = new Giving(context, holdings);
    this.taking = new Taking(context, holdings, this.downloads);
    this.versions = new Versions(context, holdings, this.downloads);
    this.publishing = new Publishing(context, holdings, this.versions);
  }

  /** When `advance` must next be called; Infinity if there is nothing to wait for. */
  get deadline(): Instant {
    return this.context.timers.deadline;
  }

  /** The frames that may be held back until the next input. A host is free to ignore this. */
  get patience(): Patience {
    return patienceOf(this.context, this.forwarding, this.holdings.copies.size > 0);
  }

  get openRequests(): Progress[] {
    return this.searches.progress;
  }

  /** The copies held, each with the queries it has served in this storage period. */
  copies(now: Instant): { record: CopyRecord; load: number }[] {
    return [...this.holdings.copies.values()].map((copy) => ({ record: copy.record(now), load: copy.load }));
  }

  get hasOutputs(): boolean {
    return this.context.outputs.length > 0;
  }

  takeOutputs(): readonly Output[] {
    const { outputs } = this.context;
    if (outputs.length === 0) return NO_OUTPUTS;
    this.context.outputs = [];
    return outputs;
  }

  /** Where the node is, or null if it does not know. */
  moveTo(position: Position | null): void {
    this.context.position = position;
  }

  /** Runs the timers that are due. */
  advance(now: Instant): void {
    this.context.now = now;
    this.context.timers.runDue(now);
  }

  /** The user wants an item. Returns the request's id, under which a `solved` or `failed` event will follow. */
  request(now: Instant, name: string): string {
    this.context.now = now;
    return this.searches.start(name);
  }

  /** Makes this node a replica out of nowhere, as at the start of an experiment. */
  adopt(now: Instant, { name, version, data, validFor, storeFor, marked }: InitialCopy): void {
    this.context.now = now;
    const item = describeItem(name, version, data);
    this.holdings.acquire(
      { item, id: this.context.newId(), pinned: false, marked, validFor, storeFor },
      data,
      'initial',
    );
  }

  /** Pins content on this node as the name's newest version. Returns the ticket of a `published` output to follow. */
  publish(now: Instant, name: string, data: Uint8Array, validFor: Duration | null): string {
    this.context.now = now;
    return this.publishing.start(name, data, validFor);
  }

  /** Gives up this node's copy, pinned or not. False if it has none. */
  remove(now: Instant, name: string): boolean {
    this.context.now = now;
    const copy = this.holdings.copies.get(name);
    if (copy !== undefined) this.holdings.release(copy, 'removed');
    return copy !== undefined;
  }

  /** Takes up a copy that the store has kept from an earlier start, unless one of its name is already held. */
  restore(now: Instant, record: CopyRecord): void {
    this.context.now = now;
    if (this.holdings.copies.has(record.item.name)) return;
    this.holdings.track({ ...record, storeFor: Math.min(record.storeFor, this.holdings.storageTime) }, 'restored');
  }

  /** The location service's answer to a `locate` output. */
  located(now: Instant, serial: number, replica: NodeId | null): void {
    this.context.now = now;
    this.searches.located(serial, replica);
  }

  /** The origin's answer to a `download` output. */
  originAnswered(now: Instant, name: string, answer: OriginAnswer): void {
    this.context.now = now;
    this.origin.answered(name, answer);
  }

  /** A frame has arrived, decoded by `decodeFrame`. The message is only read, so many nodes may share one. */
  receive(now: Instant, message: Message, signalDbm: number | null): void {
    const { context } = this;
    context.now = now;
    if (message.kind === 'query') {
      if (this.forwarding.admit(message)) this.receiveQuery(message, signalDbm);
    } else if (message.kind === 'notice') {
      if (!this.forwarding.admit(message)) return;
      this.versions.heard(message, routeBack(context.id, message));
      this.forwarding.relay(message, signalDbm);
    } else if ('route' in message) {
      if (this.forwarding.arrives(message)) this.receiveRouted(message);
    } else if (message.from === context.id) {
      context.discard(message, 'misrouted');
    } else if (message.kind === 'probe') {
      this.versions.heard(message, [context.id, message.from]);
      this.taking.receiveProbe(message);
    } else if (message.kind === 'handover') {
      this.taking.receiveHandover(message);
    } else if (message.kind === 'volunteer') {
      this.giving.receiveVolunteer(message);
    } else {
      this.giving.receiveVerdict(message);
    }
  }

  private receiveQuery(query: Query, signalDbm: number | null): void {
    const { context } = this;
    const mode = accessModeOf(query.mode);
    const excluded = mode === undefined ? 'unknown-mode' : (mode.screen?.(query, context) ?? null);
    const copy = this.holdings.servable(query.name);
    if (excluded !== null) context.discard(query, excluded);
    else if (copy !== null && copy.item.version >= query.version) this.serving.answer(query, mode!, copy);
    else this.forwarding.relay(query, signalDbm);
  }

  private receiveRouted(message: Routed): void {
    if (message.kind === 'reply') this.searches.receiveReply(message);
    else if (message.kind === 'fetch') this.serving.receiveFetch(message);
    else if (message.kind === 'chunk') this.downloads.receiveChunk(message);
    else if (!this.publishing.receiveOffer(message)) this.searches.receiveOffer(message);
  }
}
