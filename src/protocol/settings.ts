import type { RelaySettings } from './relay/pgb.ts';
import type { OriginSettings } from './replica/origin.ts';
import type { PolicyName } from './replica/policies/policies.ts';
import type { AccessSettings } from './search/modes/modes.ts';

export interface ReplicationSettings {
  policy: PolicyName;
  /** τ */
  storageTime: number;
  /** s_R */
  referenceLoad: number;
  /** ε */
  tolerance: number;
}

/** What a node knows of its own radio. */
export interface RadioSettings extends RelaySettings {
  /** The most content that the node sends, relayed chunks included. */
  bytesPerSecond: number;
  /** Set where the host gives a position that the device it stands for would not have. */
  ignoresPosition?: boolean | undefined;
}

export interface Settings {
  access: AccessSettings;
  replication: ReplicationSettings;
  radio: RadioSettings;
  origin: OriginSettings;
}

/** A `bytesPerSecond` that no radio reaches, which leaves the pace to congestion control. */
export const UNCAPPED = 1e9;

/** Where the defaults of a device, and the preset `recommended`, depart from the paper. No oracle, no positions. */
export const RECOMMENDED = {
  access: { mode: 'ring', maxHops: 16, attempts: 10, timeout: 0.5 },
  replication: { policy: 'seeking' },
} as const;
