/** A query's way through a hotspot: up to the access point as a unicast, a wait for a DTIM beacon, and down to all. */
import type { LogEvent } from '../../../src/wire/log-event.ts';
import { type Fate, noteFate, sourceOf, unsent } from './hop.ts';

/** The fate is that of the way up, but its `loss` may also be the access point's giving up. */
export interface Passage extends Fate {
  source: number;
  /** If the access point held the query: from when, and when its DTIM beacon was due. */
  held: { t: number; until: number } | null;
  /** When the access point sent it to all. */
  sentAt: number | null;
}

/** Takes what a query's source and the access point did. Returns false for its fate at a client, on the way down. */
export function notePassage(passages: Passage[], accessPoint: number, line: LogEvent): boolean {
  const { event, node, to, t } = line;
  const source = sourceOf(line);
  if (!['tx', 'rx', 'lost', 'held'].includes(event) || (node !== accessPoint && node !== source)) return false;
  let passage = passages.find((each) => each.source === source);
  if (passage === undefined) {
    passage = { source, ...unsent(), held: null, sentAt: null };
    passages.push(passage);
  }
  if (event === 'held') passage.held = { t, until: Number(line.until) };
  else if (event === 'tx' && to === null) passage.sentAt = t;
  else noteFate(passage, line);
  return true;
}

/** In seconds, with the wait behind the other broadcasts that the same beacon released. */
export function timeHeld({ held, sentAt }: Passage): number {
  return held === null ? 0 : (sentAt ?? held.until) - held.t;
}
