/** One run of a scenario, from starting the agents to the summary. It writes no file and prints nothing. */
import { fromSeconds, toSeconds } from '../src/time.ts';
import type { Welcome } from '../src/wire/link.ts';
import type { Clock } from './hosting/clock.ts';
import type { Host } from './hosting/host.ts';
import { InlineHost } from './hosting/inline-host.ts';
import { LockStep } from './hosting/lock-step.ts';
import { loadTracks } from './mobility/models.ts';
import { Metrics } from './results/metrics.ts';
import type { HostFigures, Summary } from './results/summary.ts';
import type { Scenario } from './scenario/schema.ts';
import { combineObservers, type Observer } from './world/observer.ts';
import { protocolSettingsOf, World } from './world/world.ts';

export interface EmulationOptions {
  agents: HostFigures['agents'];
  /** Virtual seconds for each real one; Infinity for as fast as possible. */
  speed: number;
  /** Seconds of silence after which an agent counts as hung. */
  agentTimeout: number;
  /** The share of agent-emulator datagrams to drop or repeat. */
  linkNoise: number;
  /** Whether agents report every decision, as a packet log needs. */
  detailed: boolean;
  /** Whether inline agents, like processes, are spared the wake-ups that they say they do not need. */
  inlineFramesWait: boolean;
  observers: Observer[];
  /** Ends the run early, with the summary so far. */
  signal: AbortSignal;
}

export interface Outcome {
  summary: Summary;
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

const DEFAULTS: EmulationOptions = {
  agents: 'inline',
  speed: Number.POSITIVE_INFINITY,
  agentTimeout: 10,
  linkNoise: 0,
  detailed: false,
  inlineFramesWait: false,
  observers: [],
  signal: new AbortController().signal,
};

export class Emulation {
  private readonly options: EmulationOptions;
  private readonly metrics: Metrics;
  private world: World | null = null;
  private agentsStarted = 0;
  private runningSince: number | null = null;

  constructor(
    private readonly scenario: Scenario,
    options: Partial<EmulationOptions> = {},
  ) {
    this.options = { ...DEFAULTS, ...options };
    this.metrics = new Metrics(scenario);
  }

  get status(): Status {
    return {
      agentsStarted: this.agentsStarted,
      runSeconds: this.runningSince === null ? null : (performance.now() - this.runningSince) / 1000,
      virtualSeconds: toSeconds(this.world?.scheduler.now ?? 0),
      replicas: this.metrics.replicas.count,
    };
  }

  async run(): Promise<Outcome> {
    const { scenario, metrics } = this;
    const { signal, agents, observers } = this.options;
    const createdAt = performance.now();
    const end = fromSeconds(scenario.duration);
    const tracks = await loadTracks(scenario);
    const clock = await this.createClock();
    const world = new World(scenario, tracks, clock, combineObservers([metrics, ...observers]));
    this.world = world;
    let error: unknown = null;
    try {
      await clock.start();
      this.runningSince = performance.now();
      world.begin();
      metrics.topology.watch(world);
      await clock.run(world, end);
    } catch (caught) {
      if (caught !== signal.reason) error = caught;
    }
    const startSeconds = ((this.runningSince ?? performance.now()) - createdAt) / 1000;
    const runSeconds = this.status.runSeconds ?? 0;
    const host: HostFigures = { agents, clock: 'virtual', startSeconds, runSeconds, lag: null, ...clock.figures };
    await clock.close();
    const { now } = world.scheduler;
    return { summary: metrics.summarise(now, now === end && error === null, host), error };
  }

  private async createClock(): Promise<Clock> {
    const { nodes, seed } = this.scenario;
    const { speed, signal, detailed } = this.options;
    const settings = protocolSettingsOf(this.scenario);
    const welcome = (seat: number, boot: number): Welcome => ({
      kind: 'welcome',
      seat,
      clock: 'virtual',
      seed,
      boot,
      detailed,
      settings,
    });
    return new LockStep(await this.createHost(), { nodes, welcome, speed, signal });
  }

  private async createHost(): Promise<Host> {
    const { agents, linkNoise, agentTimeout, signal } = this.options;
    if (agents === 'inline') return new InlineHost(this.options.inlineFramesWait);
    // An inline run has no use for execa, which takes a while to load.
    const { ProcessHost } = await import('./hosting/process-host.ts');
    const { LinkSocket } = await import('./hosting/link-socket.ts');
    const link = await LinkSocket.open({ address: '127.0.0.1', port: 0 }, linkNoise);
    const onStarted = (count: number): void => {
      this.agentsStarted = count;
    };
    return new ProcessHost(link, { agentTimeout, signal, onStarted });
  }
}
