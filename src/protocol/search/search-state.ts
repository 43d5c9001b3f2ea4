/**
 * The states of a search, and what each one holds.
 *
 *   ┌───────────────── resting ◄─────────────── at-origin ◄─┐ no query is left
 *   ▼                                                       │
 *   looking ─► gated ─► asking ─► (no answer) ─► looking ───┘
 *   ▲   ▲                 │ an offer
 *   │   └──── queued ◄────┤ a large item, and no slot is free
 *   │                     ▼
 *   └── (stalled) ── downloading ─► storing ─► ended
 */
import type { Instant } from '../../time.ts';
import type { MessageOfKind } from '../../wire/air.ts';
import type { Timer } from '../ports/clock.ts';
import type { Assembly } from '../transfer/assembly.ts';
import type { Download } from '../transfer/transport.ts';
import type { Attempt } from './modes/access-mode.ts';

export type Offer = MessageOfKind<'offer'>;

/** `Search.enter` frees each of these when the state is left, unless the next state holds it too. */
interface Held {
  timer?: Timer;
  /** One of the node's few slots for large downloads. */
  hasSlot?: boolean;
  /** With its room in the store. */
  assembly?: Assembly;
  download?: Download;
}

export interface Downloading extends Held {
  kind: 'downloading';
  assembly: Assembly;
  download: Download;
  /** When the item's validity ends. */
  expiresAt: Instant;
  /** Other holders' offers, to try if this download stalls. */
  alternatives: Offer[];
}

export type SearchState =
  /** For a copy in this node's own store, where a commit of the name may be under way. */
  | (Held & { kind: 'looking' })
  /** The next query is a flood, and has a place at the flood gate. */
  | (Held & { kind: 'gated' })
  /** A query is out, or waits for the location service if it is `unlocated`. */
  | (Held & { kind: 'asking'; unlocated: Attempt | null })
  | Downloading
  | (Held & { kind: 'queued' | 'storing' | 'at-origin' | 'resting' | 'ended' });
