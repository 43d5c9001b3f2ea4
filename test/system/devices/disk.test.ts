import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { BED_NEEDS, chain, copyAt, describeNeeding, eventually, openBed } from './open-bed.ts';

const DISK_BYTES = 512 * 1024;

async function fill({ namespace, data }) {
  const { stderr } = await namespace.spawn(['dd', 'if=/dev/zero', `of=${data}/filler`, 'bs=4096', 'count=1000']);
  expect(stderr).toContain('No space left');
}

describeNeeding([...BED_NEEDS, 'mount', 'dd'], "an agent's disk", () => {
  test.concurrent('when full, refuses a new version and keeps the pinned one through a crash', async (context) => {
    const bed = await openBed(context, chain(2));
    const [publisher, asker] = bed.stations;
    await publisher.limitDisk(DISK_BYTES);
    await publisher.start();
    const content = randomBytes(100_000);
    await publisher.publish('map', content);
    await fill(publisher);

    await expect(publisher.publish('map', randomBytes(100_000))).rejects.toThrow(/could not be stored.*no space/i);
    await publisher.stop('SIGKILL');
    await bed.startAll();
    expect(await copyAt(publisher, 'map')).toMatchObject({ pinned: true, version: 1 });
    expect((await asker.get('map')).equals(content)).toBe(true);
  });

  test.concurrent('when full, confirms no copy until there is room', async (context) => {
    const bed = await openBed(context, chain(2));
    const [giver, taker] = bed.stations;
    await taker.limitDisk(DISK_BYTES);
    await bed.startAll('--storage-time', '1');
    await fill(taker);
    const content = randomBytes(100_000);
    await giver.publish('map', content);

    const heard = async () => (await taker.status()).counters.received;
    const before = await heard();
    await expect(giver.publish('map', content, '--wait-for-copy', '1')).rejects.toThrow('no copy is known to be');
    expect(await heard()).toBeGreaterThan(before);
    expect(await copyAt(taker, 'map')).toBeUndefined();
    expect(await copyAt(giver, 'map')).toMatchObject({ pinned: true, spareAt: null });
    expect(await taker.namespace.run(['ls', `${taker.data}/items`])).toBe('');
    await expect(taker.get('map')).rejects.toThrow(/the disk .* has no space/);

    await taker.namespace.run(['rm', `${taker.data}/filler`]);
    await eventually('the handover', () => copyAt(taker, 'map'));
  });

  test.concurrent('when full, loses no pin that another replaces, and moves it later', async (context) => {
    const bed = await openBed(context, chain(2));
    const [first, second] = bed.stations;
    await first.limitDisk(DISK_BYTES);
    await bed.startAll();
    await bed.publishAlone(first, 'map', Buffer.from('mine'));
    await fill(first);
    await second.publish('map', Buffer.from('theirs'));
    const kept = () => eventually('the kept file', async () => (await first.status()).replaced[0]);
    expect(await first.namespace.run(['cat', (await kept()).path])).toBe('mine');

    await first.stop('SIGKILL');
    await first.namespace.run(['rm', `${first.data}/filler`]);
    await first.start();
    const { path } = await kept();
    expect([path, await first.namespace.run(['cat', path])]).toEqual([expect.stringContaining('/replaced/'), 'mine']);
  });

  test.concurrent.for(['SIGTERM', 'SIGKILL'])('keeps copies and their timers through %s', async (signal, context) => {
    const bed = await openBed(context, chain(2));
    const [publisher, holder] = bed.stations;
    await bed.startAll('--storage-time', '500');
    const content = randomBytes(10_000);
    await publisher.publish('map', content, '--valid-for', '1000');
    await eventually('a copy', () => copyAt(holder, 'map'));
    await publisher.stop();
    const before = await copyAt(holder, 'map');
    await holder.stop(signal);
    await holder.start('--storage-time', '5000');

    const after = await copyAt(holder, 'map');
    expect(after).toMatchObject({ copy: before.copy, sha256: before.sha256, marked: true, pinned: false });
    for (const timer of ['storeFor', 'validFor']) {
      expect(after[timer]).toBeLessThan(before[timer]);
      expect(after[timer]).toBeGreaterThan(before[timer] - 120);
    }
    expect((await holder.get('map')).equals(content)).toBe(true);
  });
});
