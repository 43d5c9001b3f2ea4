/** Runs the built emulator, and says what it cost. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import type { Summary } from '../../emulator/recording/results/summary.ts';
import { packageFile } from '../../src/system/package-files.ts';

/** The process reports on itself as it exits, so all its threads count, and its start too. */
const REPORT_USAGE = `data:text/javascript,process.on('exit', () => console.error('usage', JSON.stringify(process.resourceUsage())))`;

export interface Measured {
  summary: Summary;
  cpuSeconds: number;
  peakBytes: number;
}

interface RunOptions {
  /** More of the command line, such as a preset's name. */
  args?: string[];
  started?: (pid: number) => void;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

export async function inScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'driftcast-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function asSets(settings: Record<string, unknown>): string[] {
  return Object.entries(settings).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
}

export function measureRun(
  agents: string,
  settings: Record<string, unknown>,
  { args = [], started }: RunOptions = {},
): Promise<Measured> {
  return inScratchFolder(async (folder) => {
    const sets = asSets(settings).flatMap((set) => ['--set', set]);
    const command = [
      '--import',
      REPORT_USAGE,
      packageFile('dist', 'driftcast.js'),
      'run',
      ...args,
      '--agents',
      agents,
      '--out',
      folder,
      ...sets,
    ];
    const child = execa(process.execPath, command, { extendEnv: false });
    started?.(child.pid!);
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(/^usage (.*)$/m.exec((await child).stderr)![1]!);
    const summary = JSON.parse(readFileSync(join(folder, 'summary.json'), 'utf8'));
    return { summary, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakBytes: maxRSS * 1024 };
  });
}

/** So many nodes at the paper's density, with copies in proportion, and statistics from the start. */
export function paperDensity(nodes: number, duration: number): Record<string, unknown> {
  const side = Math.round(200 * Math.sqrt(nodes / 320));
  return {
    nodes,
    duration,
    warmup: 0,
    area: { width: side, height: side },
    'replication.initialReplicas': Math.round((30 * nodes) / 320),
  };
}
