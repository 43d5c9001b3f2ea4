import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { SMALL_ITEM_BYTES } from '../../../src/wire/limits.ts';
import { BED_NEEDS, chain, copyAt, describeNeeding, eventually, NO_ROOM, openBed } from './open-bed.ts';

/** At this rate a transfer lasts four seconds, which leaves time to interrupt it. */
const SLOW = ['--rate', '100kB'];
const SIZE = 400_000;

async function killInMidTransfer({ air }, from, to, victim, after = 30_000) {
  await eventually('the start of the transfer', async () => (await air.heard(from, to)).bytes > after);
  await victim.stop('SIGKILL');
}

describeNeeding(BED_NEEDS, 'kill -9', () => {
  test.concurrent.for(['giver', 'taker'])('of the %s of a pinned item loses nothing', async (side, context) => {
    const bed = await openBed(context, chain(2));
    const [giver, taker] = bed.stations;
    const victim = side === 'giver' ? giver : taker;
    const flags = [...SLOW, '--storage-time', '3'];
    await bed.startAll(...flags);
    const content = randomBytes(SIZE);
    const published = giver.publish('map', content);
    await killInMidTransfer(bed, 0, 1, victim);
    expect((await bed.air.heard(0, 1)).bytes).toBeLessThan(SIZE);
    await published;
    await victim.start(...flags);

    expect(await copyAt(giver, 'map')).toMatchObject({ pinned: true });
    await eventually('the handover', () => copyAt(taker, 'map'), 60);
    for (const station of [taker, giver]) expect((await station.get('map')).equals(content)).toBe(true);
  });

  test.concurrent.for(['giver', 'taker'])('of the %s of the only copy loses nothing', async (side, context) => {
    const bed = await openBed(context, chain(3));
    const [publisher, giver, taker] = bed.stations;
    const victim = side === 'giver' ? giver : taker;
    // Only a small copy that is asked for moves on. At the lowest rate, it takes a second and a half.
    const flags = ['--rate', '10kB', '--storage-time', '2'];
    await Promise.all([publisher.start(), giver.start(...flags)]);
    const content = randomBytes(SMALL_ITEM_BYTES);
    await publisher.publish('map', content);
    await eventually('a copy', () => copyAt(giver, 'map'));
    await publisher.stop();
    rmSync(publisher.data, { recursive: true });
    await Promise.all([taker.start(...flags), publisher.start(...NO_ROOM)]);
    let isAsking = true;
    const asking = (async () => {
      while (isAsking) await publisher.request('/v1/items/map').catch(() => sleep(200));
    })();
    await killInMidTransfer(bed, 1, 2, victim, 4000);
    expect((await bed.air.heard(1, 2)).bytes).toBeLessThan(SMALL_ITEM_BYTES);
    await victim.start(...flags);

    await eventually('the handover', () => copyAt(taker, 'map'), 60).finally(() => {
      isAsking = false;
    });
    await asking;
    expect((await taker.get('map')).equals(content)).toBe(true);
  });

  test.concurrent('of the holder only delays a download, if it comes back', async (context) => {
    const bed = await openBed(context, chain(2));
    const [holder, asker] = bed.stations;
    await Promise.all([holder.start(...SLOW), asker.start(...SLOW, '--attempts', '60')]);
    const content = randomBytes(SIZE);
    await bed.publishAlone(holder, 'map', content);
    const fetched = asker.get('map');
    await killInMidTransfer(bed, 0, 1, holder);
    expect((await bed.air.heard(0, 1)).bytes).toBeLessThan(SIZE);
    await holder.start();
    expect((await fetched).equals(content)).toBe(true);
    expect(await copyAt(holder, 'map')).toMatchObject({ pinned: true });
  });

  test.concurrent.for([
    // A large download would wait two minutes for its holder.
    ['holder', /the transfer stalled/, SMALL_ITEM_BYTES, '10kB', 1500],
    ['asker', /lost contact with the agent/, SIZE, '100kB', 30_000],
  ])('of the %s fails a download with no output, and the next one works', async (row, context) => {
    const [side, complaint, size, rate, after] = row;
    const bed = await openBed(context, chain(2));
    const [holder, asker] = bed.stations;
    const victim = side === 'holder' ? holder : asker;
    await Promise.all([holder.start('--rate', rate), asker.start('--attempts', '4')]);
    const content = randomBytes(size);
    await bed.publishAlone(holder, 'map', content);
    const command = asker.command('get', 'map');
    await killInMidTransfer(bed, 0, 1, victim, after);
    expect(await command).toMatchObject({ exitCode: 1, stdout: '', stderr: expect.stringMatching(complaint) });
    await victim.start();
    expect((await asker.get('map')).equals(content)).toBe(true);
  });
});
