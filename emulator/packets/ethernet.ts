/** The Ethernet frames that a node's kernel hands to its wlan0, and what a Wi-Fi card's driver does with them. */
import { internetChecksum } from './checksums.ts';

export const ETHERNET_HEADER_BYTES = 14;
export const ETHER_TYPE_AT = 12;
/** The hosts of 10.77.0.0/16. */
export const MAX_NODES = 2 ** 16 - 2;

const [IPV4, IPV6] = [0x0800, 0x86dd];
const IPV6_HEADER_BYTES = 40;
/** Where the checksum lies in the header of TCP and of UDP, by protocol number. */
const CHECKSUM_AT: Record<number, number> = { 6: 16, 17: 6 };

export function ipv4AddressOf(node: number): string {
  return `10.77.${(node + 1) >> 8}.${(node + 1) & 0xff}`;
}

/** Null for a broadcast or a multicast, and NaN for an address that is no node's. A node's spells its number in decimal. */
export function addresseeOf(frame: Buffer): number | null {
  if (frame[0]! & 1) return null;
  return Number(/^020000(\d{6})$/.exec(frame.toString('hex', 0, 6))?.[1]);
}

/** The TCP or UDP segment in a frame, unless it is a fragment or lies behind an IPv6 extension header. */
function segmentOf(frame: Buffer): { protocol: number; addresses: Buffer; bytes: Buffer } | null {
  const type = frame.readUInt16BE(ETHER_TYPE_AT);
  const ip = frame.subarray(ETHERNET_HEADER_BYTES);
  if (type === IPV6 && ip.length >= IPV6_HEADER_BYTES)
    return { protocol: ip[6]!, addresses: ip.subarray(8, IPV6_HEADER_BYTES), bytes: ip.subarray(IPV6_HEADER_BYTES) };
  if (type !== IPV4 || ip.length < 20 || (ip.readUInt16BE(6) & 0x3fff) !== 0) return null;
  return { protocol: ip[9]!, addresses: ip.subarray(12, 20), bytes: ip.subarray(4 * (ip[0]! & 0xf)) };
}

/**
 * Linux leaves TCP's and UDP's checksums to the card, with only the pseudo-header's sum filled in. Any other value is
 * the sender's own, and stays, even if it is wrong.
 */
export function finishChecksum(frame: Buffer): void {
  const segment = segmentOf(frame);
  const at = CHECKSUM_AT[segment?.protocol ?? 0];
  if (segment === null || at === undefined || segment.bytes.length < at + 2) return;
  const { protocol, addresses, bytes } = segment;
  const pseudoHeaderSum = ~internetChecksum(addresses, protocol + bytes.length) & 0xffff;
  if (bytes.readUInt16BE(at) === pseudoHeaderSum) bytes.writeUInt16BE(internetChecksum(bytes) || 0xffff, at);
}
