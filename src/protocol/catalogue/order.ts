/**
 * Which of two entries for one name wins. See docs/catalogue.md.
 *
 * The higher version wins, then the greater hash, so every node makes the same choice. Two devices that publish while
 * apart number their versions without knowing of each other, though. So a node that can tell that the lower of two
 * entries is the later renumbers it above the other. Lineage and ages tell that for certain, and dates as a best guess.
 */
import { type Instant, MILLISECOND } from '../../time.ts';
import { MAX_SUPERSEDED } from '../../wire/limits.ts';
import { MAX_RIVALS } from '../ports/listings.ts';
import { DRIFT, type Entry, type Heard, type Time, versionAfter } from './entry.ts';

/** 1 January 2025. An earlier date is from a clock that has never been set. */
const EARLIEST_DATE = 1_735_689_600_000;
/** How far two clocks may be apart and both count as right. */
const DATE_TOLERANCE_MS = 60_000;

export function compareEntries(a: Entry, b: Entry): number {
  return a.item.version - b.item.version || Buffer.compare(a.item.hash, b.item.hash) || a.id - b.id;
}

/** The ids that an entry comes after, once it has replaced `earlier`. */
export function lineageAfter(earlier: Entry | undefined, own: number[] = []): number[] {
  if (earlier === undefined) return own;
  const ids = [earlier, ...earlier.rivals].flatMap(({ id, supersedes }) => [id, ...own, ...supersedes]);
  return [...new Set(ids)].filter((id) => id !== 0).slice(0, MAX_SUPERSEDED);
}

/** What the entry's date and ages say that the date is now: the least and the most. */
function presentBy({ date, earliest, latest }: Entry, now: Instant): [number, number] {
  return [date + (now - latest) / MILLISECOND, date + (now - earliest) / MILLISECOND];
}

/**
 * The date of a new entry: this node's own, moved into the range that the date and ages of the entry before allow.
 * All entries that descend from one are thus dated on one scale, even on devices that do not know the date.
 */
export function dateAfter(earlier: Entry | undefined, { now, date }: Time): number {
  const [least, most] = earlier?.date ? presentBy(earlier, now) : [0, date];
  return Math.min(Number.MAX_SAFE_INTEGER, Math.floor(Math.max(least + 1, Math.min(date, most))));
}

function isSurelyLater(a: Entry, b: Entry, now: Instant): boolean {
  return a.supersedes.includes(b.id) || a.earliest - b.latest > DRIFT * (now - b.latest);
}

/** Dates are compared if they are on one scale: by a common ancestor, or because both nodes find them plausible. */
function isDatedLater(a: Entry, b: Entry, { now, date }: Time, sendersDate: number): boolean {
  const isPlausible = (entry: Entry): boolean => {
    const [least, most] = presentBy(entry, now);
    return entry.date >= EARLIEST_DATE && least - DATE_TOLERANCE_MS <= date && date <= most + DATE_TOLERANCE_MS;
  };
  const areRelated = a.supersedes.some((id) => b.supersedes.includes(id));
  const clocksAgree = Math.abs(date - sendersDate) <= DATE_TOLERANCE_MS;
  return a.date > b.date && b.date !== 0 && (areRelated || (clocksAgree && isPlausible(a) && isPlausible(b)));
}

function renumbered(entry: Entry, above: Entry): Entry {
  return { ...entry, item: { ...entry.item, version: versionAfter(above.item) } };
}

/** The date is raised too, or a third entry dated between the two could keep all three overtaking each other. */
function placedAfter(entry: Entry, earlier: Entry): Entry {
  const date = entry.date && Math.min(Number.MAX_SAFE_INTEGER, Math.max(entry.date, earlier.date + 1));
  return {
    ...renumbered(entry, earlier),
    date,
    supersedes: lineageAfter({ ...earlier, rivals: [] }, entry.supersedes),
  };
}

function winnerOf(held: Entry, heard: Entry, time: Time, sendersDate: number): Entry {
  const [low, high] = compareEntries(held, heard) < 0 ? [held, heard] : [heard, held];
  if (low.id === high.id && low.id !== 0) {
    const [earliest, latest] = [Math.max(low.earliest, high.earliest), Math.min(low.latest, high.latest)];
    return { ...high, earliest: Math.min(earliest, latest), latest, date: high.date || low.date };
  }
  // If each seems the later, a clock is at fault, and renumbering might never end.
  if (isSurelyLater(high, low, time.now)) return high;
  if (isSurelyLater(low, high, time.now)) return placedAfter(low, high);
  // A guess adds nothing to the lineage, so a node that knows better can still overrule it.
  return isDatedLater(low, high, time, sendersDate) ? renumbered(low, high) : high;
}

/**
 * What a node holds after hearing an entry. An entry that loses is remembered as a rival while it alone knows that
 * some other was replaced. If that other entry ever comes out on top, the rival returns above it.
 */
export function merged(held: Entry | undefined, { sendersDate = 0, ...heard }: Heard, time: Time): Entry {
  if (held === undefined) return heard;
  const losers = [{ ...held, rivals: [] }, ...held.rivals];
  let winner = winnerOf(held, heard, time, sendersDate);
  const isKnown = (id: number): boolean => id === winner.id || winner.supersedes.includes(id);
  for (const loser of losers)
    if (loser.supersedes.includes(winner.id) && !isKnown(loser.id)) winner = placedAfter(loser, winner);
  const rivals = losers.filter(({ id, supersedes }) => !isKnown(id) && !supersedes.every(isKnown));
  return { ...winner, rivals: rivals.slice(0, MAX_RIVALS) };
}
