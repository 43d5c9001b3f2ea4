/** What a link carries when nothing else is on the air, as a function of its mean signal. */
import { errorCurveOf } from './error-rates.ts';
import { meanOverFading } from './fading.ts';
import { airtime, HEADER_BYTES, type Rate, rateOf, STANDARDS, type StandardName } from './standards.ts';

/** With no noise, the weakest signal that is received. The transmit power is whatever makes it fall at the nominal range. */
export const SENSITIVITY_DBM = -82;
/** With noise, a radio locks onto a preamble that is this much over the noise and interference. */
export const LOCK_DB = 4;
/** A link's quality is that of a frame with 1,000 bytes of payload. */
const USUAL_BYTES = 1000 + HEADER_BYTES;

/** The scenario's keys under `radio` that decide it. */
export interface LinkKeys {
  standard: StandardName;
  rateMbps: number | 'auto';
  broadcastRateMbps: number | null;
  noiseDbm: number | null;
  fading: number | null;
  hotspot: object | null;
}

export const fromDb = (db: number): number => Math.exp((db * Math.LN10) / 10);

/** The rates that a unicast may have, slowest first. */
export function unicastRatesOf({ standard, rateMbps }: LinkKeys): readonly Rate[] {
  return rateMbps === 'auto' ? STANDARDS[standard].rates : [rateOf(STANDARDS[standard], rateMbps)!];
}

export function broadcastRateOf(radio: LinkKeys): Rate {
  const { standard, broadcastRateMbps, hotspot } = radio;
  if (broadcastRateMbps !== null) return rateOf(STANDARDS[standard], broadcastRateMbps)!;
  return hotspot === null ? unicastRatesOf(radio)[0]! : STANDARDS[standard].rates[0]!;
}

/** The bits after the preamble of a frame of the usual size. */
export function dataBits(rate: Rate): number {
  return (airtime(USUAL_BYTES, rate) - rate.preamble - rate.extension) * rate.mbps;
}

/** The share of frames at this rate that arrive, each sent once. */
export function deliveryRatio({ noiseDbm, fading }: LinkKeys, rate: Rate, meanDbm: number): number {
  if (noiseDbm === null) return Number(meanDbm >= SENSITIVITY_DBM);
  const [curve, meanSnr, lock] = [errorCurveOf(rate), fromDb(meanDbm - noiseDbm), fromDb(LOCK_DB)];
  const bits = dataBits(rate);
  return meanOverFading(fading, (gain) =>
    meanSnr * gain < lock ? 0 : Math.exp(-bits * curve.lossPerBit(meanSnr * gain)),
  );
}

/** Two nodes are neighbours from this mean signal on: at least half of their broadcasts then arrive. */
export function neighbourDbm(radio: LinkKeys): number {
  if (radio.noiseDbm === null) return SENSITIVITY_DBM;
  let [weak, strong] = [radio.noiseDbm, radio.noiseDbm + 40];
  while (strong - weak > 0.001) {
    const middle = (weak + strong) / 2;
    if (deliveryRatio(radio, broadcastRateOf(radio), middle) < 0.5) weak = middle;
    else strong = middle;
  }
  return strong;
}

/** How far apart two neighbours can be, shadowing aside. With no noise it is `range`. */
export function neighbourDistance(radio: LinkKeys & { range: number; pathLossExponent: number }): number {
  return radio.range * 10 ** ((SENSITIVITY_DBM - neighbourDbm(radio)) / (10 * radio.pathLossExponent));
}
