/** One call of a user for an item, and how long that user is willing to go on. Several may share a search. */
import { type Duration, type Instant, SECOND } from '../../time.ts';
import type { NodeId } from '../../wire/air.ts';

/** A large item that has been offered is sought for so long after the last sign of it. */
const LONGEST_OUTAGE: Duration = 120 * SECOND;

export interface RequestOptions {
  /** How long to go on asking for an item that is out of reach, or not yet published. */
  wait?: Duration | undefined;
  /** Keep a copy until the user removes it. */
  keep?: boolean | undefined;
}

export class Request {
  /**
   * What becomes of the request when its search runs out of queries:
   * - `new`: it turns to the origin if there is one, and then waits or fails.
   * - `resuming`: a large item was within reach, so the search goes on until `outageEndsAt`.
   * - `waiting`: the search goes on until `waitsUntil`.
   */
  state: 'new' | 'resuming' | 'waiting' = 'new';
  private outageEndsAt: Instant = 0;

  constructor(
    readonly id: string,
    readonly issuedAt: Instant,
    readonly waitsUntil: Instant,
    readonly keep: boolean,
  ) {}

  /** A large item has shown itself to be within reach. */
  resume(now: Instant): void {
    this.state = 'resuming';
    this.outageEndsAt = now + LONGEST_OUTAGE;
  }

  /** Stops seeking the item that was within reach, if its outage has lasted too long or it `isOutdated`. */
  review(now: Instant, isOutdated: boolean): void {
    if (this.state === 'resuming' && (isOutdated || now >= this.outageEndsAt)) this.state = 'new';
  }

  /** Neither the network nor the origin has the item. False if the request must now fail. */
  outlasts(now: Instant): boolean {
    if (this.state === 'resuming') return true;
    this.state = 'waiting';
    return now < this.waitsUntil;
  }
}

/** An open request, as its user sees it. */
export interface Progress {
  request: string;
  name: string;
  attempts: number;
  receivedBytes: number;
  /** Null until a replica has answered. */
  size: number | null;
  /** `waiting` is for a turn at a holder; `held-back`, for this node's other downloads; `storing`, for the last check. */
  state: 'searching' | 'out-of-reach' | 'held-back' | 'waiting' | 'receiving' | 'storing';
  /** While `waiting`: how many downloads the holder will serve first. 0 if it is still getting the item itself. */
  place: number | null;
  /** The node being fetched from, and how far it is. */
  holder: NodeId | null;
  hops: number | null;
}
