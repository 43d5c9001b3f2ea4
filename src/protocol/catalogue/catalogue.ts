/** Every name that this node knows of, with its latest publication or withdrawal. See docs/catalogue.md. */
import { below } from '../../random.ts';
import type { Instant } from '../../time.ts';
import type { Item } from '../../wire/air.ts';
import { hasSameBytes } from '../ports/item.ts';
import { type EntryRecord, FIRST_DATED_VERSION, type Listings, MAX_NAMES } from '../ports/listings.ts';
import type { Ports } from '../ports/ports.ts';
import {
  compareEntries,
  type Entry,
  fromRecord,
  lineageAfter,
  listedEntry,
  listingOf,
  toRecord,
  unlistedEntry,
  versionAfter,
  winnerOf,
} from './entry.ts';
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

  listingOf(item: Item): number[] | undefined {
    const entry = this.byName.get(item.name);
    return entry !== undefined && this.current(item) === item ? listingOf(entry, this.ports.clock.now) : undefined;
  }

  /** Takes up what the store has kept. */
  restore(record: EntryRecord): void {
    this.merge(fromRecord(record, this.ports.clock.now));
  }

  /** True if the entry was news. */
  learn(heard: Entry): boolean {
    const { clock, outbox, store } = this.ports;
    const entry = this.merge(heard);
    if (entry === null) return false;
    store.list(toRecord(entry, clock.now));
    outbox.detail({
      event: entry.withdrawn ? 'withdrawn' : 'listed',
      name: entry.item.name,
      version: entry.item.version,
      publisher: entry.publisher,
    });
    this.changed(entry.item.name);
    return true;
  }

  /** Any word of a copy tells of its publication. With no listing, all that is known is that it was made by `latest`. */
  hearOf(item: Item & { listing?: number[] | undefined }, latest: Instant = this.ports.clock.now): void {
    if (item.listing !== undefined) this.learn(listedEntry(item, false, item.listing, this.ports.clock.now));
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
    const times = { earliest: clock.now, latest: clock.now };
    this.learn({
      item: { ...item, version },
      withdrawn,
      id,
      publisher: self.id,
      supersedes: lineageAfter(known),
      ...times,
    });
    return this.byName.get(item.name)!;
  }

  /** Lists a pinned copy that has no entry: it is from a released agent, or a crash came between the two. */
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

  /** Returns the name's entry if it is another than before. */
  private merge(heard: Entry): Entry | null {
    const { name } = heard.item;
    const known = this.byName.get(name);
    if (!this.hasPlaceFor(name)) return null;
    const entry = known === undefined ? heard : winnerOf(known, heard, this.ports.clock.now);
    this.byName.set(name, entry);
    if (known !== undefined && compareEntries(entry, known) === 0) return null;
    this.tree.replace(known, entry);
    return entry;
  }
}
