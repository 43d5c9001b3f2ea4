/** The command line of `driftcast`. Each command loads its own code, so that none pays for the others. */
import { InvalidArgumentError, Option } from 'commander';
import { collect, createProgram, numberOption } from '../../src/system/command-line.ts';
import { hostAndPort } from '../../src/system/host-and-port.ts';
import { reportError } from '../../src/text/errors.ts';
import { MESSAGE_NAMES } from '../driftcast/labels.ts';
import { MAX_TRACE_SECONDS } from '../mobility/traces/limits.ts';
import { DATE_ORDERS, FORMAT_KEYS } from '../mobility/traces/options.ts';
import { kindsParser, parseNodes } from '../recording/logging/event-filter.ts';

function parseSpeed(text: string): number {
  const factor = text.toLowerCase() === 'max' ? Number.POSITIVE_INFINITY : Number(text);
  if (factor > 0) return factor;
  throw new InvalidArgumentError('Expected max, or a factor above 0 such as 1 for real time.');
}

function parseTimes(text: string, earlier: number[] = []): number[] {
  const times = text.split(',').map((each) => (each.trim() === '' ? Number.NaN : Number(each)));
  if (times.every((seconds) => Math.abs(seconds) <= MAX_TRACE_SECONDS)) return [...earlier, ...times];
  throw new InvalidArgumentError('Expected seconds with commas between them, such as 0,10,20.5.');
}

function parseStart(text: string): number | string {
  if (text.trim() === '' || Number.isNaN(Number(text))) return text;
  return numberOption(-MAX_TRACE_SECONDS, MAX_TRACE_SECONDS)(text);
}

const parseKinds = kindsParser(MESSAGE_NAMES);
const instant = numberOption(0, 1e10);
const period = numberOption(0.001, 1e7);
const port = numberOption(0, 65_535, 'whole');
const threads = numberOption(1, 1024, 'whole');

const programOption = (): Option =>
  new Option(
    '--program <module or command>',
    "run your own protocol on every node, as in ./mine.mjs or 'python3 mine.py'",
  ).conflicts('policy');
const policyOption = (): Option =>
  new Option('--policy <module>', "replace Driftcast's replication policy with your own");

const program = createProgram(
  'driftcast',
  'Runs Driftcast agents over an emulated 802.11 channel.',
).enablePositionalOptions();

program
  .command('run')
  .description('run a scenario')
  .argument('[scenario]', "a YAML or JSON file, or a preset's name (default: paper)")
  .option('--set <key=value>', 'change one key, as in --set access.mode=scanning; repeatable', collect)
  .addOption(programOption())
  .addOption(policyOption())
  .addOption(
    new Option(
      '--exec <command>',
      'run any Linux program on every node, with the radio as its wlan0, in real time',
    ).conflicts(['program', 'policy', 'agents', 'seats', 'speed', 'listen', 'linkNoise']),
  )
  .addOption(new Option('--agents <how>', 'where agents run').choices(['processes', 'inline']).default('processes'))
  .addOption(
    new Option('--clock <which>', 'exact lock step, or agents on their own timers')
      .choices(['virtual', 'wall'])
      .default('virtual'),
  )
  .option(
    '--seats <count>',
    'with --clock wall: leave the last nodes for agents started by hand',
    numberOption(0, 100_000, 'whole'),
    0,
  )
  .option(
    '--listen <address[:port]>',
    'where agents reach the emulator (default: a free port on 127.0.0.1)',
    hostAndPort(0),
  )
  .addOption(
    new Option('--speed <factor>', 'virtual seconds for each real one, or max')
      .argParser(parseSpeed)
      .default(Number.POSITIVE_INFINITY, 'max'),
  )
  .option('--out <dir>', 'where results go (default: a new folder under runs/)')
  .option('--overwrite', "replace an earlier run's files in that folder")
  .option('--log', 'write every frame and decision to events.ndjson')
  .option('--log-nodes <ids>', 'log only these nodes, as in 3,7,10-19', parseNodes)
  .option('--log-kinds <kinds>', 'log only these events or messages, as in lost,query', parseKinds)
  .option('--log-from <seconds>', 'log only from this time', instant)
  .option('--log-until <seconds>', 'log only until this time', instant)
  .option('--pcap', 'write every frame to air.pcapng, for Wireshark')
  .option('--watch', 'show the run live in a browser; implies --log')
  .option('--port <number>', "with --watch: the viewer's port on 127.0.0.1 (default: a free one)", port)
  .option('--no-memory-check', 'start the processes even if the memory seems too small for them')
  .option('--agent-timeout <seconds>', 'silence after which an agent counts as hung', numberOption(0.1, 86_400), 10)
  .option(
    '--link-noise <share>',
    'drop or repeat this share of agent datagrams, to check replay',
    numberOption(0, 0.5),
    0,
  )
  .action(async (source, flags, command) => {
    if (flags.exec !== undefined && flags.clock === 'virtual' && command.getOptionValueSource('clock') === 'cli')
      command.error('error: --exec runs in real time, so it cannot go with --clock virtual');
    await (await import('./run.ts')).run(source, flags.exec === undefined ? flags : { ...flags, clock: 'wall' });
  });

program
  .command('shell')
  .description('enter a node of a run with --exec, while the run lasts')
  .argument('<run>', "the run's folder")
  .argument('<node>', "the node's number", numberOption(0, 99_999, 'whole'))
  .argument('[command...]', 'what to run there (default: your shell)')
  .passThroughOptions()
  .action(async (run, node, command) => (await import('./shell.ts')).shell(run, node, command));

program
  .command('presets')
  .description('list the presets, or print one as a file to start from')
  .argument('[name]')
  .action(async (name?: string) => {
    const { listPresets } = await import('../scenario/presets.ts');
    process.stdout.write(
      name === undefined ? listPresets() : (await import('../scenario/preset-file.ts')).presetFile(name),
    );
  });

program
  .command('positions')
  .description("print where a trace's nodes are, or who is in contact, as CSV with the file's own ids")
  .argument('<trace>', 'a file of movements, GPS fixes or contacts, plain or gzipped, or a folder of GPS logs')
  .requiredOption('--at <seconds>', 'one or more times, as in --at 0,10,20.5', parseTimes)
  .option('--numbers', 'add a column with the node numbers that a scenario uses')
  .addOption(new Option('--format <name>', 'the format, where the content leaves it open').choices(FORMAT_KEYS))
  .option('--columns <names>', "a table's columns in turn, as in time,id,x,y, or by title, as in id=user_id", (text) =>
    text.split(',').map((name) => name.trim()),
  )
  .option('--start <time>', 'the moment that becomes time 0: seconds, a date, or first', parseStart)
  .option('--degrees', 'x and y are longitude and latitude: project them')
  .option('--no-degrees', 'x and y are metres, whatever they look like')
  .addOption(new Option('--date-order <order>', 'how to read a date such as 03/04/2024').choices(DATE_ORDERS))
  .option('--max-gap <seconds>', 'a node is away wherever its fixes are further apart', period)
  .option('--contact-span <seconds>', 'what a sample (default: 20) or a contact of no length (1) stands for', period)
  .option('--range <metres>', 'warn if no two nodes ever come this close', numberOption(0.01, 1e8), 20)
  .action(async (path, flags) => (await import('./positions.ts')).positions(path, flags));

program
  .command('trace')
  .description("read a run's packet log, or several devices' together")
  .argument('<paths...>', "a run's folder, or devices' logs")
  .addOption(
    new Option('--failed', 'list the failed requests, each with its cause').conflicts(['request', 'copy', 'kind']),
  )
  .addOption(new Option('--request <id>', "tell one request's story").conflicts('copy'))
  .option('--copy <id>', "follow one copy's walk")
  .addOption(
    new Option('--item <name>', "one item's requests and copies; with --failed or a filter, only its own").conflicts([
      'request',
      'copy',
    ]),
  )
  .option('--events', 'with --request, --copy or --item: list its events instead, as any filter does')
  .option('--node <ids>', 'only these nodes, as in 3,7,10-19', parseNodes)
  .option('--kind <kinds>', 'only these events or messages, as in lost,query', parseKinds)
  .option('--from <seconds>', 'only from this time', instant)
  .option('--until <seconds>', 'only until this time', instant)
  .option('--json', 'for scripts')
  .action(async (paths, flags) => (await import('./trace.ts')).trace(paths, flags));

program
  .command('view')
  .description('replay a logged run in a browser')
  .argument('<dir>', 'the folder of a run made with --log')
  .option('--port <number>', 'the port on 127.0.0.1 (default: a free one)', port)
  .action(async (folder, flags) => (await import('./view.ts')).view(folder, flags));

program
  .command('sweep')
  .description('run a grid of settings and seeds on all cores, and write CSV')
  .argument('<file>', 'a YAML or JSON file with the keys scenario, set, grid and seeds')
  .addOption(programOption())
  .addOption(policyOption())
  .option('--out <dir>', "where results go (default: runs/ and the file's name); finished runs there are kept")
  .option('--threads <count>', 'runs at once (default: one for each core)', threads)
  .option('--overwrite', 'repeat the runs that are in that folder already')
  .addOption(
    new Option('--commands', 'run nothing; print a command for each run, for GNU parallel or Slurm').conflicts(
      'threads',
    ),
  )
  .action(async (file, flags) => (await import('./sweep.ts')).sweep(file, flags));

program
  .command('report')
  .description('make one HTML page with charts from a run or a sweep')
  .argument('<dirs...>', 'folders of runs, or folders that hold them')
  .option('-o, --output <file>', 'the page (default: report.html in the folder, or here if there are several)')
  .action(async (folders, flags) => (await import('./report.ts')).report(folders, flags));

program
  .command('reproduce')
  .description("run the paper's experiments, and judge each claim")
  .option('--quick', 'fewer seeds and shorter runs: a few minutes')
  .option('--out <dir>', 'where results go')
  .option('--threads <count>', 'runs at once (default: one for each core)', threads)
  .option('--overwrite', 'repeat the runs that are in that folder already')
  .action(async (flags) => (await import('./reproduce.ts')).reproduce(flags));

program.parseAsync().catch((error: unknown) => {
  process.exitCode = reportError('driftcast', error);
});
