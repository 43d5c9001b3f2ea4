/** A packet as a UDP datagram (RFC 768) in IPv4 (RFC 791), with no options and no fragments. */
import { PROTOCOL_PORT } from '../../../src/wire/port.ts';
import { ipAddress } from '../../packets/addresses.ts';
import { internetChecksum } from '../../packets/checksums.ts';
import type { Packet } from '../../world/channel/frame.ts';

/** No dissector claims it, so Wireshark shows a raw flow as plain data. */
export const FLOW_PORT = 47_475;
/** Nor this one, which keeps a user's program from being read as Driftcast. */
export const PROGRAM_PORT = 47_476;

const IP_HEADER_BYTES = 20;
const UDP_HEADER_BYTES = 8;
const VERSION_AND_HEADER_WORDS = 0x45;
const TIME_TO_LIVE = 64;
const UDP = 17;
const ADDRESSES_AT = 12;

export function datagram({ source, destination, bytes, flow, sequence }: Packet, nodePort = PROTOCOL_PORT): Buffer {
  const udpBytes = UDP_HEADER_BYTES + bytes.length;
  const ip = Buffer.allocUnsafe(IP_HEADER_BYTES + udpBytes).fill(0);
  ip.writeUInt8(VERSION_AND_HEADER_WORDS, 0);
  ip.writeUInt16BE(ip.length, 2);
  ip.writeUInt16BE(sequence % 2 ** 16, 4);
  ip.writeUInt8(TIME_TO_LIVE, 8);
  ip.writeUInt8(UDP, 9);
  ip.set([...ipAddress(source), ...ipAddress(destination)], ADDRESSES_AT);
  ip.writeUInt16BE(internetChecksum(ip.subarray(0, IP_HEADER_BYTES)), 10);

  const udp = ip.subarray(IP_HEADER_BYTES);
  const port = flow === null ? nodePort : FLOW_PORT;
  udp.writeUInt16BE(port, 0);
  udp.writeUInt16BE(port, 2);
  udp.writeUInt16BE(udpBytes, 4);
  udp.set(bytes, UDP_HEADER_BYTES);
  // The pseudo-header is the two addresses, which lie just before the datagram, the protocol and the length.
  const checksum = internetChecksum(ip.subarray(ADDRESSES_AT), UDP + udpBytes);
  // Zero would mean that there is no checksum.
  udp.writeUInt16BE(checksum === 0 ? 0xffff : checksum, 6);
  return ip;
}
