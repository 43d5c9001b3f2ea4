import { expect, test } from 'vitest';
import { content, DROP, line, ScriptedNetwork, star } from './scripted-network.ts';

function ask(links, replicas, { access, data = content(100), intercept } = {}) {
  const network = new ScriptedNetwork({ links, access: { mode: 'ring', ...access } });
  if (intercept) network.intercept = intercept;
  for (const node of replicas) network.place(node, { data });
  network.request(0);
  network.run(20);
  return network;
}

const limits = (network) => network.sent('query').flatMap(({ node, maxHops }) => (node === 0 ? [maxHops] : []));

test('the ring widens until it reaches a replica', () => {
  const network = ask(line(4), [3]);
  expect([limits(network), network.delivered]).toEqual([[1, 2, 3], [content(100)]]);
});

test.each([
  [1, [1, 1, 1]],
  [4, [1, 2, 3, 4, 4, 4]],
  [5, [1, 2, 3, 5, 5, 5]],
  [16, [1, 2, 3, 5, 8, 13, 16, 16, 16]],
])('with a limit of %i hops and no replica, it tries %j', (maxHops, expected) => {
  const network = ask(line(2), [], { access: { maxHops } });
  expect(limits(network)).toEqual(expected);
  expect(network.events('failed')).toMatchObject([{ reason: 'no-reply' }]);
});

test.each([0, 100, 5000])('of three replicas that offer %i bytes, one sends them and counts the load', (size) => {
  const network = ask(star(3), [1, 2, 3], { data: content(size) });
  expect(network.sent('offer')).toHaveLength(3);
  expect(new Set(network.sent('chunk').map(({ node }) => node)).size).toBe(1);
  expect([1, 2, 3].map((node) => network.nodes[node].copies(network.now)[0].load).sort()).toEqual([0, 0, 1]);
  expect(network.delivered).toEqual([content(size)]);
});

test('when the chosen replica falls silent, another offer is taken with no new query', () => {
  const intercept = ({ from, to, message }) =>
    to === 1 && message.kind === 'fetch' ? DROP : from === 2 && message.kind === 'offer' ? [3200] : undefined;
  const network = ask(star(2), [1, 2], { intercept });
  expect([limits(network), network.delivered.length, network.sent('fetch')[0].to]).toEqual([[1], 1, 1]);
});

test('a relay passes on only the first of the offers behind it', () => {
  const network = ask(
    [
      [0, 1],
      [1, 2],
      [1, 3],
    ],
    [2, 3],
  );
  expect(
    network
      .sent('offer')
      .map(({ node }) => node)
      .sort(),
  ).toEqual([1, 2, 3]);
  expect([network.discards('surplus-offer'), network.delivered.length]).toEqual([[1], 1]);
});
