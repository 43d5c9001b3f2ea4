/** The jobs with real processes. Reading their memory needs Linux. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { byteSize, decimal } from '../../src/text/format.ts';
import { type Measured, measureRun, median, paperDensity } from './measure.ts';

const ITEM_BYTES = 1_000_000;
const ITEM_SECONDS = 20;
const SAMPLE_MS = 3000;
/** Reading every agent's memory map would slow the run that is being timed. */
const EVERY_NTH_AGENT = 20;

/** The PSS of some agents; null unless all of them are there. */
function samplePss(emulator: number, agents: number): number[] | null {
  try {
    const children = readFileSync(`/proc/${emulator}/task/${emulator}/children`, 'utf8').trim().split(' ');
    if (children.length < agents) return null;
    const sampled = children.filter((_, index) => index % EVERY_NTH_AGENT === 0);
    return sampled.map(
      (pid) => 1024 * Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))![1]),
    );
  } catch {
    return null;
  }
}

async function withProcesses(nodes: number, seconds: number): Promise<Measured & { pss: number }> {
  let last = [Number.NaN];
  let timer: NodeJS.Timeout | undefined;
  const started = (pid: number): void => {
    timer = setInterval(() => {
      last = samplePss(pid, nodes) ?? last;
    }, SAMPLE_MS);
  };
  const measured = await measureRun('processes', paperDensity(nodes, seconds), { started }).finally(() =>
    clearInterval(timer),
  );
  return { ...measured, pss: Math.max(...last) };
}

export async function paperJob(repeats: number): Promise<string[]> {
  const rounds: { floor: Record<string, number>; host: Measured['summary']['host']; pss: number }[] = [];
  for (let round = 0; round < repeats; round++) {
    const floor = JSON.parse(
      (await execa(process.execPath, [join(import.meta.dirname, 'echo.cjs')], { extendEnv: false })).stdout,
    );
    const { summary, pss } = await withProcesses(320, 1000);
    rounds.push({ floor, host: summary.host, pss });
  }
  const figure = (of: (round: (typeof rounds)[number]) => number, digits = 0): string =>
    decimal(median(rounds.map(of)), digits);
  return [
    'Paper job: 320 processes, 1,000 s',
    `  speed     ${figure(({ host }) => 1000 / host.runSeconds, 1)}× real time, or ${figure(({ host }) => 1000 / (host.startSeconds + host.runSeconds), 1)}× with start-up`,
    `  wake-ups  ${figure(({ host }) => host.wakeUps)}, at ${figure(({ host }) => host.wakeUps / host.runSeconds)} a second`,
    `  floor     ${figure(({ floor }) => floor.oneAtATime!)} a second one at a time, ${figure(({ floor }) => floor.tenAtOnce!)} ten at once`,
    `  a wake-up ${figure(({ host, floor }) => (floor.oneAtATime! * host.runSeconds) / host.wakeUps, 2)} times the floor's, one at a time`,
    `  start     ${figure(({ host }) => host.startSeconds, 1)} s; floor ${figure(({ floor }) => floor.startSeconds!, 1)} s; ratio ${figure(({ host, floor }) => host.startSeconds / floor.startSeconds!, 2)}`,
    `  PSS       ${figure(({ pss }) => pss / 1e6, 1)} MB at the end, the most among every ${EVERY_NTH_AGENT}th agent`,
  ];
}

/** The paper's network under the preset `recommended`, with an item that takes hundreds of frames for each hop. */
export async function itemJob(repeats: number): Promise<string[]> {
  const settings = { ...paperDensity(320, ITEM_SECONDS), 'content.size': ITEM_BYTES };
  const runs: Measured['summary'][] = [];
  for (let round = 0; round < repeats; round++)
    runs.push((await measureRun('processes', settings, { args: ['recommended'] })).summary);
  const { channel, requests } = runs[0]!;
  const figure = (of: (host: Measured['summary']['host']) => number, digits = 0): string =>
    decimal(median(runs.map(({ host }) => of(host))), digits);
  return [
    `Item job: 320 processes, ${ITEM_SECONDS} s of recommended with an item of ${byteSize(ITEM_BYTES)}`,
    `  work      ${decimal(channel.frames)} frames, ${decimal(requests.solved)} requests solved`,
    `  speed     ${figure((host) => ITEM_SECONDS / host.runSeconds, 2)}× real time, or ${figure((host) => ITEM_SECONDS / (host.startSeconds + host.runSeconds), 2)}× with start-up`,
    `  wake-ups  ${figure((host) => host.wakeUps)}, at ${figure((host) => host.wakeUps / host.runSeconds)} a second`,
  ];
}

export async function thousandJob(): Promise<string[]> {
  const { summary } = await withProcesses(1000, 30);
  const inline = await measureRun('inline', paperDensity(1000, 30));
  return [
    '1,000 processes, 30 s',
    `  started in ${decimal(summary.host.startSeconds)} s, ran in ${decimal(summary.host.runSeconds)} s; digest ${summary.digest === inline.summary.digest ? 'equals' : 'DIFFERS FROM'} the inline run's`,
  ];
}
