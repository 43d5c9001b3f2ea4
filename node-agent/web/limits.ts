/** What guests can cause. A guest is an IP address. docs/web.md has the same table. */
import { MAX_LARGE_DOWNLOADS } from '../../src/protocol/transfer/slots.ts';

export interface Share {
  each: number;
  all: number;
}

export const LIMITS = {
  connections: { each: 24, all: 256 },
  /** Requests that one connection may have sent ahead. */
  pipelined: 8,
  requestsPerSecond: { each: 25, all: 100 },
  /** So many seconds' worth of requests may come at once. */
  burstSeconds: 6,
  /** A listing reads every name, and counts as so many requests. */
  listingCost: 5,
  /** Each has a block of memory. */
  downloads: { each: 6, all: 48 },
  /** Requests that wait for a file to come from another device. */
  waiting: { each: 3, all: 24 },
  /** Names being fetched over the air. The other half of the node's places is the owner's. */
  largeFetches: MAX_LARGE_DOWNLOADS / 2,
  smallFetches: 4,
  headerBytes: 8192,
  headersMs: 10_000,
  /** For a reader to take one block, and for any other silence that is the guest's doing. */
  stallMs: 60_000,
};

export type Limits = typeof LIMITS;
