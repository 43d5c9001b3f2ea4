/** What a capture shows of the network as a whole. */
import { STANDARDS, type Standard } from '../../phy/standards.ts';
import type { World } from '../../world/world.ts';

export interface Network {
  standard: Standard;
  /** Null for an ad hoc network. */
  accessPoint: number | null;
  showsSignal: boolean;
  noiseDbm: number | null;
}

/** Its captures are promised to stay the same byte for byte, and so have no signal. */
export const PAPER_NETWORK: Network = {
  standard: STANDARDS['802.11b'],
  accessPoint: null,
  showsSignal: false,
  noiseDbm: null,
};

export function networkOf({ scenario, field }: World): Network {
  const { standard, model, hotspot, noiseDbm } = scenario.radio;
  if (standard === '802.11b' && model === 'disc' && hotspot === null) return PAPER_NETWORK;
  return {
    standard: STANDARDS[standard],
    accessPoint: hotspot?.accessPoint ?? null,
    showsSignal: field.contacts === null,
    noiseDbm,
  };
}

export function isAt2Ghz({ frequencyMhz }: Standard): boolean {
  return frequencyMhz < 5000;
}
