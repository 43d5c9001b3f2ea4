import { setTimeout as sleep } from 'node:timers/promises';
import { BED_NEEDS, TestBed } from '../../../scripts/test-bed/bed.ts';
import { eventually as poll } from '../../fixtures/programs.ts';

export { chain, clique } from '../../../scripts/test-bed/air.ts';
export { describeNeeding } from '../../fixtures/requirements.ts';
export { BED_NEEDS };

/** A bed that is closed when the test ends, and shows its agents' logs if the test fails. */
export async function openBed({ onTestFinished, onTestFailed }, links) {
  const bed = await TestBed.create(links);
  onTestFinished(() => bed.close());
  onTestFailed(() => {
    for (const [index, { log }] of bed.stations.entries())
      process.stderr.write(`agent ${index}:\n${log.slice(-2500)}\n`);
  });
  return bed;
}

/** Most probes here start a process, so they are spaced out. */
export const eventually = (what, probe, seconds) => poll(what, async () => (await probe()) || sleep(150), seconds);

export const copyAt = async (station, name) => (await station.status()).items.find((item) => item.name === name);

export function eventsOf(station, event) {
  const lines = station.log.split('\n').slice(0, -1);
  return lines.filter((line) => line.includes(`"event":"${event}"`)).map((line) => JSON.parse(line));
}

/** Flags for an agent that relays, and fetches small items, but has no room to take a copy. */
export const NO_ROOM = ['--quota', '1'];
