/**
 * A copy that this node holds. Every part may read one; only `Holdings` changes it.
 *
 *   acquired ─► settling ─┐                     ┌─► gone
 *          └──► counting ─┴─ τ ends ─► leaving ─┤
 *                  ▲                            │
 *                  └────── nobody took it ──────┘
 */

import type { Duration, Instant } from '../../time.ts';
import type { Item } from '../../wire/air.ts';
import { validityLeft } from '../ports/item.ts';
import type { CopyRecord } from '../ports/store.ts';
import type { PolicyCopy, Route } from './policies/policy.ts';

export type Phase =
  /** In a period that is shorter than τ or spans a restart, so that its load says nothing. */
  | 'settling'
  /** In a whole storage period. */
  | 'counting'
  /** Takers are being sought, since its period is over or it is on its way elsewhere. It still serves. */
  | 'leaving'
  | 'gone';

/** What keeps a copy from being dropped. */
export type Tenure =
  | 'plain'
  /** Here because this node's user fetched it. It serves while it is in demand, and is never passed on. */
  | 'borrowed'
  /** Fetched by this node's user, who asked to keep it until removed. */
  | 'kept'
  /** Handed over but never dropped, so that the last copy cannot vanish. */
  | 'marked'
  /** The publisher's own, which stays. */
  | 'pinned'
  /** The publisher's own, until it has found a taker for the mark. Only nodes with no catalogue have these. */
  | 'pinned-with-mark';

export interface Copy {
  readonly item: Item;
  readonly id: string;
  readonly phase: Phase;
  readonly tenure: Tenure;
  /** The newer version that is on its way. The copy answers no query meanwhile. */
  readonly successor: Item | null;
  /** Queries served in this storage period. */
  readonly load: number;
  /** The ways to the latest of those askers. */
  readonly routes: readonly Route[];
  /** The policy's own number. It travels with the copy, and is not stored. */
  readonly reserve: number;
  /** When it was last asked for. */
  readonly usedAt: Instant;
  readonly periodEndsAt: Instant;
  readonly expiresAt: Instant;
  /** The validity that it came with. A pinned copy gives all of it to what it serves. */
  readonly granted: Duration | null;
}

export function tenureOf({ pinned, marked, borrowed, kept }: CopyRecord): Tenure {
  if (pinned) return marked ? 'pinned-with-mark' : 'pinned';
  return kept ? 'kept' : marked ? 'marked' : borrowed ? 'borrowed' : 'plain';
}

export function isPinned({ tenure }: Copy): boolean {
  return tenure === 'pinned' || tenure === 'pinned-with-mark';
}

export function isMarked({ tenure }: Copy): boolean {
  return tenure === 'marked' || tenure === 'pinned-with-mark';
}

/** Whether the copy stays in the network with no demand at all. */
export function isLasting({ tenure }: Copy): boolean {
  return tenure !== 'plain' && tenure !== 'borrowed';
}

/** Whether the copy is here only for the network's sake, and so may leave at any time. */
export function isRoaming({ tenure }: Copy): boolean {
  return tenure === 'plain' || tenure === 'marked';
}

export function validityOf(copy: Copy, now: Instant): Duration | null {
  return isPinned(copy) ? copy.granted : validityLeft(now, copy.expiresAt);
}

export function recordOf(copy: Copy, now: Instant): CopyRecord {
  return {
    item: copy.item,
    id: copy.id,
    pinned: isPinned(copy),
    marked: isMarked(copy),
    ...(copy.tenure === 'borrowed' && { borrowed: true }),
    ...(copy.tenure === 'kept' && { kept: true }),
    validFor: validityOf(copy, now),
    storeFor: Math.max(0, copy.periodEndsAt - now),
  };
}

export function policyViewOf(copy: Copy): PolicyCopy {
  const { name, version, size } = copy.item;
  return { id: copy.id, name, version, size, stays: isLasting(copy), reserve: copy.reserve, routes: copy.routes };
}
