/** One run of a scenario, from starting the agents to the summary, whole or in steps. It writes and prints nothing. */

import { fromSeconds, type Instant, toSeconds } from '../src/time.ts';
import { type DriftcastOptions, DriftcastProgram } from './driftcast/program.ts';
import type { Clock } from './hosting/clock.ts';
import type { HostedProgram, HostingOptions } from './hosting/program.ts';
import { loadTracks } from './mobility/models/models.ts';
import { traceOf } from './mobility/models/traced.ts';
import { Metrics } from './recording/results/metrics.ts';
import { ownCodeOf } from './recording/results/own-code.ts';
import { type Placements, watchPlacements } from './recording/results/placements.ts';
import type { HostFigures, Summary } from './recording/results/summary.ts';
import type { Scenario } from './scenario/schema.ts';
import { combineObservers, type Observer } from './world/observer.ts';
import { World } from './world/world.ts';

export interface EmulationOptions extends Omit<HostingOptions, 'onStarted'>, DriftcastOptions {
  observers: Observer[];
  /** A module or a command to run on every node, instead of Driftcast. */
  program?: string;
  /** Or an unmodified program, in network namespaces. Each node gets a folder inside the run's. */
  exec?: { command: string; runFolder: string } | undefined;
}

export interface Outcome {
  summary: Summary;
  placements: Placements;
  /** What cut the run short, unless it was the signal. */
  error: unknown;
}

export interface Status {
  agentsStarted: number;
  /** Null while the agents start. */
  runSeconds: number | null;
  virtualSeconds: number;
  replicas: number;
}

interface Stage {
  world: World;
  clock: Clock;
  placements: Placements;
}

const DEFAULTS: EmulationOptions = {
  agents: 'inline',
  clock: 'virtual',
  seats: 0,
  listen: { address: '127.0.0.1', port: 0 },
  onListening: () => {},
  notify: () => {},
  speed: Number.POSITIVE_INFINITY,
  agentTimeout: 10,
  linkNoise: 0,
  detailed: false,
  inlineDelivery: 'direct',
  observers: [],
  signal: new AbortController().signal,
};

async function programOf(scenario: Scenario, options: EmulationOptions): Promise<HostedProgram> {
  const { exec, program } = options;
  if (exec !== undefined)
    return new (await import('./hosting/namespaces/unmodified-program.ts')).UnmodifiedProgram(scenario, exec);
  if (program !== undefined)
    return new (await import('./hosting/programs/own-program.ts')).OwnProgram(scenario, program);
  return new DriftcastProgram(scenario, options);
}

export class Emulation {
  private readonly options: EmulationOptions;
  private readonly metrics: Metrics;
  private stage: Stage | null = null;
  private agentsStarted = 0;
  private preparingSince = 0;
  private runningSince: number | null = null;
  /** Real time inside `runUntil`, and not between two calls. */
  private runSeconds = 0;
  private wasCutShort = false;

  constructor(
    private readonly scenario: Scenario,
    options: Partial<EmulationOptions> = {},
  ) {
    this.options = { ...DEFAULTS, ...options };
    this.metrics = new Metrics(scenario, ownCodeOf({ ...this.options, exec: options.exec?.command }));
  }

  get status(): Status {
    return {
      agentsStarted: this.agentsStarted,
      runSeconds: this.runningSince === null ? null : (performance.now() - this.runningSince) / 1000,
      virtualSeconds: toSeconds(this.stage?.world.scheduler.now ?? 0),
      replicas: this.metrics.replicas.count,
    };
  }

  /** The whole run. */
  async run(): Promise<Outcome> {
    const { placements } = await this.prepare();
    let error: unknown = null;
    try {
      await this.start();
      await this.runUntil(fromSeconds(this.scenario.duration));
    } catch (caught) {
      if (caught !== this.options.signal.reason) error = caught;
    }
    const summary = this.summarise();
    await this.close();
    return { summary, placements, error };
  }

  /** The first step of a run: makes the world and a place for the nodes. Once it succeeds, `close` must follow. */
  async prepare(): Promise<Stage> {
    const { scenario, metrics } = this;
    this.preparingSince = performance.now();
    const tracks = await loadTracks(scenario);
    const contacts = scenario.mobility.model === 'trace' ? (await traceOf(scenario)).contacts : undefined;
    const program = await programOf(scenario, this.options);
    const onStarted = (count: number): void => {
      this.agentsStarted = count;
    };
    const clock = await program.host({ ...this.options, onStarted });
    const observer = combineObservers([metrics, ...this.options.observers]);
    const world = new World(scenario, { tracks, contacts }, clock, observer, (made) => program.services(made));
    this.stage = { world, clock, placements: watchPlacements(world) };
    return this.stage;
  }

  /** Starts the nodes, and schedules what the scenario has in store for them. */
  async start(): Promise<void> {
    const { world, clock } = this.stage!;
    await clock.start();
    this.runningSince = performance.now();
    world.begin(this.options.seats);
  }

  /** Runs the instants before `end`. Only the virtual clock at full speed can be run on from there. */
  async runUntil(end: Instant): Promise<void> {
    const { world, clock } = this.stage!;
    const since = performance.now();
    try {
      await clock.run(world, end);
    } catch (error) {
      this.wasCutShort = true;
      throw error;
    } finally {
      this.runSeconds += (performance.now() - since) / 1000;
    }
  }

  /** The run so far. Asking changes nothing, but the answer shares lists with the run, which may add to them. */
  summarise(): Summary {
    const { world, clock } = this.stage!;
    const { runSeconds, options } = this;
    const startSeconds = ((this.runningSince ?? performance.now()) - this.preparingSince) / 1000;
    const host: HostFigures = {
      agents: options.agents,
      clock: options.clock,
      startSeconds,
      runSeconds,
      ...clock.figures,
    };
    const { now } = world.scheduler;
    return this.metrics.summarise(now, now === fromSeconds(this.scenario.duration) && !this.wasCutShort, host);
  }

  /** Ends every node. */
  close(): Promise<void> {
    return this.stage!.clock.close();
  }
}
