import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { BED_NEEDS, chain, clique, copyAt, describeNeeding, eventsOf, eventually, openBed } from './open-bed.ts';

describeNeeding(BED_NEEDS, 'copies on real agents', () => {
  test.concurrent('move while they are asked for, and outlive the publisher', async (context) => {
    const bed = await openBed(context, chain(3));
    const [publisher, ...others] = bed.stations;
    await bed.startAll('--storage-time', '1');
    const content = randomBytes(16_000);
    await publisher.publish('map', content, '--wait-for-copy', '30');
    expect(await publisher.stop()).toBe(0);

    await eventually('a handover', async () => {
      for (const station of others) expect((await station.request('/v1/items/map')).equals(content)).toBe(true);
      return eventsOf(others[1], 'acquired').some(({ reason }) => reason === 'handover');
    });
    for (const station of others) expect((await station.get('map')).equals(content)).toBe(true);
  });

  test.concurrent('grow in number under demand, and shrink when it ends', async (context) => {
    const bed = await openBed(context, clique(6));
    const { stations } = bed;
    await bed.startAll('--storage-time', '2', '--reference-load', '1', '--tolerance', '0.5');
    const content = randomBytes(3000);
    await stations[0].publish('news', content);
    const copies = async () => (await Promise.all(stations.map((each) => copyAt(each, 'news')))).filter(Boolean).length;
    await eventually('the first copy off the publisher', async () => (await copies()) === 2);

    await eventually(
      'five copies',
      async () => {
        for (const fetched of await Promise.all(stations.map((station) => station.request('/v1/items/news'))))
          expect(fetched.equals(content)).toBe(true);
        return (await copies()) >= 5;
      },
      60,
    );
    const releases = () => stations.flatMap((station) => eventsOf(station, 'released'));
    await eventually(
      'a return to two copies',
      async () => {
        return (await copies()) === 2 && releases().some(({ reason }) => reason === 'dropped');
      },
      60,
    );
  });

  test.concurrent('of an older version are dropped, and the spare is made again', async (context) => {
    const bed = await openBed(context, chain(2));
    const [publisher, holder] = bed.stations;
    await bed.startAll();
    await publisher.publish('map', randomBytes(5000));
    await eventually('a copy', () => copyAt(holder, 'map'));
    const newer = randomBytes(7000);
    await publisher.publish('map', newer);
    await eventually('the newer version', async () => (await copyAt(holder, 'map'))?.version === 2);
    expect(eventsOf(holder, 'released')).toMatchObject([{ reason: 'superseded' }]);
    await publisher.stop();
    expect((await holder.get('map')).equals(newer)).toBe(true);
  });
});
