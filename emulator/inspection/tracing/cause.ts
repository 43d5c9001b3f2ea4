/** Where and why an attempt died. Only what the log shows is claimed; otherwise the cause is `unknown`. */
import { counted, decimal, timeSpan } from '../../../src/text/format.ts';
import type { LogEvent } from '../../../src/wire/log-event.ts';
import { coversPlace } from '../../recording/logging/event-filter.ts';
import { type Hop, sourceOf } from './hop.ts';
import type { Logs } from './logs.ts';
import type { Passage } from './passage.ts';
import type { Attempt, Story } from './story.ts';
import { explainLoss, explainSilence, meetingTime } from './wording.ts';

/** How far an attempt got, from least to most. */
const STAGES = ['unknown', 'reach', 'sector', 'query', 'reply'] as const;

/** Failures that arose at the asker, whatever happened on the air. */
const OWN_FAILURES = new Map([
  ['crashed', 'the asker crashed'],
  ['busy', 'the asker had too much under way'],
  ['no-position', 'the asker had no position to scan from'],
  ['no-room', 'the asker had no room to store the item'],
  ['cancelled', "the asker's user gave up"],
  ['withdrawn', 'the asker knew that the item had been withdrawn'],
]);

export interface Cause {
  /** One of those in docs/debugging.md. */
  code: string;
  stage: (typeof STAGES)[number];
  /** Where it died. */
  node: number | null;
  text: string;
}

function ownCause({ end, node }: Story): Cause | null {
  const code = end?.reason ?? '';
  const text = OWN_FAILURES.get(code);
  return text === undefined ? null : { code, stage: 'unknown', node, text };
}

function lossCause(stage: Cause['stage'], what: string, loss: LogEvent): Cause {
  const { reason = 'unknown' } = loss;
  // With noise, a lucky frame reaches a node that was never in range, so nobody need have moved.
  const hasMoved = reason === 'out-of-range' && loss.noiseDbm === undefined;
  const code = hasMoved ? 'moved-away' : reason === 'unwanted' ? 'too-late' : reason;
  return { code, stage, node: loss.node ?? null, text: `${what}: ${explainLoss(loss)}` };
}

function causeOnTheWayBack({ node: asker }: Story, hops: Hop[], devices: number[] | null): Cause {
  const broken = hops.findLast(
    ({ loss, arrivals }) => (loss !== null && loss.reason !== 'surplus-offer') || arrivals === 0,
  );
  if (broken === undefined) {
    const { message, to } = hops.at(-1)!;
    const text =
      to === asker
        ? `the ${message} arrived, but the request had ended or moved on`
        : `the ${message} reached node ${to}, which passed nothing on`;
    return { code: to === asker ? 'too-late' : 'unknown', stage: 'reply', node: to, text };
  }
  const { message, from, to, loss } = broken;
  const what = `the ${message} died between nodes ${from} and ${to}`;
  if (loss !== null) return lossCause('reply', what, loss);
  if (devices?.includes(to))
    return { code: 'lost-on-air', stage: 'reply', node: to, text: `${what}: it was sent, and never received` };
  return {
    code: 'unknown',
    stage: 'reply',
    node: to,
    text: `the ${message} was last seen going from node ${from} to node ${to}`,
  };
}

/** The first answer missed the request's end, and by less than the time for which its query was held. */
function lateForHolding({ node: asker, end }: Story, { hearers, hops, reach }: Attempt): Cause | null {
  const answer = hops.find(({ to, destination, arrivals }) => to === asker && destination === asker && arrivals > 0);
  const { message, arrivedAt, t } = answer ?? hops[0]!;
  const heldFor = hearers.find(({ node }) => node === hops[0]!.source)?.heldFor ?? 0;
  const lateBy = (answer === undefined ? t : arrivedAt!) - (end?.t ?? Number.POSITIVE_INFINITY);
  if (end?.event !== 'failed' || lateBy <= 0 || lateBy > heldFor) return null;
  const text = `the ${message} was ${timeSpan(lateBy)} too late, because the access point had held the query for ${timeSpan(heldFor)}`;
  return { code: 'held', stage: 'reply', node: reach?.accessPoint?.node ?? null, text };
}

/** Why the access point did not send a query on while it was still of use; null if it did. */
function causeAtAccessPoint({ end }: Story, { source, loss, held, sentAt }: Passage, node: number): Cause | null {
  const query = `the query of node ${source}`;
  if (loss !== null) return lossCause('query', `${query} did not get through the access point`, loss);
  if (held === null || (sentAt !== null && sentAt <= (end?.t ?? sentAt))) return null;
  const moment = end === null ? 'log' : 'request';
  const text = `when the ${moment} ended, the access point still held ${query} for the DTIM beacon at ${decimal(held.until, 3)} s`;
  return { code: 'held', stage: 'query', node, text };
}

/** Follows the shortest way to a replica as far as the query got along it. */
function causeOnPath(story: Story, { hearers, senders, losses, passages, reach }: Attempt, path: number[]): Cause {
  const replica = path.at(-1)!;
  const reached = new Set(hearers.map(({ node }) => node));
  const index = Math.max(
    0,
    path.findLastIndex((node) => reached.has(node)),
  );
  const [node, next] = [path[index]!, path[index + 1]];
  const way = `the way to replica ${replica} was ${path.join(' → ')}`;
  const passage = next === undefined ? undefined : passages.find(({ source }) => source === node);
  const stopped = passage && causeAtAccessPoint(story, passage, reach!.accessPoint!.node);
  if (stopped) return stopped;
  const dropped = losses.find((loss) => loss.node === node && loss.to !== undefined);
  if (dropped !== undefined) return lossCause('query', `${way}, but node ${node} never sent the query`, dropped);
  if (next === undefined || !senders.includes(node)) {
    const did = hearers.find((hearer) => hearer.node === node)?.did ?? 'unknown';
    const code = did === 'heard' || did === 'relayed' ? 'unknown' : did;
    return {
      code,
      stage: did === 'outside-sector' ? 'sector' : 'query',
      node,
      text: `${way}, but node ${node} ${explainSilence(code)}`,
    };
  }
  const loss = losses.find((each) => each.node === next && sourceOf(each) === node);
  const what = `${way}, but the query died between ${passage ? 'the access point and node' : `nodes ${node} and`} ${next}`;
  const parting = reach?.contacts === undefined ? 'they had moved out of range' : 'their contact had ended';
  return loss === undefined
    ? { code: 'moved-away', stage: 'query', node: next, text: `${what}: ${parting}` }
    : lossCause('query', what, loss);
}

/** All who are associated are neighbours, so with no way to a replica, one of the two ends was not. */
function causeOffHotspot({ passages: [own], target }: Attempt): Cause {
  if (own?.loss?.reason === 'not-associated') return lossCause('reach', 'the query was never sent', own.loss);
  const node = target ?? null;
  const who = node === null ? 'no replica was' : `replica ${node} was not`;
  return { code: 'not-associated', stage: 'reach', node, text: `${who} associated with the access point` };
}

/** What a contact trace adds to a replica being out of reach. */
function contactsAfter({ t, reach }: Attempt): string {
  const { contacts, nextContact } = reach!;
  if (contacts === undefined) return '';
  const company = contacts === 0 ? 'nobody' : counted(contacts, 'node');
  const outlook = nextContact
    ? `next met one of that moment's replicas, node ${nextContact.node}, ${meetingTime(nextContact, t)}`
    : "met none of that moment's replicas later";
  return `. The asker was in contact with ${company}, and ${outlook}`;
}

export function causeOfAttempt(
  story: Story,
  attempt: Attempt,
  { filter, devices }: Pick<Logs, 'filter' | 'devices'>,
): Cause {
  const { reach, hops, maxHops, hearers } = attempt;
  const cause = (code: string, text: string, stage: Cause['stage'] = 'reach'): Cause => ({
    code,
    stage,
    node: null,
    text,
  });
  if (filter !== null && (filter.nodes || filter.kinds || !coversPlace(filter, story.end?.t ?? attempt.t)))
    return cause('unknown', 'the log leaves out too much to tell', 'unknown');
  if (attempt === story.attempts.at(-1) && ['no-room', 'cancelled'].includes(story.end?.reason ?? ''))
    return ownCause(story)!;
  if (hops.length > 0) return lateForHolding(story, attempt) ?? causeOnTheWayBack(story, hops, devices);
  if (reach === null && devices === null) return cause('unknown', 'the log ends here', 'unknown');
  if (reach === null) {
    const silent = hearers.find(({ did }) =>
      ['selective-silence', 'rate-limit', 'no-position', 'outside-sector'].includes(did),
    );
    if (silent !== undefined)
      return {
        code: silent.did,
        stage: 'query',
        node: silent.node,
        text: `node ${silent.node} ${explainSilence(silent.did)}`,
      };
    return cause(
      'no-replica-in-reach',
      `no replica heard the query, which reached ${hearers.length} of the other ${devices!.length - 1} logged devices`,
    );
  }
  if (reach.replicas === 0) return cause('no-replica', 'no replica existed');
  if (reach.partitioned)
    return cause('partition', 'a partition lay between the asker and every replica within reach', 'query');
  if (reach.path === null && reach.accessPoint !== undefined) return causeOffHotspot(attempt);
  if (reach.path === null)
    return cause(
      'no-replica-in-reach',
      `no replica in reach: no chain of neighbours led to ${typeof attempt.target === 'number' ? `replica ${attempt.target}` : 'one'}${contactsAfter(attempt)}`,
    );
  const needed = reach.path.length - 1;
  if (needed > maxHops)
    return cause(
      'no-replica-in-reach',
      `no replica in reach: replica ${reach.path.at(-1)} was ${needed} hops away, and the limit was ${maxHops}${contactsAfter(attempt)}`,
    );
  return causeOnPath(story, attempt, reach.path);
}

/** A program's frames cannot be tied to its requests, so its own word is all there is. */
export function causeGivenByProgram({ end, node }: Story): Cause {
  const code = end?.reason || 'unknown';
  const text = code === 'crashed' ? 'the asker crashed' : 'the program gave this reason, and the log shows no more';
  return { code, stage: 'unknown', node, text };
}

/** The cause of the attempt that got furthest, the latest among equals. */
export function causeOfRequest(story: Story): Cause {
  const { attempts, joined, node } = story;
  const own = ownCause(story);
  if (own !== null) return own;
  if (joined !== null)
    return { code: 'joined', stage: 'unknown', node, text: `it shared the search of request ${joined}, which failed` };
  let furthest: Cause = { code: 'unknown', stage: 'unknown', node: null, text: 'the log holds none of its attempts' };
  for (const { cause } of attempts)
    if (cause !== null && STAGES.indexOf(cause.stage) >= STAGES.indexOf(furthest.stage)) furthest = cause;
  return furthest;
}
