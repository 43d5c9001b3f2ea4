import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixturesOf } from '../../release/fixture-files.ts';
import { describeEachBuild, releasedBuild } from '../../release/released-build.ts';
import { BED_NEEDS, chain, copyAt, describeNeeding, eventually, openBed } from './open-bed.ts';

/** Two blocks and a bit. Set DRIFTCAST_MIXED_BYTES=16777216 to try the first release's limit. */
const SIZE = Number(process.env.DRIFTCAST_MIXED_BYTES ?? 600_000);

/** A chain of the release's agents (`old`) and today's (`new`), under a key that the release made. */
async function mixedBed(context, release, arrangement, kindOfKey = 'signing') {
  const ages = arrangement.split(' ');
  const bed = await openBed(context, chain(ages.length));
  const { agent } = await releasedBuild(release);
  writeFileSync(join(bed.folder, 'shared.key'), readFileSync(fixturesOf(release).path(`${kindOfKey}.key`)));
  for (const [index, age] of ages.entries()) if (age === 'old') bed.install(bed.stations[index], agent);
  await bed.startAll();
  for (const [index, { pid }] of bed.stations.entries()) {
    const running = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0')[1];
    expect(readFileSync(running).equals(readFileSync(agent))).toBe(ages[index] === 'old');
  }
  return bed;
}

describeNeeding(BED_NEEDS, 'new and released agents', () => {
  describeEachBuild('in a chain, with', (release) => {
    // First, since it mostly waits: a restarted publisher calls the roll four times before it makes a spare.
    test.concurrent('a released data folder opens whole, and its pins are listed and get spares', async (context) => {
      const bed = await mixedBed(context, release, 'old new');
      const [upgraded, other] = bed.stations;
      const contents = { note: randomBytes(500), map: randomBytes(SIZE) };
      await bed.air.connect([]);
      await Promise.all(Object.entries(contents).map(([name, content]) => upgraded.publish(name, content)));
      const { id } = await upgraded.status();
      await upgraded.stop();
      upgraded.program = other.program;
      await bed.air.connect(chain(2));
      await upgraded.start();
      expect((await upgraded.status()).id).toBe(id);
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
        const bed = await mixedBed(context, release, arrangement);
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

    const keyed = Object.keys(release.keys).flatMap((kind) => ['old new', 'new old'].map((ages) => [ages, kind]));

    test.concurrent.for(keyed)('as %s share items under the %s key', async ([arrangement, kind], context) => {
      const [giver, taker] = (await mixedBed(context, release, arrangement, kind)).stations;
      const radios = await Promise.all([giver, taker].map(async (station) => (await station.status()).radio));
      expect(radios[0].key).toBe(radios[1].key);
      for (const { encrypted = false } of radios) expect(encrypted).toBe(kind === 'encrypting');

      const contents = { map: randomBytes(SIZE), note: randomBytes(500) };
      await Promise.all(Object.entries(contents).map(([name, content]) => giver.publish(name, content)));
      for (const [name, content] of Object.entries(contents)) {
        expect(await eventually('the spare', () => copyAt(taker, name), 90)).toMatchObject({ marked: true });
        await eventually('the passing of the mark', async () => !(await copyAt(giver, name)).marked);
        expect((await taker.request(`/v1/items/${name}`)).equals(content)).toBe(true);
        await taker.request(`/v1/items/${name}`, '-X', 'DELETE');
        expect((await taker.get(name)).equals(content)).toBe(true);
      }
      if (!release.hasCatalogue) return;

      await giver.request('/v1/withdrawals/map', '-X', 'POST');
      const listOf = async (station) => JSON.parse(await station.request('/v1/list'));
      await eventually('the withdrawal', async () => (await listOf(taker)).withdrawn.includes('map'));
      expect((await listOf(taker)).items).toMatchObject([{ name: 'note', size: 500 }]);
      expect(await copyAt(taker, 'map')).toBeUndefined();
    });

    test.concurrent("take up each other's newer versions", async (context) => {
      const [ours, theirs] = (await mixedBed(context, release, 'new old')).stations;
      const [first, second, third] = ['first', 'second', 'third'].map((text) => Buffer.from(text));
      await ours.publish('map', first, '--wait-for-copy', '30');
      await theirs.publish('map', second);
      await eventually('the replacement', async () => (await ours.status()).replaced.length === 1);
      expect(await ours.request('/v1/items/map')).toEqual(second);
      await ours.publish('map', third);
      await eventually('the third version', async () => (await copyAt(theirs, 'map'))?.version === 3);
      expect(await theirs.request('/v1/items/map')).toEqual(third);
    });

    // Going back to an earlier release is not promised. It works with one that reads nothing but the copies.
    if (release.hasCatalogue) return;
    test.concurrent("open each other's data folders", async (context) => {
      const bed = await mixedBed(context, release, 'old new');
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
