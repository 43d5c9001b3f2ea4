/** A way to move an item's bytes from a holder to this node, and from this node to others. */
import type { Instant } from '../../time.ts';
import type { Item, MessageOfKind, NodeId } from '../../wire/air.ts';
import type { Block } from '../ports/store.ts';
import type { Assembly } from './assembly.ts';

export type DownloadOutcome = 'complete' | 'stalled' | 'corrupt' | 'not-stored';

export interface DownloadPlan {
  serial: number;
  /** From this node to the holder. */
  route: NodeId[];
  /** Takes the bytes. It must still lack some. */
  assembly: Assembly;
  /** True for a user's request, which the holder counts as load and serves first. */
  isLoad: boolean;
  /** Called whenever a holder says that the download is in its line, behind so many others. */
  queued?(holder: NodeId, place: number): void;
  /** Called once, later, unless the download is stopped first. */
  done(outcome: DownloadOutcome): void;
}

export interface Download {
  /** From this node to whichever node is sending the bytes. */
  readonly route: NodeId[];
  /** Its place in the holder's line; null unless it is waiting there. */
  readonly place: number | null;
  /** When the holder was last heard. */
  readonly heardAt: Instant;
  /** False once the route has been silent for several timeouts. */
  readonly isLive: boolean;
  /** Does nothing if the download has ended. */
  stop(): void;
}

/** A copy, as an upload reads it. */
export interface Source {
  readonly item: Item;
  /** Calls back with null if the block cannot be had. */
  read(block: number, done: (block: Block | null) => void): void;
  /** Some of the item is about to be sent. */
  accepted(): void;
}

export interface Transport {
  download(plan: DownloadPlan): Download;
  /** Answers a fetch. `source` is null if this node has no copy of the name. */
  upload(fetch: MessageOfKind<'fetch'>, source: Source | null): void;
  /** Users' large downloads that this node is serving, or has put in line. */
  readonly backlog: number;
}
