/** The radiotap header (radiotap.org). A frame has a signal at each receiver, and this shows its `signalDbm`. */
import { isOfdm, type Rate, type Standard } from '../../phy/standards.ts';
import type { Transmission } from '../../world/channel/frame.ts';
import { isAt2Ghz, type Network } from './network.ts';

export const LINKTYPE_IEEE802_11_RADIOTAP = 127;
export const RATE_UNIT_MBPS = 0.5;

/** TSFT, Flags, Rate and Channel. In this order each falls on its natural boundary with no padding. */
const FIXED_FIELDS = 0b1111;
const FIXED_BYTES = 22;
/** These follow, with a signed byte each. */
const ANTENNA_SIGNAL = 1 << 5;
const ANTENNA_NOISE = 1 << 6;
/** The flag for a short preamble stays clear. */
const INCLUDES_FCS = 0x10;
const CHANNEL = { cck: 0x0020, ofdm: 0x0040, at2Ghz: 0x0080, at5Ghz: 0x0100, halfRate: 0x4000 };
/** An OFDM symbol lasts this long in a channel of 10 MHz. */
const HALF_RATE_SYMBOL = 8;

function channelFlags(standard: Standard, rate: Rate): number {
  return (
    (isOfdm(rate) ? CHANNEL.ofdm : CHANNEL.cck) |
    (isAt2Ghz(standard) ? CHANNEL.at2Ghz : CHANNEL.at5Ghz) |
    (rate.symbol === HALF_RATE_SYMBOL ? CHANNEL.halfRate : 0)
  );
}

export function radiotapHeader({ start, rate, signalDbm }: Transmission, network: Network): Buffer {
  const { standard, showsSignal, noiseDbm } = network;
  const signal = showsSignal ? signalDbm : null;
  const powers = [signal, noiseDbm].filter((dbm) => dbm !== null);
  const header = Buffer.alloc(FIXED_BYTES + powers.length);
  header.writeUInt16LE(header.length, 2);
  header.writeUInt32LE(
    FIXED_FIELDS | (signal === null ? 0 : ANTENNA_SIGNAL) | (noiseDbm === null ? 0 : ANTENNA_NOISE),
    4,
  );
  // TSFT is the time of the MAC frame's first bit, which follows the preamble.
  header.writeBigUInt64LE(BigInt(start + rate.preamble), 8);
  header.writeUInt8(INCLUDES_FCS, 16);
  header.writeUInt8(rate.mbps / RATE_UNIT_MBPS, 17);
  header.writeUInt16LE(standard.frequencyMhz, 18);
  header.writeUInt16LE(channelFlags(standard, rate), 20);
  for (const [index, dbm] of powers.entries())
    header.writeInt8(Math.max(-128, Math.min(127, Math.round(dbm))), FIXED_BYTES + index);
  return header;
}
