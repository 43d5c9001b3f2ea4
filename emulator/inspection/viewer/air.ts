/** One tile of the frames on the air, thinned to what a map can show. */
import type { LogEvent } from '../../../src/wire/log-event.ts';
import type { Logs } from '../tracing/logs.ts';
import { AIR_SECONDS, type Air, type Mark } from './answers.ts';

const MAX_LINES = 100_000;
const MAX_MARKS = 10_000;
/** A download or a flow repeats one link far faster than the eye can follow. */
const SAME_MARK_SECONDS = 0.02;
const DRAWN = new Set(['rx', 'lost', 'held']);
const REPLIES = new Set(['reply', 'offer', 'fetch', 'chunk', 'piece', 'wait', 'cancel']);

function kindOf({ event, message = '' }: LogEvent): Mark['kind'] {
  if (event === 'lost') return 'loss';
  if (event === 'held') return 'held';
  return message === 'query' ? 'query' : REPLIES.has(message) ? 'reply' : 'other';
}

export function airOf(logs: Logs, tile: number, loggedUntil: number): Air {
  const marks = new Map<string, Mark>();
  const answer = (isPartial: boolean): Air => ({ loggedUntil, isPartial, marks: [...marks.values()] });
  let lines = 0;
  for (const line of logs.events({ from: tile * AIR_SECONDS, until: (tile + 1) * AIR_SECONDS })) {
    if (++lines > MAX_LINES || marks.size === MAX_MARKS) return answer(true);
    const { t, event, message, node = -1, request, attempt } = line;
    if (!DRAWN.has(event) || message === 'ack') continue;
    const [kind, from] = [kindOf(line), line.from ?? node];
    const mark: Mark = { t, kind, from, to: node, ...(kind === 'held' && { until: Number(line.until) }) };
    if (message !== 'query' || line.frame === undefined) {
      const key = `${kind} ${from} ${node} ${Math.floor(t / SAME_MARK_SECONDS)}`;
      if (!marks.has(key)) marks.set(key, mark);
    } else if (!request?.startsWith(`${node}-`)) {
      // Only a node's first copy of a query is drawn, which makes the flood a tree, or a loss if it gets no copy.
      const key = `${request} ${attempt} ${node}`;
      if (marks.get(key)?.kind === 'loss' && kind === 'query') marks.delete(key);
      if (!marks.has(key)) marks.set(key, mark);
    }
  }
  return answer(false);
}
