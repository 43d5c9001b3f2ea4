/** A node's open searches: which one a request or an answer belongs to, and which gets the next free slot. */
import type { MessageOfKind, NodeId } from '../../wire/air.ts';
import { idOf } from '../ports/events.ts';
import { isIntact, isLarge } from '../ports/item.ts';
import { type Progress, Request, type RequestOptions } from './request.ts';
import { Search, type SearchListener, type SearchParts } from './search.ts';
import type { Downloading, Offer } from './search-state.ts';

const MAX_REQUESTS = 1024;
/** Solved searches are remembered so that later replies still count as redundancy. */
const SOLVED_REMEMBERED = 16;

/** Requests for a large item share one download. A search that has stalled is not shared: it may wait for hours. */
function isShared({ state }: Search): boolean {
  return state.kind === 'queued' || state.hasSlot === true;
}

function progressOf({ requests, name, attempts, state, offered, receivedBytes }: Search): Progress[] {
  const { route, place = null } = state.download ?? {};
  const shown = {
    queued: 'held-back',
    storing: 'storing',
    downloading: place === null ? 'receiving' : 'waiting',
  } as const;
  return requests.map((request) => ({
    request: request.id,
    name,
    attempts,
    receivedBytes: state.assembly?.receivedBytes ?? receivedBytes,
    size: offered?.size ?? null,
    state: shown[state.kind as keyof typeof shown] ?? (request.state === 'waiting' ? 'out-of-reach' : 'searching'),
    place,
    holder: route?.at(-1) ?? null,
    hops: route === undefined ? null : route.length - 1,
  }));
}

export class Searches implements SearchListener {
  /** By serial, oldest first. */
  private readonly open = new Map<number, Search>();
  private readonly solved: Search[] = [];

  constructor(private readonly parts: SearchParts) {}

  get progress(): Progress[] {
    return [...this.open.values()].flatMap(progressOf);
  }

  /** The user's download of a large item, unless its route has fallen silent. */
  liveDownloadOf(name: string): Downloading | undefined {
    const state = this.parts.slots.forUser.has(name) ? this.named(name).find(isShared)?.state : undefined;
    return state?.kind === 'downloading' && state.download.isLive ? state : undefined;
  }

  start(name: string, { wait = 0, keep = false }: RequestOptions): string {
    const { self, clock, outbox } = this.parts.ports;
    const serial = self.nextSerial();
    const request = new Request(idOf(self.id, serial), clock.now, clock.now + wait, keep);
    const search = new Search(this.parts, this, serial, name, request);
    const shared = this.named(name).find(isShared);
    const others = [...this.open.values()].reduce((count, { requests }) => count + requests.length, 0);
    outbox.report({ event: 'request', request: request.id, name });
    this.open.set(serial, search);
    if (others >= MAX_REQUESTS) search.fail('busy');
    else if (shared === undefined) search.look();
    else shared.absorb(search);
    return request.id;
  }

  /** False if the request is not open. */
  cancel(id: string): boolean {
    const search = [...this.open.values()].find(({ requests }) => requests.some((request) => request.id === id));
    search?.fail('cancelled', (request) => request.id === id);
    return search !== undefined;
  }

  changed(name: string): void {
    for (const search of this.named(name)) search.changed();
  }

  located(serial: number, replica: NodeId | null): void {
    this.open.get(serial)?.located(replica);
  }

  receiveReply(reply: MessageOfKind<'reply'>): void {
    const { outbox, listings } = this.parts.ports;
    const search = this.open.get(reply.serial) ?? this.solved.find(({ serial }) => serial === reply.serial);
    if (search?.name !== reply.name) outbox.discard(reply, 'unwanted');
    else if (!isIntact(reply, reply.data)) outbox.discard(reply, 'bad-hash');
    else if (listings.current(reply) === null) outbox.discard(reply, 'outdated');
    else search.receiveReply(reply);
  }

  receiveOffer(offer: Offer): void {
    const { outbox, listings } = this.parts.ports;
    const search = this.open.get(offer.serial);
    if (search?.name !== offer.name) outbox.discard(offer, 'unwanted');
    else if (listings.current(offer) === null) outbox.discard(offer, 'outdated');
    else if (!isLarge(offer)) search.receiveOffer(offer);
    else {
      // One search fetches a large item for all who want it, so that no name has two slots.
      const named = this.named(offer.name);
      const first = named.find(isShared) ?? search;
      for (const other of named) if (other !== first && other.state.kind !== 'storing') first.absorb(other);
      if (first === search) search.receiveOffer(offer);
    }
  }

  /** The smallest queued item goes next. */
  slotFreed(): void {
    const queued = [...this.open.values()].filter(({ state }) => state.kind === 'queued');
    queued.sort((a, b) => a.offered!.size - b.offered!.size)[0]?.dequeue();
  }

  ended(search: Search, source: string | null): void {
    this.open.delete(search.serial);
    if (source === 'replica' && this.solved.push(search) > SOLVED_REMEMBERED) this.solved.shift();
  }

  private named(name: string): Search[] {
    return [...this.open.values()].filter((search) => search.name === name);
  }
}
