import type { Point } from '../../src/geometry.ts';
import type { Input, Output } from '../../src/program/mail.ts';
import type { ClockFigures } from './clock.ts';

export interface LiveListener {
  reported(node: number, outputs: readonly Output[]): void;
  seated(node: number, isTaken: boolean): void;
  /** Asks for a delivery to the node, even an empty one. */
  needsPosition(node: number): void;
  answeredIn(milliseconds: number): void;
}

/** A place for nodes that run on their own timers, under the wall clock. */
export interface LiveHost {
  readonly counters: Omit<ClockFigures, 'wakeUps' | 'lag'>;
  start(listener: LiveListener): Promise<void>;
  /** The clock starts now. */
  begin?(): void;
  deliver(node: number, position: Point, inputs: Input[]): void;
  crash(node: number): void;
  restart(node: number): void;
  /** Throws if a node has died. */
  check(): void;
  close(): Promise<void>;
}
