import { readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BED_NEEDS, chain, copyAt, describeNeeding, eventually, openBed } from './open-bed.ts';

const read = async (station, name) => String(await station.request(`/v1/items/${name}`));

describeNeeding(BED_NEEDS, 'the catalogue on real agents', () => {
  test.concurrent('withdraws an item everywhere, through kill -9, and takes it again', async (context) => {
    const bed = await openBed(context, chain(2));
    const [publisher, holder] = bed.stations;
    await bed.startAll();
    await publisher.publish('note', Buffer.from('first'), '--wait-for-copy', '30');
    expect(await copyAt(holder, 'note')).toMatchObject({ marked: true });
    await holder.stop('SIGKILL');
    expect((await publisher.command('withdraw', 'note')).stdout).toContain('Withdrew note');
    await publisher.stop('SIGKILL');
    await bed.startAll();

    await eventually('the end of the spare', async () => !(await copyAt(holder, 'note')));
    await expect(read(holder, 'note')).rejects.toThrow('withdrawn');
    await publisher.publish('note', Buffer.from('second'), '--wait-for-copy', '30');
    expect([await read(holder, 'note'), (await copyAt(holder, 'note')).version]).toEqual(['second', 3]);
  });

  test.concurrent('keeps a replaced pin as a file, across a restart, until it is deleted', async (context) => {
    const bed = await openBed(context, chain(2));
    const [first, second] = bed.stations;
    await bed.startAll();
    await first.publish('a/note', Buffer.from('mine'), '--wait-for-copy', '30');
    await second.publish('a/note', Buffer.from('theirs'));
    await eventually('the replacement', async () => (await first.status()).replaced.length > 0);
    await first.stop('SIGKILL');
    await first.start();

    const { replaced } = await first.status();
    expect(replaced).toMatchObject([{ name: 'a/note', version: 1 }]);
    expect([readFileSync(replaced[0].path, 'utf8'), await read(first, 'a%2Fnote')]).toEqual(['mine', 'theirs']);
    expect((await first.command('status')).stdout).toContain(replaced[0].path);
    expect(first.log).toContain(replaced[0].path);
    rmSync(replaced[0].path);
    expect((await first.status()).replaced).toEqual([]);
  });

  test.concurrent('lets a get wait for a publication, and keep it', async (context) => {
    const bed = await openBed(context, chain(2));
    const [publisher, asker] = bed.stations;
    await bed.startAll('--attempts', '1', '--max-hops', '2');
    const command = asker.command('get', 'note', '--wait', '60', '--keep');
    let said = '';
    command.stderr.on('data', (text) => (said += text));
    await eventually('word of the wait', () => said.includes('waiting for it to be published'));
    await bed.publishAlone(publisher, 'note', Buffer.from('at last'));
    expect(await command).toMatchObject({ exitCode: 0, stdout: 'at last' });
    await asker.stop('SIGKILL');
    await asker.start();
    expect(await copyAt(asker, 'note')).toMatchObject({ kept: true });
  });
});
