import type { Instant } from '../../src/time.ts';
import type { Agents, World } from '../world/world.ts';
import type { LinkCounters } from './host.ts';

/** In seconds. */
export interface Lag {
  p50: number;
  p95: number;
  max: number;
}

export interface ClockFigures extends LinkCounters {
  wakeUps: number;
  /** How late the emulator ran its events, and how long agents took to acknowledge. The virtual clock is never late. */
  lag: (Lag & { agents: Lag }) | null;
  /**
   * Only with `--exec`. By node, the status with which its command ended, or null if it has not; and the frames that
   * were lost before the channel, because the emulator was too slow to read them.
   */
  commands?: { statuses: (number | null)[]; overruns: number };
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
