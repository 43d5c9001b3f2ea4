/** One tile of the map's time: the stage at its start, from the snapshot before, and what then changes. */
import type { LogEvent } from '../../../src/wire/log-event.ts';
import type { Logs } from '../tracing/logs.ts';
import { SCENE_SECONDS, type Scene } from './answers.ts';
import { STAGE_EVENTS, Stage, stateFrom } from './stage.ts';

const MAX_CHANGES = 100_000;

/** The search widens, so it needs to know neither how often snapshots come nor that each is whole. */
function snapshotBefore(logs: Logs, t: number): LogEvent {
  for (let span = SCENE_SECONDS; ; span *= 2) {
    let last: LogEvent | undefined;
    for (last of logs.outline({ from: t - span, until: t, needle: '"event":"snapshot"' }));
    if (last !== undefined || span > t) return last ?? { t: 0, event: 'snapshot' };
  }
}

export function sceneOf(logs: Logs, tile: number, loggedUntil: number): Scene {
  const from = Math.min(tile * SCENE_SECONDS, loggedUntil);
  const snapshot = snapshotBefore(logs, from);
  const stage = new Stage(stateFrom(snapshot, logs.layout));
  const changes: LogEvent[] = [];
  let isPastSnapshot = false;
  for (const line of logs.outline({ from: snapshot.t, until: from + SCENE_SECONDS })) {
    isPastSnapshot ||= line.event === 'snapshot';
    if (!isPastSnapshot || !STAGE_EVENTS.has(line.event)) continue;
    if (line.t <= from) stage.apply(line);
    else if (changes.push(line) === MAX_CHANGES) break;
  }
  return { loggedUntil, isPartial: changes.length === MAX_CHANGES, start: stage.state, changes };
}
