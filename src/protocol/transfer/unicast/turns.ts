/**
 * Whose turn it is at a holder. Large downloads are served one at a time: together they would be no quicker, and each
 * one that ends makes another holder. The cheapest goes first, and waiting makes any of them cheaper.
 */
import { type Duration, type Instant, SECOND } from '../../../time.ts';

/** An asker in line repeats its fetch at least this often, and loses its place after missing two repeats. */
export const REMINDER: Duration = 3 * SECOND;
export const FORGOTTEN_AFTER: Duration = 2.5 * REMINDER;
/** A turn ends after this long if others wait, or at once for a download that costs under this share of it. */
const LONGEST_TURN: Duration = 15 * SECOND;
const SMALL_PART = 1 / 4;
/** A wait this long halves the cost. */
const AGEING: Duration = 10 * SECOND;

export interface Contender {
  readonly isBackground: boolean;
  /** Chunks still to send, times the hops. */
  readonly cost: number;
  /** When it began to wait, or its turn began. */
  readonly since: Instant;
}

function isAhead(a: Contender, b: Contender, now: Instant): boolean {
  if (a.isBackground !== b.isBackground) return b.isBackground;
  return a.cost * (AGEING + now - b.since) < b.cost * (AGEING + now - a.since);
}

export function firstInLine<Each extends Contender>(line: Iterable<Each>, now: Instant): Each | null {
  let first: Each | null = null;
  for (const each of line) if (first === null || isAhead(each, first, now)) first = each;
  return first;
}

/** How many uploads go before the contender, counting the one whose turn it is. */
export function placeOf(contender: Contender, line: Iterable<Contender>, now: Instant): number {
  let place = 1;
  for (const each of line) if (each !== contender && !isAhead(contender, each, now)) place++;
  return place;
}

export function mustGiveWay(current: Contender, next: Contender, now: Instant): boolean {
  if (current.isBackground !== next.isBackground) return current.isBackground;
  return next.cost < SMALL_PART * current.cost || now - current.since >= LONGEST_TURN;
}
