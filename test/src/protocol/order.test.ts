/** Which of two acts wins when devices that were apart meet. Each story is played with many seeds, which vary the ids. */
import { expect, test } from 'vitest';
import { Devices, FIRST_DATE } from './model/devices.ts';

const SEEDS = Array.from({ length: 20 }, (_, index) => index + 1);
const [HOUR, DAY] = [3600, 86_400];
const RIGHT = [0, 0, 0];
const NEVER_SET = [-FIRST_DATE, -FIRST_DATE, -FIRST_DATE];
const APART = () => false;
const TOGETHER = () => true;

function story(seed, dateErrors) {
  const devices = Object.assign(new Devices(3, seed, 0), { dateErrors, hears: APART });
  const act = (id, input) => {
    devices.act(id, input);
    devices.run(5);
  };
  return Object.assign(devices, {
    /** The size tells the publications apart. */
    publish: (id, size) => act(id, (node, now) => node.publish(now, 'map', new Uint8Array(size).fill(seed), null)),
    withdraw: (id) => act(id, (node, now) => node.withdraw(now, 'map')),
    meet(hears = TOGETHER) {
      devices.hears = hears;
      devices.run(60);
      devices.hears = APART;
    },
    listed: () =>
      devices.stores.map(
        ({ contents }) => contents.entries.map((entry) => (entry.withdrawn ? 'withdrawn' : entry.item.size))[0],
      ),
  });
}

const everySeed = (play, expected) => expect([...new Set(SEEDS.flatMap(play))]).toEqual([expected]);

test.each([
  ['right', RIGHT],
  ['never set', NEVER_SET],
  ['days behind on the later device', [0, -5000 * DAY, 0]],
  ['years ahead on the earlier device', [3_000_000 * DAY, 0, 0]],
])('a withdrawal outlives a restart and an earlier publication, with dates %s', (_, dateErrors) => {
  everySeed((seed) => {
    const devices = story(seed, dateErrors);
    devices.publish(0, 1);
    devices.meet();
    devices.publish(0, 2);
    devices.sleep(HOUR);
    devices.withdraw(1);
    devices.boot(1);
    devices.meet();
    return devices.listed();
  }, 'withdrawn');
});

test('of two first publications the later wins after both devices have restarted, if their dates are right', () => {
  everySeed((seed) => {
    const devices = story(seed, RIGHT);
    devices.publish(0, 1);
    devices.publish(1, 2);
    for (const id of [0, 1]) devices.boot(id);
    devices.meet();
    return devices.listed();
  }, 2);
});

test.each([
  ['years ahead', [3_000_000 * DAY, 0, 0]],
  ['never set', [0, -FIRST_DATE, 0]],
])('a date that is %s does not overrule the higher version', (_, dateErrors) => {
  everySeed((seed) => {
    const devices = story(seed, dateErrors);
    devices.publish(0, 1);
    for (const size of [2, 3]) devices.publish(1, size);
    for (const id of [0, 1]) devices.boot(id);
    devices.meet();
    return devices.listed();
  }, 3);
});

test.each([
  [50, 0],
  [30, 60],
  [400, 400],
])('with no dates, a publication wins over one %i days older, when it is %i days old itself', (older, age) => {
  everySeed((seed) => {
    // The earlier publisher's date is ahead, so that only the ages can give the right answer.
    const devices = story(seed, [3_000_000 * DAY, -FIRST_DATE, -FIRST_DATE]);
    devices.publish(0, 1);
    devices.sleep(older * DAY);
    devices.publish(1, 2);
    devices.sleep(age * DAY);
    devices.meet();
    return devices.listed();
  }, 2);
});

test('a publication that was replaced does not come back by way of a third', () => {
  everySeed((seed) => {
    const devices = story(seed, NEVER_SET);
    const between = (a, b) => (one, other) => one + other === a + b && [a, b].includes(one);
    for (const size of [1, 2, 3]) devices.publish(0, size);
    devices.publish(1, 4);
    devices.meet(between(1, 2));
    devices.publish(2, 5);
    devices.boot(2);
    // Nothing shows 5 to be later than 3, which has the higher version. But 4 is surely later than 3.
    devices.meet(between(0, 2));
    expect(devices.listed()).toEqual([3, 4, 3]);
    devices.boot(2);
    devices.meet(between(0, 1));
    expect(devices.listed()).toEqual([4, 4, 3]);
    devices.meet();
    return devices.listed();
  }, 5);
});
