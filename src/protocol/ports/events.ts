/** What a node reports. Events observe: nothing in the protocol depends on whether anyone reads them. */
import type { Duration } from '../../time.ts';
import type { NodeId } from '../../wire/air.ts';

export type DiscardReason =
  | 'duplicate'
  | 'relay-suppressed'
  | 'hop-limit'
  | 'outside-sector'
  | 'no-position'
  | 'not-the-target'
  | 'selective-silence'
  | 'unknown-mode'
  | 'rate-limit'
  | 'surplus-offer'
  | 'misrouted'
  | 'no-copy'
  | 'bad-hash'
  | 'outdated'
  | 'unwanted';

export type FailureReason =
  | 'no-reply'
  | 'no-position'
  | 'transfer-stalled'
  | 'origin-failed'
  | 'busy'
  | 'no-room'
  | 'cancelled'
  | 'withdrawn'
  | 'crashed';
export type AcquireReason = 'initial' | 'handover' | 'origin' | 'published' | 'restored' | 'fetched';
export type ReleaseReason =
  'handed-over' | 'dropped' | 'expired' | 'unreadable' | 'removed' | 'superseded' | 'withdrawn' | 'crashed';
export type Decision = 'replicate' | 'hand-over' | 'drop';

/** Always reported: results are computed from these. `age` is the time since the request was issued. */
export type OutcomeEvent =
  | { event: 'request'; request: string; name: string }
  | { event: 'offered'; request: string; attempt: number; from: NodeId; hops: number; copy: string }
  | { event: 'content'; request: string; age: Duration; replica: NodeId; hops: number }
  /** `bytes` crossed the air for it: none if it was served here, or shared another request's download. */
  | {
      event: 'solved';
      request: string;
      age: Duration;
      source: 'replica' | 'origin' | 'local';
      attempts: number;
      bytes?: number;
    }
  | { event: 'failed'; request: string; age: Duration; reason: FailureReason; attempts: number }
  | { event: 'acquired'; copy: string; name: string; version: number; reason: AcquireReason; from: NodeId | null }
  | { event: 'released'; copy: string; name: string; reason: ReleaseReason }
  /** Content that has arrived only to place or update a copy. */
  | { event: 'moved'; name: string; bytes: number }
  /** This node's own publication has been ended by another's version or withdrawal. The store keeps its bytes. */
  | { event: 'replaced'; name: string; version: number }
  /** One of this node's publications has a spare copy at the keeper. */
  | { event: 'spared'; name: string; version: number; keeper: NodeId }
  /** `load` is null after a period that was not observed whole. */
  | { event: 'decision'; copy: string; name: string; decision: Decision; load: number | null; copies: number };

/** Reported only on request, for packet logs. */
export type DetailEvent =
  | { event: 'attempt'; request: string; attempt: number; maxHops: number; target?: NodeId | null; sector?: string }
  | { event: 'relayed'; request: string; attempt: number; from: NodeId; hops: number }
  | { event: 'served'; request: string; attempt?: number; from: NodeId; hops: number; copy: string }
  | { event: 'discarded'; reason: DiscardReason; message: string; request?: string; attempt?: number; from?: NodeId }
  /** A node that is itself getting the item has offered its way to the replica. */
  | { event: 'referred'; request: string; attempt: number; from: NodeId; replica: NodeId }
  | { event: 'queued'; request: string; holder: NodeId; place: number }
  /** The request shares the search of an earlier one. */
  | { event: 'joined'; request: string; search: string }
  /** The catalogue has a new entry for the name. */
  | { event: 'listed' | 'withdrawn'; name: string; version: number; publisher: NodeId }
  | { event: 'probed'; copy: string; transfer: string; volunteers: number }
  | { event: 'giving'; copy: string; parent: string | null; transfer: string; to: NodeId }
  | { event: 'given'; copy: string; transfer: string; to: NodeId; outcome: 'confirmed' | 'refused' | 'unknown' }
  | {
      event: 'kept';
      copy: string;
      parent: string | null;
      reason: 'no-taker' | 'outcome-unknown' | 'pinned' | 'no-demand';
    }
  | { event: 'refreshed'; copy: string; name: string; version: number };

export type ProtocolEvent = OutcomeEvent | DetailEvent;

/** The id of a request, a transfer or a copy: who started it, and that node's serial number for it. */
export function idOf(node: NodeId, serial: number): string {
  return `${node}-${serial}`;
}
