/** The answer to `GET /v1/status`. Times are in seconds. See docs/api.md. */

import type { Progress } from '../src/protocol/search/request.ts';
import type { Settings } from '../src/protocol/settings.ts';
import type { RadioStatus } from './radio/radio-status.ts';
import type { Replaced } from './store/replaced-files.ts';

export interface ItemStatus {
  name: string;
  version: number;
  size: number;
  sha256: string;
  copy: string;
  pinned: boolean;
  marked: boolean;
  borrowed: boolean;
  kept: boolean;
  /** For a pinned item, the node where its spare was last seen. */
  spareAt: number | null;
  load: number;
  storeFor: number;
  validFor: number | null;
}

export interface Listed {
  name: string;
  version: number;
  size: number;
  sha256: string;
  held: boolean;
}

/** What is kept of a download that is not under way. */
export interface PartialStatus {
  name: string;
  size: number;
  sha256: string;
  receivedBytes: number;
  expiresIn: number;
}

/** Whether one of this agent's publications has a copy elsewhere. */
export interface SpareStatus {
  sha256: string;
  spareAt: number | null;
  /** Why it has none. */
  reason: 'off-the-air' | 'no-neighbour' | 'not-taken' | 'no-catalogue' | null;
  /** Why the agent is off the air, or null. */
  problem: string | null;
}

export interface AgentStatus extends RadioStatus {
  format: 1;
  uptime: number;
  settings: Settings;
  store: { usedBytes: number; quotaBytes: number; reservedBytes: number; freeDiskBytes: number | null };
  items: ItemStatus[];
  /** Null in the paper's modes. `names` includes the withdrawn. */
  catalogue: { names: number; withdrawn: number; maxNames: number } | null;
  replaced: Replaced[];
  partial: PartialStatus[];
  requests: Progress[];
}
