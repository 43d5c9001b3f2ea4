/** The scenarios that have a name. Each states only how it differs from the defaults, or from another. */

import type { z } from 'zod';
import { RECOMMENDED } from '../../src/protocol/settings.ts';
import { UsageError } from '../../src/text/errors.ts';
import { shown } from '../../src/text/shown.ts';
import { folded, overlaid } from './key-path.ts';
import type { scenarioSchema } from './schema.ts';
import { nearest } from './suggestions.ts';

export interface Preset {
  name: string;
  description: string;
  overrides: z.input<typeof scenarioSchema>;
}

export const DEFAULT_PRESET: Preset = {
  name: 'paper',
  description: 'The defaults: 320 moving nodes in 200 x 200 m for 10,000 s, from one copy.',
  overrides: {},
};

/** Node 0 has the file, and nobody asks but those listed. */
function crowd(duration: number, size: number, columns: number, rows: number, gap: number): Preset['overrides'] {
  const positions = Array.from({ length: columns * rows }, (_, node): [number, number] => [
    (node % columns) * gap,
    Math.floor(node / columns) * gap,
  ]);
  return {
    preset: 'recommended',
    duration,
    warmup: 0,
    mobility: { positions },
    content: { size },
    replication: { initialNodes: [0] },
    demand: [],
  };
}

/** Nodes 1 to `count` ask a tenth of a second apart, from 1 s on. A `stride` above 1 shuffles their turns. */
function rush(count: number, stride: number): { at: number; node: number }[] {
  return Array.from({ length: count }, (_, index) => ({ at: (10 + ((index * stride) % count)) / 10, node: index + 1 }));
}

export const PRESETS: readonly Preset[] = [
  DEFAULT_PRESET,
  {
    name: 'recommended',
    description: "The paper's network under the devices' defaults: ring access and the seeking policy.",
    overrides: { access: RECOMMENDED.access, replication: { ...RECOMMENDED.replication, keepLast: true } },
  },
  {
    name: 'demo',
    description: "The paper's network for 1,200 s, with statistics from 800 s.",
    overrides: { duration: 1200, warmup: 800 },
  },
  {
    name: 'placement',
    description: '30 copies that are only handed over, to study where they settle.',
    overrides: { replication: { policy: 'fixed', initialReplicas: 30 } },
  },
  {
    name: 'static',
    description: "The paper's network with nodes that do not move.",
    overrides: { mobility: { model: 'static' } },
  },
  {
    name: 'demand-doubles',
    description: 'The request rate doubles to 0.02 a second at 5,000 s.',
    overrides: {
      demand: [
        { from: 0, rate: 0.01 },
        { from: 5000, rate: 0.02 },
      ],
    },
  },
  {
    name: 'demand-zone',
    description: 'From 5,000 s, only nodes in a corner of 100 x 100 m ask.',
    overrides: {
      demand: [
        { from: 0, rate: 0.01 },
        { from: 5000, rate: 0.01, zone: { x: 0, y: 0, width: 100, height: 100 } },
      ],
    },
  },
  {
    name: 'small',
    description: '40 nodes in 70 x 70 m for 600 s: a quick run at about the same density.',
    overrides: { duration: 600, nodes: 40, area: { width: 70, height: 70 } },
  },
  {
    name: 'room',
    description: '30 devices in one room: one has a file of 2 MB, and the others ask for it within 3 s.',
    overrides: { ...crowd(300, 2_000_000, 6, 5, 2), requests: rush(29, 1) },
  },
  {
    name: 'camp',
    description: '49 devices on a grid, 6 hops across: one has a file of 2 MB, and the others ask within 5 s.',
    overrides: { ...crowd(400, 2_000_000, 7, 7, 13), requests: rush(48, 17) },
  },
  {
    name: 'chain',
    description: 'One device fetches 4 MB over 8 hops.',
    overrides: { ...crowd(90, 4_000_000, 9, 1, 15), requests: [{ at: 1, node: 8 }] },
  },
  {
    name: 'idle',
    description: 'Five devices, and a file of 4 MB that nobody asks for, for an hour.',
    overrides: crowd(3600, 4_000_000, 5, 1, 2),
  },
  {
    name: 'sparse',
    description: "Only 50 nodes in the paper's area, which seldom meet. Requests wait for up to 600 s.",
    overrides: { preset: 'recommended', nodes: 50, demand: [{ from: 0, rate: 0.002 }], access: { wait: 600 } },
  },
  {
    name: 'library',
    description: '80 moving nodes in 100 x 100 m share 200 items of 10 kB to 1 MB, with room for 20 MB each.',
    overrides: {
      preset: 'recommended',
      duration: 2500,
      nodes: 80,
      area: { width: 100, height: 100 },
      items: { count: 200, size: [10_000, 1_000_000], zipf: 0.8 },
      store: { quota: 20_000_000 },
      demand: [{ from: 0, rate: 0.005 }],
    },
  },
];

export function findPreset(name: string): Preset | undefined {
  return PRESETS.find((preset) => preset.name === folded(name));
}

/** Its own keys, over those of the preset that it starts from. */
export function keysOfPreset({ overrides: { preset, ...own } }: Preset): unknown {
  return preset === undefined ? own : overlaid(keysOfPreset(findPreset(preset)!), own);
}

/** Continues a sentence that says there is no such preset. */
export function presetHint(name: string): string {
  const names = PRESETS.map((preset) => preset.name);
  const guess = nearest(name, names);
  return `${guess ? `; did you mean ${guess}?` : '.'} The presets are ${names.join(', ')}`;
}

export function unknownPresetError(name: string, sought: string): UsageError {
  return new UsageError(`there is no ${sought} named ${shown(name)}${presetHint(name)}`);
}

/** One line for each preset, each ending in a newline. */
export function listPresets(): string {
  const width = Math.max(...PRESETS.map(({ name }) => name.length));
  return PRESETS.map(({ name, description }) => `${name.padEnd(width)}  ${description}\n`).join('');
}
