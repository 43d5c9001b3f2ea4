/**
 * Fetching an item in chunks along a known route. The receiver drives: each fetch names the chunks that are missing,
 * the holder sends a round of them, and the next fetch goes when the round's last arrives or the route falls silent.
 */

import { uniform } from '../../../random.ts';
import { type Duration, type Instant, NEVER } from '../../../time.ts';
import type { MessageOfKind, NodeId, Part } from '../../../wire/air.ts';
import { CHUNK_BYTES, QUARTER_BYTES } from '../../../wire/limits.ts';
import { Arrivals } from '../../links/arrivals.ts';
import type { Timer } from '../../ports/clock.ts';
import { fitsOneFrame, isLarge, tagOf } from '../../ports/item.ts';
import type { Ports } from '../../ports/ports.ts';
import type { Download, DownloadOutcome, DownloadPlan } from '../transport.ts';
import { REMINDER } from './turns.ts';
import { packWanted } from './wanted.ts';

/** Silent rounds in a row before giving up. A single chunk is cheaper to search for again than to wait for. */
const SILENT_ROUNDS = 12;
const SILENT_ROUNDS_FOR_ONE_CHUNK = 4;
/** Bad blocks in a row, after which the fault is taken to be the holder's. */
const BAD_BLOCKS = 3;

export class UnicastDownload implements Download {
  route: NodeId[];
  place: number | null = null;
  heardAt: Instant = -NEVER;
  private readonly arrivals = new Arrivals();
  private round = 0;
  private silentRounds = 0;
  /** Blocks that have failed their check, and the bytes that had arrived at the first of them. */
  private badBlocks = { count: 0, since: 0 };
  /** When the round times out. The timer may fire sooner: moving it for every chunk would cost a system call each. */
  private silentAt: Instant = 0;
  private timer: Timer | null = null;

  /** The download stands in `active`, under its serial, until it ends. */
  constructor(
    private readonly ports: Ports<'clock' | 'outbox' | 'random'>,
    private readonly plan: DownloadPlan,
    private readonly active: Map<number, UnicastDownload>,
  ) {
    this.route = plan.route;
    active.set(plan.serial, this);
    this.ask();
  }

  get isLive(): boolean {
    return this.silentRounds < SILENT_ROUNDS / 3;
  }

  /** The holder of a large item is told, so that it stops sending and serves the next in line. */
  stop(): void {
    const { route, plan } = this;
    if (this.end() && isLarge(plan.assembly.item))
      this.ports.outbox.send(route[1]!, { kind: 'cancel', route, hop: 1, serial: plan.serial });
  }

  /** False if the message is not for this download. */
  receiveWait({ route, round, place }: MessageOfKind<'wait'>): boolean {
    const { clock, random } = this.ports;
    if (round !== this.round || !this.route.includes(route[0]!)) return false;
    this.place = place;
    this.heardAt = clock.now;
    this.silentRounds = 0;
    this.arrivals.queued(clock.now);
    this.askAgainIn(Math.round(uniform(random, REMINDER / 2, REMINDER)));
    this.plan.queued?.(route[0]!, place);
    return true;
  }

  /** False if the message is not for this download. */
  receivePart(part: Part): boolean {
    const { clock, outbox } = this.ports;
    const { assembly } = this.plan;
    const { name, version } = assembly.item;
    // A relay that holds the item answers in the holder's place.
    const hops = this.route.indexOf(part.route[0]!);
    if (hops < 1 || (part.kind === 'chunk' && (part.name !== name || part.version !== version))) return false;
    const result =
      part.kind === 'chunk'
        ? assembly.add(part.index * CHUNK_BYTES, part.data, undefined)
        : assembly.add(part.quarter * QUARTER_BYTES, part.data, part.check);
    if (result !== 'added') outbox.discard(part, result === 'duplicate' ? result : 'bad-hash');
    if (hops + 1 < this.route.length) this.route = this.route.slice(0, hops + 1);
    if (result === 'added') this.silentRounds = 0;
    const isOfLatestRound = part.round === this.round;
    this.arrivals.arrived(clock.now, isOfLatestRound, this.place !== null);
    this.place = null;
    this.heardAt = clock.now;
    if (result === 'bad-block' && this.isHopeless()) this.finish('corrupt');
    else if (assembly.complete) this.finish('complete');
    else if (!isOfLatestRound || part.left > 0) this.awaitChunks(part.left);
    else if (result !== 'duplicate' || ++this.silentRounds < SILENT_ROUNDS) this.askWhenStored();
    else this.finish('stalled');
    return true;
  }

  private isHopeless(): boolean {
    const { item, receivedBytes } = this.plan.assembly;
    // Later blocks go on arriving after a bad one, so failures count together only if no headway comes between them.
    if (receivedBytes > this.badBlocks.since) this.badBlocks = { count: 0, since: receivedBytes };
    return !isLarge(item) || ++this.badBlocks.count >= BAD_BLOCKS;
  }

  /** A slow disk holds the next round back, and so slows the holder down. */
  private askWhenStored(): void {
    const { round, plan } = this;
    if (plan.assembly.draft === null) {
      this.ask();
      return;
    }
    this.ports.clock.cancel(this.timer);
    this.timer = null;
    plan.assembly.draft.whenReady((isWell) => {
      if (this.active.get(plan.serial) !== this || this.round !== round) return;
      if (isWell) this.ask();
      else this.finish('not-stored');
    });
  }

  private ask(): void {
    const { clock, outbox } = this.ports;
    const { route, arrivals } = this;
    const { serial, isLoad, assembly } = this.plan;
    const { item } = assembly;
    const { chunks, more } = packWanted(assembly.missing());
    const fetch = {
      route,
      hop: 1,
      serial,
      name: item.name,
      version: item.version,
      round: ++this.round,
      isLoad,
      chunks,
    };
    const took = arrivals.roundSpan && Math.min(arrivals.roundSpan, 0xffff_ffff);
    arrivals.asked(clock.now);
    outbox.send(route[1]!, { kind: 'fetch', ...fetch, ...(isLarge(item) && { more, tag: tagOf(item), took }) });
    this.awaitChunks(0);
  }

  private awaitChunks(left: number): void {
    this.askAgainIn(this.arrivals.timeout(this.route.length - 1, this.silentRounds, left));
  }

  private askAgainIn(delay: Duration): void {
    const { clock } = this.ports;
    this.silentAt = clock.now + delay;
    if (this.timer !== null && this.timer.at <= this.silentAt) return;
    clock.cancel(this.timer);
    this.timer = clock.at(this.silentAt, () => {
      const limit = fitsOneFrame(this.plan.assembly.item) ? SILENT_ROUNDS_FOR_ONE_CHUNK : SILENT_ROUNDS;
      this.timer = null;
      if (clock.now < this.silentAt) this.askAgainIn(this.silentAt - clock.now);
      else if (++this.silentRounds < limit) this.askWhenStored();
      else this.finish('stalled');
    });
  }

  private finish(outcome: DownloadOutcome): void {
    this.end();
    this.plan.done(outcome);
  }

  /** False if it had ended already. */
  private end(): boolean {
    const { serial } = this.plan;
    this.ports.clock.cancel(this.timer);
    return this.active.get(serial) === this && this.active.delete(serial);
  }
}
