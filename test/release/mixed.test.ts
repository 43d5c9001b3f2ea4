import { expect, test } from 'vitest';
import { AGENT, eventually, scratchFile } from '../fixtures/programs.ts';
import { describeEachBuild, releasedBuild } from './released-build.ts';
import { AS_DEVICES, openRow } from './seats.ts';
import { BLOCK_BYTES, bytesOf } from './workloads.ts';

/** One frame, several frames, and several blocks. */
const CONTENTS = { note: bytesOf(500), page: bytesOf(5000), film: bytesOf(BLOCK_BYTES + 5000) };

describeEachBuild('the agent of', (release) => {
  test("takes a seat in today's emulator, and fetches the content over two hops", async () => {
    const row = await openRow([0, 15, 30], 1, { access: { mode: 'flooding' }, replication: { initialNodes: [0] } });
    const guest = await row.seat(2, (await releasedBuild(release)).agent);
    // The agent checks the bytes against the hash that came with them.
    expect(await guest.get('content')).toHaveLength(1000);
  });

  test("shares items with today's agent, both ways", async () => {
    const { agent } = await releasedBuild(release);
    const access = { mode: 'ring', maxHops: 2, attempts: 40, timeout: 0.25 };
    const row = await openRow([0, 10], 2, { ...AS_DEVICES, access });
    const [released, current] = await Promise.all([row.seat(0, agent), row.seat(1, AGENT)]);

    for (const [prefix, publisher, asker] of [
      ['old', released, current],
      ['new', current, released],
    ]) {
      const items = Object.entries(CONTENTS).map(([name, content]) => [`${prefix}/${name}`, content]);
      await Promise.all(items.map(([name, content]) => publisher.publish(name, content)));
      // The only neighbour gets each item as a spare. Once it has removed that, it has to download the item.
      for (const [name, content] of items) {
        await eventually(`a spare of ${name}`, async () => (await asker.copyOf(name))?.marked);
        if (release.hasCatalogue)
          await eventually('its confirmation', async () => (await publisher.copyOf(name)).spareAt !== null);
        if (release.hasCatalogue || asker === current)
          expect(await asker.listed(name)).toMatchObject({ version: 1, size: content.length, held: true });
        expect((await asker.get(name)).equals(content), `the spare of ${name}`).toBe(true);
        await asker.call('DELETE', `items/${name}`);
        expect((await asker.get(name)).equals(content), `the download of ${name}`).toBe(true);
      }
      if (!release.hasCatalogue) continue;

      const [note, film] = [`${prefix}/note`, `${prefix}/film`];
      await asker.publish(note, 'a correction');
      await eventually('the correction', async () => (await publisher.listed(note)).version === 2);
      expect(`${await publisher.get(note)}`).toBe('a correction');
      await publisher.withdraw(film);
      await eventually('the withdrawal', async () => (await asker.json('list')).withdrawn.includes(film));
      expect(await asker.copyOf(film)).toBeUndefined();
    }
  });

  test("has commands that work with today's running agent", async () => {
    const { agent } = await releasedBuild(release);
    const guest = await (await openRow([0], 1, AS_DEVICES)).seat(0, AGENT);
    const outputOf = async (...words) => {
      const { exitCode, stdout, stderr } = await guest.command(words, agent);
      expect(exitCode, stderr).toBe(0);
      return stdout;
    };
    await outputOf('publish', 'note', scratchFile('note.txt', 'rain at noon'), '--valid-for', '60');
    expect(await outputOf('get', 'note')).toBe('rain at noon');
    expect(await outputOf('status', ...(release.hasCatalogue ? ['--all'] : []))).toContain('note');
    if (release.hasCatalogue) expect(await outputOf('list', '--now')).toContain('note');
    await outputOf(release.hasCatalogue ? 'withdraw' : 'remove', 'note');
    expect(await guest.copyOf('note')).toBeUndefined();
  });
});
