import type { Instant } from '../../src/time.ts';
import type { Agents, World } from '../world/world.ts';
import type { LinkCounters } from './host.ts';

export interface ClockFigures extends LinkCounters {
  wakeUps: number;
}

/** Drives a world and its agents through time. */
export interface Clock extends Agents {
  readonly figures: ClockFigures;
  /** Starts every agent. */
  start(): Promise<void>;
  /** Returns at `end`, or sooner if the run is interrupted. Throws if an agent fails. */
  run(world: World, end: Instant): Promise<void>;
  close(): Promise<void>;
}
