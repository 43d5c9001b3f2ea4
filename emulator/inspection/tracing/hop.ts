/** Unicast messages, followed from radio to radio. */
import type { LogEvent } from '../../../src/wire/log-event.ts';

/** What came of sending something to one radio. */
export interface Fate {
  transmissions: number;
  arrivals: number;
  /** When the first arrived. */
  arrivedAt: number | null;
  /** The reasons for which transmissions were lost, each once. */
  lostTo: string[];
  /** Why the last of them got no further, if so. */
  loss: LogEvent | null;
}

/** One kind of unicast message over one link. */
export interface Hop extends Fate {
  message: string;
  from: number;
  to: number;
  /** The nodes that sent it and that it is for. One of them differs from the link's end if an access point relays it. */
  source: number;
  destination: number;
  t: number;
}

export function unsent(): Fate {
  return { transmissions: 0, arrivals: 0, arrivedAt: null, lostTo: [], loss: null };
}

/** The node that sent a line's message, whichever radio the line is about. */
export function sourceOf({ source, from, node = -1 }: LogEvent): number {
  return typeof source === 'number' ? source : (from ?? node);
}

export function noteFate(fate: Fate, line: LogEvent): void {
  const { event, reason = '', frame, duplicate, t } = line;
  if (event === 'tx') {
    fate.transmissions++;
  } else if (event === 'rx') {
    if (!duplicate) fate.arrivals++;
    fate.arrivedAt ??= t;
    fate.loss = null;
  } else if (reason === 'unwanted' && fate.arrivals > 1) {
    // A slow round was asked for again, and its repeats came after the download's end.
  } else if (!duplicate && !['retry-limit', 'duplicate'].includes(reason)) {
    // A sender gives up because of what happened at the receiver, which is the better explanation.
    fate.loss = line;
    if (frame !== undefined && !fate.lostTo.includes(reason)) fate.lostTo.push(reason);
  }
}

export function noteUnicast(hops: Hop[], line: LogEvent): void {
  const { event, message = '', node = -1, t } = line;
  const [from, to] = line.to === undefined ? [line.from ?? -1, node] : [node, line.to ?? -1];
  const [source, destination] = [sourceOf(line), Number(line.destination ?? to)];
  // A node that discards a message names its source, and knows of no access point between them.
  const isOnLink = (hop: Hop): boolean => hop.to === to && (hop.from === from || event === 'discarded');
  let hop = hops.find(
    (each) => each.message === message && each.source === source && each.destination === destination && isOnLink(each),
  );
  if (hop === undefined) {
    hop = { message, from, to, source, destination, t, ...unsent() };
    hops.push(hop);
  }
  noteFate(hop, line);
}
