import type { Point } from '../../../geometry.ts';
import type { Random } from '../../../random.ts';
import { type Duration, fromSeconds } from '../../../time.ts';
import type { NodeId, Query } from '../../../wire/air.ts';
import type { DiscardReason } from '../../ports/events.ts';

/** Times are in seconds. The names are those of the scenario keys. */
export interface SearchLimits {
  /** H */
  maxHops: number;
  attempts: number;
  timeout: number;
  /** S */
  sectors: number;
  sectorTimeout: number;
}

export interface Attempt {
  maxHops: number;
  timeout: Duration;
  /** In radians, anticlockwise from the x axis. */
  sector?: { start: number; width: number };
}

/** One way of finding a replica. The query names its mode, so nodes with different settings still cooperate. */
export interface AccessMode {
  /** The mode's number on the air. */
  code: number;
  needs?: 'position' | 'location-service';
  /** The attempt numbered `step`, from 0, or null when none is left. `bearing` is drawn once for each request. */
  plan(step: number, settings: SearchLimits, bearing: number): Attempt | null;
  /** For a request that waits and asks again, the step after its narrow queries, and the last step. Else it repeats all. */
  widestSteps?(settings: SearchLimits): [first: number, last: number];
  /** Other askers note the query as demand, and one that is downloading the item offers its route. */
  involvesAskers?: boolean;
  /** Why a receiver, replica or not, should take no part in a query. */
  screen?(query: Query, position: Point | null): DiscardReason | null;
  /** What a replica does with a query. It never forwards one. */
  answer(query: Query, replica: NodeId, random: Random): 'reply' | 'offer' | DiscardReason;
}

/** The plan of most modes: the same query `attempts` times. */
export function repeatAtFullRange(step: number, settings: SearchLimits): Attempt | null {
  return step < settings.attempts ? { maxHops: settings.maxHops, timeout: fromSeconds(settings.timeout) } : null;
}
