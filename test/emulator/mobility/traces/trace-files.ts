import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { readTrace } from '../../../../emulator/mobility/traces/read.ts';
import type { Trace } from '../../../../emulator/mobility/traces/trace.ts';
import { pointOn } from '../../../../emulator/mobility/track.ts';
import { UsageError } from '../../../../src/text/errors.ts';
import { folderOfThisTest, scratchFolder } from '../../../fixtures/programs.ts';

export function read(content, options = {}) {
  const path = join(folderOfThisTest(), 'walk');
  writeFileSync(path, content);
  return readTrace(path, options);
}

/** `files` has the text for each path in a new folder. */
export function readFolder(files, options = {}) {
  const root = scratchFolder();
  for (const [name, text] of Object.entries<string>(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  return readTrace(root, options);
}

/** Each contact as `a-b start end`, with the file's ids. */
export function meetings({ ids, contacts }: Trace) {
  const { a, b, start, end } = contacts!;
  return Array.from(start, (from, row) => `${ids[a[row]!]}-${ids[b[row]!]} ${from} ${end[row]}`);
}

/** The message of the usage error that reading must give, without the temporary folder. */
export async function refusal(content, options = {}) {
  try {
    await read(content, options);
  } catch (error) {
    if (error instanceof UsageError) return error.message.replaceAll(folderOfThisTest() + sep, '');
    throw error;
  }
  throw new Error('the trace was accepted');
}

/** The nodes that are present, as `{ id: [x, y] }`, to the micrometre. */
export function snapshot({ ids, tracks }, seconds) {
  const entries = tracks.flatMap((track, node) => {
    const leg = track.legAt(seconds);
    const point = Object.values(pointOn(leg, seconds)).map((value) => Number(value.toFixed(6)) + 0);
    return leg.present ? [[ids[node], point]] : [];
  });
  return Object.fromEntries(entries);
}

const PERIOD = 10;
const steps = (paths, line) => paths[0].map((_, step) => paths.map((path, id) => line(step * PERIOD, id, path[step])));

/** Each writes paths of equal length, `[[x, y], ...]` for each node, as waypoints 10 s apart. */
export const WRITERS = {
  'ns-2': (paths) =>
    paths
      .flatMap((path, id) =>
        path.map(([x, y], step) => {
          if (step === 0) return `$node_(${id}) set X_ ${x}\n$node_(${id}) set Y_ ${y}\n`;
          const speed = Math.hypot(x - path[step - 1][0], y - path[step - 1][1]) / PERIOD;
          return `$ns_ at ${(step - 1) * PERIOD} "$node_(${id}) setdest ${x} ${y} ${speed}"\n`;
        }),
      )
      .join(''),
  BonnMotion: (paths) =>
    paths.map((path) => `${path.map(([x, y], step) => `${step * PERIOD} ${x} ${y}`).join(' ')}\n`).join(''),
  'The ONE': (paths) =>
    `0 0 0 0 0 0\n${steps(paths, (t, id, [x, y]) => `${t} ${id} ${x} ${y}\n`)
      .flat()
      .join('')}`,
  'SUMO FCD': (paths) =>
    `<?xml version="1.0"?>\n<fcd-export>\n${steps(paths, (_, id, [x, y]) => `<vehicle id="${id}" x="${x}" y="${y}"/>\n`)
      .map((vehicles, step) => `<timestep time="${step * PERIOD}">\n${vehicles.join('')}</timestep>\n`)
      .join('')}</fcd-export>\n`,
  CSV: (paths) =>
    `time,id,x,y\n${steps(paths, (t, id, [x, y]) => `${t},${id},${x},${y}\n`)
      .flat()
      .join('')}`,
};
