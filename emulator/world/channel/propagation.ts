/** How strong a signal is at a distance, and what that strength allows. */
import { SENSITIVITY_DBM } from '../../phy/link-quality.ts';

export interface PropagationSettings {
  range: number;
  pathLossExponent: number;
}

/** Closer than this the far-field law stops holding. */
const NEAREST_SHARE = 0.01;

/** The log-distance law, with no shadowing. */
export function meanSignalDbm({ range, pathLossExponent }: PropagationSettings, distance: number): number {
  return SENSITIVITY_DBM - 10 * pathLossExponent * Math.log10(Math.max(NEAREST_SHARE, distance / range));
}

export interface Propagation {
  /** Beyond this distance a signal has no effect. */
  readonly reach: number;
  /** A weaker signal does not hold off a sender. */
  readonly sensingDbm: number;
  /** A weaker signal does not disturb a reception either. */
  readonly floorDbm: number;
  signalDbm(from: number, to: number, distance: number): number;
  /** By node: a distance beyond which this sender's signal is under the floor there. Null if only `reach` is known. */
  reachesFrom?(from: number): Float32Array | null;
}

/** The paper's radio: everything within the range hears, and nothing beyond it. */
export function disc(settings: PropagationSettings, carrierSenseRange: number): Propagation {
  return {
    reach: carrierSenseRange,
    sensingDbm: Number.NEGATIVE_INFINITY,
    floorDbm: Number.NEGATIVE_INFINITY,
    signalDbm: (_from, _to, distance) => meanSignalDbm(settings, distance),
  };
}

/** What every frame arrives with in a contact trace. PGB takes it as neither near nor at the edge. */
export const CONTACT_DBM = -77;

/** For a field of contacts, in which all who are around are at no distance. */
export const BY_CONTACT: Propagation = {
  reach: 0,
  sensingDbm: Number.NEGATIVE_INFINITY,
  floorDbm: Number.NEGATIVE_INFINITY,
  signalDbm: () => CONTACT_DBM,
};
