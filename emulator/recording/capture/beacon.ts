/** The body of a beacon (IEEE 802.11, 9.3.3): its fixed fields, then SSID, rates, channel and TIM. */
import type { Standard } from '../../phy/standards.ts';
import type { Beacon, Transmission } from '../../world/channel/frame.ts';
import { isAt2Ghz } from './network.ts';
import { RATE_UNIT_MBPS } from './radiotap.ts';

const FIXED_BYTES = 12;
const TIME_UNIT = 1024;
const CAPABILITY = { accessPoint: 0x0001, shortSlot: 0x0400 };
const ELEMENT = { ssid: 0, rates: 1, channel: 3, tim: 5, extendedRates: 50 };
const ELEMENT_HEADER_BYTES = 2;
/** Further rates go in an element of their own. */
const MAX_RATES = 8;
const BASIC_RATE = 0x80;
/** A beacon is equally long under every standard, so the SSID takes the room that the rates leave. */
const SSIDS = ['driftcast-hub', 'driftcast', 'hub'];

const element = (id: number, content: Iterable<number>): number[] => [id, [...content].length, ...content];

function channelNumber(standard: Standard): number {
  return (standard.frequencyMhz - (isAt2Ghz(standard) ? 2407 : 5000)) / 5;
}

/** The body is `length` bytes long. */
export function beaconBody({ start, rate }: Transmission, beacon: Beacon, standard: Standard, length: number): Buffer {
  const body = Buffer.alloc(length);
  const hasShortSlot = standard.slotWithAccessPoint < standard.slot;
  body.writeBigUInt64LE(BigInt(start + rate.preamble), 0);
  body.writeUInt16LE(Math.round(beacon.interval / TIME_UNIT), 8);
  body.writeUInt16LE(CAPABILITY.accessPoint | (hasShortSlot ? CAPABILITY.shortSlot : 0), 10);
  const rates = standard.rates.map(({ mbps, isBasic }) => (mbps / RATE_UNIT_MBPS) | (isBasic ? BASIC_RATE : 0));
  const elements = [
    ...element(ELEMENT.rates, rates.slice(0, MAX_RATES)),
    ...element(ELEMENT.channel, [channelNumber(standard)]),
    // Bit 0 of Bitmap Control announces broadcasts. The bitmap is empty, since no unicast is held.
    ...element(ELEMENT.tim, [beacon.dtimCount, beacon.dtimPeriod, Number(beacon.releases), 0]),
    ...(rates.length > MAX_RATES ? element(ELEMENT.extendedRates, rates.slice(MAX_RATES)) : []),
  ];
  const room = length - FIXED_BYTES - elements.length - ELEMENT_HEADER_BYTES;
  const ssid = SSIDS.find((name) => name.length <= room)!.padEnd(room, '-');
  body.set([...element(ELEMENT.ssid, Buffer.from(ssid)), ...elements], FIXED_BYTES);
  return body;
}
