/** One name's latest publication or withdrawal: in memory, on the air and in the store. */
import { type Duration, type Instant, MILLISECOND, NEVER, SECOND } from '../../time.ts';
import type { AirEntry, Item } from '../../wire/air.ts';
import { HASH_BYTES } from '../../wire/limits.ts';
import type { Clock } from '../ports/clock.ts';
import { itemIn } from '../ports/item.ts';
import type { EntryRecord } from '../ports/listings.ts';

/** The longest that a frame is under way: a device refuses an older one. */
const LONGEST_DELAY: Duration = 3 * SECOND;
/** How far two devices' clocks may differ in speed. */
export const DRIFT = 0.0005;
/** In milliseconds: nearly 50 days. */
const OLDEST_IN_A_LISTING = 0xffff_ffff;
const NO_HASH = new Uint8Array(HASH_BYTES);

export interface Entry extends Omit<EntryRecord, 'age' | 'maxAge' | 'rivals'> {
  /** The entry was made between these two instants of this node's clock. A reboot leaves `earliest` unknown. */
  earliest: Instant;
  latest: Instant;
  date: number;
  rivals: Entry[];
}

/** An entry from the air, with the present date by its sender's clock. */
export type Heard = Entry & { sendersDate?: number };

export type Time = Pick<Clock, 'now' | 'date'>;

export function withdrawalOf(name: string, version: number): Item {
  return { name, version, size: 0, hash: NO_HASH };
}

export function versionAfter(item: Item | undefined): number {
  return Math.min(Number.MAX_SAFE_INTEGER, (item?.version ?? 0) + 1);
}

/** The entry of a copy that came with no listing. All that is known is that it was published by `latest`. */
export function unlistedEntry(item: Item, latest: Instant): Entry {
  return listedEntry(item, false, [0, 0, 0, 0], [], latest);
}

/**
 * The listing is `[id, publisher, least age, greatest age, ...supersedes]`, in milliseconds and with 0 for an unknown
 * greatest age. The dating is `[the entry's date, the present date]`, and then the two ages if they are too great for
 * the listing, which then has looser bounds.
 */
export function listingOf(entry: Entry, { now, date: present }: Time): { listing: number[]; dating: number[] } {
  const { id, publisher, earliest, latest, supersedes, date } = entry;
  const least = Math.max(0, Math.floor(((now - latest) * (1 - DRIFT)) / MILLISECOND));
  const greatest = earliest === -NEVER ? 0 : Math.ceil(((now - earliest) * (1 + DRIFT)) / MILLISECOND) + 1;
  const fits = Math.max(least, greatest) <= OLDEST_IN_A_LISTING;
  return {
    listing: [id, publisher, Math.min(least, OLDEST_IN_A_LISTING), fits ? greatest : 0, ...supersedes],
    dating: [date, Math.max(0, present), ...(fits ? [] : [least, greatest])],
  };
}

export function listedEntry(
  item: Item,
  withdrawn: boolean,
  listing: number[],
  dating: number[] | undefined,
  now: Instant,
): Heard {
  const [id, publisher, listedLeast, listedGreatest, ...supersedes] = listing as [number, number, number, number];
  const [date = 0, sendersDate = 0, least = listedLeast, greatest = listedGreatest] = dating ?? [];
  const latest = now - least * MILLISECOND;
  const earliest = greatest === 0 ? -NEVER : Math.min(latest, now - greatest * MILLISECOND - LONGEST_DELAY);
  return { item: itemIn(item), withdrawn, id, publisher, supersedes, earliest, latest, date, rivals: [], sendersDate };
}

export function toAir(entry: Entry, time: Time): AirEntry {
  const { name, version, size, hash } = entry.item;
  const { listing, dating } = listingOf(entry, time);
  return [name, version, size, entry.withdrawn ? null : hash, listing, dating];
}

export function fromAir([name, version, size, hash, listing, dating]: AirEntry, now: Instant): Heard {
  const item = hash === null ? withdrawalOf(name, version) : { name, version, size, hash };
  return listedEntry(item, hash === null, listing, dating, now);
}

export function toRecord({ earliest, latest, rivals, ...rest }: Entry, now: Instant): EntryRecord {
  const maxAge = earliest === -NEVER ? undefined : now - earliest;
  return { ...rest, age: now - latest, maxAge, rivals: rivals.map((rival) => toRecord(rival, now)) };
}

export function fromRecord({ age, maxAge = NEVER, date = 0, rivals = [], ...rest }: EntryRecord, now: Instant): Entry {
  return {
    ...rest,
    earliest: now - maxAge,
    latest: now - age,
    date,
    rivals: rivals.map((each) => fromRecord(each, now)),
  };
}
