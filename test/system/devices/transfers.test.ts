import { randomBytes } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { BLOCK_BYTES } from '../../../src/wire/limits.ts';
import { fileEnding, flipByte } from '../../node-agent/store/stored.ts';
import { BED_NEEDS, chain, copyAt, describeNeeding, eventually, openBed } from './open-bed.ts';

const SIZE = 12 * BLOCK_BYTES;
/** The transfer then lasts four seconds, which leaves time to interrupt it. */
const SLOW = ['--rate', '800kB'];

async function withFilm(context, holderFlags = SLOW, prepare = async (_asker) => [] as string[]) {
  const bed = await openBed(context, chain(2));
  const [holder, asker] = bed.stations;
  await Promise.all([holder.start(...holderFlags), asker.start(...(await prepare(asker)))]);
  const content = randomBytes(SIZE);
  await bed.publishAlone(holder, 'film', content);
  const sent = async () => (await bed.air.sent(0)).bytes;
  const halfWay = () => eventually('half of it', async () => (await sent()) > SIZE / 2);
  return { bed, holder, asker, content, sent, halfWay };
}

describeNeeding([...BED_NEEDS, 'mount'], 'a large download', () => {
  test.concurrent.for(['holder', 'asker'])('goes on where it was after kill -9 of the %s', async (side, context) => {
    const { holder, asker, content, sent, halfWay } = await withFilm(context);
    const victim = side === 'holder' ? holder : asker;
    const first = asker.get('film').catch(() => null);
    await halfWay();
    await victim.stop('SIGKILL');
    expect(await sent()).toBeLessThan(SIZE);
    await victim.start();
    expect((side === 'holder' ? await first : await asker.get('film')).equals(content)).toBe(true);
    // Starting again would make it 1.65.
    expect(await sent()).toBeLessThan(1.4 * SIZE);
    expect(await copyAt(asker, 'film')).toMatchObject({ borrowed: true });
  });

  test.concurrent('leaves the air at Ctrl-C, and the next goes on where it was', async (context) => {
    const { bed, asker, content, sent, halfWay } = await withFilm(context);
    const command = asker.command('get', 'film', '-o', join(bed.folder, 'out'));
    await halfWay();
    command.kill('SIGINT');
    await command;
    await eventually('a partial download', async () => (await asker.status()).partial.length === 1);
    const stopped = await sent();
    await sleep(1000);
    expect((await sent()) - stopped).toBeLessThan(10_000);
    expect(stopped).toBeLessThan(SIZE);
    expect((await asker.command('status')).stdout).toMatch(/Unfinished +film: \d+% of 3.0 MiB/);
    expect(readdirSync(bed.folder).filter((file) => file.startsWith('out'))).toEqual([]);

    expect((await asker.get('film')).equals(content)).toBe(true);
    expect(await sent()).toBeLessThan(1.3 * SIZE);
  });

  test.concurrent('is shared by several gets, and outlives the one that began it', async (context) => {
    const { asker, content, sent } = await withFilm(context);
    const first = asker.command('get', 'film');
    await eventually('the transfer', async () => (await sent()) > 20_000);
    const others = [asker.request('/v1/items/film'), asker.request('/v1/items/film')];
    await eventually('three requests', async () => (await asker.status()).requests.length === 3);
    first.kill('SIGINT');
    for (const fetched of await Promise.all(others)) expect(fetched.equals(content)).toBe(true);
    expect(await sent()).toBeLessThan(1.2 * SIZE);
  });

  test.concurrent('whose copy has rotted fetches that block alone, within the same get', async (context) => {
    const { asker, content, sent } = await withFilm(context, []);
    await asker.get('film');
    const before = await sent();
    flipByte(fileEnding(asker.data, '.data'), 5 * BLOCK_BYTES);
    expect((await asker.get('film')).equals(content)).toBe(true);
    expect(Math.floor(((await sent()) - before) / BLOCK_BYTES)).toBe(1);
  });

  test.concurrent.for([
    [/quota of 1.0 MiB.* needs 3.0 MiB.*--quota/, ['--keep'], async () => ['--quota', '1MiB']],
    [/the disk .* no space.* needs 3.0 MiB.*Free some/, [], (asker) => asker.limitDisk(SIZE / 2).then(() => [])],
  ])('is refused before it begins with %s', async ([complaint, flags, prepare], context) => {
    const { asker, sent } = await withFilm(context, [], prepare);
    await expect(asker.get('film', ...flags)).rejects.toThrow(complaint);
    expect(await sent()).toBeLessThan(5000);
  });

  test.concurrent('is stopped at its start if the destination cannot hold it too', async (context) => {
    const { asker, sent } = await withFilm(context, SLOW, (asker) => asker.limitDisk(1.5 * SIZE).then(() => []));
    expect(await asker.command('get', 'film', '-o', join(asker.data, 'out'))).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/has no space for it.*agent's own copy/),
    });
    expect(await sent()).toBeLessThan(SIZE / 2);
  });

  test.concurrent('may come from a pipe and go to one', async (context) => {
    const bed = await openBed(context, chain(2));
    await bed.startAll();
    const file = join(bed.folder, 'film');
    writeFileSync(file, randomBytes(SIZE + 1));
    const shell = ({ namespace, program, data }, line) =>
      namespace.run(['sh', '-c', line.replace('AGENT', `DRIFTCAST_DATA=${data} ${program.join(' ')}`)]);
    expect(await shell(bed.stations[0], `cat ${file} | AGENT publish film -`)).toContain('3.0 MiB');
    await shell(bed.stations[1], `AGENT get film | cmp - ${file}`);
  });
});
