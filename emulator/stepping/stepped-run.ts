/** An emulation that its user drives: checks each call, and carries it out on the world. */
import type { Point } from '../../src/geometry.ts';
import { messageOf, UsageError } from '../../src/text/errors.ts';
import { shown } from '../../src/text/shown.ts';
import { fromSeconds, toSeconds } from '../../src/time.ts';
import { isName } from '../../src/wire/air.ts';
import { MAX_NAME_BYTES } from '../../src/wire/limits.ts';
import type { Emulation } from '../emulation.ts';
import { GridField } from '../mobility/grid-field.ts';
import { MAX_METRES } from '../mobility/limits.ts';
import type { Summary } from '../recording/results/summary.ts';
import type { World } from '../world/world.ts';
import type { Journal } from './journal.ts';
import type { Run, RunRequest, RunState } from './run.ts';

export interface StartedRun {
  emulation: Emulation;
  world: World;
  journal: Journal;
  /** Interrupts the emulation. */
  stopping: AbortController;
}

type Phase =
  | { name: 'paused' }
  | { name: 'running'; step: Promise<void> }
  | { name: 'failed'; cause: unknown }
  | { name: 'closed' };

function refuse(call: string, complaint: string): never {
  throw new UsageError(`${call}: ${complaint}`);
}

function isCoordinate(value: unknown): boolean {
  return typeof value === 'number' && Math.abs(value) <= MAX_METRES;
}

export class SteppedRun implements Run {
  private readonly world: World;
  private phase: Phase = { name: 'paused' };
  private ending: Promise<void> | null = null;

  constructor(
    private readonly parts: StartedRun,
    readonly warnings: readonly string[],
  ) {
    this.world = parts.world;
  }

  async runUntil(seconds: number = this.world.scenario.duration): Promise<void> {
    this.checkGoesOn('runUntil');
    const { scheduler, scenario } = this.world;
    if (!Number.isFinite(seconds)) refuse('runUntil', `the time must be a number of seconds, not ${shown(seconds)}`);
    const end = fromSeconds(seconds);
    if (end < scheduler.now)
      refuse('runUntil', `time cannot go back to ${seconds} s: the run is at ${toSeconds(scheduler.now)} s`);
    if (end > fromSeconds(scenario.duration))
      refuse('runUntil', `${seconds} s is past the end: the scenario's duration is ${scenario.duration} s`);

    const step = this.parts.emulation.runUntil(end);
    this.phase = { name: 'running', step };
    const next = await step.then(
      (): Phase => ({ name: 'paused' }),
      (cause): Phase => ({ name: 'failed', cause }),
    );
    if (this.parts.stopping.signal.aborted) refuse('runUntil', 'the run was closed on the way');
    this.phase = next;
    if (next.name !== 'failed') return;
    await this.endNodes();
    throw next.cause;
  }

  move(node: number, to: Point): void {
    this.checkCanActOn('move', node);
    if (!isCoordinate(to?.x) || !isCoordinate(to?.y))
      refuse('move', `the place must be { x, y } in metres, each within ±${MAX_METRES}, not ${shown(to)}`);
    const { field, scheduler } = this.world;
    if (!(field instanceof GridField))
      refuse('move', 'a contact trace has no positions: its contacts decide who hears whom');
    field.advance(scheduler.now);
    field.place(node, to);
  }

  crash(node: number): void {
    this.checkCanActOn('crash', node);
    if (this.world.isCrashed(node)) refuse('crash', `node ${node} has crashed already`);
    this.world.crash(node);
  }

  restart(node: number): void {
    this.checkCanActOn('restart', node);
    if (!this.world.isCrashed(node)) refuse('restart', `node ${node} is running, and only a crashed node can restart`);
    this.world.restart(node);
  }

  request(node: number, name: string = this.world.items[0]!.name): RunRequest {
    this.checkCanActOn('request', node);
    if (!isName(name)) refuse('request', `the name must be text of 1 to ${MAX_NAME_BYTES} bytes, not ${shown(name)}`);
    const { world } = this;
    if (node === world.bareAccessPoint) refuse('request', `node ${node} is the access point, which runs nothing`);
    if (!world.isActive(node))
      refuse('request', `node ${node} ${world.isCrashed(node) ? 'has crashed' : 'is away, as its trace says'}`);
    const request = this.parts.journal.follow(node, name);
    world.post(node, { kind: 'request', name });
    return request;
  }

  state(): RunState {
    this.checkStandsStill('state');
    const { world } = this;
    const { field, scheduler } = world;
    field.advance(scheduler.now);
    const nodes = Array.from({ length: field.size }, (_, node) => ({
      ...(field.contacts === null
        ? field.position(node)
        : { x: Number.NaN, y: Number.NaN, contacts: world.channel.neighboursOf(node) }),
      up: world.isActive(node),
      holds: world.namesHeldBy(node),
    }));
    return { time: toSeconds(scheduler.now), nodes, events: [...this.parts.journal.events] };
  }

  summary(): Summary {
    this.checkStandsStill('summary');
    return structuredClone(this.parts.emulation.summarise());
  }

  async close(): Promise<void> {
    const { phase } = this;
    this.phase = { name: 'closed' };
    this.parts.stopping.abort();
    await this.endNodes(phase.name === 'running' ? phase.step : undefined);
  }

  /** A step under way may yet start a process, so it must come to its end first. */
  private endNodes(step?: Promise<void>): Promise<void> {
    this.ending ??= Promise.allSettled([step]).then(() => this.parts.emulation.close());
    return this.ending;
  }

  private checkStandsStill(call: string): void {
    if (this.phase.name === 'closed') refuse(call, 'the run is closed');
    if (this.phase.name === 'running') refuse(call, 'an earlier runUntil is still under way; await it first');
  }

  private checkGoesOn(call: string): void {
    this.checkStandsStill(call);
    if (this.phase.name === 'failed') refuse(call, `the run has failed: ${messageOf(this.phase.cause)}`);
  }

  private checkCanActOn(call: string, node: number): void {
    this.checkGoesOn(call);
    const { scenario, scheduler } = this.world;
    if (!Number.isInteger(node) || node < 0 || node >= scenario.nodes)
      refuse(call, `there is no node ${shown(node)}: the nodes are 0 to ${scenario.nodes - 1}`);
    if (scheduler.now === fromSeconds(scenario.duration))
      refuse(call, `the run has reached its end, at ${scenario.duration} s`);
  }
}
