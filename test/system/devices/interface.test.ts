import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { BED_NEEDS, chain, copyAt, describeNeeding, eventually, NO_ROOM, openBed } from './open-bed.ts';

const SIZE = 300_000;

const addressIs = (station, address) =>
  eventually(`the address ${address}`, async () => (await station.status()).radio.address === address);

const MISHAPS = {
  'goes down and up': async (station) => {
    await station.setLink('down');
    await addressIs(station, null);
    await station.setLink('up');
  },
  'flaps faster than the agent looks': async (station) => {
    for (const state of ['down', 'up', 'down', 'up', 'down', 'up']) await station.setLink(state);
  },
  'is removed and put back': async (station) => {
    await station.unplug();
    await station.plugIn();
  },
  'changes address': (station) => station.setAddress('10.77.0.200'),
};

describeNeeding(BED_NEEDS, 'an interface', () => {
  test.concurrent.for(Object.keys(MISHAPS))('that %s in mid-download does not spoil it', async (mishap, context) => {
    const bed = await openBed(context, chain(2));
    const { air, stations } = bed;
    const [holder, asker] = stations;
    await Promise.all([holder.start('--rate', '100kB'), asker.start('--attempts', '60')]);
    const content = randomBytes(SIZE);
    await bed.publishAlone(holder, 'map', content);
    const fetched = asker.get('map');
    await eventually('the start of the transfer', async () => (await air.heard(0, 1)).bytes > 20_000);
    await MISHAPS[mishap](holder);

    expect((await fetched).equals(content)).toBe(true);
    await addressIs(holder, holder.address);
    expect(await copyAt(holder, 'map')).toMatchObject({ pinned: true });
  });

  test.concurrent('that appears late is waited for, and followed to another subnet', async (context) => {
    const bed = await openBed(context, chain(2));
    const [late, asker] = bed.stations;
    await late.unplug();
    await Promise.all([late.start(), asker.start(...NO_ROOM)]);
    expect((await late.status()).radio).toMatchObject({ address: null, problem: expect.stringContaining('missing') });
    const content = randomBytes(5000);
    await late.publish('map', content);
    await late.plugIn();
    await addressIs(late, late.address);
    expect((await asker.get('map')).equals(content)).toBe(true);

    await Promise.all([late.setAddress('10.88.0.1'), asker.setAddress('10.88.0.2')]);
    for (const station of bed.stations) await addressIs(station, station.address);
    expect((await asker.get('map')).equals(content)).toBe(true);
  });

  test.concurrent('is never picked by the agent, nor shared with a second one', async (context) => {
    const [station] = (await openBed(context, chain(2))).stations;
    expect(await station.command('run', '--open')).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('radio0 (10.77.0.1, broadcast 10.77.0.255)'),
    });
    await station.start();
    await expect(station.start('--data', `${station.data}-second`)).rejects.toThrow(/Is another agent running/);
  });
});
