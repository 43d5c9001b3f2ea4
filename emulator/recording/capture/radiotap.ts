/** The radiotap header (radiotap.org). It has no signal strength, which differs at each receiver. */
import type { Transmission } from '../../world/channel/frame.ts';

export const LINKTYPE_IEEE802_11_RADIOTAP = 127;

const HEADER_BYTES = 22;
/** TSFT, Flags, Rate and Channel. In this order each falls on its natural boundary with no padding. */
const PRESENT_FIELDS = 0b1111;
/** The flag for a short preamble stays clear. */
const INCLUDES_FCS = 0x10;
const RATE_UNIT_MBPS = 0.5;
/** The emulated channel has no frequency, so it is shown as channel 1. */
const FREQUENCY_MHZ = 2412;
const CCK_AT_2_GHZ = 0x0020 | 0x0080;

export function radiotapHeader({ start, rate }: Transmission): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt16LE(HEADER_BYTES, 2);
  header.writeUInt32LE(PRESENT_FIELDS, 4);
  // TSFT is the time of the MAC frame's first bit, which follows the preamble.
  header.writeBigUInt64LE(BigInt(start + rate.preamble), 8);
  header.writeUInt8(INCLUDES_FCS, 16);
  header.writeUInt8(rate.mbps / RATE_UNIT_MBPS, 17);
  header.writeUInt16LE(FREQUENCY_MHZ, 18);
  header.writeUInt16LE(CCK_AT_2_GHZ, 20);
  return header;
}
