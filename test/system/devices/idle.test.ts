import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { coreShare, residentBytes } from '../../../scripts/test-bed/footprint.ts';
import { BED_NEEDS, chain, describeNeeding, eventually, openBed } from './open-bed.ts';

const writeTimes = ({ data }) =>
  readdirSync(data, { recursive: true }).map((file) => [file, statSync(join(data, file)).mtimeMs]);

describeNeeding(BED_NEEDS, 'an idle agent', () => {
  test.concurrent('that knows of no item only greets, and uses under 90 MB and 1% of a core', async (context) => {
    const bed = await openBed(context, chain(2));
    const [station] = bed.stations;
    await station.start();
    await eventually('its greeting', async () => (await bed.air.sent(0)).packets > 0);

    expect(await coreShare(station.pid, 8)).toBeLessThan(0.01);
    expect(residentBytes(station.pid)).toBeLessThan(90e6);
    // One for each of the timer's intervals, from 0.5 to 8 s.
    expect((await bed.air.sent(0)).packets).toBeLessThanOrEqual(5);
  });

  test.concurrent('with an item sends only a few small frames, and writes nothing', async (context) => {
    const bed = await openBed(context, chain(2));
    await bed.startAll('--storage-time', '1');
    await bed.stations[0].publish('map', Buffer.alloc(15_000), '--wait-for-copy', '30');
    await eventually('the entry', () => readdirSync(bed.stations[1].data).includes('catalogue.log'));
    await eventually('its line', () => statSync(join(bed.stations[1].data, 'catalogue.log')).size > 100);
    const before = bed.stations.map(writeTimes);
    await bed.air.connect(chain(2));

    expect(await coreShare(bed.stations[0].pid, 6)).toBeLessThan(0.03);
    expect(bed.stations.map(writeTimes)).toEqual(before);
    const sent = await Promise.all([bed.air.sent(0), bed.air.sent(1)]);
    expect(sent[0].packets + sent[1].packets).toBeLessThan(20);
    expect(sent[0].bytes + sent[1].bytes).toBeLessThan(4000);
  });
});
