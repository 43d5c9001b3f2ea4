import { profileOf } from '../../src/protocol/profile.ts';
import type { Scenario } from './schema.ts';

const AS_IN_THE_PAPER: Scenario['device'] = { signal: true, position: true, envelopeBytes: 0 };

/** Ring is what devices run, so its nodes know and send what a device does. */
export function deviceOf({ access, device }: Pick<Scenario, 'access' | 'device'>): Scenario['device'] {
  return profileOf({ access }).hasIdealRadio ? AS_IN_THE_PAPER : device;
}
