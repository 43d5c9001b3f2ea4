/** What the catalogue tells the other parts of a node. */
import type { Duration } from '../../time.ts';
import type { Item, NodeId } from '../../wire/air.ts';

/**
 * Versions from here up are dates, given by an origin. Such a copy is never listed, so it never outranks a
 * publication, whose versions count from 1.
 */
export const FIRST_DATED_VERSION = 100_000_000;

/** Withdrawn names count too, since they are remembered for ever. */
export const MAX_NAMES = 32_768;

/** The latest that is known of one name, as it is stored. */
export interface EntryRecord {
  /** A withdrawal has size 0 and a hash of zeros. */
  item: Item;
  withdrawn: boolean;
  /** Drawn for each publication or withdrawal, and kept if it is renumbered. 0 for one by a released agent. */
  id: number;
  publisher: NodeId;
  /** The ids of the latest few that it is known to come after. */
  supersedes: number[];
  /** It was made at least so long ago. */
  age: Duration;
}

export interface Listings {
  /** The item under the version that its bytes have now; null if they have been replaced or withdrawn. */
  current(item: Item): Item | null;
  entryOf(name: string): Pick<EntryRecord, 'item' | 'withdrawn' | 'publisher'> | undefined;
  readonly size: number;
  /** The field `listing` for a message about the item; undefined unless it is the one listed. */
  listingOf(item: Item): number[] | undefined;
}

export const NO_LISTINGS: Listings = {
  current: (item) => item,
  entryOf: () => undefined,
  size: 0,
  listingOf: () => undefined,
};
