/** A download whose holder has left holds nothing that others need, and each request ends by its own patience. */
import { expect, test } from 'vitest';
import { MAX_LARGE_DOWNLOADS } from '../../../src/protocol/transfer/slots.ts';
import { content, line, NAME, ScriptedNetwork } from './scripted-network.ts';

const film = content(600_000);
const photo = content(60_000, 2);
const HOUR = { wait: 3600e6 };

/** Node 1 asks node 0 for some films, and node 0 leaves. Node 2 stays beside node 1. */
function stalled(count, options = HOUR) {
  const network = new ScriptedNetwork({ links: line(3), access: { mode: 'ring', timeout: 0.5, attempts: 10 } });
  const names = Array.from({ length: count }, (_, index) => `film ${index}`);
  for (const name of names) network.place(0, { name, data: film, marked: true });
  const requests = names.map((name) => network.request(1, name, options));
  network.run(0.2);
  network.cut(0, 1);
  return { network, requests };
}

const endOf = (network, request) => network.events('solved', 'failed').find((event) => event.request === request);

test.each([MAX_LARGE_DOWNLOADS, 3 * MAX_LARGE_DOWNLOADS])(
  '%i stalled downloads do not hold back one from a neighbour',
  (count) => {
    const { network } = stalled(count);
    network.place(2, { data: photo });
    network.run(20);
    const request = network.request(1);
    network.run(1);
    expect(endOf(network, request)).toMatchObject({ event: 'solved' });
  },
);

test('a download that was held back starts when those before it stall', () => {
  const { network } = stalled(MAX_LARGE_DOWNLOADS);
  network.place(2, { data: photo });
  const request = network.request(1);
  network.run(0.1);
  expect(network.nodes[1].openRequests.at(-1).state).toBe('held-back');
  network.run(10);
  expect(endOf(network, request)).toMatchObject({ event: 'solved' });
});

test('a node with a stalled download takes a large spare', () => {
  const { network } = stalled(1);
  network.run(20);
  network.publish(2, photo);
  network.run(5);
  expect(network.events('spared')).toMatchObject([{ name: NAME, keeper: 1 }]);
});

test.each([
  ['before the stall is noticed', 0.5, 13],
  ['while the search is frequent', 20, 7],
  ['once it has become rare', 600, 7],
])('a plain request does not wait with one that does, when it comes %s', (_, later, seconds) => {
  const { network, requests } = stalled(1);
  network.run(later);
  const plain = network.request(1, 'film 0');
  network.run(seconds);
  expect([endOf(network, plain)?.event, endOf(network, requests[0])]).toEqual(['failed', undefined]);
});

test('of two requests that shared a download, one fails after the outage, and the other waits for the holder', () => {
  const { network, requests } = stalled(1, {});
  const waiting = network.request(1, 'film 0', HOUR);
  network.run(600);
  expect(endOf(network, requests[0])).toMatchObject({ reason: 'transfer-stalled', age: expect.closeTo(135e6, -7.5) });
  network.link(0, 1);
  network.run(15);
  expect(endOf(network, waiting)).toMatchObject({ event: 'solved' });
});

test('separate searches for one item become one download when its holder returns, and no byte comes twice', () => {
  const { network } = stalled(1);
  network.run(200);
  const before = network.nodes[1].openRequests[0].receivedBytes;
  network.link(0, 1);
  const linkedAt = network.now;
  network.request(1, 'film 0');
  network.run(5);
  const sent = network.sent('piece').reduce((sum, { at, data }) => sum + (at >= linkedAt ? data.length : 0), 0);
  expect([before > 0, network.events('solved').length]).toEqual([true, 2]);
  expect(sent).toBeLessThanOrEqual(film.length - before + 1024);
});

test('a cancelled search leaves no timer, whatever state it was in', () => {
  for (const seconds of [0, 0.05, 0.3, 3, 8, 15, 200]) {
    const network = new ScriptedNetwork({ links: line(3), origin: { fallback: true } });
    network.place(2, { data: film });
    const request = network.request(0, NAME, HOUR);
    network.run(Math.min(seconds, 0.2));
    network.cut(0, 1);
    network.run(Math.max(0, seconds - 0.2));
    expect([network.cancel(0, request), network.nodes[0].deadline]).toEqual([true, Infinity]);
  }
});
