import { describe, expect, test } from 'vitest';
import { MAX_LARGE_DOWNLOADS } from '../../../src/protocol/transfer/slots.ts';
import { SeededRandom } from '../../../src/random.ts';
import { BLOCK_BYTES } from '../../../src/wire/limits.ts';
import { content, DROP, line, NAME, ScriptedNetwork, star } from './scripted-network.ts';

const data = content(2 * BLOCK_BYTES + 777);
const photo = content(60_000, 2);

function holderAt(links, options = {}) {
  const network = new ScriptedNetwork({ links, access: { mode: 'ring' }, ...options });
  network.place(0, { data });
  return network;
}

const bytesFrom = (network, node) =>
  network.sent('piece').reduce((sum, piece) => sum + (piece.node === node ? piece.data.length : 0), 0);
const allIntact = (network, count) =>
  expect(network.delivered.map((bytes) => Buffer.compare(bytes, data))).toEqual(Array(count).fill(0));
const progress = (network, node) => network.nodes[node].openRequests[0];

function runUntilReceived(network, node, bytes) {
  while (!(progress(network, node).receivedBytes >= bytes)) network.run(0.01);
}

describe('a crowd', () => {
  test('is served one at a time, and those who wait are told their place', () => {
    const network = holderAt(star(3));
    for (const node of [1, 2, 3]) {
      network.request(node);
      network.run(0.04);
    }
    expect([1, 2, 3].map((node) => progress(network, node))).toMatchObject([
      { state: 'receiving', holder: 0, hops: 1 },
      { state: 'waiting', place: 1, size: data.length },
      { state: 'waiting', place: 2 },
    ]);
    network.run(20);
    const order = network.sent('piece').map(({ to }) => to);
    expect(order).toEqual(order.toSorted());
    allIntact(network, 3);
  });

  test('waits for longer than any search would last', () => {
    const network = holderAt(star(30), { radio: { bytesPerSecond: 100_000 } });
    for (let node = 1; node <= 30; node++) network.request(node);
    network.run(200);
    expect(network.events('solved').at(-1).at).toBeGreaterThan(150e6);
    allIntact(network, 30);
  });

  test('in a row sends each byte over each hop once, whoever asks first', () => {
    const network = holderAt(line(4));
    network.request(1);
    network.run(0.05);
    for (const node of [3, 2]) network.request(node);
    network.run(20);
    expect([0, 1, 2, 3].map((node) => bytesFrom(network, node))).toEqual([data.length, data.length, data.length, 0]);
    expect(network.events('referred').length).toBeGreaterThan(0);
    allIntact(network, 3);
  });

  test('turns to a neighbour that has got the item meanwhile', () => {
    const network = holderAt([...line(3), [2, 3]], { radio: { bytesPerSecond: 30_000 } });
    network.request(2);
    runUntilReceived(network, 2, 1);
    network.place(3, { data });
    network.run(40);
    expect(network.events('content')).toMatchObject([{ replica: 3, hops: 1 }]);
    expect(bytesFrom(network, 0) + bytesFrom(network, 3)).toBeLessThan(1.02 * data.length);
    allIntact(network, 1);
  });

  test('does not keep a photo waiting behind a film', () => {
    const network = holderAt(star(2), { radio: { bytesPerSecond: 100_000 } });
    network.place(0, { name: 'photo', data: photo });
    network.request(1);
    network.run(0.1);
    network.request(2, 'photo');
    network.run(20);
    expect(network.events('solved').map(({ node }) => node)).toEqual([2, 1]);
  });
});

describe('a download', () => {
  test('loses only the block that is bad', () => {
    const network = holderAt(line(2));
    let spoilt = 0;
    network.intercept = ({ message }) => {
      if (message.quarter * 256 >= BLOCK_BYTES && spoilt++ === 0) message.data[0] ^= 1;
    };
    network.request(1);
    network.run(20);
    expect(network.discards('bad-hash')).toEqual([1]);
    expect(bytesFrom(network, 0)).toBe(data.length + BLOCK_BYTES);
    allIntact(network, 1);
  });

  test('gives up on a holder whose every block is bad', () => {
    const network = holderAt(line(2));
    network.intercept = ({ message }) => {
      if (message.check) message.check[0] ^= 1;
    };
    network.request(1);
    network.run(200);
    expect(network.events('failed', 'solved')).toMatchObject([{ reason: 'transfer-stalled' }]);
  });

  test('outlasts an outage of a minute, and goes on from another holder', () => {
    const network = holderAt([[0, 1]], { nodes: 3 });
    network.place(2, { data });
    network.request(1);
    runUntilReceived(network, 1, data.length / 2);
    network.cut(0, 1);
    network.run(60);
    network.link(1, 2);
    network.run(30);
    expect(bytesFrom(network, 2)).toBeLessThanOrEqual(data.length / 2 + 1024);
    allIntact(network, 1);
  });

  test('that is cancelled leaves the air at once, and the next resumes it', () => {
    const network = holderAt(line(2));
    const request = network.request(1);
    runUntilReceived(network, 1, BLOCK_BYTES + 1);
    const cancelledAt = network.now;
    expect([network.cancel(1, request), network.cancel(1, request)]).toEqual([true, false]);
    network.run(10);
    expect(network.outputs.findLast(({ message }) => message?.route).at - cancelledAt).toBeLessThan(1000);
    expect(network.events('failed')).toMatchObject([{ reason: 'cancelled' }]);
    network.request(1);
    network.run(10);
    // Only what was in flight, and the rest of its chunk, is sent twice.
    expect(bytesFrom(network, 0)).toBeLessThan(data.length + 3 * 1024);
    allIntact(network, 1);
  });

  test('serves every request for its name, and outlives the one that began it', () => {
    const network = holderAt(line(2));
    const [first] = [network.request(1), network.request(1)];
    runUntilReceived(network, 1, 1);
    network.request(1);
    network.cancel(1, first);
    network.run(10);
    expect(bytesFrom(network, 0)).toBe(data.length);
    expect(network.events('solved').map(({ bytes }) => bytes)).toEqual([data.length, 0]);
    allIntact(network, 2);
  });

  test.each([undefined, 20_000])('survives losing a fifth of all frames, with a disk that takes %s µs', (diskDelay) => {
    const network = holderAt(line(3), { diskDelay });
    const random = new SeededRandom(1, 'loss');
    network.intercept = ({ message }) => (message.kind !== 'query' && random.next() < 0.2 ? DROP : undefined);
    network.run(1);
    network.request(2);
    network.run(90);
    allIntact(network, 1);
  });

  test('waits at its own node when that has too many, and is not failed for it', () => {
    const network = holderAt(line(2));
    const names = Array.from({ length: MAX_LARGE_DOWNLOADS + 3 }, (_, index) => `photo ${index}`);
    for (const name of names) network.place(0, { name, data: photo });
    for (const name of names) network.request(1, name);
    network.run(0.02);
    expect(network.nodes[1].openRequests.filter(({ state }) => state === 'held-back')).toHaveLength(3);
    network.run(20);
    expect(network.delivered).toHaveLength(names.length);
  });
});

describe('the budget', () => {
  test('caps what a node sends and relays together', () => {
    const network = holderAt(line(3).concat([[1, 3]]), { radio: { bytesPerSecond: 50_000 } });
    network.place(1, { name: 'other', data });
    network.request(2);
    network.request(3, 'other');
    network.run(10);
    const routes = new Set(network.sent('piece').map(({ node, route }) => `${node}: ${route}`));
    expect([...routes]).toEqual(expect.arrayContaining(['1: 0,1,2', '1: 1,3']));
    expect(bytesFrom(network, 1)).toBeGreaterThan(450_000);
    expect(bytesFrom(network, 1)).toBeLessThan(505_000);
  });

  test("puts a user's download before a copy that is being moved", () => {
    const network = new ScriptedNetwork({
      links: line(2),
      nodes: 3,
      access: { mode: 'ring' },
      radio: { bytesPerSecond: 100_000 },
    });
    network.publish(0, data);
    network.run(2);
    expect(network.sent('piece').length).toBeGreaterThan(10);
    network.link(0, 2);
    network.request(2);
    network.run(30);
    expect(network.events('acquired').map(({ reason }) => reason)).toEqual(['published', 'fetched', 'handover']);
  });

  test('turns a copy on its way into the download of a user who asks for it', () => {
    const network = new ScriptedNetwork({
      links: line(2),
      access: { mode: 'ring' },
      radio: { bytesPerSecond: 100_000 },
    });
    network.publish(0, data);
    network.run(4.2);
    network.request(1);
    network.run(10);
    expect(bytesFrom(network, 0)).toBeLessThan(1.2 * data.length);
    allIntact(network, 1);
  });
});

describe('a large copy', () => {
  test('stays where it is, in silence, while nobody asks', () => {
    const network = holderAt(star(3));
    network.run(1000);
    expect([network.holders, network.outputs.filter(({ kind }) => kind === 'send')]).toEqual([[0], []]);
  });

  test('goes to one who has fetched it, with no byte moved', () => {
    const network = holderAt(star(5));
    const { id } = network.copyAt(0);
    network.run(10);
    network.request(4);
    network.run(300);
    expect([network.holders, network.copyAt(4).id, network.events('moved')]).toEqual([[4], id, []]);
  });

  test('that was only fetched goes once nobody asks for it', () => {
    const network = holderAt(line(3));
    network.request(2);
    network.run(50);
    expect(network.copyAt(2)).toMatchObject({ borrowed: true, item: { name: NAME } });
    network.run(100);
    expect(network.holders).toEqual([0]);
  });

  test('leaves its publisher once', () => {
    const network = new ScriptedNetwork({ links: star(3) });
    network.publish(0, data);
    network.run(1000);
    expect(network.events('moved')).toMatchObject([{ bytes: data.length }]);
    expect(network.holders).toHaveLength(2);
  });
});
