import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { AGENT, eventually } from '../fixtures/programs.ts';
import { fixturesOf } from './fixture-files.ts';
import { RELEASES } from './releases.ts';
import { AS_DEVICES, openRow } from './seats.ts';
import { FILM, PUBLISHED, REPLACED, TRIP } from './workloads.ts';

const sha256Of = (bytes) => createHash('sha256').update(bytes).digest('hex');
const byName = (entries) => Object.fromEntries(entries.map((entry) => [entry.name, entry]));
/** Leaves out the fields of `status` that a restart changes. */
const lasting = (entries) => byName(entries.map(({ load, storeFor, spareAt, expiresIn, ...fields }) => fields));

/** The same names, each with the released fields. A later release may add fields. */
function expectSame(entries, released) {
  expect(Object.keys(byName(entries)).sort()).toEqual(Object.keys(byName(released)).sort());
  expect(byName(entries)).toMatchObject(lasting(released));
}

describe.each(RELEASES)('written by $commit', (release) => {
  const { path, json, copyOf } = fixturesOf(release);
  const status = json('status.json');

  test("a data folder opens whole, and again after today's agent has used it", async () => {
    const row = await openRow([0], 1, AS_DEVICES);
    const data = copyOf('data');
    for (const _start of ['first', 'second']) {
      const owner = await row.seat(0, AGENT, data);
      const { items, partial, replaced } = await owner.json('status');
      expectSame(items, status.items);
      for (const { name, sha256 } of status.items) expect(sha256Of(await owner.get(name)), name).toBe(sha256);
      for (const [name, content] of Object.entries(PUBLISHED)) expect(await owner.get(name)).toEqual(content);
      if (release.hasCatalogue) {
        const list = await owner.json('list');
        expectSame(list.items, json('list.json').items);
        expect(list.withdrawn).toEqual(['mistake', 'regret']);
        await expect(owner.get('mistake')).rejects.toThrow('"error":"withdrawn"');
        expectSame(partial, status.partial);
        expect(replaced).toMatchObject(status.replaced.map(({ path: _path, ...fields }) => fields));
        expect(readFileSync(replaced[0].path)).toEqual(REPLACED);
      }
      await owner.stop();
    }
    expect(existsSync(join(data, 'damaged'))).toBe(false);
    expect(readFileSync(join(data, 'token'))).toEqual(readFileSync(path('data/token')));
  });

  if (!release.hasCatalogue) return;

  test('a neighbour learns the stored catalogue and fetches stored blocks, and versions count on', async () => {
    const row = await openRow([0, 10], 2, AS_DEVICES);
    const [owner, other] = await Promise.all([row.seat(1, AGENT, copyOf('data')), row.seat(0, AGENT)]);
    const { items, withdrawn } = json('list.json');
    await eventually('the whole catalogue', async () => {
      const list = await other.json('list');
      return list.items.length === items.length && list.withdrawn.length === withdrawn.length;
    });
    expectSame(
      (await other.json('list')).items,
      items.map(({ held, ...fields }) => fields),
    );
    for (const name of ['atlas', 'kept', 'spare'])
      expect(sha256Of(await other.get(name)), name).toBe(byName(items)[name].sha256);
    // The owner holds no copy of either. One is listed at version 2, and the other's withdrawal is its version 2.
    for (const name of ['plan', 'mistake'])
      expect(JSON.parse(await owner.publish(name, 'anew')), name).toMatchObject({ version: 3 });
  });

  test('a half-fetched download goes on from its stored block', async () => {
    const row = await openRow([0, 10], 2, AS_DEVICES);
    const holder = await row.seat(0, AGENT);
    await holder.publish('film', FILM);
    const owner = await row.seat(1, AGENT, copyOf('data'));
    // Or its spare might be sent meanwhile, in more frames than the film's missing block.
    await owner.call('DELETE', 'items/atlas');
    expect((await owner.get('film', '?wait=30')).equals(FILM)).toBe(true);
    expect((await owner.json('status')).partial).toEqual([]);
    // A frame carries under 1,500 bytes, so the whole film cannot have crossed the air.
    expect((await row.end()).channel.frames).toBeLessThan(FILM.length / 1500);
  });

  test("`get -r` goes on updating a fetched folder, and tells the user's changes from its own files", async () => {
    const folder = copyOf('fetched');
    writeFileSync(join(folder, 'edited.txt'), 'mine\n');
    const guest = await (await openRow([0], 1, AS_DEVICES)).seat(0, AGENT);
    const news = { 'days/café.txt': 'second draft\n', 'edited.txt': 'theirs\n', 'new.txt': 'added\n' };
    for (const [name, text] of Object.entries({ ...TRIP, ...news })) await guest.publish(`trip/${name}`, text);
    await guest.withdraw('trip/withdrawn.txt');

    const following = guest.command(['get', '-r', 'trip', '-o', folder, '--follow']);
    let complaints = '';
    following.stderr.on('data', (text) => (complaints += text));
    const textOf = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : null);
    const expected = { ...TRIP, ...news, 'edited.txt': 'mine\n', 'withdrawn.txt': null };
    await eventually('the complaint about the edited file', () => complaints.includes('edited.txt'));
    await expect
      .poll(() => Object.fromEntries(Object.keys(expected).map((name) => [name, textOf(name)])), { timeout: 30_000 })
      .toEqual(expected);
  });
});
