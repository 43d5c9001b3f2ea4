/**
 * Fetching an item in chunks along a known route. The receiver drives: each fetch names the chunks that are missing,
 * the holder sends a round of them, and the next fetch goes when the round's last arrives or the route falls silent.
 */

import { uniform } from '../../random.ts';
import { type Duration, type Instant, MILLISECOND, NEVER, SECOND } from '../../time.ts';
import type { Item, MessageOfKind, NodeId, Part } from '../../wire/air.ts';
import { CHUNK_BYTES, QUARTER_BYTES } from '../../wire/limits.ts';
import type { Timer } from '../ports/clock.ts';
import { fitsOneFrame, isLarge, tagOf } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import type { Staged } from '../ports/store.ts';
import type { Assemblies } from './assemblies.ts';
import type { Assembly } from './assembly.ts';
import { REMINDER } from './turns.ts';
import { packWanted } from './wanted.ts';

const SILENCE_PER_HOP: Duration = 15 * MILLISECOND;
/** Allowed on top of a measured round trip, for its variation. */
const SILENCE_MARGIN: Duration = 2 * SILENCE_PER_HOP;
const LONGEST_SILENCE: Duration = SECOND;
const SILENCE_GROWTH = 1.5;
/** A silence is not suspect until it is as long as so many chunks have been taking. */
const CHUNKS_OF_SILENCE = 12;
const GAP_FADES = 0.999;
/** Silent rounds in a row before giving up. A single chunk is cheaper to search for again than to wait for. */
const SILENT_ROUNDS = 12;
const SILENT_ROUNDS_FOR_ONE_CHUNK = 4;
/** Bad blocks in a row, after which the fault is taken to be the holder's. */
const BAD_BLOCKS = 3;

export type DownloadOutcome = 'complete' | 'stalled' | 'corrupt' | 'not-stored';

export interface DownloadPlan {
  serial: number;
  /** From this node to the holder. */
  route: NodeId[];
  assembly: Assembly;
  /** When the item's validity ends. */
  expiresAt: Instant;
  /** True for a user's request, which the holder counts as load and serves first. */
  isLoad: boolean;
  /** Told that a node has put the download in line, behind so many others. */
  queued?(holder: NodeId, place: number): void;
  done(outcome: DownloadOutcome, route: NodeId[]): void;
}

export interface DownloadState {
  readonly route: NodeId[];
  readonly assembly: Assembly;
  readonly expiresAt: Instant;
  /** Its place in a holder's line; null unless it is waiting. */
  readonly place: number | null;
}

interface Download extends DownloadPlan {
  place: number | null;
  round: number;
  askedAt: Instant | null;
  /** Smoothed time from a fetch to its first chunk, once there has been one. */
  roundTrip: Duration | null;
  /** Smoothed time between two parts. */
  spacing: Duration;
  /** The longest recent gap within a round, as when a device on the way was busy. */
  longestGap: Duration;
  /** When the round's first part arrived, and the latest. */
  firstAt: Instant;
  lastAt: Instant;
  silentRounds: number;
  /** Blocks that have failed their check, and how much had arrived at the first of them. */
  badBlocks: { count: number; since: number };
  /** The timer may fire sooner. Moving it for every chunk would cost a system call each time. */
  silentAt: Instant;
  timer: Timer | null;
}

export class Downloads {
  private readonly active = new Map<number, Download>();

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random'>,
    readonly assemblies: Assemblies,
  ) {}

  stateOf(serial: number): DownloadState | undefined {
    return this.active.get(serial);
  }

  /** The user's download of a large item, unless its route has fallen silent. */
  liveDownloadOf(name: string): DownloadState | undefined {
    for (const download of this.active.values()) {
      const { assembly, isLoad, silentRounds } = download;
      if (isLoad && assembly.draft !== null && assembly.item.name === name && silentRounds < SILENT_ROUNDS / 3)
        return download;
    }
    return undefined;
  }

  start(plan: DownloadPlan): void {
    const download: Download = {
      ...plan,
      place: null,
      round: 0,
      askedAt: null,
      roundTrip: null,
      spacing: 0,
      longestGap: 0,
      firstAt: 0,
      lastAt: 0,
      silentRounds: 0,
      badBlocks: { count: 0, since: 0 },
      silentAt: 0,
      timer: null,
    };
    this.active.set(plan.serial, download);
    // All of it may have arrived before a restart.
    if (plan.assembly.complete) this.finish(download, 'complete');
    else this.ask(download);
  }

  /** Fetches a copy for this node to keep, which is no load for the holder. There must be a place for it. */
  fetchCopy(item: Item, route: NodeId[], done: (content: Staged | null) => void, isPassing = false): void {
    const { self, outbox } = this.ports;
    const serial = self.nextSerial();
    const end = (): void => {
      this.stop(serial);
      this.assemblies.close(assembly);
      const bytes = assembly.receivedBytes - before;
      if (bytes > 0 && !isPassing) outbox.report({ event: 'moved', name: item.name, bytes });
      done(assembly.complete ? assembly.content : null);
    };
    const assembly = this.assemblies.openForMove(item, end);
    const before = assembly.receivedBytes;
    this.start({ serial, route, assembly, expiresAt: NEVER, isLoad: false, done: end });
  }

  /** The holder of a large item is told, so that it stops sending and gives the turn to another. */
  stop(serial: number): void {
    const download = this.active.get(serial);
    if (download === undefined) return;
    this.forget(download);
    const { route, assembly } = download;
    if (isLarge(assembly.item)) this.ports.outbox.send(route[1]!, { kind: 'cancel', route, hop: 1, serial });
  }

  receiveWait(wait: MessageOfKind<'wait'>): void {
    const { clock, outbox, random } = this.ports;
    const download = this.active.get(wait.serial);
    const holder = wait.route[0]!;
    if (download?.round !== wait.round || !download.route.includes(holder)) {
      outbox.discard(wait, 'unwanted');
      return;
    }
    download.place = wait.place;
    download.askedAt ??= clock.now;
    download.silentRounds = 0;
    this.askAgainAt(download, clock.now + Math.round(uniform(random, REMINDER / 2, REMINDER)));
    download.queued?.(holder, wait.place);
  }

  receivePart(part: Part): void {
    const { outbox } = this.ports;
    const download = this.active.get(part.serial);
    const item = download?.assembly.item;
    // A node on the way that holds the item answers in the holder's place.
    const sender = download?.route.indexOf(part.route[0]!) ?? -1;
    if (
      download === undefined ||
      sender < 1 ||
      (part.kind === 'chunk' && (item?.name !== part.name || item.version !== part.version))
    ) {
      outbox.discard(part, 'unwanted');
      return;
    }
    const { assembly } = download;
    const result =
      part.kind === 'chunk'
        ? assembly.add(part.index * CHUNK_BYTES, part.data, undefined)
        : assembly.add(part.quarter * QUARTER_BYTES, part.data, part.check);
    if (result !== 'added') outbox.discard(part, result === 'duplicate' ? result : 'bad-hash');
    if (result === 'bad-block' && this.isHopeless(download)) {
      this.finish(download, 'corrupt');
      return;
    }
    if (sender + 1 < download.route.length) download.route = download.route.slice(0, sender + 1);
    if (result === 'added') download.silentRounds = 0;
    const isCurrent = part.round === download.round;
    this.time(download, isCurrent);
    if (assembly.complete) this.finish(download, 'complete');
    else if (!isCurrent || part.left > 0)
      this.awaitChunks(download, Math.min(part.left, CHUNKS_OF_SILENCE) * download.spacing);
    else if (result !== 'duplicate' || ++download.silentRounds < SILENT_ROUNDS) this.askWhenStored(download);
    else this.finish(download, 'stalled');
  }

  private isHopeless({ assembly: { draft, receivedBytes }, badBlocks }: Download): boolean {
    // The blocks after a bad one go on arriving, so only those that fail with no headway in between count together.
    if (receivedBytes > badBlocks.since) Object.assign(badBlocks, { count: 0, since: receivedBytes });
    return draft === null || ++badBlocks.count >= BAD_BLOCKS;
  }

  private time(download: Download, isCurrent: boolean): void {
    const { now } = this.ports.clock;
    if (isCurrent && download.askedAt !== null) {
      const sample = now - download.askedAt;
      // The time spent in line is no round trip.
      if (download.place === null) download.roundTrip = (3 * (download.roundTrip ?? sample) + sample) / 4;
      download.askedAt = null;
      download.firstAt = now;
    } else if (download.lastAt > 0 && download.place === null) {
      download.longestGap = Math.max(now - download.lastAt, GAP_FADES * download.longestGap);
    }
    if (download.place === null && download.lastAt > 0) {
      const sample = Math.min(now - download.lastAt, LONGEST_SILENCE / CHUNKS_OF_SILENCE);
      download.spacing += (sample - download.spacing) / 8;
    }
    download.lastAt = now;
    download.place = null;
  }

  /** A slow disk holds the next round back, and so slows the holder down. */
  private askWhenStored(download: Download): void {
    const { draft } = download.assembly;
    if (draft === null) {
      this.ask(download);
      return;
    }
    const { round } = download;
    this.ports.clock.cancel(download.timer);
    download.timer = null;
    draft.whenReady((isWell) => {
      if (this.active.get(download.serial) !== download || download.round !== round) return;
      if (isWell) this.ask(download);
      else this.finish(download, 'not-stored');
    });
  }

  private ask(download: Download): void {
    const { clock, outbox } = this.ports;
    const { route, serial, isLoad, assembly } = download;
    const { item } = assembly;
    const { name, version } = item;
    const { chunks, more } = packWanted(assembly.missing());
    const fetch = { route, hop: 1, serial, name, version, round: ++download.round, isLoad, chunks };
    const took =
      download.askedAt === null && download.round > 1
        ? Math.min(download.lastAt - download.firstAt, 0xffff_ffff)
        : undefined;
    download.askedAt = clock.now;
    outbox.send(route[1]!, { kind: 'fetch', ...fetch, ...(isLarge(item) && { more, tag: tagOf(item), took }) });
    this.awaitChunks(download, 0);
  }

  private awaitChunks(download: Download, expected: Duration): void {
    const { route, roundTrip } = download;
    // On a lossy route most rounds end in this wait, so the guess by hops gives way to a measurement.
    const usual =
      roundTrip === null ? SILENCE_PER_HOP * route.length : SILENCE_MARGIN + 2 * roundTrip + download.longestGap;
    const silence = Math.min(LONGEST_SILENCE, usual * SILENCE_GROWTH ** download.silentRounds);
    this.askAgainAt(download, this.ports.clock.now + Math.round(expected + silence));
  }

  private askAgainAt(download: Download, at: Instant): void {
    const { clock } = this.ports;
    download.silentAt = at;
    if (download.timer !== null && download.timer.at <= at) return;
    clock.cancel(download.timer);
    download.timer = clock.at(at, () => {
      const limit = fitsOneFrame(download.assembly.item) ? SILENT_ROUNDS_FOR_ONE_CHUNK : SILENT_ROUNDS;
      download.timer = null;
      if (clock.now < download.silentAt) this.askAgainAt(download, download.silentAt);
      else if (++download.silentRounds < limit) this.askWhenStored(download);
      else this.finish(download, 'stalled');
    });
  }

  private finish(download: Download, outcome: DownloadOutcome): void {
    this.forget(download);
    download.done(outcome, download.route);
  }

  private forget(download: Download): void {
    this.ports.clock.cancel(download.timer);
    this.active.delete(download.serial);
  }
}
