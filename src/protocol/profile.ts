/** Every difference between the paper's protocol and what a device runs. A node gets one profile when it starts. */
import { FIRST_DATED_VERSION } from './ports/listings.ts';
import type { AccessModeName } from './search/modes/modes.ts';

export const PAPER = {
  /** Versions, withdrawals and spares go by a catalogue. Without one, a publisher surveys the versions in reach. */
  keepsCatalogue: false,
  /** The lowest version of a copy from an origin. */
  firstOriginVersion: 1,
  /** A copy stays put after a storage time with no load. The paper's copies walk whether or not anyone asks. */
  restsWithoutDemand: false,
  /** A copy is sent back when its holder walks away from the askers. */
  followsDemand: false,
  /** A query of more than one hop waits while the air is full of floods. */
  limitsFloods: false,
  /** An emulated node knows its position and each frame's signal, and its frames have no envelope. */
  hasIdealRadio: true,
};

export type Profile = Readonly<typeof PAPER>;

export const DEVICE: Profile = {
  keepsCatalogue: true,
  firstOriginVersion: FIRST_DATED_VERSION,
  restsWithoutDemand: true,
  followsDemand: true,
  limitsFloods: true,
  hasIdealRadio: false,
};

/** The paper has four access modes, and `ring` is the devices' own. */
export function profileOf({ access }: { access: { mode: AccessModeName } }): Profile {
  return access.mode === 'ring' ? DEVICE : PAPER;
}

/** For a host whose store cannot hold a catalogue. New versions then spread with the copies, so those must walk. */
export function withoutCatalogue({ followsDemand, limitsFloods }: Profile): Profile {
  return { ...PAPER, followsDemand, limitsFloods };
}
