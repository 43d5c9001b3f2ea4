/** Every name that this node knows of, with its latest publication or withdrawal. See docs/catalogue.md. */
import { below } from '../../random.ts';
import type { Instant } from '../../time.ts';
import type { Item } from '../../wire/air.ts';
import { hasSameBytes } from '../ports/item.ts';
import { type EntryRecord, FIRST_DATED_VERSION, type Listing, type Listings, MAX_NAMES } from '../ports/listings.ts';
import type { Ports } from '../ports/ports.ts';
import {
  type Entry,
  fromRecord,
  type Heard,
  listedEntry,
  listingOf,
  toRecord,
  unlistedEntry,
  versionAfter,
} from './entry.ts';
import { compareEntries, dateAfter, lineageAfter, merged } from './order.ts';
import { SumTree } from './sum-tree.ts';

export class Catalogue implements Listings {
  readonly tree = new SumTree();
  private readonly byName = new Map<string, Entry>();

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random' | 'store'>,
    private readonly changed: (name: string) => void,
  ) {}

  get size(): number {
    return this.byName.size;
  }

  get entries(): Iterable<Entry> {
    return this.byName.values();
  }

  entryOf(name: string): Entry | undefined {
    return this.byName.get(name);
  }

  hasPlaceFor(name: string): boolean {
    return this.byName.size < MAX_NAMES || this.byName.has(name);
  }

  current(item: Item): Item | null {
    const entry = this.byName.get(item.name);
    if (entry === undefined) return item;
    if (entry.withdrawn || !hasSameBytes(entry.item, item)) return null;
    return entry.item.version === item.version ? item : entry.item;
  }

  listingOf(item: Item): Listing {
    const entry = this.byName.get(item.name);
    return entry !== undefined && this.current(item) === item ? listingOf(entry, this.ports.clock) : {};
  }

  /** Takes up what the store has kept. */
  restore(record: EntryRecord): void {
    this.merge(fromRecord(record, this.ports.clock.now));
  }

  /** True if the entry was news. */
  learn(heard: Heard): boolean {
    const { clock, outbox, store } = this.ports;
    const entry = this.merge(heard);
    if (entry === null) return false;
    store.list(toRecord(entry, clock.now));
    const { name, version } = entry.item;
    outbox.detail({ event: entry.withdrawn ? 'withdrawn' : 'listed', name, version, publisher: entry.publisher });
    this.changed(name);
    return true;
  }

  /** Any word of a copy tells of its publication. With no listing, all that is known is that it was made by `latest`. */
  hearOf(item: Item & Listing, latest: Instant = this.ports.clock.now): void {
    if (item.listing !== undefined)
      this.learn(listedEntry(item, false, item.listing, item.dating, this.ports.clock.now));
    else if (item.version < FIRST_DATED_VERSION) this.learn(unlistedEntry(item, latest));
  }

  /** The version that this node's user would now give to these bytes. The same bytes keep their number. */
  versionFor(name: string, content: Pick<Item, 'size' | 'hash'>): number {
    const known = this.byName.get(name)?.item;
    return known !== undefined && hasSameBytes(known, content) ? known.version : versionAfter(known);
  }

  /** Lists what this node's user has just done, after all that is known of the name. */
  declare(item: Item, withdrawn: boolean): Entry {
    const { self, clock, random } = this.ports;
    const known = this.byName.get(item.name);
    const version = Math.max(item.version, this.versionFor(item.name, item));
    // Under an unchanged version, only a greater id outranks the entry before.
    const id =
      known?.item.version === version && known.id > 0
        ? Math.min(0xffff_ffff, known.id + 1 + below(random, 2 ** 10))
        : this.newId();
    const times = { earliest: clock.now, latest: clock.now, date: dateAfter(known, clock), rivals: [] };
    const supersedes = lineageAfter(known);
    this.learn({ item: { ...item, version }, withdrawn, id, publisher: self.id, supersedes, ...times });
    return this.byName.get(item.name)!;
  }

  /** Lists a pinned copy that has no entry: it was published with no catalogue, or a crash came before the listing. */
  claim(item: Item): void {
    const { self, clock } = this.ports;
    const known = this.byName.get(item.name);
    const entry = unlistedEntry(item, clock.now);
    if (known !== undefined && compareEntries(entry, known) < 0) return;
    this.learn({ ...entry, id: this.newId(), publisher: self.id, supersedes: lineageAfter(known) });
  }

  private newId(): number {
    return 1 + below(this.ports.random, 2 ** 31);
  }

  /** Returns the name's entry if it has changed. */
  private merge(heard: Heard): Entry | null {
    const { name } = heard.item;
    const known = this.byName.get(name);
    if (!this.hasPlaceFor(name)) return null;
    const entry = merged(known, heard, this.ports.clock);
    this.byName.set(name, entry);
    if (known !== undefined && compareEntries(entry, known) === 0) return null;
    this.tree.replace(known, entry);
    return entry;
  }
}
