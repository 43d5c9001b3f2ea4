/** One request's story, put together from its events: each attempt, its tree of relays, and the ways back. */

import type { LogEvent } from '../../../src/wire/log-event.ts';
import type { Meeting } from '../../mobility/meetings.ts';
import { isProgram } from '../../recording/results/own-code.ts';
import { type Cause, causeGivenByProgram, causeOfAttempt, causeOfRequest } from './cause.ts';
import { type Download, DownloadTally, PARTS } from './download.ts';
import { type Hop, noteUnicast, sourceOf } from './hop.ts';
import type { Logs } from './logs.ts';
import { notePassage, type Passage, timeHeld } from './passage.ts';
import { meetingFrom } from './wording.ts';

/** A download of 16 MiB over a few hops stays under this. */
const MAX_EVENTS = 500_000;
/** Replies may still be on their way when a request ends. */
const AFTERMATH_SECONDS = 2;

/** A node that an attempt's query reached. */
export interface Hearer {
  node: number;
  /** Whom it first heard the query from. */
  from: number;
  t: number;
  /** `relayed`, `served`, `offered`, `referred`, why it stayed silent, or `heard` if the log says no more. */
  did: string;
  /** The seconds for which an access point held the query on its way here, if any. */
  heldFor?: number;
}

export interface Attempt {
  attempt: number;
  t: number;
  maxHops: number;
  sector?: string;
  target?: number | null;
  /** What the emulator saw; null on devices. */
  reach: {
    replicas: number;
    path: number[] | null;
    partitioned?: boolean;
    /** These two, only with a contact trace. */
    contacts?: number;
    nextContact?: Meeting | null;
    /** Only on a hotspot. */
    accessPoint?: { node: number; agent: boolean };
  } | null;
  /** The nodes whose query went on the air, the asker included. */
  senders: number[];
  hearers: Hearer[];
  /** Copies of the query that were lost, at a receiver or at their sender. */
  losses: LogEvent[];
  /** On a hotspot, each sender's copy at the access point. `losses` then has only those on the way down. */
  passages: Passage[];
  /** Replies or offers, and any download after them. */
  hops: Hop[];
  /** Null for the attempt that brought the content, or whose download is still going. */
  cause: Cause | null;
}

export interface Story {
  request: string;
  node: number;
  name: string;
  t: number;
  outcome: 'solved' | 'failed' | 'open';
  /** The `solved` or `failed` event. */
  end: LogEvent | null;
  /** The replicas whose content arrived. */
  contents: { replica: number; hops: number; t: number }[];
  attempts: Attempt[];
  /** Only for a large item. */
  download: Download | null;
  /** The earlier request whose search it shared, if any. */
  joined: string | null;
  /** It had too many events, and the later ones are left out. */
  isPartial: boolean;
  /** What a user's program logged about it. */
  notes: LogEvent[];
  /** Why no replica's content came; null if it did. */
  cause: Cause | null;
}

function attemptFrom({ attempt = 0, t, maxHops, sector, target }: LogEvent): Attempt {
  const scope = {
    ...(typeof sector === 'string' && { sector }),
    ...(target !== undefined && { target: target as number | null }),
  };
  return {
    attempt,
    t,
    maxHops: Number(maxHops),
    ...scope,
    reach: null,
    senders: [],
    hearers: [],
    losses: [],
    passages: [],
    hops: [],
    cause: null,
  };
}

function reachFrom({ replicas, path, partitioned, contacts, nextContact, accessPoint }: LogEvent): Attempt['reach'] {
  const { node, agent } = (accessPoint ?? {}) as Record<string, unknown>;
  return {
    replicas: Number(replicas),
    path: Array.isArray(path) ? path.map(Number) : null,
    partitioned: partitioned === true,
    ...(typeof contacts === 'number' && { contacts, nextContact: meetingFrom(nextContact) }),
    ...(typeof node === 'number' && { accessPoint: { node, agent: agent === true } }),
  };
}

function noteQuery({ reach, senders, hearers, losses, passages }: Attempt, asker: number, line: LogEvent): void {
  const { event, node = -1, reason, t } = line;
  const [from, accessPoint] = [sourceOf(line), reach?.accessPoint];
  const isPassing = accessPoint !== undefined && notePassage(passages, accessPoint.node, line);
  const hearer = hearers.find((each) => each.node === node);
  if (event === 'tx') {
    if (!senders.includes(from)) senders.push(from);
  } else if (event === 'rx') {
    if (hearer !== undefined || node === asker || (isPassing && !accessPoint.agent)) return;
    // The access point itself hears the query on its way up.
    const passage = isPassing ? undefined : passages.find(({ source }) => source === from);
    const heldFor = (passage ? timeHeld(passage) : 0) + (hearers.find((each) => each.node === from)?.heldFor ?? 0);
    hearers.push({ node, from, t, did: 'heard', ...(heldFor > 0 && { heldFor }) });
  } else if (!isPassing) {
    if (event === 'lost') losses.push(line);
    else if (hearer?.did === 'heard' && reason !== 'duplicate') hearer.did = reason ?? event;
  }
}

export function buildStory(
  start: LogEvent,
  end: LogEvent | null,
  events: Iterable<LogEvent>,
  logs: Pick<Logs, 'filter' | 'devices' | 'ownCode'>,
): Story {
  const { request = '', node = -1, t } = start;
  const outcome = end === null ? 'open' : end.event === 'solved' ? 'solved' : 'failed';
  const story: Story = {
    request,
    node,
    name: String(start.name),
    t,
    outcome,
    end,
    contents: [],
    attempts: [],
    download: null,
    joined: null,
    isPartial: false,
    notes: [],
    cause: null,
  };
  const tally = new DownloadTally(node);
  let count = 0;
  for (const line of events) {
    story.isPartial = ++count > MAX_EVENTS;
    if (story.isPartial) break;
    const { event, message } = line;
    if (event === 'note') story.notes.push(line);
    if (event === 'joined') story.joined = String(line.search);
    tally.note(line);
    story.download = tally.download;
    if (event === 'attempt') {
      if (line.maxHops === 1 && story.download?.stretches.length) story.download.neighbourQueries++;
      else story.attempts.push(attemptFrom(line));
    }
    if (event === 'content') story.contents.push({ replica: Number(line.replica), hops: Number(line.hops), t: line.t });
    const attempt =
      line.attempt === undefined
        ? story.attempts.at(-1)
        : story.attempts.findLast((each) => each.attempt === line.attempt);
    if (attempt === undefined || message === 'ack' || message === 'cancel') continue;
    if (event === 'reach') {
      attempt.reach = reachFrom(line);
    } else if (
      message === 'query' ||
      (['relayed', 'served', 'offered', 'referred'].includes(event) && line.attempt !== undefined)
    ) {
      noteQuery(attempt, node, line);
    } else if (message !== undefined) {
      noteUnicast(attempt.hops, line);
    }
  }
  const gotContent = outcome === 'solved' && end?.source !== 'origin';
  // Queries that one beacon releases are all answered, and only an answer that came in time solved the request.
  const brought = (messages: string[], attempt: Attempt | undefined): boolean =>
    attempt?.hops.some(
      ({ to, destination, arrivedAt, message }) =>
        to === node &&
        destination === node &&
        arrivedAt !== null &&
        arrivedAt <= (end?.t ?? arrivedAt) &&
        messages.includes(message),
    ) ?? false;
  const last = story.attempts.at(-1);
  const isGoing = outcome === 'open' && brought(['wait', ...PARTS], last);
  const winner = gotContent
    ? story.attempts.findLast((attempt) => brought(['reply', ...PARTS], attempt))
    : isGoing
      ? last
      : undefined;
  for (const attempt of story.attempts) if (attempt !== winner) attempt.cause = causeOfAttempt(story, attempt, logs);
  if (!gotContent && end !== null)
    story.cause = (isProgram(logs.ownCode) ? causeGivenByProgram : causeOfRequest)(story);
  return story;
}

function needleFor(request: string): string {
  return `"request":${JSON.stringify(request)}`;
}

/** Every event of a request. `near` is its last event, if that is known, and saves a search. */
export function eventsOfRequest(
  logs: Logs,
  request: string,
  near?: LogEvent,
): { start: LogEvent; end: LogEvent | null; events: Iterable<LogEvent> } | null {
  const needle = needleFor(request);
  const span = near === undefined ? {} : { from: near.t - Number(near.age) / 1e6 - AFTERMATH_SECONDS, until: near.t };
  let start: LogEvent | undefined;
  let end: LogEvent | null = null;
  for (const line of logs.outline({ needle, ...span })) {
    if (line.event === 'request') start = line;
    if (line.event !== 'solved' && line.event !== 'failed') continue;
    end = line;
    break;
  }
  if (start === undefined) return null;
  return {
    start,
    end,
    events: logs.events({
      needle,
      from: start.t - AFTERMATH_SECONDS,
      until: end === null ? undefined : end.t + AFTERMATH_SECONDS,
    }),
  };
}

export function storyOf(logs: Logs, request: string, end?: LogEvent): Story | null {
  const found = eventsOfRequest(logs, request, end);
  return found && buildStory(found.start, found.end, found.events, logs);
}
