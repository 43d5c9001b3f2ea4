/**
 * A node's addresses spell its number in pairs of decimal digits: node 12345 is 10.1.23.45 and 02:00:00:01:23:45.
 * Null is the broadcast address. scripts/driftcast.lua reads the number back from the IP address.
 */

/** Locally administered, as an ad hoc network's is, and no node's address. */
export const BSSID: readonly number[] = [0x02, 0xdc, 0, 0, 0, 0];

function digitPairs(node: number): number[] {
  return [Math.floor(node / 10_000), Math.floor(node / 100) % 100, node % 100];
}

export function ipAddress(node: number | null): number[] {
  return node === null ? [255, 255, 255, 255] : [10, ...digitPairs(node)];
}

export function macAddress(node: number | null): number[] {
  if (node === null) return [0xff, 0xff, 0xff, 0xff, 0xff, 0xff];
  return [0x02, 0, 0, ...digitPairs(node).map((pair) => 16 * Math.floor(pair / 10) + (pair % 10))];
}
