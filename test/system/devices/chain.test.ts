import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { residentBytes } from '../../../scripts/test-bed/footprint.ts';
import { BED_NEEDS, chain, describeNeeding, eventually, openBed } from './open-bed.ts';

const SIZE = 2 * 1024 * 1024;

describeNeeding(BED_NEEDS, 'a chain of five agents', () => {
  test.concurrent.for([0, 0.1])('carries 2 MiB over four hops with a loss of %s on each', async (loss, context) => {
    const bed = await openBed(context, chain(5));
    const { air, stations } = bed;
    // With loss most queries or their offers are lost; the extra attempts put a failure by chance out of the question.
    await bed.startAll('--attempts', '40');
    const content = randomBytes(SIZE);
    await bed.publishAlone(stations[0], 'film', content);
    await air.connect(chain(5), loss);

    expect((await stations[4].get('film')).equals(content)).toBe(true);

    for (let hop = 0; hop < 4; hop++) {
      const heard = await air.heard(hop, hop + 1);
      expect(heard.bytes).toBeGreaterThan(SIZE);
      if (loss === 0) continue;
      const lost = await air.lost(hop, hop + 1);
      expect(Math.abs(lost.packets / (lost.packets + heard.packets) - loss)).toBeLessThan(0.03);
    }
    // Only what is missing is sent again, so little arrives twice.
    expect((await air.heard(3, 4)).bytes).toBeLessThan(1.6 * SIZE);
    const statuses = await Promise.all(stations.map((station) => station.status()));
    expect(statuses[4].neighbours.map(({ id }) => id)).toEqual([statuses[3].id]);
    expect(statuses.map(({ items }) => items.length)).toEqual([1, 0, 0, 0, 1]);
    // Once idle again, the relays and the far end are back within an idle agent's budget.
    await eventually('a fall in memory', () => stations.slice(1).every(({ pid }) => residentBytes(pid) < 90e6));
    expect(readFileSync(`/proc/${stations[0].pid}/status`, 'utf8')).toMatch(/^Uid:\s+65534\s[\s\S]*^CapEff:\s+0+$/m);
  });
});
