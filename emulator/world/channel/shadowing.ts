/** Log-distance path loss with log-normal shadowing. */
import { mix, normalFrom } from '../../../src/random.ts';
import { SENSITIVITY_DBM } from '../../phy/link-quality.ts';
import { meanSignalDbm, type Propagation, type PropagationSettings } from './propagation.ts';

/** Shadowing is cut off at this many standard deviations, so that a signal's reach is finite. */
const CUT_OFF = 3;
/** A signal this far under the noise adds a fifth to it. A weaker one is left out, as ns-3 does at its usual noise. */
const UNDER_THE_NOISE_DB = 7;
/** Drawing a pair's shadowing costs more than the rest of its signal, so up to this many nodes it is kept. */
const MAX_NODES_KEPT = 1024;
/** A pair's reach is kept in 32 bits, and must not be rounded down. */
const ROUNDING_MARGIN = 1 + 1e-6;

export interface ShadowingSettings extends PropagationSettings {
  shadowingDb: number;
  carrierSenseRange: number;
  captureDb: number | null;
  noiseDbm: number | null;
}

/** A standard normal value that belongs to a pair of nodes: the same both ways, and for the whole run. */
function shadowOf(seed: number, a: number, b: number): number {
  const hash = mix(mix(mix(0x5ade, seed), Math.min(a, b)), Math.max(a, b));
  const normal = normalFrom((hash >>> 0) / 2 ** 32, (mix(hash, 1) >>> 0) / 2 ** 32);
  return Math.max(-CUT_OFF, Math.min(CUT_OFF, normal));
}

export function logDistance(settings: ShadowingSettings, seed: number, nodes: number): Propagation {
  const { range, pathLossExponent, shadowingDb, captureDb, noiseDbm } = settings;
  const sensingDbm = meanSignalDbm(settings, settings.carrierSenseRange);
  // A signal too weak to sense can still spoil one at the edge of reception.
  const floorDbm = Math.min(
    sensingDbm,
    noiseDbm === null ? SENSITIVITY_DBM - (captureDb ?? 0) : noiseDbm - UNDER_THE_NOISE_DB,
  );
  const reachWith = (shadow: number): number =>
    range * 10 ** ((SENSITIVITY_DBM - floorDbm + shadow * shadowingDb) / (10 * pathLossExponent));
  const kept = new Float64Array(nodes <= MAX_NODES_KEPT ? nodes ** 2 : 0);
  const shadow = (from: number, to: number): number => {
    if (kept.length === 0) return shadowOf(seed, from, to);
    kept[from * nodes + to] ||= shadowOf(seed, from, to);
    return kept[from * nodes + to]!;
  };
  const reaches: (Float32Array | null)[] = new Array(nodes).fill(null);
  return {
    reach: reachWith(CUT_OFF),
    sensingDbm,
    floorDbm,
    signalDbm: (from, to, distance) => meanSignalDbm(settings, distance) + shadowingDb * shadow(from, to),
    // Few pairs have the luck that `reach` allows for, and a look-up spares the others a logarithm.
    reachesFrom(from) {
      if (kept.length === 0) return null;
      reaches[from] ??= new Float32Array(nodes).map((_, to) => ROUNDING_MARGIN * reachWith(shadow(from, to)));
      return reaches[from];
    },
  };
}
