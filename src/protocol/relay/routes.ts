/** How a flood starts, and the way that it came, by which its answers go back. */
import type { Flooded, FloodFields, NodeId } from '../../wire/air.ts';

/** The fields that every flood has as it leaves its starter. */
export function floodFrom(starter: NodeId, serial: number, maxHops: number, attempt = 0): FloodFields {
  return { lastHop: maxHops === 1, starter, serial, attempt, maxHops, relays: [] };
}

export function hopsOf(flood: Flooded): number {
  return flood.relays.length + 1;
}

/** From the node that received a flood back to its starter. */
export function routeBack(receiver: NodeId, flood: Flooded): NodeId[] {
  return [receiver, ...[...flood.relays].reverse(), flood.starter];
}
