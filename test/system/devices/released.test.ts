import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { describeWithRelease, releasedBuild } from '../../release/released-build.ts';
import { BED_NEEDS, chain, copyAt, describeNeeding, eventually, openBed } from './open-bed.ts';

/** Two blocks and a bit. Set DRIFTCAST_MIXED_BYTES=16777216 to try the release's limit. */
const SIZE = Number(process.env.DRIFTCAST_MIXED_BYTES ?? 600_000);

async function mixedBed(context, arrangement) {
  const ages = arrangement.split(' ');
  const bed = await openBed(context, chain(ages.length));
  const { agent } = await releasedBuild();
  for (const [index, age] of ages.entries()) if (age === 'old') bed.install(bed.stations[index], agent);
  await bed.startAll();
  // Only today's status tells of partial downloads.
  for (const [index, station] of bed.stations.entries())
    expect('partial' in (await station.status())).toBe(ages[index] === 'new');
  return bed;
}

describeNeeding(BED_NEEDS, 'new and released agents', () => {
  describeWithRelease('in a chain', () => {
    // First, since it mostly waits: a restarted publisher calls the roll four times before it makes a spare.
    test.concurrent('a released data folder opens whole, and its pins are listed and get spares', async (context) => {
      const bed = await mixedBed(context, 'old new');
      const [upgraded, other] = bed.stations;
      const contents = { note: randomBytes(500), map: randomBytes(SIZE) };
      await bed.air.connect([]);
      await Promise.all(Object.entries(contents).map(([name, content]) => upgraded.publish(name, content)));
      await upgraded.stop();
      upgraded.program = other.program;
      await bed.air.connect(chain(2));
      await upgraded.start();
      await eventually('spares', async () => (await upgraded.status()).items.every(({ spareAt }) => spareAt), 60);
      expect((await other.status()).catalogue.names).toBe(2);
      await upgraded.stop();
      for (const [name, content] of Object.entries(contents))
        expect((await other.request(`/v1/items/${name}`)).equals(content)).toBe(true);
    });

    // Each is tried in both directions, which makes the six mixed arrangements.
    test.concurrent.for(['old old new', 'old new new', 'old new old', 'new old new'])(
      'as %s fetch from and relay for each other',
      async (arrangement, context) => {
        const bed = await mixedBed(context, arrangement);
        const [left, relay, right] = bed.stations;
        const items = [left, right].flatMap((holder, side) =>
          [500, SIZE].map((size) => ({ holder, name: `${side}-${size}`, content: randomBytes(size) })),
        );
        await bed.alone(() => Promise.all(items.map(({ holder, name, content }) => holder.publish(name, content))));
        for (const { holder, name, content } of items)
          expect((await (holder === left ? right : left).request(`/v1/items/${name}`)).equals(content)).toBe(true);
        expect((await relay.status()).items).toEqual([]);
      },
    );

    test.concurrent.for(['old new', 'new old'])('as %s hand over a copy', async (arrangement, context) => {
      const [giver, taker] = (await mixedBed(context, arrangement)).stations;
      const content = randomBytes(SIZE);
      await giver.publish('map', content);
      expect(await eventually('the handover', () => copyAt(taker, 'map'), 90)).toMatchObject({ marked: true });
      await eventually('the passing of the mark', async () => !(await copyAt(giver, 'map')).marked);
      await giver.stop();
      expect((await taker.get('map')).equals(content)).toBe(true);
    });

    test.concurrent("take up each other's newer versions", async (context) => {
      const [ours, theirs] = (await mixedBed(context, 'new old')).stations;
      const [first, second, third] = ['first', 'second', 'third'].map((text) => Buffer.from(text));
      await ours.publish('map', first, '--wait-for-copy', '30');
      await theirs.publish('map', second);
      await eventually('the replacement', async () => (await ours.status()).replaced.length === 1);
      expect(await ours.request('/v1/items/map')).toEqual(second);
      await ours.publish('map', third);
      await eventually('the third version', async () => (await copyAt(theirs, 'map'))?.version === 3);
      expect(await theirs.request('/v1/items/map')).toEqual(third);
    });

    test.concurrent("open each other's data folders", async (context) => {
      const bed = await mixedBed(context, 'old new');
      const [first, second] = bed.stations;
      const contents = [randomBytes(SIZE), randomBytes(SIZE)];
      await bed.air.connect([]);
      await Promise.all(bed.stations.map((station, index) => station.publish('map', contents[index])));
      await Promise.all(bed.stations.map((station) => station.stop()));
      [first.program, second.program] = [second.program, first.program];
      await bed.startAll();
      for (const [index, station] of bed.stations.entries())
        expect((await station.get('map')).equals(contents[index])).toBe(true);
    });
  });
});
