/** A transmission as an IEEE 802.11 frame: a data frame with no QoS, an ACK or a beacon. */

import { BSSID, macAddress } from '../../packets/addresses.ts';
import { crc32 } from '../../packets/checksums.ts';
import { ETHER_TYPE_AT } from '../../packets/ethernet.ts';
import { BEACON_BYTES } from '../../world/channel/access-point.ts';
import type { Packet, Transmission } from '../../world/channel/frame.ts';
import { beaconBody } from './beacon.ts';
import { datagram } from './datagram.ts';
import type { Network } from './network.ts';

/** Values of Frame Control. */
const DATA = 0x0008;
const ACK = 0x00d4;
const BEACON = 0x0080;
const TO_DS = 0x0100;
const FROM_DS = 0x0200;
const RETRY = 0x0800;

const ACK_HEADER_BYTES = 10;
const HEADER_BYTES = 24;
const FCS_BYTES = 4;
const SEQUENCE_NUMBERS = 4096;
const FRAGMENT_BITS = 4;
/** RFC 1042. An EtherType follows. */
const LLC_SNAP = Uint8Array.of(0xaa, 0xaa, 0x03, 0, 0, 0);
const IPV4 = Uint8Array.of(0x08, 0x00);

function ackHeader({ to }: Transmission): Buffer {
  const bytes = Buffer.alloc(ACK_HEADER_BYTES);
  bytes.writeUInt16LE(ACK, 0);
  bytes.set(macAddress(to), 4);
  return bytes;
}

/** The first two addresses are always the hop's receiver and transmitter. */
function header(
  { from, to, retry, packet, ack }: Transmission,
  control: number,
  thirdAddress: readonly number[],
): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.writeUInt16LE(retry > 0 ? control | RETRY : control, 0);
  bytes.writeUInt16LE(ack?.reservation ?? 0, 2);
  bytes.set([...macAddress(to), ...macAddress(from), ...thirdAddress], 4);
  bytes.writeUInt16LE((packet.sequence % SEQUENCE_NUMBERS) << FRAGMENT_BITS, 22);
  return bytes;
}

/** A hotspot's BSSID is its access point's address, which leaves the third address for the far end. */
function dataHeader(frame: Transmission, accessPoint: number | null): Buffer {
  if (accessPoint === null) return header(frame, DATA, BSSID);
  return frame.from === accessPoint
    ? header(frame, DATA | FROM_DS, macAddress(frame.packet.source))
    : header(frame, DATA | TO_DS, macAddress(frame.packet.destination));
}

/** How a node's bytes go into a data frame: as a UDP datagram on this port, or as the Ethernet frame that they are. */
export type Framing = number | 'ethernet';

function dataBody(packet: Packet, framing?: Framing): Uint8Array[] {
  if (framing === 'ethernet' && packet.flow === null) return [LLC_SNAP, packet.bytes.subarray(ETHER_TYPE_AT)];
  return [LLC_SNAP, IPV4, datagram(packet, framing === 'ethernet' ? undefined : framing)];
}

function partsOf(frame: Transmission, { accessPoint, standard }: Network, framing?: Framing): Uint8Array[] {
  const { isAck, packet, from } = frame;
  if (isAck) return [ackHeader(frame)];
  if (packet.beacon === null) return [dataHeader(frame, accessPoint), ...dataBody(packet, framing)];
  const body = beaconBody(frame, packet.beacon, standard, BEACON_BYTES - HEADER_BYTES - FCS_BYTES);
  return [header(frame, BEACON, macAddress(from)), body];
}

export function macFrame(frame: Transmission, network: Network, framing?: Framing): Buffer {
  const bytes = Buffer.concat([...partsOf(frame, network, framing), Buffer.alloc(FCS_BYTES)]);
  const end = bytes.length - FCS_BYTES;
  bytes.writeUInt32LE(crc32(bytes.subarray(0, end)), end);
  return bytes;
}
