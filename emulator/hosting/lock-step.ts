/**
 * The virtual clock. At each instant the world's events run first; then every agent with an input or a deadline is
 * woken; then the answers are applied in order of node id, never of arrival. That order is what makes a run exact.
 */

import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import FlatQueue from 'flatqueue';
import type { Input, Output } from '../../src/program/mail.ts';
import { type Instant, MILLISECOND, NEVER } from '../../src/time.ts';
import type { Field } from '../mobility/field.ts';
import type { World } from '../world/world.ts';
import type { Clock, ClockFigures } from './clock.ts';
import type { Host, Mailbox } from './host.ts';

/** Inline agents never make the loop wait, so it pauses this often to let signals and the progress bar through. */
const INSTANTS_BETWEEN_BREATHS = 8192;
const LONGEST_SLEEP_MS = 50;
/** Shared and never added to, so that an idle seat keeps no array of its own. */
const NO_INPUTS: Input[] = [];
const NO_OUTPUTS: readonly Output[] = [];
const NO_SEATS: Seat[] = [];

const IDLE = 0;
const DUE = 1;
const DOWN = 2;

export interface LockStepOptions {
  nodes: number;
  /** Virtual seconds for each real one; Infinity for as fast as possible. */
  speed: number;
  signal: AbortSignal;
}

interface Seat extends Mailbox {
  /** Restarts so far. */
  boot: number;
}

function addInput(seat: Seat, input: Input): void {
  if (seat.inputs === NO_INPUTS) seat.inputs = [input];
  else seat.inputs.push(input);
}

export class LockStep implements Clock {
  private readonly seats: Seat[];
  /** By node, and apart from the seats, since most receptions need no more than these two. */
  private readonly states: Uint8Array;
  /** The deadline that is in the queue for each agent. Other entries for it are stale. */
  private readonly queuedDeadlines: Float64Array;
  private readonly deadlines = new FlatQueue<number>();
  /** In order of node id. */
  private due = NO_SEATS;
  private readonly restarting = new Set<Seat>();
  private wakeUps = 0;

  constructor(
    private readonly host: Host,
    private readonly options: LockStepOptions,
  ) {
    this.seats = Array.from({ length: options.nodes }, (_, node) => ({
      node,
      inputs: NO_INPUTS,
      outputs: NO_OUTPUTS,
      deadline: NEVER,
      boot: 0,
    }));
    this.states = new Uint8Array(options.nodes);
    this.queuedDeadlines = new Float64Array(options.nodes).fill(NEVER);
  }

  get figures(): ClockFigures {
    return { wakeUps: this.wakeUps, ...this.host.counters, lag: null };
  }

  async start(): Promise<void> {
    await this.host.start(this.seats);
  }

  post(node: number, input: Input): void {
    if (this.states[node] === DOWN) return;
    addInput(this.seats[node]!, input);
    this.markDue(node);
  }

  receive(at: Instant, node: number, bytes: Uint8Array, signalDbm: number, field: Field): void {
    const state = this.states[node];
    if (state === DOWN) return;
    let wakeAt = at;
    if (this.host.receive !== null && state === IDLE) {
      wakeAt = this.host.receive(at, node, bytes, signalDbm, field);
    } else {
      const seat = this.seats[node]!;
      const frame = { kind: 'frame', at, bytes, signalDbm, x: field.x(node), y: field.y(node) } as const;
      addInput(seat, frame);
      wakeAt = this.host.wakeFor?.(seat, frame) ?? at;
    }
    if (wakeAt <= at) this.markDue(node);
    else this.queueDeadline(node, wakeAt);
  }

  crash(node: number, keepsStore: boolean): void {
    const seat = this.seats[node]!;
    seat.inputs = NO_INPUTS;
    this.states[node] = DOWN;
    this.queuedDeadlines[node] = NEVER;
    this.due = this.due.filter((other) => other !== seat);
    this.restarting.delete(seat);
    this.host.kill(node, keepsStore);
  }

  restart(node: number): void {
    const seat = this.seats[node]!;
    if (this.states[node] === DOWN) this.states[node] = IDLE;
    seat.boot++;
    this.restarting.add(seat);
  }

  async run(world: World, end: Instant): Promise<void> {
    const { signal, speed } = this.options;
    const startedAt = performance.now();
    while (world.scheduler.now < end && !signal.aborted) {
      const elapsed = (performance.now() - startedAt) * MILLISECOND;
      const limit = speed === Number.POSITIVE_INFINITY ? end : Math.min(end, Math.floor(elapsed * speed));
      await this.runUntil(world, limit);
      this.host.check();
      const aheadMs = (Math.min(end, this.nextInstant(world)) / speed - elapsed) / MILLISECOND;
      await (world.scheduler.now === limit && limit < end ? sleep(Math.min(aheadMs, LONGEST_SLEEP_MS)) : breathe());
    }
  }

  close(): Promise<void> {
    return this.host.close();
  }

  /** Runs the instants before `limit` and moves the clock there, or returns early to let the event loop turn. */
  private async runUntil(world: World, limit: Instant): Promise<void> {
    const { scheduler, field } = world;
    for (let instants = 0; instants < INSTANTS_BETWEEN_BREATHS; instants++) {
      const now = this.nextInstant(world);
      if (now >= limit) {
        scheduler.now = limit;
        return;
      }
      scheduler.runUntil(now);
      if (this.restarting.size > 0) await this.startAgain();
      const due = this.takeDue(now);
      if (due.length === 0) continue;
      field.advance(now);
      const answered = this.host.wake(now, due, field);
      if (answered !== undefined) await answered;
      this.applyAnswers(world, due);
    }
  }

  /** Virtual time stands still while processes start. */
  private async startAgain(): Promise<void> {
    const boots = [...this.restarting];
    this.restarting.clear();
    await this.host.start(boots);
    this.options.signal.throwIfAborted();
  }

  private nextInstant({ scheduler }: World): Instant {
    const { deadlines } = this;
    if (this.due.length > 0 || this.restarting.size > 0) return scheduler.now;
    return Math.min(scheduler.next, deadlines.length > 0 ? deadlines.values[0]! : NEVER);
  }

  private markDue(node: number): void {
    if (this.states[node] !== IDLE) return;
    this.states[node] = DUE;
    const { due } = this;
    const seat = this.seats[node]!;
    if (due.length === 0) {
      this.due = [seat];
      return;
    }
    let place = due.length;
    for (; place > 0 && due[place - 1]!.node > node; place--) due[place] = due[place - 1]!;
    due[place] = seat;
  }

  private queueDeadline(node: number, deadline: Instant): void {
    if (deadline === this.queuedDeadlines[node]) return;
    this.queuedDeadlines[node] = deadline;
    if (deadline !== NEVER) this.deadlines.push(node, deadline);
  }

  private takeDue(now: Instant): Seat[] {
    const { deadlines, queuedDeadlines } = this;
    while (deadlines.length > 0 && deadlines.values[0]! <= now) {
      const node = deadlines.pop()!;
      if (queuedDeadlines[node]! > now) continue;
      queuedDeadlines[node] = NEVER;
      this.markDue(node);
    }
    const { due } = this;
    this.due = NO_SEATS;
    return due;
  }

  private applyAnswers(world: World, answered: Seat[]): void {
    this.wakeUps += answered.length;
    // Applying one answer may post to any agent, so all the mailboxes are emptied first.
    for (const seat of answered) {
      this.states[seat.node] = IDLE;
      seat.inputs = NO_INPUTS;
      this.queueDeadline(seat.node, seat.deadline);
    }
    for (const seat of answered) {
      for (const output of seat.outputs) world.apply(seat.node, output);
      seat.outputs = NO_OUTPUTS;
    }
  }
}
