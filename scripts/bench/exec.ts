/** Unmodified programs on the emulated radio (`--exec`), beside the same jobs under the virtual clock. */
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { airtime, HEADER_BYTES, rateOf, STANDARDS, type StandardName } from '../../emulator/phy/standards.ts';
import type { Summary } from '../../emulator/recording/results/summary.ts';
import { packageFile } from '../../src/system/package-files.ts';
import { decimal, percent, timeSpan } from '../../src/text/format.ts';
import { asSets, inScratchFolder, measureRun, median, paperDensity } from './measure.ts';

type Settings = Record<string, unknown>;

const PING_BYTES = 56;
const ITEM_BYTES = 4_000_000;
const standing = (xs: number[]): Settings => ({ mobility: { model: 'static', positions: xs.map((x) => [x, 0]) } });
const NO_USERS = { demand: [], 'replication.initialReplicas': 0 };

/** Every node runs the script. It finds a file of `ITEM_BYTES` at `../../item`. */
function execRun(settings: Settings, script: string): Promise<{ summary: Summary; outputs: string[] }> {
  return inScratchFolder(async (folder) => {
    writeFileSync(join(folder, 'node.sh'), script);
    writeFileSync(join(folder, 'item'), randomBytes(ITEM_BYTES));
    const sets = asSets(settings).flatMap((set) => ['--set', set]);
    const words = [packageFile('dist', 'driftcast.js'), 'run', '--exec', 'sh node.sh', '--out', '.', ...sets];
    await execa(process.execPath, words, { cwd: folder });
    const read = (...path: string[]): string => readFileSync(join(folder, ...path), 'utf8');
    const summary: Summary = JSON.parse(read('summary.json'));
    return {
      summary,
      outputs: Array.from({ length: summary.scenario.nodes }, (_, node) => read('nodes', `${node}`, 'output.log')),
    };
  });
}

/** Each odd node offers the one before it more than the air carries. */
const udpPairs = (mbps: number): string =>
  `if [ $((DRIFTCAST_NODE % 2)) = 0 ]; then iperf3 -s -1 -J; else iperf3 -c 10.77.0.$DRIFTCAST_NODE -u -b ${mbps}M -l 1000 -t 7; fi`;

async function oneHop(standard: StandardName): Promise<string> {
  const rate = rateOf(STANDARDS[standard], STANDARDS[standard].defaultMbps)!;
  const link = { ...standing([0, 5]), radio: { standard } };
  const pings =
    'if [ $DRIFTCAST_NODE = 1 ]; then sleep 0.5; ping -c 1 10.77.0.1 >/dev/null; ping -c 50 -i 0.05 10.77.0.1; fi';
  const { outputs } = await execRun({ ...link, duration: 15 }, `${pings}\n${udpPairs(0.6 * rate.mbps)}`);
  const intervals: { sum: { bits_per_second: number } }[] = JSON.parse(outputs[0]!).intervals.slice(1, 6);
  const ours = median(intervals.map(({ sum }) => sum.bits_per_second));
  const flow = { ...link, ...NO_USERS, duration: 20, traffic: [{ from: 1, to: 0, rate: 'saturated' }] };
  const raw = ((await measureRun('inline', flow)).summary.traffic[0]!.received[0]! * 8000) / flow.duration;
  const overAirtime = Array.from(
    outputs[1]!.matchAll(/time=([\d.]+) ms/g),
    ([, ms]) => Number(ms) / 1e3 - (2 * airtime(PING_BYTES + HEADER_BYTES, rate)) / 1e6,
  );
  return (
    `  ${standard}: UDP ${decimal(ours / 1e6, 2)} Mbit/s, ${percent(ours / raw)} of a raw flow's; ` +
    `ping over its two frames' airtime: median ${timeSpan(median(overAirtime))}, at most ${timeSpan(Math.max(...overAirtime))}`
  );
}

function loadLine(title: string, { channel, endedAt, scenario, host }: Summary): string {
  const frames = decimal(channel.frames / (endedAt - scenario.warmup));
  return `  ${title}: start ${timeSpan(host.startSeconds)}, ${frames} frames/s, lag p95 ${timeSpan(host.lag!.p95)}, ${decimal(host.commands!.overruns)} overruns`;
}

export async function execHopJob(): Promise<string[]> {
  return ['--exec, one hop', await oneHop('802.11b'), await oneHop('802.11g')];
}

export async function execLoadJob(): Promise<string[]> {
  const lines = ['--exec, under load'];
  for (const nodes of [100, 320]) {
    const { summary } = await execRun(paperDensity(nodes, 30), 'exec babeld -S state -w wlan0');
    lines.push(loadLine(`babeld on ${nodes} moving nodes`, summary));
  }
  for (const pairs of [2, 8]) {
    const xs = Array.from({ length: 2 * pairs }, (_, node) => 100 * (node >> 1) + 5 * (node % 2));
    const { summary } = await execRun(
      { ...standing(xs), radio: { standard: '802.11a' }, warmup: 2, duration: 7 },
      `sleep $((DRIFTCAST_NODE % 2)); ${udpPairs(26)}`,
    );
    lines.push(loadLine(`${pairs} saturated links of 802.11a`, summary));
  }
  return lines;
}

/** The first of five in a row publishes. Once its spare is placed, the last one fetches. */
export async function execAgentsJob(repeats: number): Promise<string[]> {
  const chain = { ...standing([0, 15, 30, 45, 60]), ...NO_USERS, warmup: 0, duration: 36 };
  const script = `agent="${process.execPath} ${packageFile('dist', 'driftcast-agent.cjs')}"
    export DRIFTCAST_DATA=data
    [ $DRIFTCAST_NODE = 0 ] && $agent keygen --encrypt ../key || sleep 1
    $agent run --interface wlan0 --key-file ../key &
    case $DRIFTCAST_NODE in 0) sleep 3; $agent publish item ../../item ;; 4) sleep 13; $agent get item -o item ;; esac`;
  const actions = [
    { at: 4, node: 0, publish: 'item', size: ITEM_BYTES },
    { at: 15, node: 4, get: 'item' },
  ];
  const [deployed, emulated]: [number[], number[]] = [[], []];
  for (let seed = 1; seed <= repeats; seed++) {
    const { outputs } = await execRun({ ...chain, seed }, script);
    deployed.push(Number(/"event":"solved".*"age":(\d+)/.exec(outputs[4]!)?.[1]) / 1e6);
    const { summary } = await measureRun('inline', { ...chain, seed, actions }, { args: ['recommended'] });
    emulated.push(summary.requests.latency.max!);
  }
  const seconds = (values: number[]): string => values.map((value) => decimal(value, 2)).join(', ');
  return [
    '--exec, five deployed agents in a row fetch 4 MB',
    `  deployed ${seconds(deployed)} s; under the virtual clock ${seconds(emulated)} s; ratio ${decimal(median(deployed) / median(emulated), 2)}`,
  ];
}
