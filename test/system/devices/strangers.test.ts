import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { residentBytes } from '../../../scripts/test-bed/footprint.ts';
import { BED_NEEDS, chain, clique, copyAt, describeNeeding, eventually, openBed } from './open-bed.ts';

const NOISE = join(import.meta.dirname, 'noise.mjs');

/** Records the datagrams that one station gets from another during an action. Returns the file. */
async function record({ folder }, from, to, action) {
  const file = join(folder, 'heard.pcap');
  const options = ['-i', 'radio0', '-U', '--immediate-mode', '-s', '1600', '-Z', 'nobody', '-w', file];
  const tcpdump = to.namespace.spawn(['tcpdump', ...options, `udp and src host ${from.address}`]);
  let said = '';
  tcpdump.stderr.on('data', (text) => {
    said += text;
  });
  await eventually('the start of tcpdump', () => said.includes('listening on'));
  await action();
  tcpdump.kill('SIGTERM');
  await tcpdump;
  return file;
}

describeNeeding([...BED_NEEDS, 'tcpdump'], 'strangers on the network', () => {
  test.concurrent('with the wrong key, or none, get nothing and change nothing', async (context) => {
    const bed = await openBed(context, clique(3));
    await bed.encrypt();
    const [member, ...strangers] = bed.stations;
    const flags = ['--attempts', '2', '--storage-time', '1'];
    const otherKey = await bed.keygen('other.key', '--encrypt');
    await Promise.all([
      member.start(...flags),
      strangers[0].start(...flags, '--key-file', otherKey),
      strangers[1].start(...flags, '--open'),
    ]);
    const content = randomBytes(500);
    await member.publish('map', content);
    const { sha256 } = await copyAt(member, 'map');

    await Promise.all(
      strangers.map(async (stranger) => {
        await expect(stranger.get('map')).rejects.toThrow('no device in reach has it');
        expect((await stranger.status()).items).toEqual([]);
        for (const name of ['map', 'map', 'junk']) await stranger.publish(name, randomBytes(500));
      }),
    );
    const { items, neighbours, counters } = await member.status();
    expect(items).toMatchObject([{ name: 'map', version: 1, sha256, load: 0, spareAt: null }]);
    expect(neighbours).toEqual([]);
    expect(counters.wrongKey).toBeGreaterThan(10);
    expect(counters.wrongKey).toBe(counters.received);
  });

  test.concurrent.for([false, true])(
    'read names and content unless the key encrypts: %s',
    async (encrypts, context) => {
      const bed = await openBed(context, chain(2));
      const [holder, asker] = bed.stations;
      if (encrypts) await bed.encrypt();
      const log = join(asker.data, 'events.ndjson');
      const secrets = ['a-secret-name', 'secret content ', 'secret-device'];
      const content = Buffer.from(secrets[1].repeat(3000));
      const capture = await record(bed, holder, asker, async () => {
        await Promise.all([holder.start('--name', secrets[2]), asker.start('--log', log)]);
        await holder.publish(secrets[0], content);
        expect(await asker.get(secrets[0])).toEqual(content);
        await eventually('the name', async () => (await asker.status()).neighbours[0].name === secrets[2]);
      });
      const heard = readFileSync(capture);
      expect(heard.length).toBeGreaterThan(content.length / 2);
      expect(secrets.filter((secret) => heard.includes(secret))).toEqual(encrypts ? [] : secrets);
      expect(readFileSync(log, 'utf8')).toContain(secrets[0]);
    },
  );

  test.concurrent('who send 100,000 random, truncated and replayed datagrams leave an agent serving', async (context) => {
    const bed = await openBed(context, chain(2));
    await bed.encrypt();
    const [target, neighbour] = bed.stations;
    await Promise.all([target.start('--storage-time', '1000'), neighbour.start()]);
    const content = randomBytes(200_000);
    // Not `publishAlone`, whose filter would take some of the noise for probes.
    await target.publish('map', content, '--wait-for-copy', '30');
    await neighbour.request('/v1/items/map', '-X', 'DELETE');
    const fetch = async () => {
      expect((await neighbour.get('map')).equals(content)).toBe(true);
      expect((await neighbour.command('remove', 'map')).exitCode).toBe(0);
    };
    const capture = await record(bed, neighbour, target, fetch);
    // It comes from the real neighbour's address, so only its content can give it away.
    const noise = (count) =>
      neighbour.namespace.run([process.execPath, NOISE, capture, target.address, `${target.pid}`, `${count}`]);

    // The heap takes its working size first.
    await noise(20_000);
    const memory = residentBytes(target.pid);
    const before = await target.status();
    await noise(100_000);
    const grown = (counters, ...names) => names.reduce((sum, name) => sum + counters[name] - before.counters[name], 0);
    const after = await eventually('the last datagram', async () => {
      const status = await target.status();
      return grown(status.counters, 'received') >= 100_000 && status;
    });
    const growth = residentBytes(target.pid) - memory;
    await context.annotate(`RSS ${(memory / 1e6).toFixed(1)} MB, then ${(growth / 1e6).toFixed(1)} MB more`);

    expect(grown(after.counters, 'malformed', 'wrongKey')).toBe(75_000);
    expect(grown(after.counters, 'replayed')).toBeGreaterThan(10_000);
    // Holding on to the datagrams would take some 45 MB.
    expect(growth).toBeLessThan(10e6);
    expect(after.items[0].load).toBe(before.items[0].load);
    await fetch();

    // A restart empties the replay window, but the old requests still must not count or be served.
    await target.stop('SIGKILL');
    await target.start();
    await bed.air.connect(chain(2));
    await noise(1000);
    expect(await copyAt(target, 'map')).toMatchObject({ load: 0 });
    expect((await bed.air.heard(0, 1)).bytes).toBeLessThan(30_000);
    await fetch();
  });
});
