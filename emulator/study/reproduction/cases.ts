/** The scenarios behind the reproduction. Experiments share them, so each is run once for each seed. */
import { resolveScenario } from '../../scenario/load.ts';
import { findPreset, type Preset } from '../../scenario/presets.ts';
import type { Scenario } from '../../scenario/schema.ts';

type Overrides = Preset['overrides'];

export const MODES = ['perfect', 'scanning', 'flooding', 'selective'] as const;
export const COUNT_MODES = ['perfect', 'scanning', 'flooding'] as const;
export const MOVEMENTS = ['static', 'mobile'] as const;
export const SECTOR_TIMEOUTS = [0.01, 0.5, 2];
export const SECTOR_COUNTS = [2, 5, 12];
export const STORAGE_TIMES = [20, 50, 100, 150, 200];
export const TOLERANCES = [0, 2, 5];
export const SIZES = [80, 160, 320, 640];

export const ZONE = { x: 0, y: 0, width: 100, height: 100 };

/** Broadcasts at 1 Mbps, as real cards send them, with shadowing and a wide carrier sense. */
const ROUGH_RADIO = { broadcastRateMbps: 1, model: 'log-distance', shadowingDb: 4, carrierSenseRange: 40 } as const;

export interface Scope {
  seeds: number;
  duration: number;
}

const mobilityOf = (movement: string): Overrides => (movement === 'static' ? { mobility: { model: 'static' } } : {});

/** At the paper's density. */
function sized(nodes: number): Overrides {
  const side = Math.round(200 * Math.sqrt(nodes / 320));
  return { nodes, area: { width: side, height: side } };
}

/** The cases by name. A sweep's point at the paper's default is the base case, and has no entry of its own. */
export function casesFor(duration: number): Map<string, Overrides> {
  const cases = new Map<string, Overrides>();
  const half = duration / 2;
  const doubling = [
    { from: 0, rate: 0.01 },
    { from: half, rate: 0.02 },
  ];
  for (const movement of MOVEMENTS) {
    const thirty = (access: Overrides['access']): Overrides => ({
      ...mobilityOf(movement),
      access,
      replication: { policy: 'fixed', initialReplicas: 30 },
    });
    for (const mode of MODES) cases.set(`access-${mode}-${movement}`, thirty({ mode }));
    for (const sectorTimeout of SECTOR_TIMEOUTS)
      if (sectorTimeout !== 0.5)
        cases.set(`timeout-${sectorTimeout}-${movement}`, thirty({ mode: 'scanning', sectorTimeout }));
    for (const sectors of SECTOR_COUNTS)
      if (sectors !== 5) cases.set(`sectors-${sectors}-${movement}`, thirty({ mode: 'scanning', sectors }));
    for (const mode of COUNT_MODES)
      cases.set(`count-${mode}-${movement}`, { ...mobilityOf(movement), access: { mode } });
  }
  for (const storageTime of STORAGE_TIMES)
    if (storageTime !== 100) cases.set(`tau-${storageTime}`, { replication: { storageTime } });
  for (const tolerance of TOLERANCES)
    if (tolerance !== 2) cases.set(`epsilon-${tolerance}`, { replication: { tolerance } });
  for (const nodes of SIZES) if (nodes !== 320) cases.set(`nodes-${nodes}`, sized(nodes));
  for (const mode of ['perfect', 'scanning'] as const)
    cases.set(`doubling-${mode}`, { access: { mode }, demand: doubling });
  const zoned = [
    { from: 0, rate: 0.01 },
    { from: half, rate: 0.01, zone: ZONE },
  ];
  cases.set('zone', { demand: zoned });

  // Each of these changes one thing, to explain a difference from the paper.
  cases.set('why-proportional', { replication: { policy: 'proportional' } });
  cases.set('why-light-flooding', { access: { mode: 'flooding' }, demand: [{ from: 0, rate: 0.0025 }] });
  cases.set('why-static-zone', { ...mobilityOf('static'), demand: zoned });
  cases.set('why-clustered', {
    mobility: { model: 'clustered' },
    replication: { policy: 'fixed', initialReplicas: 30 },
    demand: [],
  });
  cases.set('why-one-turn', {
    access: { mode: 'scanning', attempts: 1 },
    replication: { policy: 'fixed', initialReplicas: 30 },
  });

  const recommended = findPreset('recommended')!.overrides;
  const vary = (name: string, { replication, ...rest }: Overrides): void => {
    cases.set(`recommended${name}`, {
      ...recommended,
      ...rest,
      replication: { ...recommended.replication, ...replication },
    });
  };
  vary('', {});
  vary('-static', mobilityOf('static'));
  vary('-doubling', { demand: doubling });
  for (const nodes of [160, 640]) vary(`-nodes-${nodes}`, sized(nodes));
  for (const storageTime of [20, 50, 200]) vary(`-tau-${storageTime}`, { replication: { storageTime } });
  for (const referenceLoad of [5, 20]) vary(`-load-${referenceLoad}`, { replication: { referenceLoad } });
  vary('-lull', {
    demand: [
      { from: 0, rate: 0.01 },
      { from: 0.3 * duration, rate: 0 },
      { from: half, rate: 0.01 },
    ],
  });

  const walking = { replication: { policy: 'proportional' } } as const;
  const standing = { ...mobilityOf('static'), preset: 'recommended', duration: 0.4 * duration };
  cases.set('seeking-static', standing);
  cases.set('proportional-static', { ...standing, ...walking });
  cases.set('proportional-mobile', { preset: 'recommended', ...walking });
  const drawnAway = {
    preset: 'recommended',
    duration: half,
    warmup: 0.6 * half,
    demand: zoned.map((phase) => ({ ...phase, from: phase.from / 2 })),
  };
  cases.set('seeking-zone', drawnAway);
  cases.set('proportional-zone', { ...drawnAway, ...walking });

  for (const preset of ['room', 'camp', 'chain']) {
    const crowd = { preset, duration: Math.min(findPreset(preset)!.overrides.duration!, duration / 5) };
    cases.set(preset, crowd);
    // Shadowing cuts a chain more often than not.
    if (preset !== 'chain') cases.set(`${preset}-rough`, { ...crowd, radio: ROUGH_RADIO });
  }
  cases.set('library', { preset: 'library', duration: duration / 4 });
  cases.set('recommended-100kB', { preset: 'recommended', content: { size: 100_000 }, duration: 0.15 * duration });
  cases.set('sparse', { preset: 'sparse' });
  return cases;
}

export function scenarioOf(overrides: Overrides, seed: number, duration: number): Scenario {
  return resolveScenario({ duration, ...overrides, seed });
}
