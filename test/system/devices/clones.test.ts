import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BED_NEEDS, chain, describeNeeding, eventually, openBed } from './open-bed.ts';

describeNeeding(BED_NEEDS, 'copies of one data folder', () => {
  test.concurrent.for([
    ['side by side', 3, [1, 2]],
    ['three hops apart', 4, [3]],
  ])('%s take ids of their own, and keep them', async ([, count, clones], context) => {
    const bed = await openBed(context, chain(count));
    const { stations } = bed;
    await stations[0].start();
    await stations[0].stop();
    for (const clone of clones) execFileSync('cp', ['-a', stations[0].data, stations[clone].data]);
    await bed.startAll();
    await bed.publishAlone(stations[0], 'map', Buffer.from('a map'));
    expect(String(await stations.at(-1).get('map'))).toBe('a map');
    const ids = await eventually('ids that differ', async () => {
      const all = await Promise.all(stations.map(async (station) => (await station.status()).id));
      return new Set(all).size === count && all;
    });
    expect(stations.map(({ data }) => JSON.parse(readFileSync(join(data, 'agent.json'), 'utf8')).id)).toEqual(ids);
  });
});
