/** The flood job: inline against ns-2, with the same movements and the same floods. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Emulation } from '../../emulator/emulation.ts';
import { loadTracks } from '../../emulator/mobility/models/models.ts';
import { resolveScenario } from '../../emulator/scenario/load.ts';
import type { Observer } from '../../emulator/world/observer.ts';
import { decimal } from '../../src/text/format.ts';
import { toSeconds } from '../../src/time.ts';
import { inScratchFolder, measureRun, median } from './measure.ts';
import { movementsOf } from './movements.ts';
import { hasNs2, NO_NS2, runNs2 } from './ns2.ts';

const NODES = 320;
const RATE = 0.01;
/** Brings a query to about 100 bytes. */
const NAME = 'x'.repeat(66);

/** The floods that our run will start, for ns-2 to start too. */
async function floods(seconds: number): Promise<{ at: number; node: number }[]> {
  const list: { at: number; node: number }[] = [];
  const ignore = (): void => {};
  const observer: Observer = {
    ...{ transmitted: ignore, received: ignore, lost: ignore, abandoned: ignore, switched: ignore },
    reported(now, node, { event }) {
      if (event === 'request') list.push({ at: toSeconds(now), node });
    },
  };
  const scenario = resolveScenario({
    duration: seconds,
    demand: [{ rate: RATE }],
    replication: { initialReplicas: 0 },
  });
  await new Emulation(scenario, { observers: [observer] }).run();
  return list;
}

export function floodJob(repeats: number, seconds: number): Promise<string[]> {
  return inScratchFolder(async (folder) => {
    if (!(await hasNs2())) return [`Flood job: ${NO_NS2}`];
    const [file, requestsFile] = [join(folder, 'movements.tcl'), join(folder, 'floods.tcl')];
    const requests = await floods(seconds);
    writeFileSync(file, movementsOf(await loadTracks(resolveScenario({})), seconds));
    writeFileSync(
      requestsFile,
      requests.map(({ at, node }, flood) => `$ns_ at ${at} "$flooder_(${node}) broadcast ${flood} 1"\n`).join(''),
    );
    const access = { mode: 'flooding', pgb: false, attempts: 1 };
    const settings = {
      duration: seconds,
      warmup: 0,
      mobility: { file },
      access,
      demand: [{ rate: RATE }],
      'content.name': NAME,
      'replication.initialReplicas': 0,
    };
    const pairs: { frames: number; cpuSeconds: number }[][] = [];
    for (let round = 0; round < repeats; round++) {
      const { summary, cpuSeconds } = await measureRun('inline', settings);
      const ns2 = await runNs2('flood.tcl', NODES, seconds, file, requestsFile);
      pairs.push([
        { frames: summary.channel.frames, cpuSeconds },
        { frames: ns2.counts[0]!, cpuSeconds: ns2.cpuSeconds },
      ]);
    }
    const rates = pairs.map((pair) => pair.map(({ frames, cpuSeconds }) => frames / cpuSeconds));
    const row = (name: string, side: number): string =>
      `  ${name} ${decimal(pairs[0]![side]!.frames)} frames, ${decimal(median(rates.map((pair) => pair[side]!)))} a CPU second`;
    return [
      `Flood job: ${NODES} nodes, ${seconds} s, whole processes`,
      row('inline', 0),
      row('ns-2  ', 1),
      `  ratio  ${decimal(median(rates.map(([ours, theirs]) => ours! / theirs!)), 1)}`,
    ];
  });
}
