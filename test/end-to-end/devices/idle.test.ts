import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { coreShare, residentBytes } from '../../../scripts/test-bed/footprint.ts';
import { BED_NEEDS, chain, describeNeeding, openBed } from './open-bed.ts';

describeNeeding(BED_NEEDS, 'an idle agent', () => {
  test('sends nothing, and uses under 70 MB and under 1% of a core', async (context) => {
    const bed = await openBed(context, chain(2));
    const [station] = bed.stations;
    await bed.startAll();
    await sleep(1000);

    expect(await coreShare(station.pid, 10)).toBeLessThan(0.01);
    expect(residentBytes(station.pid)).toBeLessThan(70e6);
    expect(await bed.air.sent(0)).toEqual({ packets: 0, bytes: 0 });

    // The count would have shown a frame.
    await station.publish('note', Buffer.from('hello'));
    expect((await bed.air.sent(0)).packets).toBeGreaterThan(0);
  });
});
