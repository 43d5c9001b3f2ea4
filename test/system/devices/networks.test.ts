import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeWithRelease, releasedBuild } from '../../release/released-build.ts';
import { BED_NEEDS, chain, clique, describeNeeding, eventually, openBed } from './open-bed.ts';

const SIZE = 200_000;
const ipv4 = (host) => `10.77.0.${host}/24`;
const ipv6 = (host) => `fe80::${host}/64 nodad`;
const address = (bed, ...each) => Promise.all(each.map((all, index) => bed.stations[index].setAddresses(all)));
const fetches = async (station, name, content) =>
  expect((await station.request(`/v1/items/${name}`)).equals(content)).toBe(true);

/** The UDP datagrams that a station has sent, by family. */
async function sentBy({ namespace }) {
  const tables = await namespace.run(['cat', '/proc/net/snmp', '/proc/net/snmp6']);
  return [/^Udp: \d+ \d+ \d+ (\d+)/m, /^Udp6OutDatagrams\s+(\d+)/m].map((row) => Number(row.exec(tables)[1]));
}

describeNeeding(BED_NEEDS, 'with no set-up', () => {
  test.concurrent('devices with no IPv4 wait for their addresses, and relay', async (context) => {
    const bed = await openBed(context, chain(3));
    const [holder, , asker] = bed.stations;
    await bed.dropIpv4();
    await bed.startAll();
    const content = randomBytes(SIZE);
    await bed.publishAlone(holder, 'map', content);
    await fetches(asker, 'map', content);
    expect((await asker.status()).radio).toMatchObject({ address: expect.stringMatching(/^fe80::/), problem: null });
  });

  test.concurrent.for([
    ['both', [ipv4(2), ipv6(2)]],
    ['IPv6', [ipv6(2)]],
  ])('a device with both families uses only one for a neighbour with %s', async ([, other], context) => {
    const bed = await openBed(context, chain(2));
    const [holder, asker] = bed.stations;
    await address(bed, [ipv4(1), ipv6(1)], other);
    await bed.startAll();
    await eventually('the meeting', async () => (await holder.status()).neighbours[0]?.name);
    const content = randomBytes(SIZE);
    await bed.publishAlone(holder, 'map', content);
    await fetches(asker, 'map', content);
    expect((await bed.air.sent(0)).bytes).toBeLessThan(1.5 * SIZE);

    const before = await sentBy(holder);
    await holder.publish('note', Buffer.from('news'));
    await eventually('the news', async () => (await asker.status()).catalogue.names === 2);
    const after = await sentBy(holder);
    expect(after.filter((count, family) => count > before[family])).toHaveLength(1);
  });

  describeWithRelease('beside a released agent', () => {
    test.concurrent('a device with both families joins it to one with no IPv4', async (context) => {
      const bed = await openBed(context, clique(3));
      const [old, , bare] = bed.stations;
      bed.install(old, (await releasedBuild()).agent);
      await address(bed, [ipv4(1)], ['169.254.7.7/16', ipv4(2), ipv6(2)], [ipv6(3)]);
      await bed.startAll();
      const content = randomBytes(5000);
      await bed.alone(() => Promise.all([old.publish('old', content), bare.publish('new', content)]));
      await fetches(bare, 'old', content);
      await fetches(old, 'new', content);
    });
  });

  test.concurrent('a device with two interfaces joins two meshes', async (context) => {
    const bed = await openBed(context, [...clique(4), ...clique(4).map(([a, b]) => [a + 4, b + 4])]);
    const [left, , , bridge, spare, , , right] = bed.stations;
    await bridge.takeInterfaceOf(spare, 'radio1');
    await bridge.setAddresses([ipv6(4)], 'radio1');
    await Promise.all([5, 6, 7].map((index) => bed.stations[index].setAddresses([ipv6(index + 1)])));
    const running = bed.stations.filter((station) => station !== spare);
    const events = join(bed.folder, 'bridge.ndjson');
    const flags = ['--interface', 'radio1', '--log', events];
    await Promise.all(running.map((each) => each.start(...(each === bridge ? flags : []))));
    await eventually('the meeting', async () => (await bridge.status()).neighbours.length === 6);
    const content = randomBytes(SIZE);
    await bed.alone(() => Promise.all([left.publish('left', content), right.publish('right', content)]));
    for (const station of running)
      await eventually('both names', async () => (await station.status()).catalogue.names === 2);
    await fetches(right, 'left', content);
    await fetches(left, 'right', content);

    // On each side two others hear the same queries, and would silence any other device.
    const log = () => readFileSync(events, 'utf8').split('\n');
    const relayed = () => log().filter((line) => line.includes('"event":"relayed"')).length;
    await bridge.stop();
    expect(relayed()).toBeGreaterThan(0);
    expect(log().filter((line) => line.includes('relay-suppressed'))).toEqual([]);
  });

  test.concurrent('frames leave by the interface named, though the routes prefer another', async (context) => {
    const bed = await openBed(context, [[1, 2]]);
    const [laptop, spare, other] = bed.stations;
    // radio0 is the dock, which has the subnet first.
    await laptop.takeInterfaceOf(spare, 'radio1');
    await laptop.setAddresses(['169.254.7.7/16', ipv4(2)], 'radio1');
    laptop.interfaces = ['radio1'];
    await Promise.all([laptop.start(), other.start()]);
    const content = randomBytes(SIZE);
    await bed.alone(() => Promise.all([laptop.publish('ours', content), other.publish('theirs', content)]));
    await fetches(other, 'ours', content);
    await fetches(laptop, 'theirs', content);
    expect((await bed.air.sent(0)).packets).toBe(0);
  });

  test.concurrent('two interfaces on one network do not hear each other as strangers', async (context) => {
    const bed = await openBed(context, chain(2));
    const [station, spare] = bed.stations;
    await station.takeInterfaceOf(spare, 'radio1');
    await station.setAddresses([ipv4(1), ipv6(1)]);
    await station.setAddresses([ipv4(2), ipv6(2)], 'radio1');
    await station.start('--interface', 'radio1');
    const { counters, neighbours, troubles } = await eventually('two greetings', async () => {
      const status = await station.status();
      return status.counters.sent >= 8 && status;
    });
    expect((await bed.air.heard(0, 1)).packets).toBeGreaterThan(1);
    expect([neighbours, troubles]).toEqual([[], []]);
    expect(Object.keys(counters).filter((name) => counters[name] > 0)).toEqual(['sent']);
  });
});

describeNeeding(BED_NEEDS, 'a failed get names', () => {
  const QUICK = ['--attempts', '3', '--max-hops', '3', '--timeout', '0.3'];
  const says = (station, name, cause) =>
    expect(station.get(name)).rejects.toThrow(`no device in reach has it: ${cause}`);

  test.concurrent('an interface that is down, and then that nobody is heard', async (context) => {
    const [station] = (await openBed(context, chain(2))).stations;
    await station.setLink('down');
    await station.start(...QUICK);
    await says(station, 'map', 'this device is off the air (radio0: it is down');
    await station.setLink('up');
    await eventually('the interface', async () => (await station.status()).radio.problem === null);
    await says(station, 'map', 'no other device has been heard');
  });

  test.concurrent('another key', async (context) => {
    const bed = await openBed(context, chain(2));
    const [asker, other] = bed.stations;
    // In this mode it never speaks first.
    await Promise.all([asker.start(...QUICK), other.start('--open', '--mode', 'flooding')]);
    await says(asker, 'map', 'the device at 10.77.0.2 has another key');
    expect((await asker.command('status')).stdout).toMatch(/^Problems +the device at 10.77.0.2 has another key/m);
  });

  test.concurrent('another subnet', async (context) => {
    const bed = await openBed(context, chain(2));
    await bed.stations[1].setAddress('10.88.0.2');
    await bed.startAll(...QUICK);
    await says(bed.stations[0], 'map', 'the device at 10.88.0.2 is in another subnet, and this one has 10.77.0.1');
  });

  test.concurrent('a duplicate IPv4 address, which a third device sees', async (context) => {
    const bed = await openBed(context, clique(3));
    const [asker, twin] = bed.stations;
    await twin.setAddress(asker.address);
    await bed.startAll(...QUICK);
    await eventually('the notice', async () => (await asker.status()).troubles.length > 0);
    await expect(asker.get('map')).rejects.toThrow("another device has this one's address, 10.77.0.1");
  });

  test.concurrent('a duplicate IPv6 address, which the system sees', async (context) => {
    const bed = await openBed(context, chain(2));
    const [asker, twin] = bed.stations;
    await twin.setAddresses([ipv6(1)]);
    await asker.setAddresses(['fe80::1/64']);
    await asker.start(...QUICK);
    await eventually('the check', async () => !(await asker.status()).radio.problem.includes('still checking'));
    await says(asker, 'map', 'this device is off the air (radio0: another device has its address, fe80::1');
  });

  test.concurrent('a name that is not listed, and one whose holder has gone', async (context) => {
    const bed = await openBed(context, chain(3));
    const [asker, , holder] = bed.stations;
    await bed.startAll(...QUICK);
    await bed.publishAlone(holder, 'maps/town.pdf', randomBytes(500));
    await eventually('the name', async () => (await asker.status()).catalogue.names === 1);
    await holder.stop();
    await Promise.all([
      says(asker, 'maps/twon.pdf', 'no such name is listed (did you mean "maps/town.pdf"?)'),
      says(asker, 'maps/town.pdf', 'it is listed, but its holders are switched off or too far away'),
    ]);
  });
});
