/** A request's story as marks for the map. */
import type { Logs } from '../tracing/logs.ts';
import { type Attempt, storyOf } from '../tracing/story.ts';
import { storyLines, stretchLine } from '../tracing/story-text.ts';
import { describeEvent } from '../tracing/wording.ts';
import type { AttemptPicture, Mark, StoryPicture } from './answers.ts';

/** The queries' way up to a hotspot's access point, and their wait there. */
function passageMarks({ passages }: Attempt, to: number): Mark[] {
  const marks: Mark[] = [];
  for (const { source: from, arrivedAt, loss, held } of passages) {
    if (arrivedAt !== null) marks.push({ t: arrivedAt, kind: 'query', from, to });
    if (held !== null) marks.push({ ...held, kind: 'held', from: to, to });
    if (loss !== null) marks.push({ t: loss.t, kind: 'loss', from, to: loss.node ?? to });
  }
  return marks;
}

function pictureOfAttempt(told: Attempt): AttemptPicture {
  const { attempt, t, hearers, senders, losses, hops, reach, cause } = told;
  const accessPoint = reach?.accessPoint?.node;
  const reached = new Set([...senders, ...hearers.map(({ node }) => node)]);
  const marks = accessPoint === undefined ? [] : passageMarks(told, accessPoint);
  for (const { t, from, node } of hearers)
    if (node !== accessPoint) marks.push({ t, kind: 'query', from: accessPoint ?? from, to: node });
  // A loss matters only to a node that never got another copy.
  for (const { t, node = -1, from } of losses)
    if (!reached.has(node)) marks.push({ t, kind: 'loss', from: from ?? node, to: node });
  for (const { t, from, to, arrivals, loss } of hops) {
    if (arrivals > 0) marks.push({ t, kind: 'reply', from, to });
    if (loss !== null) marks.push({ t: loss.t, kind: 'loss', from, to });
  }
  const until = marks.reduce((latest, mark) => Math.max(latest, mark.t), t);
  // On a hotspot the protocol's way is one hop, which two clients make through the access point.
  const way = reach?.path ?? [];
  const isRelayed = accessPoint !== undefined && way.length === 2 && !way.includes(accessPoint);
  const path = isRelayed ? way.toSpliced(1, 0, accessPoint) : way;
  return { attempt, t, until, marks, path, diedAt: cause?.node ?? null, cause: cause?.text ?? null };
}

export function pictureOf(logs: Logs, request: string): StoryPicture | null {
  const story = storyOf(logs, request);
  if (story === null) return null;
  const { node, name, t, outcome, end, cause } = story;
  const attempts = story.attempts.map(pictureOfAttempt);
  const decisive = story.attempts.findLastIndex((attempt) => attempt.cause === cause);
  return {
    request,
    node,
    name,
    t,
    until: Math.max(end?.t ?? t, attempts.at(-1)?.until ?? t),
    outcome,
    ending: end === null ? 'where the log ends' : describeEvent(end),
    cause,
    attempts,
    download: [
      ...(story.download?.stretches.map(stretchLine) ?? []),
      ...(story.joined === null ? [] : [`It joined request ${story.joined}`]),
    ],
    decisive: decisive === -1 ? attempts.length - 1 : decisive,
    lines: storyLines(story),
  };
}
