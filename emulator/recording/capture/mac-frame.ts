/** A transmission as an IEEE 802.11 frame of an ad hoc network (IBSS): a data frame with no QoS, or an ACK. */
import type { Transmission } from '../../world/channel/frame.ts';
import { BSSID, macAddress } from './addresses.ts';
import { crc32 } from './checksums.ts';
import { datagram } from './datagram.ts';

/** Values of Frame Control. To DS and From DS are both clear in an IBSS. */
const DATA = 0x0008;
const ACK = 0x00d4;
const RETRY = 0x0800;

const ACK_HEADER_BYTES = 10;
const DATA_HEADER_BYTES = 24;
const FCS_BYTES = 4;
const SEQUENCE_NUMBERS = 4096;
const FRAGMENT_BITS = 4;
/** RFC 1042, with the EtherType of IPv4. */
const LLC_SNAP = Uint8Array.of(0xaa, 0xaa, 0x03, 0, 0, 0, 0x08, 0x00);

function ackHeader({ to }: Transmission): Buffer {
  const header = Buffer.alloc(ACK_HEADER_BYTES);
  header.writeUInt16LE(ACK, 0);
  header.set(macAddress(to), 4);
  return header;
}

function dataHeader({ from, to, retry, packet, ack }: Transmission): Buffer {
  const header = Buffer.alloc(DATA_HEADER_BYTES);
  header.writeUInt16LE(retry > 0 ? DATA | RETRY : DATA, 0);
  header.writeUInt16LE(ack?.reservation ?? 0, 2);
  header.set([...macAddress(to), ...macAddress(from), ...BSSID], 4);
  header.writeUInt16LE((packet.sequence % SEQUENCE_NUMBERS) << FRAGMENT_BITS, 22);
  return header;
}

export function macFrame(frame: Transmission, nodePort?: number): Buffer {
  const parts = frame.isAck ? [ackHeader(frame)] : [dataHeader(frame), LLC_SNAP, datagram(frame.packet, nodePort)];
  const bytes = Buffer.concat([...parts, Buffer.alloc(FCS_BYTES)]);
  const end = bytes.length - FCS_BYTES;
  bytes.writeUInt32LE(crc32(bytes.subarray(0, end)), end);
  return bytes;
}
