/** The wall clock: agents run on their own timers, and the world keeps to real time as well as it can. */

import { setTimeout as pause } from 'node:timers/promises';
import { Histogram } from '../../src/analysis/histogram.ts';
import type { FrameInput, Input, Output } from '../../src/program/mail.ts';
import { type Instant, MILLISECOND, toSeconds } from '../../src/time.ts';
import type { Field } from '../mobility/field.ts';
import type { World } from '../world/world.ts';
import type { Clock, ClockFigures, Lag } from './clock.ts';
import type { LiveHost, LiveListener } from './live-host.ts';

/** The longest that the loop sleeps, so that it notices an interruption or a dead agent. */
const LONGEST_SLEEP_MS = 50;
const SETTLING_MS = 250;

function lagOf(histogram: Histogram): Lag {
  const at = (share: number): number => toSeconds(histogram.quantile(share) ?? 0);
  return { p50: at(0.5), p95: at(0.95), max: at(1) };
}

export class WallClock implements Clock, LiveListener {
  private readonly emulatorLag = new Histogram();
  private readonly agentLag = new Histogram();
  private readonly posted = new Map<number, Input[]>();
  /** What the agents have reported, each with the `performance.now()` at which it was read. */
  private readonly pending: { act: (world: World) => void; readAt: number }[] = [];
  private wake: () => void = () => {};
  private wakeUps = 0;

  constructor(
    private readonly agents: LiveHost,
    private readonly signal: AbortSignal,
  ) {}

  get figures(): ClockFigures {
    const lag = { ...lagOf(this.emulatorLag), agents: lagOf(this.agentLag) };
    return { wakeUps: this.wakeUps, ...this.agents.counters, lag };
  }

  start(): Promise<void> {
    return this.agents.start(this);
  }

  post(node: number, input: Input): void {
    this.inputsOf(node).push(input);
  }

  receive(at: Instant, node: number, bytes: Uint8Array, signalDbm: number, field: Field): void {
    this.post(node, { kind: 'frame', at, bytes, signalDbm, x: field.x(node), y: field.y(node) } satisfies FrameInput);
  }

  crash(node: number): void {
    this.posted.delete(node);
    this.agents.crash(node);
  }

  restart(node: number): void {
    this.agents.restart(node);
  }

  reported(node: number, outputs: readonly Output[]): void {
    this.soon((world) => {
      if (!world.isCrashed(node)) for (const output of outputs) world.apply(node, output);
    });
  }

  seated(node: number, isTaken: boolean): void {
    this.soon((world) => world.seatChanged(node, isTaken));
  }

  needsPosition(node: number): void {
    this.soon(() => this.inputsOf(node));
  }

  answeredIn(milliseconds: number): void {
    this.agentLag.add(Math.round(milliseconds * MILLISECOND));
  }

  async run(world: World, end: Instant): Promise<void> {
    const { scheduler } = world;
    // The initial copies are in place before the clock starts.
    this.exchange(world);
    await pause(SETTLING_MS);
    this.exchange(world);
    this.agents.begin?.();
    const startedAt = performance.now();
    const elapsed = (until = performance.now()): Instant => Math.floor((until - startedAt) * MILLISECOND);
    while (scheduler.now < end && !this.signal.aborted) {
      const now = Math.min(end, elapsed());
      if (scheduler.next <= now) this.emulatorLag.add(now - scheduler.next);
      // Frames of several nodes that all began at one instant would be sure to collide.
      for (const { act, readAt } of this.pending.splice(0)) {
        scheduler.runUntil(Math.max(scheduler.now, Math.min(now, elapsed(readAt))));
        act(world);
      }
      scheduler.runUntil(now);
      this.exchange(world);
      this.agents.check();
      await this.sleep(this.pending.length > 0 ? 0 : (Math.min(end, scheduler.next) - elapsed()) / MILLISECOND);
    }
  }

  close(): Promise<void> {
    return this.agents.close();
  }

  /** Applies what agents have reported, and sends them what is posted. */
  private exchange(world: World): void {
    const { scheduler, field } = world;
    for (const { act } of this.pending.splice(0)) act(world);
    field.advance(scheduler.now);
    const posted = [...this.posted];
    this.posted.clear();
    this.wakeUps += posted.length;
    for (const [node, inputs] of posted) this.agents.deliver(node, field.position(node), inputs);
  }

  private inputsOf(node: number): Input[] {
    const inputs = this.posted.get(node) ?? [];
    this.posted.set(node, inputs);
    return inputs;
  }

  private soon(act: (world: World) => void): void {
    this.pending.push({ act, readAt: performance.now() });
    this.wake();
  }

  /** Ends early when an agent reports. It always lets the event loop turn, so that waiting datagrams are read. */
  private sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.wake = () => {};
        clearTimeout(timer);
        setImmediate(resolve);
      };
      const timer = milliseconds > 0 ? setTimeout(wake, Math.min(LONGEST_SLEEP_MS, milliseconds)) : undefined;
      if (timer === undefined) wake();
      else this.wake = wake;
    });
  }
}
