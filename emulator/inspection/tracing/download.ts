/** What the asker of a large item went through, summed up from thousands of frames. */
import { CHUNK_BYTES, SMALL_ITEM_BYTES } from '../../../src/wire/limits.ts';
import type { LogEvent } from '../../../src/wire/log-event.ts';

/** The messages that carry an item's bytes. */
export const PARTS = ['chunk', 'piece'];

/** All the time spent waiting at one node, or receiving from it. Turns may have broken it up. */
export interface Stretch {
  kind: 'waited' | 'received';
  /** Null if the log does not say. */
  node: number | null;
  /** When it first began. */
  t: number;
  seconds: number;
  /** While waiting: how many were ahead at first. */
  place?: number;
  /** While receiving: the frames of content that arrived, and over how many hops. */
  parts?: number;
  hops?: number;
}

export interface Download {
  stretches: Stretch[];
  /** One-hop queries for a nearer copy, made along the way. */
  neighbourQueries: number;
  /** Frames of content over all hops: those sent, retries included, and those that arrived. */
  transmissions: number;
  arrivals: number;
  /** Those that were lost on the air, by reason. */
  losses: { reason: string; frames: number }[];
}

export class DownloadTally {
  private readonly figures: Download = {
    stretches: [],
    neighbourQueries: 0,
    transmissions: 0,
    arrivals: 0,
    losses: [],
  };
  private isLarge = false;
  private current: Stretch | null = null;
  private lastAt = 0;
  private server: { node: number | null; hops?: number } = { node: null };
  private queuedAt: number | null = null;

  constructor(private readonly asker: number) {}

  /** Null until the events show that the item is a large one. */
  get download(): Download | null {
    return this.isLarge ? this.figures : null;
  }

  note(line: LogEvent): void {
    const { event, message = '', node = null, t } = line;
    const hasArrived = event === 'rx' && !line.duplicate;
    const hasReachedAsker = hasArrived && node === this.asker && (line.destination ?? node) === node;
    if (message === 'piece' || message === 'wait') this.isLarge = true;
    if (event === 'served' && line.attempt === undefined) {
      this.server = { node, hops: Number(line.hops) };
    } else if (event === 'queued') {
      this.queuedAt = Number(line.holder);
      this.enter('waited', this.queuedAt, t).place ??= Number(line.place);
    } else if (message === 'wait' && hasReachedAsker && this.queuedAt !== null) {
      this.enter('waited', this.queuedAt, t);
    } else if (PARTS.includes(message)) {
      if (event === 'tx') this.figures.transmissions++;
      if (hasArrived) this.figures.arrivals++;
      if (hasReachedAsker) this.received(t);
      if (event === 'lost' && line.frame !== undefined) this.lost(line.reason ?? 'unknown');
    }
  }

  private lost(reason: string): void {
    const { losses } = this.figures;
    const known = losses.find((each) => each.reason === reason);
    if (known === undefined) losses.push({ reason, frames: 1 });
    else known.frames++;
  }

  private received(t: number): void {
    const { node, hops } = this.server;
    const stretch = this.enter('received', node, t);
    stretch.parts = (stretch.parts ?? 0) + 1;
    if (hops !== undefined) stretch.hops = hops;
    // A released holder sends a large item in chunks.
    if (stretch.parts > SMALL_ITEM_BYTES / CHUNK_BYTES) this.isLarge = true;
  }

  private enter(kind: Stretch['kind'], node: number | null, t: number): Stretch {
    const { stretches } = this.figures;
    let next = stretches.find((each) => each.kind === kind && each.node === node);
    if (next === undefined) {
      next = { kind, node, t, seconds: 0 };
      stretches.push(next);
    }
    // A wait lasts until whatever comes next, and receiving until its last frame.
    if (this.current === next || this.current?.kind === 'waited') this.current.seconds += t - this.lastAt;
    this.current = next;
    this.lastAt = t;
    return next;
  }
}
