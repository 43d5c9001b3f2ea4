/** What the catalogue tells the other parts of a node. */
import type { Duration } from '../../time.ts';
import type { Item, MessageOfKind, NodeId } from '../../wire/air.ts';

/**
 * Versions from here up are dates, given by an origin. Such a copy is never listed, so it never outranks a
 * publication, whose versions count from 1.
 */
export const FIRST_DATED_VERSION = 100_000_000;

/** Withdrawn names count too, since they are remembered for ever. */
export const MAX_NAMES = 32_768;

export const MAX_RIVALS = 3;

/** The latest that is known of one name, as it is stored. */
export interface EntryRecord {
  /** A withdrawal has size 0 and a hash of zeros. */
  item: Item;
  withdrawn: boolean;
  /** Drawn for each publication or withdrawal, and kept if it is renumbered. 0 if it was made without a catalogue. */
  id: number;
  publisher: NodeId;
  /** The ids of the latest few entries that this one is known to come after. */
  supersedes: number[];
  /** The entry was made at least `age` ago, and at most `maxAge`. A reboot leaves the second unknown. */
  age: Duration;
  maxAge?: Duration | undefined;
  /** When it was made, in milliseconds since 1970 (see `dateAfter`); 0 if unknown. */
  date?: number | undefined;
  /** Entries that this node has held, and that lost to this one without being known to it. */
  rivals?: EntryRecord[] | undefined;
}

/** The fields in which a message tells of an entry. */
export type Listing = Pick<MessageOfKind<'offer'>, 'listing' | 'dating'>;

export interface Listings {
  /** The item under the version that its bytes have now; null if they have been replaced or withdrawn. */
  current(item: Item): Item | null;
  entryOf(name: string): Pick<EntryRecord, 'item' | 'withdrawn' | 'publisher'> | undefined;
  readonly size: number;
  /** What a message about the item says of its entry; nothing unless it is the item listed. */
  listingOf(item: Item): Listing;
}

export const NO_LISTINGS: Listings = {
  current: (item) => item,
  entryOf: () => undefined,
  size: 0,
  listingOf: () => ({}),
};
