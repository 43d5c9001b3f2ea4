/** The 802.11 standards: their rates and their timing, in microseconds. A constant's name in IEEE 802.11 is beside it. */
import type { Duration } from '../../src/time.ts';

export type Modulation = 'DBPSK' | 'DQPSK' | 'CCK-16' | 'CCK-256' | 'BPSK' | 'QPSK' | '16-QAM' | '64-QAM';
export type CodeRate = '1/2' | '2/3' | '3/4';

export interface Rate {
  readonly mbps: number;
  readonly modulation: Modulation;
  /** Of the convolutional code. Only OFDM has one. */
  readonly codeRate: CodeRate | null;
  /** From a frame's start to its first MAC bit: the preamble, and then the PHY header, which lasts `header`. */
  readonly preamble: Duration;
  readonly header: Duration;
  /** An OFDM frame is a whole number of these. */
  readonly symbol: Duration;
  /** aSignalExtension: the silence that 802.11g counts as part of an OFDM frame. */
  readonly extension: Duration;
  /** Whether ACKs are sent at this rate. */
  readonly isBasic: boolean;
}

export interface Standard {
  /** aSlotTime, and the short slot of a network with an access point. */
  readonly slot: Duration;
  readonly slotWithAccessPoint: Duration;
  /** aSIFSTime */
  readonly sifs: Duration;
  /** aCWmin */
  readonly minWindow: number;
  /** Slowest first. */
  readonly rates: readonly Rate[];
  readonly defaultMbps: number;
  /** Only for captures: the emulated channel has no frequency. */
  readonly frequencyMhz: number;
}

/** The long preamble. */
const DSSS = { codeRate: null, preamble: 192, header: 48, symbol: 1, extension: 0 };
const DSSS_RATES: Rate[] = [
  { ...DSSS, mbps: 1, modulation: 'DBPSK', isBasic: true },
  { ...DSSS, mbps: 2, modulation: 'DQPSK', isBasic: false },
  { ...DSSS, mbps: 5.5, modulation: 'CCK-16', isBasic: false },
  { ...DSSS, mbps: 11, modulation: 'CCK-256', isBasic: false },
];

/** Data bits in a symbol (N_DBPS), modulation, code rate, and whether the rate is mandatory. */
const OFDM_MODES = [
  [24, 'BPSK', '1/2', true],
  [36, 'BPSK', '3/4', false],
  [48, 'QPSK', '1/2', true],
  [72, 'QPSK', '3/4', false],
  [96, '16-QAM', '1/2', true],
  [144, '16-QAM', '3/4', false],
  [192, '64-QAM', '2/3', false],
  [216, '64-QAM', '3/4', false],
] as const;

/** A symbol lasts 4 µs in a channel of 20 MHz, and 8 µs in one of 10 MHz. The preamble is four, and the header one. */
function ofdmRates(symbol: Duration, extension: Duration = 0): Rate[] {
  const timing = { preamble: 5 * symbol, header: symbol, symbol, extension };
  return OFDM_MODES.map(([bits, modulation, codeRate, isBasic]) => ({
    ...timing,
    mbps: bits / symbol,
    modulation,
    codeRate,
    isBasic,
  }));
}

const ERP_RATES = [...DSSS_RATES, ...ofdmRates(4, 6)].sort((a, b) => a.mbps - b.mbps);

// biome-ignore format: one row for each standard
export const STANDARDS = {
  '802.11b': { slot: 20, slotWithAccessPoint: 20, sifs: 10, minWindow: 31, rates: DSSS_RATES, defaultMbps: 11, frequencyMhz: 2412 },
  '802.11a': { slot: 9, slotWithAccessPoint: 9, sifs: 16, minWindow: 15, rates: ofdmRates(4), defaultMbps: 54, frequencyMhz: 5180 },
  '802.11g': { slot: 20, slotWithAccessPoint: 9, sifs: 10, minWindow: 15, rates: ERP_RATES, defaultMbps: 54, frequencyMhz: 2412 },
  '802.11p': { slot: 13, slotWithAccessPoint: 13, sifs: 32, minWindow: 15, rates: ofdmRates(8), defaultMbps: 6, frequencyMhz: 5890 },
} satisfies Record<string, Standard>;

export type StandardName = keyof typeof STANDARDS;
export const STANDARD_NAMES = Object.keys(STANDARDS) as [StandardName, ...StandardName[]];

/** UDP 8, IP 20, LLC/SNAP 8, MAC header 24, FCS 4. */
export const HEADER_BYTES = 64;
export const ACK_BYTES = 14;
/** The SERVICE field and the tail of an OFDM frame. */
const OFDM_EXTRA_BITS = 16 + 6;

export function isOfdm({ codeRate }: Rate): boolean {
  return codeRate !== null;
}

export function airtime(bytesOnAir: number, rate: Rate): Duration {
  const bits = 8 * bytesOnAir + (isOfdm(rate) ? OFDM_EXTRA_BITS : 0);
  return rate.preamble + Math.ceil(bits / (rate.mbps * rate.symbol)) * rate.symbol + rate.extension;
}

export function rateOf({ rates }: Standard, mbps: number): Rate | undefined {
  return rates.find((rate) => rate.mbps === mbps);
}

/** The highest basic rate that is not above the frame's, and is OFDM only if the frame is. */
export function ackRateOf({ rates }: Standard, rate: Rate): Rate {
  return rates.findLast((each) => each.isBasic && each.mbps <= rate.mbps && isOfdm(each) === isOfdm(rate))!;
}
