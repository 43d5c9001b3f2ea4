/** The catalogue at work in one node: its user's acts, and keeping the node's copies in line with it. */
import type { Duration } from '../../time.ts';
import type { EntryRecord } from '../ports/listings.ts';
import type { Ports } from '../ports/ports.ts';
import type { Staged } from '../ports/store.ts';
import { type Copy, isPinned } from '../replica/copy.ts';
import type { Giving } from '../replica/giving.ts';
import type { Holdings } from '../replica/holdings.ts';
import type { Room } from '../replica/room.ts';
import type { Catalogue } from './catalogue.ts';
import { withdrawalOf } from './entry.ts';
import { Gossip } from './gossip.ts';
import { pin } from './publishing.ts';
import { RollCall } from './roll-call.ts';
import { Spares } from './spares.ts';

export class Upkeep {
  readonly spares: Spares;
  readonly gossip: Gossip;
  readonly rollCall: RollCall;

  constructor(
    private readonly ports: Ports,
    maxHops: number,
    readonly catalogue: Catalogue,
    private readonly holdings: Holdings,
    private readonly room: Room,
    giving: Giving,
    private readonly published: (serial: number, copy: Copy, isNewName: boolean) => void,
  ) {
    this.gossip = new Gossip(ports, catalogue);
    this.rollCall = new RollCall(ports, holdings);
    this.spares = new Spares(ports, maxHops, holdings, giving, this.rollCall);
  }

  restore(entries: Iterable<EntryRecord>): void {
    for (const record of entries) this.catalogue.restore(record);
    this.gossip.introduce();
  }

  restored(copy: Copy): void {
    if (isPinned(copy)) {
      this.catalogue.claim(copy.item);
      this.spares.restored();
    } else {
      this.catalogue.hearOf(copy.item);
    }
    this.align(copy.item.name);
  }

  changed(name: string): void {
    this.gossip.changed(name);
    this.align(name);
  }

  publish(serial: number, name: string, content: Staged, validFor: Duration | null): void {
    const { catalogue, holdings } = this;
    holdings.whenSettled(name, () => {
      const item = catalogue.hasPlaceFor(name)
        ? { name, version: catalogue.versionFor(name, content), size: content.size, hash: content.hash }
        : null;
      pin(this.ports, holdings, this.room, { serial, content, validFor }, item, false, (copy) => {
        const isNewName = catalogue.entryOf(name) === undefined;
        catalogue.declare(copy.item, false);
        this.spares.published(copy);
        this.published(serial, copy, isNewName);
      });
    });
  }

  /** Calls back with the withdrawal's version, or null if the catalogue has no place for it. */
  withdraw(name: string, done: (version: number | null) => void): void {
    const { catalogue, holdings } = this;
    holdings.whenSettled(name, () => {
      if (!catalogue.hasPlaceFor(name)) return done(null);
      const copy = holdings.copies.get(name);
      if (copy !== undefined) holdings.release(copy, 'withdrawn');
      done(catalogue.declare(withdrawalOf(name, 0), true).item.version);
    });
  }

  /** A copy of other bytes than those listed goes at once. The new ones are fetched only when somebody wants them. */
  private align(name: string): void {
    const { catalogue, holdings } = this;
    holdings.whenSettled(name, () => {
      const copy = holdings.copies.get(name);
      if (copy === undefined) return;
      const current = catalogue.current(copy.item);
      if (current === null) holdings.supersede(copy, catalogue.entryOf(name)!.withdrawn ? 'withdrawn' : 'superseded');
      else if (current !== copy.item) holdings.renumber(copy, current);
    });
  }
}
