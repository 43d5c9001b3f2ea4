/** A quick look at whether anybody in a trace ever meets anybody. */
import { distance, type Point } from '../../../src/geometry.ts';
import { counted, decimal } from '../../../src/text/format.ts';
import { pointOn, type Track } from '../track.ts';
import type { Trace } from './trace.ts';

/** Bounds on the work, all of which is done only if nobody meets. */
const MAX_INSTANTS = 5000;
const MAX_POSITIONS = 200_000;

/** Looks from time 0 until `until`, with a radio range in metres. */
export function meetingWarnings({ tracks, contacts, start, end }: Trace, range: number, until: number): string[] {
  const within = Number.isFinite(until) ? ` in the run's ${decimal(until)} s` : '';
  if (contacts) return contacts.start.some((time) => time < until) ? [] : [`nobody ever meets${within}`];
  if (tracks.length < 2) return [];
  const from = Math.max(start, 0);
  const span = Math.max(Math.min(end, until) - from, 0);
  const steps = span === 0 ? 0 : Math.min(MAX_INSTANTS, Math.ceil(MAX_POSITIONS / tracks.length));
  for (let step = 0; step <= steps; step++) {
    if (hasPair(tracks, from + (span * step) / Math.max(steps, 1), range)) return [];
  }
  const finding = `no two nodes are within ${decimal(range)} m at ${counted(steps + 1, 'instant')} spread over the trace`;
  return [`nobody seems ever to meet${within}: ${finding}. Check the units, the times and the radio's range`];
}

function hasPair(tracks: Track[], seconds: number, range: number): boolean {
  /** Squares of side `range`, by column and then row. Each holds a few points at most before two are in range. */
  const squares = new Map<number, Map<number, Point[]>>();
  for (const track of tracks) {
    const leg = track.legAt(seconds);
    if (!leg.present) continue;
    const point = pointOn(leg, seconds);
    const [column, row] = [Math.floor(point.x / range), Math.floor(point.y / range)];
    for (let across = -1; across <= 1; across++) {
      const rows = squares.get(column + across);
      for (let up = -1; rows && up <= 1; up++) {
        if (rows.get(row + up)?.some((other) => distance(point, other) <= range)) return true;
      }
    }
    const rows = squares.get(column) ?? new Map<number, Point[]>();
    squares.set(column, rows.set(row, [...(rows.get(row) ?? []), point]));
  }
  return false;
}
