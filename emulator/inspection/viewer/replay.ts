/** A run's folder, open for viewing. It keeps only the charts' samples and the map's bounds; the files may grow. */

import { basename, dirname, join, resolve } from 'node:path';
import * as z from 'zod';
import { UsageError } from '../../../src/text/errors.ts';
import { counted } from '../../../src/text/format.ts';
import { printable, shellWord } from '../../../src/text/printable.ts';
import { readTextFile } from '../../../src/text/text-file.ts';
import { isProgram, rulesOf } from '../../recording/results/own-code.ts';
import { radioName } from '../../recording/results/radio-text.ts';
import { RUN_FILES } from '../../recording/results/run-folder.ts';
import { VERBS } from '../../scenario/actions.ts';
import { hasOneSmallItem } from '../../scenario/items.ts';
import { scenarioSchema as fullSchema } from '../../scenario/schema.ts';
import type { LogFile } from '../tracing/log-file.ts';
import { Logs } from '../tracing/logs.ts';
import type { Box, Progress, Sample, Setting } from './answers.ts';
import { motionFrom, stateFrom } from './stage.ts';

const MAX_SCENARIO_BYTES = 64 * 1024 * 1024;
const MAX_SAMPLES = 2000;
/** Beyond these, a trace's bounds come from its snapshots alone, so that opening stays quick. */
const MAX_BOUNDING_LEGS = 50_000;
/** A log that grew this lately is taken to have a writer. */
const STILL_GOING_MS = 15_000;

/** Only what the viewer uses, so that it opens a run of another release too. */
const scenarioSchema = z.object({
  seed: z.number(),
  nodes: z.number(),
  duration: z.number().positive(),
  area: z.object({ width: z.number(), height: z.number() }),
  mobility: z.object({ model: z.string() }),
  radio: z.object(fullSchema.shape.radio.unwrap().shape),
  content: z.object({ name: z.string().optional(), size: z.number() }),
  actions: z.array(z.record(z.string(), z.unknown())).optional(),
  items: z.object({ count: z.number() }).optional(),
  access: z.object({ mode: z.string() }),
  replication: z.object({ policy: z.string(), initialReplicas: z.number().optional(), referenceLoad: z.number() }),
  demand: z.array(
    z.object({
      from: z.number(),
      zone: z.object({ x: z.number(), y: z.number(), width: z.number(), height: z.number() }).optional(),
    }),
  ),
});

function readScenario(path: string): z.output<typeof scenarioSchema> {
  const text = readTextFile(path, MAX_SCENARIO_BYTES);
  try {
    return scenarioSchema.parse(JSON.parse(text));
  } catch {
    throw new UsageError(`${path} is not the scenario that a run writes, and the map needs its radio and demand`);
  }
}

function outlineOf(logs: Logs, path: string): LogFile {
  if (logs.outlineFile !== null) return logs.outlineFile;
  const cause =
    logs.devices === null
      ? `has no ${RUN_FILES.outline} beside its log, which holds the positions`
      : 'is from devices, whose logs have no positions';
  throw new UsageError(`${path} ${cause}, so there is no map. Read it with: driftcast trace ${shellWord(path)}`);
}

export class Replay {
  readonly logs: Logs;
  readonly setting: Setting;
  /** Set by a run that serves its own log. */
  isBeingWritten = false;
  private readonly outline: LogFile;
  private readonly samples: Sample[] = [];
  private bounds: Box | null = null;
  private legsLeft = 0;
  private readUntil: number | null = null;
  private grewAt = Number.NEGATIVE_INFINITY;

  constructor(path: string) {
    this.logs = new Logs([path]);
    try {
      this.outline = outlineOf(this.logs, path);
      const folder = dirname(this.outline.path);
      const scenario = readScenario(join(folder, RUN_FILES.scenario));
      const { seed, nodes, duration, area, mobility, radio, items, access, replication, demand } = scenario;
      const named = (scenario.actions ?? []).flatMap((action) => VERBS.map((verb) => action[verb]));
      if (named.length > 0 && items === undefined && (replication.initialReplicas || demand.length > 0))
        named.unshift(scenario.content.name);
      const { ownCode } = this.logs;
      this.setting = {
        name: basename(resolve(folder)),
        description: [
          counted(nodes, 'node'),
          ...(items === undefined ? [] : [counted(items.count, 'item')]),
          radioName(radio),
          ...rulesOf({ access, replication }, ownCode).map(printable),
          `seed ${seed}`,
        ].join(' · '),
        nodes,
        duration,
        range: radio.range,
        radio,
        seed,
        referenceLoad: replication.referenceLoad,
        isProgram: isProgram(ownCode),
        isUnmodified: ownCode?.unmodified === true,
        hasTarget: !isProgram(ownCode) && hasOneSmallItem(scenario),
        items: items?.count ?? 0,
        names: [...new Set(named)].filter((name) => typeof name === 'string'),
        demand,
      };
      // Traces and fixed positions keep their own coordinates; the other models roam the area.
      if (mobility.model === 'trace') this.legsLeft = MAX_BOUNDING_LEGS;
      else if (mobility.model !== 'static') this.bounds = { left: 0, right: area.width, bottom: 0, top: area.height };
    } catch (error) {
      this.logs.close();
      throw error;
    }
  }

  get until(): number {
    return this.outline.tail.last.t;
  }

  progress(knownSamples: number): Progress {
    const { last } = this.outline.tail;
    if (last.t !== this.readUntil || this.samples.length === 0) this.readOn(last.t);
    const isGrowing = this.isBeingWritten || performance.now() - this.grewAt < STILL_GOING_MS;
    const state = last.event === 'end' ? 'ended' : isGrowing ? 'live' : 'cut';
    // A log that is being written has no end yet, which is no news.
    const cut = `${this.logs.files[0]!.path} is cut off`;
    const notices = this.logs.notices.filter((notice) => state !== 'live' || !notice.startsWith(cut));
    if (state === 'cut' && !notices.some((notice) => notice.startsWith(cut)))
      notices.push(`${this.outline.path} is cut off, so the map ends early`);
    return {
      state,
      until: last.t,
      bounds: this.bounds,
      notices: [...notices, ...this.logs.damage],
      samples: this.samples.slice(knownSamples),
    };
  }

  private readOn(until: number): void {
    const { outline, samples } = this;
    const span = { from: this.readUntil ?? 0, until };
    if (until > (this.readUntil ?? until)) this.grewAt = performance.now();
    this.readUntil = until;
    for (const line of outline.scan({ ...span, needle: '"event":"sample"' })) {
      if (line.t <= (samples.at(-1)?.t ?? -1) || samples.length === MAX_SAMPLES) continue;
      const figure = (key: keyof Sample): number => Number(line[key]) || 0;
      samples.push({
        t: line.t,
        replicas: figure('replicas'),
        target: figure('target'),
        solved: figure('solved'),
        failed: figure('failed'),
        periods: figure('periods'),
        load: figure('load'),
      });
    }
    const { layout } = this.logs;
    for (const line of outline.scan({ ...span, needle: '"event":"snapshot"' })) {
      for (const [, x, y] of stateFrom(line, layout).motion) this.include(x, y);
      // A layout stands still.
      if (layout !== undefined) return;
    }
    if (this.legsLeft === 0) return;
    for (const line of outline.scan({ ...span, needle: '"event":"leg"' })) {
      const [, x, y] = motionFrom(line.t, line.motion);
      this.include(x, y);
      if (--this.legsLeft === 0) break;
    }
  }

  private include(x: number, y: number): void {
    this.bounds ??= { left: x, right: x, bottom: y, top: y };
    const { bounds } = this;
    bounds.left = Math.min(bounds.left, x);
    bounds.right = Math.max(bounds.right, x);
    bounds.bottom = Math.min(bounds.bottom, y);
    bounds.top = Math.max(bounds.top, y);
  }
}
