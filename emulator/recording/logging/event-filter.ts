/** Which events to write or show. */
import { InvalidArgumentError } from 'commander';
import type { LogEvent } from '../../../src/wire/log-event.ts';

const EVENT_NAMES = [
  ...['tx', 'rx', 'lost', 'held', 'crashed', 'restarted', 'left', 'arrived', 'exited', 'reach', 'note'],
  ...[
    'request',
    'attempt',
    'relayed',
    'discarded',
    'served',
    'offered',
    'referred',
    'queued',
    'joined',
    'content',
    'solved',
    'failed',
  ],
  ...['acquired', 'decision', 'probed', 'giving', 'given', 'kept', 'refreshed', 'released', 'moved'],
  ...['listed', 'withdrawn', 'replaced', 'spared', 'action', 'acted'],
];
const COMMON_MESSAGES = ['ack', 'beacon', 'flow', 'data'];

export interface EventFilter {
  /** Inclusive ranges of node ids. */
  nodes?: [first: number, last: number][] | undefined;
  /** Names of events, of messages, or both. */
  kinds?: string[] | undefined;
  from?: number | undefined;
  until?: number | undefined;
}

export function parseNodes(text: string, earlier: [number, number][] = []): [number, number][] {
  const ranges = text.split(',').map((part): [number, number] => {
    const [, first, last = first] = /^(\d{1,10})(?:-(\d{1,10}))?$/.exec(part.trim()) ?? [];
    if (first === undefined || Number(last) < Number(first))
      throw new InvalidArgumentError('Expected node ids such as 3,7,10-19.');
    return [Number(first), Number(last)];
  });
  return [...earlier, ...ranges];
}

/** `protocolMessages` are the names that the protocol's own frames have in a log. */
export function kindsParser(protocolMessages: string[]): (text: string, earlier?: string[]) => string[] {
  const messages = [...protocolMessages, ...COMMON_MESSAGES];
  return (text, earlier = []) => {
    const kinds = text
      .toLowerCase()
      .split(',')
      .map((kind) => kind.trim());
    if (kinds.every((kind) => EVENT_NAMES.includes(kind) || messages.includes(kind))) return [...earlier, ...kinds];
    throw new InvalidArgumentError(`Expected events (${EVENT_NAMES.join(', ')}) or messages (${messages.join(', ')}).`);
  };
}

export function isEverything(filter: EventFilter): boolean {
  return Object.values(filter).every((part) => part === undefined);
}

export function coversPlace(
  { nodes, from = Number.NEGATIVE_INFINITY, until = Number.POSITIVE_INFINITY }: EventFilter,
  t: number,
  node = -1,
): boolean {
  return (
    t >= from && t <= until && (nodes === undefined || nodes.some(([first, last]) => node >= first && node <= last))
  );
}

/** Events and messages narrow each other: `lost,query` is the queries that were lost. */
export function kindTest({ kinds = [] }: EventFilter): (event: Pick<LogEvent, 'event' | 'message'>) => boolean {
  const events = kinds.filter((kind) => EVENT_NAMES.includes(kind));
  const messages = kinds.filter((kind) => !EVENT_NAMES.includes(kind));
  return ({ event, message = '' }) =>
    (events.length === 0 || events.includes(event)) &&
    (messages.length === 0 || (event !== 'note' && messages.includes(message)));
}
