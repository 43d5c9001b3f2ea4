/** From an offer to the content: the part of a search that downloads, and turns to another replica when one fails. */

import { type Duration, NEVER } from '../../time.ts';
import type { Item, MessageOfKind, NodeId } from '../../wire/air.ts';
import type { FailureReason } from '../ports/events.ts';
import { expiryOf, hasSameBytes, isLarge, isNewer, itemIn, validityLeft } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import type { CommitResult } from '../ports/store.ts';
import { borrow } from '../replica/borrowing.ts';
import type { Content, Holdings } from '../replica/holdings.ts';
import { makeRoomFor } from '../replica/room.ts';
import type { Assembly } from '../transfer/assembly.ts';
import type { Slots } from '../transfer/slots.ts';
import type { Download, DownloadOutcome, Transport } from '../transfer/transport.ts';

const MAX_SPARE_OFFERS = 3;

type Offer = MessageOfKind<'offer'>;

export interface RetrievalListener {
  /** A replica is being fetched from. */
  started(item: Item): void;
  queued(holder: NodeId, place: number): void;
  /** `route` leads to the replica that sent the last of it. */
  retrieved(content: Content, route: NodeId[]): void;
  /** No offer is left. `wasAlive` if some of the item arrived, or a holder said to wait. */
  stalled(wasAlive: boolean): void;
  failed(reason: FailureReason): void;
}

export class Retrieval {
  assembly: Assembly | null = null;
  private state: 'idle' | 'downloading' | 'storing' | 'closed' = 'idle';
  private readonly spareOffers: Offer[] = [];
  private expiresAt = NEVER;
  private wasAlive = false;

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'store' | 'listings'>,
    private readonly holdings: Holdings,
    private readonly slots: Slots,
    private readonly transport: Transport,
    private readonly serial: number,
    private readonly listener: RetrievalListener,
  ) {}

  download: Download | undefined;

  private stop(): void {
    if (this.download !== undefined) this.slots.live.delete(this.assembly!.item.name);
    this.download?.stop();
    this.download = undefined;
  }

  private get validFor(): Duration | null {
    return validityLeft(this.ports.clock.now, this.expiresAt);
  }

  get isStoring(): boolean {
    return this.state === 'storing';
  }

  offered(offer: Offer): void {
    const { download } = this;
    const held = this.holdings.copies.get(offer.name);
    // A large item is handed to the user from the store, which has one version of each name.
    if (isLarge(offer) && held !== undefined && isNewer(held.item, offer)) {
      this.ports.outbox.discard(offer, 'unwanted');
    } else if (this.state === 'idle' || (download !== undefined && this.isNearer(offer, download))) {
      this.fetch(offer);
    } else if (this.spareOffers.length < MAX_SPARE_OFFERS) {
      this.spareOffers.push(offer);
    }
  }

  /** What has arrived of a large item stays in the store. */
  close(): void {
    // A commit that is under way still ends, and then frees the place.
    if (this.state !== 'storing') this.release();
    this.state = 'closed';
  }

  private isNearer(offer: Offer, { route }: Download): boolean {
    const { item } = this.assembly!;
    return (
      isLarge(item) && offer.route.length < route.length && offer.version === item.version && hasSameBytes(item, offer)
    );
  }

  private fetch(offer: Offer): void {
    const { serial, listener } = this;
    this.stop();
    const assembly = this.assemblyFor(itemIn(offer));
    if (assembly === null) {
      listener.failed('no-room');
      return;
    }
    const before = assembly.receivedBytes;
    this.state = 'downloading';
    this.expiresAt = expiryOf(this.ports.clock.now, offer.validFor);
    if (assembly.complete) {
      this.downloaded(assembly, 'complete', [...offer.route].reverse());
      if (this.isStoring) listener.started(assembly.item);
      return;
    }
    const download = this.transport.download({
      serial,
      route: [...offer.route].reverse(),
      assembly,
      isLoad: true,
      queued: (holder, place) => {
        this.wasAlive = true;
        listener.queued(holder, place);
      },
      done: (outcome) => {
        this.stop();
        if (assembly.receivedBytes > before) this.wasAlive = true;
        this.downloaded(assembly, outcome, download.route);
      },
    });
    this.download = download;
    if (isLarge(offer)) this.slots.live.set(offer.name, { download, item: assembly.item, expiresAt: this.expiresAt });
    listener.started(assembly.item);
  }

  private assemblyFor(item: Item): Assembly | null {
    const assemblies = this.slots;
    const partial = this.assembly?.item;
    if (partial?.version === item.version && hasSameBytes(partial, item)) return this.assembly;
    this.release();
    if (isLarge(item)) {
      assemblies.makeWay();
      if (!makeRoomFor(item, 'borrowed', this.holdings, this.ports.store)) return null;
    }
    this.assembly = assemblies.openForUser(item);
    return this.assembly;
  }

  private downloaded({ item, draft }: Assembly, outcome: DownloadOutcome, route: NodeId[]): void {
    if (outcome === 'not-stored') this.listener.failed('no-room');
    else if (outcome !== 'complete') this.tryAnother();
    else if (draft === null)
      this.listener.retrieved({ item, data: this.assembly!.content.data, validFor: this.validFor }, route);
    else this.keep(item, route);
  }

  /** Whoever fetches a large item serves it for a while: the bytes are here already, and others may be waiting. */
  private keep(item: Item, route: NodeId[]): void {
    const { holdings } = this;
    const { content } = this.assembly!;
    this.state = 'storing';
    const done = (result: CommitResult | 'outdated'): void => {
      this.release();
      if (this.state === 'closed') return;
      if (result === 'refused') this.listener.failed('no-room');
      else if (result === 'stored')
        this.listener.retrieved({ item: holdings.copies.get(item.name)!.item, data: null }, route);
      else {
        this.wasAlive = false;
        this.tryAnother();
      }
    };
    borrow(this.ports, holdings, { item, content, validFor: this.validFor, from: route.at(-1)!, storeFor: 0 }, done);
  }

  private tryAnother(): void {
    const { wasAlive } = this;
    this.state = 'idle';
    // After a download that lived, the offers that came before it are too old to be worth a try.
    if (wasAlive && isLarge(this.spareOffers[0] ?? { size: 0 })) this.spareOffers.length = 0;
    const spare = this.spareOffers.shift();
    if (spare !== undefined) {
      this.fetch(spare);
      return;
    }
    this.wasAlive = false;
    this.listener.stalled(wasAlive);
  }

  private release(): void {
    this.stop();
    if (this.assembly !== null) this.slots.close(this.assembly);
    this.assembly = null;
  }
}
