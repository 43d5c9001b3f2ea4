/** The CBR job: standing nodes that each send to the nearest, inline against ns-2, from the same places at the same times. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Emulation } from '../../emulator/emulation.ts';
import { loadTracks } from '../../emulator/mobility/models/models.ts';
import { positionAt } from '../../emulator/mobility/track.ts';
import { loadScenario, resolveScenario } from '../../emulator/scenario/load.ts';
import type { Observer } from '../../emulator/world/observer.ts';
import { distance, type Point } from '../../src/geometry.ts';
import { below, SeededRandom } from '../../src/random.ts';
import { columns, decimal } from '../../src/text/format.ts';
import { fromSeconds, SECOND, toSeconds } from '../../src/time.ts';
import { asSets, inScratchFolder, measureRun, median } from './measure.ts';
import { inside } from './movements.ts';
import { hasNs2, NO_NS2, runNs2 } from './ns2.ts';

const NODES = 320;
const SECONDS = 60;
const RATE = 10;
const BYTES = 1000;
const PROGRAM = join(import.meta.dirname, 'cbr.mjs');

interface Side {
  delivered: number;
  cpuSeconds: number;
}

function flowsAmong(places: Point[]): { to: number; start: number }[] {
  const random = new SeededRandom(1, 'cbr');
  return places.map((place, from) => {
    const distances = places.map((other, to) => (to === from ? Number.POSITIVE_INFINITY : distance(place, other)));
    return { to: distances.indexOf(Math.min(...distances)), start: below(random, SECOND / RATE) };
  });
}

/** A program's counts show only in a log, which would slow the run. So a twin that is not timed collects them. */
async function deliveredToProgram(settings: Record<string, unknown>): Promise<{ delivered: number; digest: string }> {
  let delivered = 0;
  const ignore = (): void => {};
  const observer: Observer = {
    ...{ transmitted: ignore, received: ignore, lost: ignore, abandoned: ignore, switched: ignore },
    reported(_now, _node, event) {
      if ('delivered' in event) delivered += Number(event.delivered);
    },
  };
  const { scenario } = await loadScenario(undefined, asSets(settings));
  const { summary, error } = await new Emulation(scenario, { program: PROGRAM, observers: [observer] }).run();
  if (error !== null) throw error;
  return { delivered, digest: summary.digest };
}

export function cbrJob(repeats: number): Promise<string[]> {
  return inScratchFolder(async (folder) => {
    if (!(await hasNs2())) return [`CBR job: ${NO_NS2}`];
    const tracks = await loadTracks(resolveScenario({ mobility: { model: 'static' } }));
    const places = tracks.map((track) => positionAt(track, 0));
    const flows = flowsAmong(places);
    const [file, flowsFile] = [join(folder, 'positions.tcl'), join(folder, 'flows.tcl')];
    const placing = ({ x, y }: Point, node: number): string =>
      `$node_(${node}) set X_ ${inside(x)}\n$node_(${node}) set Y_ ${inside(y)}\n`;
    writeFileSync(file, places.map(placing).join(''));
    writeFileSync(flowsFile, flows.map(({ to, start }, from) => `flow ${from} ${to} ${toSeconds(start)}\n`).join(''));

    const common = { duration: SECONDS, warmup: 0, mobility: { file }, demand: [], 'replication.initialReplicas': 0 };
    const withProgram = { ...common, programSettings: { flows, end: fromSeconds(SECONDS) - 1 } };
    const withTraffic = { ...common, traffic: flows.map(({ to }, from) => ({ from, to, rate: RATE, bytes: BYTES })) };
    const twin = await deliveredToProgram(withProgram);
    const sides: Record<string, () => Promise<Side>> = {
      'ns-2': async () => {
        const { counts, cpuSeconds } = await runNs2('cbr.tcl', NODES, SECONDS, file, flowsFile);
        return { delivered: counts[0]!, cpuSeconds };
      },
      'a module program': async () => {
        const { summary, cpuSeconds } = await measureRun('inline', withProgram, { args: ['--program', PROGRAM] });
        if (summary.digest !== twin.digest) throw new Error('the timed run differs from the one that was counted');
        return { delivered: twin.delivered, cpuSeconds };
      },
      'raw flows (Poisson)': async () => {
        const { summary, cpuSeconds } = await measureRun('inline', withTraffic);
        const counts = summary.traffic.flatMap(({ received }) => Object.values(received));
        return { delivered: counts.reduce((sum, count) => sum + count, 0), cpuSeconds };
      },
    };
    const rounds: Side[][] = [];
    for (let round = 0; round < repeats; round++) {
      const results = [];
      for (const measure of Object.values(sides)) results.push(await measure());
      rounds.push(results);
    }
    const rates = rounds.map((round) => round.map(({ delivered, cpuSeconds }) => delivered / cpuSeconds));
    const rows = Object.keys(sides).map((name, side) => [
      `  ${name}`,
      decimal(rounds[0]![side]!.delivered),
      decimal(median(rates.map((round) => round[side]!))),
      decimal(median(rates.map((round) => round[side]! / round[0]!)), 1),
    ]);
    return [
      `CBR job: ${NODES} nodes, ${SECONDS} s, ${decimal(NODES * SECONDS * RATE)} packets offered, whole processes`,
      ...columns([['', 'delivered', 'a CPU second', 'ratio'], ...rows]),
    ];
  });
}
