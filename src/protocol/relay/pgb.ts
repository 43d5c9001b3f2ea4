/**
 * Preferred Group Broadcasting (Naumov, Baumann and Gross): who relays a query first. A receiver well away from the
 * sender, but not at the fragile edge, covers the most new ground over a link that will still carry the reply.
 * The paper only cites the technique, so the constants are ours.
 */

import { distance } from '../../geometry.ts';
import { type Duration, MILLISECOND } from '../../time.ts';
import type { Query } from '../../wire/air.ts';
import type { Position } from '../ports/self.ts';

/** The groups' borders, as shares of the range. */
export const NEAR_SHARE = 0.5;
export const EDGE_SHARE = 0.9;

export const WINDOW: Duration = 4 * MILLISECOND;
/** Each group's window, in the order they relay. */
const PREFERRED = 0;
export const EDGE = 1;
export const NEAR = 2;

export const LONGEST_HOLD_OFF: Duration = 3 * WINDOW;

export interface RelaySettings {
  /** Nominal range in metres. */
  range: number;
  /** A signal stronger than this comes from too near to be worth relaying first. */
  nearDbm: number;
  /** A signal weaker than this comes from the fragile edge. */
  edgeDbm: number;
  /** Set where the host gives a signal strength that the device it stands for would not have. */
  ignoresSignal?: boolean | undefined;
}

/** `draw` is uniform in [0, 1). A node that knows neither the signal nor the distance draws from all three windows. */
export function preferredHoldOff(
  { nearDbm, edgeDbm, range, ignoresSignal }: RelaySettings,
  position: Position | null,
  query: Query,
  signalDbm: number | null,
  draw: number,
): Duration {
  const inWindow = (isNear: boolean, isEdge: boolean): Duration =>
    (isNear ? NEAR : isEdge ? EDGE : PREFERRED) * WINDOW + Math.floor(draw * WINDOW);
  if (signalDbm !== null && !ignoresSignal) return inWindow(signalDbm > nearDbm, signalDbm < edgeDbm);
  if (position === null || query.position === null) return Math.floor(draw * LONGEST_HOLD_OFF);
  const sender = { x: query.position[0]! / 100, y: query.position[1]! / 100 };
  const share = (distance(position, sender) * (position.scale ?? 1)) / range;
  return inWindow(share < NEAR_SHARE, share > EDGE_SHARE);
}
