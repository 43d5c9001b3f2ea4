import { rmSync } from 'node:fs';
import type { HostAndPort } from '../../src/system/host-and-port.ts';
import { Failure, UsageError } from '../../src/text/errors.ts';
import { counted, decimal, timeSpan } from '../../src/text/format.ts';
import { printable, shellWord } from '../../src/text/printable.ts';
import { DriftcastLabels } from '../driftcast/labels.ts';
import { Emulation, type EmulationOptions, type Status } from '../emulation.ts';
import { checkMachine } from '../hosting/machine/limit-checks.ts';
import { checkHosting, readSource } from '../hosting/programs/source.ts';
import type { Watch } from '../inspection/viewer/watch.ts';
import { traceOf } from '../mobility/models/traced.ts';
import { neighbourDistance } from '../phy/link-quality.ts';
import { type EventFilter, isEverything } from '../recording/logging/event-filter.ts';
import { OPAQUE } from '../recording/logging/interpreter.ts';
import { isProgram, ownCodeOf, rulesOf } from '../recording/results/own-code.ts';
import { newFolder, RunFolder } from '../recording/results/run-folder.ts';
import type { Summary } from '../recording/results/summary.ts';
import { type ProgressReading, showProgress } from '../recording/terminal/progress.ts';
import { summaryText } from '../recording/terminal/summary-text.ts';
import { loadScenario } from '../scenario/load.ts';
import type { Scenario } from '../scenario/schema.ts';
import { sizeNursery, tuneEngine } from './engine.ts';
import { interruption } from './interruption.ts';
import { checkRealTime, lagWarning, offerSeats } from './real-time.ts';

export interface RunFlags
  extends Pick<
    EmulationOptions,
    'agents' | 'clock' | 'seats' | 'speed' | 'agentTimeout' | 'linkNoise' | 'memoryCheck'
  > {
  program?: string;
  policy?: string;
  exec?: string;
  listen?: HostAndPort;
  set?: string[];
  out?: string;
  overwrite?: boolean;
  pcap?: boolean;
  watch?: boolean;
  port?: number;
  log?: boolean;
  logNodes?: EventFilter['nodes'];
  logKinds?: string[];
  logFrom?: number;
  logUntil?: number;
}

function progressOf({ nodes, duration }: Scenario, status: Status): ProgressReading {
  const { agentsStarted, runSeconds, virtualSeconds, replicas } = status;
  if (runSeconds === null)
    return { share: agentsStarted / nodes, text: `starting agents: ${agentsStarted} of ${nodes}` };
  const speed = virtualSeconds / runSeconds;
  const parts = [
    `${decimal(virtualSeconds)}/${decimal(duration)} s`,
    `${decimal(speed, 1)}×`,
    ...(replicas > 0 ? [counted(replicas, 'replica')] : []),
    `${timeSpan(Math.max(1, (duration - virtualSeconds) / speed))} left`,
  ];
  return { share: virtualSeconds / duration, text: parts.join(' · ') };
}

function coverageNotice({ channel, scenario: { radio } }: Summary): string {
  if (!channel.drops['not-associated']) return '';
  const reach = `node ${radio.hotspot!.accessPoint}, the access point, which reaches about ${decimal(neighbourDistance(radio))} m`;
  return `notice: some nodes were off the network. To be on it they need ${reach}.\n`;
}

async function runScenario(source: string | undefined, flags: RunFlags, watch: Watch | null): Promise<void> {
  const { name, scenario } = await loadScenario(source, flags.set ?? []);
  tuneEngine();
  sizeNursery(scenario.nodes);
  if (scenario.mobility.model === 'trace') process.stderr.write(`${(await traceOf(scenario)).description}\n`);
  const { agents, clock, seats, speed, agentTimeout, linkNoise, program, policy, exec } = flags;
  const own = program === undefined ? null : readSource(program);
  if (own !== null) checkHosting(own, flags);
  if (own !== null && flags.listen !== undefined)
    throw new UsageError('--listen is for datagrams, and a --program is reached through pipes');
  const listen = checkRealTime(flags, scenario);
  if (exec !== undefined) (await import('../hosting/namespaces/unmodified-program.ts')).checkUnmodified(exec, scenario);
  else if (agents === 'processes')
    checkMachine({ kind: own?.kind ?? 'agent', count: scenario.nodes - seats }, flags.memoryCheck);
  const filter = { nodes: flags.logNodes, kinds: flags.logKinds, from: flags.logFrom, until: flags.logUntil };
  if ((filter.from ?? 0) > (filter.until ?? scenario.duration))
    throw new UsageError('--log-from is later than --log-until, or than the end of the run');
  const ownCode = ownCodeOf(flags);
  const interpreter = isProgram(ownCode) ? OPAQUE : new DriftcastLabels();
  const signal = interruption();
  const folder = new RunFolder(flags.out ?? newFolder(name), scenario, flags.overwrite ?? false);
  const paths = { events: folder.file('events'), outline: folder.file('outline') };
  const log =
    flags.log || watch !== null || !isEverything(filter)
      ? new (await import('../recording/logging/event-log.ts')).EventLog(paths, { interpreter, filter, ownCode })
      : null;

  const count = counted(scenario.nodes, 'node');
  const asProcesses = exec === undefined ? counted(scenario.nodes, 'process', 'processes') : count;
  const hosted = agents === 'inline' ? `${count} inline` : asProcesses;
  const rules = printable([...rulesOf(scenario, ownCode), `seed ${scenario.seed}`].join(', '));
  process.stderr.write(`${printable(name)}: ${hosted} for ${decimal(scenario.duration)} s; ${rules}\n`);
  if (exec !== undefined)
    process.stderr.write(
      `This run is in real time, and cannot be replayed. To enter node 0: driftcast shell ${printable(shellWord(folder.path))} 0\n`,
    );
  const capture = flags.pcap
    ? new (await import('../recording/capture/capture.ts')).Capture(folder.file('capture'), ownCode)
    : null;
  const observers = [log, capture].filter((observer) => observer !== null);
  watch?.show(folder.path);
  const emulation = new Emulation(scenario, {
    agents,
    clock,
    seats,
    listen,
    onListening: (link) => offerSeats(seats, link, folder),
    notify: (text) => process.stderr.write(`${printable(text)}\n`),
    speed,
    agentTimeout,
    linkNoise,
    memoryCheck: flags.memoryCheck,
    program,
    policy,
    exec: exec === undefined ? undefined : { command: exec, runFolder: folder.path },
    signal,
    observers,
    detailed: log !== null,
  });
  const stopProgress = showProgress(() => progressOf(scenario, emulation.status));
  const { summary, placements, error } = await emulation.run().finally(stopProgress);

  if (seats > 0) rmSync(folder.file('token'), { force: true });
  folder.writeResults(summary, placements);
  try {
    log?.close(summary.endedAt);
  } finally {
    capture?.close();
  }
  process.stdout.write(`${summaryText(summary)}\nResults: ${printable(folder.file('summary'))}\n`);
  process.stderr.write(lagWarning(summary) + coverageNotice(summary));
  if (error !== null) throw error;
  if (!summary.complete) throw new Failure('interrupted; the summary covers the run so far');
  if (source === 'demo') {
    process.stderr.write(
      "For the paper's full 10,000 s: npx driftcast run paper (add --agents inline for the same result in seconds)\n",
    );
  }
  await watch?.linger(folder.path, signal);
}

export async function run(source: string | undefined, flags: RunFlags): Promise<void> {
  if (flags.port !== undefined && !flags.watch) throw new UsageError("--port is the viewer's, and needs --watch");
  // The port is taken first, so that a busy one leaves no folder behind.
  const watch = flags.watch ? await (await import('../inspection/viewer/watch.ts')).Watch.open(flags.port ?? 0) : null;
  await runScenario(source, flags, watch).finally(() => watch?.close());
}
