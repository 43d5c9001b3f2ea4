/** The field job: the radio `field` inline against ns-3, with the same movements, shadowing and packets. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadTracks } from '../../emulator/mobility/models/models.ts';
import { positionAt, type Track } from '../../emulator/mobility/track.ts';
import type { Summary } from '../../emulator/recording/results/summary.ts';
import { loadScenario, resolveScenario } from '../../emulator/scenario/load.ts';
import type { Scenario } from '../../emulator/scenario/schema.ts';
import { meanSignalDbm } from '../../emulator/world/channel/propagation.ts';
import { propagationOf } from '../../emulator/world/channel/radio.ts';
import { distance } from '../../src/geometry.ts';
import { exponential, SeededRandom } from '../../src/random.ts';
import { columns, decimal } from '../../src/text/format.ts';
import { fromSeconds } from '../../src/time.ts';
import { asSets, inScratchFolder, measureRun, median } from './measure.ts';
import { movementsOf } from './movements.ts';
import { compileForNs3, hasNs3, NO_NS3 } from './ns3.ts';
import { type PeerRun, runPeer } from './peer.ts';

const SECONDS = 20;
/** Every node broadcasts, and one in four also sends to a partner. */
const BROADCASTS = { rate: 1, bytes: 100 };
const UNICASTS = { rate: 10, bytes: 1000 };
const NODES_FOR_EACH_SENDER = 4;
const COUNTS = ['broadcasts sent', 'received', 'unicast attempts', 'delivered'];

type Flows = Scenario['traffic'];

/** A sender's partner is the node whose greatest distance from it, second by second, is least. */
function flowsAmong(tracks: Track[]): Flows {
  const paths = tracks.map((track) => Array.from({ length: SECONDS + 1 }, (_, second) => positionAt(track, second)));
  return paths.flatMap((path, from): Flows => {
    const broadcasts = { from, to: 'broadcast' as const, ...BROADCASTS };
    if (from % NODES_FOR_EACH_SENDER !== 0) return [broadcasts];
    const farthest = paths.map((other) => Math.max(...path.map((place, second) => distance(place, other[second]!))));
    farthest[from] = Number.POSITIVE_INFINITY;
    return [broadcasts, { from, to: farthest.indexOf(Math.min(...farthest)), ...UNICASTS }];
  });
}

/** The packets that the emulator's flows will offer, drawn from the same streams. */
function packetsOf({ traffic, seed }: Scenario): string {
  const packets: number[][] = [];
  traffic.forEach(({ from, to, rate, bytes }, flow) => {
    const random = new SeededRandom(seed, 'traffic', flow);
    for (let at = exponential(random, Number(rate)); at < SECONDS; at += exponential(random, Number(rate)))
      packets.push([fromSeconds(at), from, to === 'broadcast' ? -1 : to, bytes]);
  });
  return asLines(packets.sort((a, b) => a[0]! - b[0]!));
}

function shadowingOf(scenario: Scenario): string {
  const { radio } = scenario;
  const propagation = propagationOf(scenario);
  const nodes = [...Array(scenario.nodes).keys()];
  const unshadowedDbm = meanSignalDbm(radio, radio.range);
  return asLines(nodes.map((from) => nodes.map((to) => propagation.signalDbm(from, to, radio.range) - unshadowedDbm)));
}

function asLines(rows: number[][]): string {
  return rows.map((row) => `${row.join(' ')}\n`).join('');
}

/** In the order of `COUNTS`. */
function countsOf({ traffic, scenario }: Summary): number[] {
  const counts = COUNTS.map(() => 0);
  traffic.forEach(({ sent, received }, flow) => {
    const at = scenario.traffic[flow]!.to === 'broadcast' ? 0 : 2;
    counts[at]! += sent;
    for (const count of Object.values(received)) counts[at + 1]! += count;
  });
  return counts;
}

export function fieldJob(repeats: number): Promise<string[]> {
  return inScratchFolder(async (folder) => {
    if (!(await hasNs3())) return [`Field job: ${NO_NS3}`];
    const program = await compileForNs3('field.cc', folder);
    const written = (name: string, text: string): string => {
      writeFileSync(join(folder, name), text);
      return join(folder, name);
    };
    const file = written('movements.tcl', movementsOf(await loadTracks(resolveScenario({})), SECONDS));
    const settings = {
      duration: SECONDS,
      warmup: 0,
      radio: 'field',
      mobility: { file },
      demand: [],
      'replication.initialReplicas': 0,
      traffic: flowsAmong(await loadTracks(resolveScenario({}))),
    };
    const { scenario } = await loadScenario(undefined, asSets(settings));
    const inputs = [file, written('shadowing.txt', shadowingOf(scenario)), written('packets.txt', packetsOf(scenario))];
    const rounds: [PeerRun, PeerRun][] = [];
    for (let round = 0; round < repeats; round++) {
      const { summary, cpuSeconds } = await measureRun('inline', settings);
      const theirs = await runPeer(program, scenario.nodes, SECONDS, ...inputs);
      rounds.push([{ counts: countsOf(summary), cpuSeconds }, theirs]);
    }
    const rows = ['inline', 'ns-3'].map((name, side) => [
      `  ${name}`,
      ...rounds[0]![side]!.counts.map((count) => decimal(count)),
      decimal(median(rounds.map((round) => round[side]!.cpuSeconds)), 2),
      decimal(median(rounds.map((round) => round[1].cpuSeconds / round[side]!.cpuSeconds)), 1),
    ]);
    return [
      `Field job: ${scenario.nodes} nodes, ${SECONDS} s, whole processes`,
      ...columns([['', ...COUNTS, 'CPU seconds', 'ratio'], ...rows]),
    ];
  });
}
