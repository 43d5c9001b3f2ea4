import { byteSize, counted, decimal, timeSpan } from '../../../src/text/format.ts';
import { abridged } from './abridged.ts';
import type { Download, Stretch } from './download.ts';
import { type Fate, type Hop, sourceOf } from './hop.ts';
import { timeHeld } from './passage.ts';
import type { Attempt, Story } from './story.ts';
import { eventLine, explainLoss } from './wording.ts';

const ACTIVE = ['relayed', 'served', 'offered', 'referred'];
/** Of the attempts to find a large item, so many are told from each end. */
const ATTEMPTS_TOLD = 3;
/** The same goes for a request that makes more than this, as one that waits does. */
const MOST_ATTEMPTS = 30;

/** What came of one node's transmission: those who acted are branches, and the silent share a line for each reason. */
function branches(attempt: Attempt, sender: number, indent: string, drawn: Set<number>): string[] {
  drawn.add(sender);
  const hearers = attempt.hearers.filter(({ from, node }) => from === sender && !drawn.has(node));
  const silent = new Map<string, number[]>();
  const add = (label: string, node: number): void => void silent.set(label, [...(silent.get(label) ?? []), node]);
  for (const { did, node } of hearers) if (!ACTIVE.includes(did)) add(`silent, ${did}`, node);
  for (const loss of attempt.losses) {
    const { from, node = -1, reason, withNode } = loss;
    // A loss matters only to a node that never got another copy.
    const matters =
      from !== undefined &&
      sourceOf(loss) === sender &&
      !attempt.senders.includes(node) &&
      !attempt.hearers.some((hearer) => hearer.node === node);
    if (matters) add(`lost, ${reason}${reason === 'collision' ? ` with node ${withNode}` : ''}`, node);
  }
  const rows = [
    ...[...silent].map(([label, nodes]) => ({ text: `${label}: ${nodes.join(', ')}`, node: null })),
    ...hearers
      .filter(({ did }) => ACTIVE.includes(did))
      .map(({ node, did }) => ({ text: `${node} ${did}${passageNote(attempt, node)}`, node })),
  ];
  return rows.flatMap(({ text, node }, index) => {
    const isLast = index === rows.length - 1;
    return [
      `${indent}${isLast ? '└─' : '├─'} ${text}`,
      ...(node === null ? [] : branches(attempt, node, indent + (isLast ? '   ' : '│  '), drawn)),
    ];
  });
}

function tries({ transmissions, lostTo }: Fate): string {
  const reasons = lostTo.length > 0 ? ` (${lostTo.join(', ')})` : '';
  return transmissions > 1 ? `sent ${decimal(transmissions)} times${reasons}; ` : '';
}

function hopLine(hop: Hop): string {
  const { message, from, to, source, destination, arrivals, loss } = hop;
  const [start, end] = [
    source === from ? from : `access point (from ${source})`,
    destination === to ? to : `access point (for ${destination})`,
  ];
  const arrived = arrivals === 0 ? 'not seen to arrive' : arrivals === 1 ? 'arrived' : `${decimal(arrivals)} arrived`;
  return `  ${message} ${start} → ${end}: ${tries(hop)}${loss === null ? arrived : explainLoss(loss)}`;
}

/** What became of a node's query at the access point, to follow its name in the tree. */
function passageNote({ passages }: Attempt, sender: number): string {
  const passage = passages.find(({ source }) => source === sender);
  if (passage === undefined) return '';
  const { loss, held, sentAt } = passage;
  if (loss !== null) return `: ${tries(passage)}lost, ${loss.reason}`;
  if (held !== null) return `: ${tries(passage)}held ${timeSpan(timeHeld(passage))} by the access point`;
  return `: ${tries(passage)}${sentAt === null ? 'not seen to leave' : 'sent on by'} the access point`;
}

function headline({ attempt, t, maxHops, sector, target }: Attempt): string {
  const scope = [
    `up to ${counted(maxHops, 'hop')}`,
    ...(sector ? [`sector ${sector}`] : []),
    ...(typeof target === 'number' ? [`for replica ${target}`] : []),
  ];
  return `Attempt ${attempt} at ${decimal(t, 6)} s: ${scope.join(', ')}`;
}

function attemptLines(story: Story, attempt: Attempt): string[] {
  const { hops, cause } = attempt;
  return [
    '',
    headline(attempt),
    `  ${story.node} asked${passageNote(attempt, story.node)}`,
    ...branches(attempt, story.node, '  ', new Set()),
    ...hops.map(hopLine),
    ...(cause === null ? [] : [`  ✗ ${cause.text}`]),
  ];
}

function briefLines(attempt: Attempt): string[] {
  const { hearers, cause } = attempt;
  const offers = hearers.filter(({ did }) => did === 'offered' || did === 'referred').length;
  return [
    `${headline(attempt)}; ${counted(hearers.length, 'node')} heard it, and ${offers} answered`,
    ...(cause === null ? [] : [`  ✗ ${cause.text}`]),
  ];
}

export function stretchLine({ kind, node, t, seconds, place = 0, parts = 0, hops }: Stretch): string {
  const who = node === null ? 'a node that the log does not name' : `node ${node}`;
  const ahead = place > 0 ? `, behind ${counted(place, 'other')} at first` : '';
  const way = hops === undefined ? '' : ` over ${counted(hops, 'hop')}`;
  return kind === 'waited'
    ? `From ${decimal(t, 3)} s: waited ${timeSpan(seconds)} at ${who}${ahead}`
    : `From ${decimal(t, 3)} s: received ${counted(parts, 'frame')} from ${who}${way}, in ${timeSpan(seconds)}`;
}

/** For a large item, the trees of relays and the single hops would bury the story. */
function downloadLines({ attempts }: Story, download: Download): string[] {
  const { stretches, neighbourQueries, transmissions, arrivals, losses } = download;
  const lost = losses.map(({ reason, frames }) => `${decimal(frames)} ${reason}`).join(', ');
  return [
    '',
    ...abridged(attempts, ATTEMPTS_TOLD, 'attempts', briefLines),
    '',
    'Download:',
    ...stretches.map((stretch) => `  ${stretchLine(stretch)}`),
    ...(neighbourQueries > 0
      ? [`  Meanwhile, asked its neighbours for a nearer copy ${counted(neighbourQueries, 'time')}`]
      : []),
    ...(transmissions > 0
      ? [
          `  Over all hops, ${counted(transmissions, 'frame')} of content went on the air, and ${decimal(arrivals)} arrived`,
        ]
      : []),
    ...(lost === '' ? [] : [`  Lost: ${lost}`]),
  ];
}

function ending({ outcome, end, t, contents: [first], cause, download, attempts }: Story): string[] {
  if (end === null) return ['Still open where the log ends.'];
  const took = `after ${timeSpan(end.t - t)}`;
  const named = end.source === undefined ? '' : `, source: ${end.source}`;
  const source = first === undefined ? named : `, by replica ${first.replica}, over ${counted(first.hops, 'hop')}`;
  const size = download !== null && end.bytes ? `: ${byteSize(Number(end.bytes))}` : '';
  const winner = attempts.find((attempt) => attempt.cause === null);
  const heldFor = winner?.hearers.find(({ node }) => node === first?.replica)?.heldFor;
  return [
    outcome === 'solved' ? `Solved ${took}${source}${size}.` : `Failed ${took} (${end.reason}).`,
    ...(heldFor === undefined
      ? []
      : [`The access point held its query for ${timeSpan(heldFor)}, until a DTIM beacon.`]),
    ...(cause === null ? [] : [`Cause: ${cause.code}: ${cause.text}.`]),
  ];
}

export function storyLines(story: Story): string[] {
  return [
    `Request ${story.request}: node ${story.node} asked for ${JSON.stringify(story.name)} at ${decimal(story.t, 6)} s`,
    ...(story.download === null
      ? abridged(
          story.attempts,
          story.attempts.length > MOST_ATTEMPTS ? ATTEMPTS_TOLD : MOST_ATTEMPTS,
          'attempts',
          (attempt) => attemptLines(story, attempt),
        )
      : downloadLines(story, story.download)),
    ...(story.joined === null ? [] : ['', `It joined request ${story.joined}, whose story tells the rest.`]),
    ...(story.isPartial ? ['', 'It has too many events to read them all, so the above ends early.'] : []),
    ...story.notes.map(eventLine),
    '',
    ...ending(story),
  ];
}
