/** Events in plain words. The results may hold text from the air, and must be shown as text. */
import { byteSize, counted, decimal, timeSpan } from '../../../src/text/format.ts';
import type { LogEvent } from '../../../src/wire/log-event.ts';
import type { Meeting } from '../../mobility/meetings.ts';

const SILENCES = new Map([
  ['relay-suppressed', 'stayed silent, having heard another relay first'],
  ['hop-limit', 'stayed silent at the hop limit'],
  ['outside-sector', 'stayed silent, being outside the sector'],
  ['no-position', 'stayed silent, having no position'],
  ['not-the-target', 'stayed silent, not being the replica named'],
  ['selective-silence', 'stayed silent by the draw of selective reply'],
  ['rate-limit', 'stayed silent, being over its rate limit'],
  ['unknown-mode', 'stayed silent, not knowing the access mode'],
]);

export function explainSilence(reason: string): string {
  return SILENCES.get(reason) ?? 'did nothing more that the log shows';
}

/** A line's `nextContact`; null if the trace has none. */
export function meetingFrom(logged: unknown): Meeting | null {
  const { node, t } = (logged ?? {}) as Partial<Meeting>;
  return typeof node === 'number' && typeof t === 'number' ? { node, t } : null;
}

export function meetingTime({ t }: Meeting, since: number): string {
  return `at ${decimal(t, Number.isInteger(t) ? 0 : 3)} s, ${timeSpan(Math.max(0, t - since))} later`;
}

function signalOverNoise({ signalDbm, noiseDbm, rateMbps }: LogEvent): string {
  const margin = Number(signalDbm) - Number(noiseDbm);
  return `${signalDbm} dBm, ${decimal(Math.abs(margin), 1)} dB ${margin < 0 ? 'under' : 'over'} the noise, too weak for ${rateMbps} Mbit/s`;
}

function explainCollision({ node, withNode, withMessage, withFrame, hidden, noiseDbm }: LogEvent): string {
  const sensed = `which started in the same slot${noiseDbm === undefined ? '' : ' or went unheard'}`;
  return `collision at node ${node} with frame ${withFrame} (${withMessage}) from node ${withNode}, ${hidden ? 'a hidden terminal' : sensed}`;
}

function explainUnassociated({ client, off, partitioned, distance }: LogEvent): string {
  const fact = `node ${client} was not associated with the access point`;
  if (off !== undefined) return `${fact}, since node ${off} had crashed or left`;
  if (partitioned) return `${fact}, since a partition lay between them`;
  return distance === undefined ? fact : `${fact}, which was ${distance} m away`;
}

function explainOutOfRange({ t, node, from, distance, nextContact, noiseDbm }: LogEvent): string {
  if (noiseDbm !== undefined) return `node ${node} was ${distance} m away, too far to detect the frame`;
  if (nextContact === undefined) return `node ${node} had moved out of range, and was ${distance} m away`;
  const next = meetingFrom(nextContact);
  return `nodes ${from} and ${node} were not in contact, and ${next ? `next met ${meetingTime(next, t)}` : 'never met after that'}`;
}

const LOSSES = new Map<string, (loss: LogEvent) => string>([
  ['collision', explainCollision],
  ['receiver-transmitting', ({ node, withFrame }) => `node ${node} was itself transmitting (frame ${withFrame})`],
  ['out-of-range', explainOutOfRange],
  ['noise', (loss) => `the signal at node ${loss.node} was ${signalOverNoise(loss)}`],
  ['fading', (loss) => `the signal at node ${loss.node} faded to ${signalOverNoise(loss)}`],
  ['radio-off', ({ node }) => `node ${node} had crashed or left`],
  ['partition', () => 'a partition lay between them'],
  ['fault-loss', () => "the scenario's frame loss took it"],
  ['retry-limit', () => 'no ACK came in 7 attempts'],
  ['queue-full', () => "the sender's queue was full"],
  ['queue-expired', () => "it waited too long in the sender's queue"],
  ['sender-off', () => 'its sender had crashed or left'],
  ['not-associated', explainUnassociated],
  ['dtim-buffer-full', () => 'too many broadcasts were waiting for a DTIM beacon, and it was the oldest'],
  ['no-copy', ({ node }) => `node ${node} no longer held the copy`],
  ['surplus-offer', ({ node }) => `node ${node} had already passed on another offer`],
  ['outdated', ({ node }) => `node ${node} knew of a later version, or of a withdrawal`],
  ['unwanted', ({ node }) => `node ${node} no longer wanted it`],
]);

export function explainLoss(loss: LogEvent): string {
  return LOSSES.get(loss.reason ?? '')?.(loss) ?? `node ${loss.node} discarded it (${loss.reason})`;
}

const age = (event: LogEvent): string => timeSpan(Number(event.age) / 1e6);
const addressee = (node: unknown): string => (node === null ? 'all' : `node ${node}`);

/** A frame's message and hop, and its own ends if an access point relays it. */
function describeWay({ message, from, to, source, destination }: LogEvent): string {
  const hop = to !== undefined ? ` to ${addressee(to)}` : from === undefined ? '' : ` from node ${from}`;
  return `${message}${hop}${source === undefined ? '' : ` (${source} → ${destination ?? 'all'})`}`;
}

/** Released logs have no rates, and a contact trace has no signals. */
function describeFrame(event: LogEvent): string {
  const { frame, retry, rateMbps, signalDbm, heldFor, releases } = event;
  return [
    describeWay(event),
    frame !== undefined && `frame ${frame}`,
    retry && `retry ${retry}`,
    rateMbps !== undefined && `${rateMbps} Mbit/s`,
    event.event === 'rx' && signalDbm !== undefined && `${signalDbm} dBm`,
    heldFor && `held ${timeSpan(Number(heldFor) / 1e6)}`,
    releases && 'releasing the held broadcasts',
  ]
    .filter(Boolean)
    .join(', ');
}

function describeNote(note: LogEvent): string {
  const { level: _level, t: _t, node: _node, event: _event, request: _request, message = '', ...fields } = note;
  return [message, ...Object.entries(fields).map(([field, value]) => `${field}=${JSON.stringify(value)}`)].join(' ');
}

const SENTENCES = new Map<string, (event: LogEvent) => string>([
  ['tx', describeFrame],
  ['rx', describeFrame],
  ['lost', (event) => `${describeFrame(event)}: ${explainLoss(event)}`],
  ['held', (event) => `${describeWay(event)}, for the DTIM beacon at ${decimal(Number(event.until), 6)} s`],
  ['discarded', ({ message, from, reason }) => `${message} from node ${from}: ${reason}`],
  ['request', ({ name }) => `wants ${JSON.stringify(name)}`],
  [
    'attempt',
    ({ maxHops, sector, target }) =>
      `up to ${counted(Number(maxHops), 'hop')}${sector ? `, sector ${sector}` : ''}${typeof target === 'number' ? `, for replica ${target}` : ''}`,
  ],
  [
    'reach',
    ({ path, replicas }) =>
      `${counted(Number(replicas), 'replica')}; ${Array.isArray(path) ? `the shortest way is ${path.join(' → ')}` : 'no way to one'}`,
  ],
  ['relayed', ({ from, hops }) => `the query from node ${from}, after ${counted(Number(hops), 'hop')}`],
  ['served', ({ copy, hops }) => `from copy ${copy}, ${counted(Number(hops), 'hop')} from the asker`],
  ['offered', ({ copy, hops }) => `copy ${copy}, ${counted(Number(hops), 'hop')} from the asker`],
  ['referred', ({ replica }) => `the asker to replica ${replica}, from which it is getting the item itself`],
  ['queued', ({ holder, place }) => `at node ${holder}, behind ${counted(Number(place), 'other')}`],
  ['joined', ({ search }) => `the search of request ${search}, for the same item`],
  [
    'moved',
    ({ name, bytes }) => `${byteSize(Number(bytes))} of ${JSON.stringify(name)} arrived, to place or update a copy`,
  ],
  [
    'content',
    (event) => `from replica ${event.replica} over ${counted(Number(event.hops), 'hop')}, after ${age(event)}`,
  ],
  [
    'solved',
    (event) =>
      event.source === undefined
        ? `after ${age(event)}`
        : `after ${age(event)} and ${counted(Number(event.attempts), 'attempt')}; source: ${event.source}${event.bytes ? `, ${byteSize(Number(event.bytes))}` : ''}`,
  ],
  ['failed', (event) => `after ${age(event)}: ${event.reason}`],
  [
    'acquired',
    ({ copy, name, version, reason, from }) =>
      `copy ${copy} of ${JSON.stringify(name)}${version === undefined ? '' : `, version ${version} (${reason}${typeof from === 'number' ? ` from node ${from}` : ''})`}`,
  ],
  [
    'decision',
    ({ copy, decision, load, copies }) =>
      `${decision} copy ${copy}${Number(copies) > 1 ? ` into ${copies}` : ''}, ${load === null ? 'after a part of a period' : `having served ${counted(Number(load), 'query', 'queries')}`}`,
  ],
  ['probed', ({ copy, volunteers }) => `${counted(Number(volunteers), 'neighbour')} would take copy ${copy}`],
  [
    'giving',
    ({ copy, parent, to }) => `${parent ? `new copy ${copy}, made from ${parent},` : `copy ${copy}`} to node ${to}`,
  ],
  ['given', ({ copy, to, outcome }) => `copy ${copy} to node ${to}: ${outcome}`],
  [
    'kept',
    ({ copy, parent, reason }) =>
      `copy ${copy}${parent ? `, a duplicate of ${parent},` : ''} for another period (${reason})`,
  ],
  ['refreshed', ({ copy, version }) => `copy ${copy}, now version ${version}`],
  ['listed', ({ name, version, publisher }) => `version ${version} of ${JSON.stringify(name)}, by node ${publisher}`],
  [
    'withdrawn',
    ({ name, version, publisher }) => `${JSON.stringify(name)} as of version ${version}, by node ${publisher}`,
  ],
  ['replaced', ({ name, version }) => `its own version ${version} of ${JSON.stringify(name)}, whose bytes are kept`],
  [
    'spared',
    ({ name, version, keeper }) => `version ${version} of ${JSON.stringify(name)} has a spare at node ${keeper}`,
  ],
  ['action', ({ action, verb, name }) => `#${action}: ${verb} ${JSON.stringify(name)}`],
  ['acted', ({ action, outcome }) => `#${action}: ${outcome}`],
  ['exited', ({ status }) => `the command ended with status ${Number(status)}`],
  ['note', describeNote],
  ['released', ({ copy, reason }) => `copy ${copy} (${reason})`],
]);

/** What follows the event's name. */
export function describeEvent(event: LogEvent): string {
  return SENTENCES.get(event.event)?.(event) ?? '';
}

export function eventLine(event: LogEvent): string {
  const { t, node, request, transfer, attempt } = event;
  const belongsTo =
    request !== undefined
      ? `  [request ${request}${attempt ? ` #${attempt}` : ''}]`
      : transfer === undefined
        ? ''
        : `  [transfer ${transfer}]`;
  return `${decimal(t, 6).padStart(12)}  node ${String(node).padEnd(4)} ${event.event.padEnd(9)} ${describeEvent(event)}${belongsTo}`.trimEnd();
}
