import { expect, test } from 'vitest';
import { fetchFrom, flood, probe } from './messages.ts';
import { content, ScriptedNetwork } from './scripted-network.ts';

test('a node relays 200 floods in a burst, and earns more as time passes', () => {
  const network = new ScriptedNetwork();
  flood(network, 0, 201);
  network.run(0.5);
  expect(network.sent('query')).toHaveLength(200);
  flood(network, 0, 201, { attempt: 2 });
  network.run(0.5);
  expect(network.sent('query')).toHaveLength(300);
});

test('a replica answers 500 queries in a burst, however long it was idle', () => {
  const network = new ScriptedNetwork();
  network.place(0);
  network.run(50);
  flood(network, 0, 501);
  expect(network.sent('reply')).toHaveLength(500);
  expect(network.discards('rate-limit')).toEqual([0]);
});

test.each([
  ['forwards', 5000, 'fetch', null, (serial) => fetchFrom(0, { serial, route: [9, 0, 7] })],
  ['volunteers', 200, 'volunteer', null, (serial) => probe({ serial })],
  ['corrects an old version', 10, 'notice', { version: 2, data: content(9) }, (serial) => probe({ serial })],
  ['starts an upload', 16, 'chunk', { data: content(2000) }, (serial) => fetchFrom(0, { serial })],
])('in a burst, a node %s at most %i times', (_, limit, kind, copy, message) => {
  const network = new ScriptedNetwork();
  if (copy !== null) network.place(0, copy);
  for (let serial = 0; serial <= limit; serial++) network.inject(0, message(serial));
  network.run(1);
  expect(new Set(network.sent(kind).map(({ serial }) => serial)).size).toBe(limit);
});

test('the request after 1,024 open ones fails at once', () => {
  const network = new ScriptedNetwork();
  for (let count = 0; count < 1024; count++) network.request(0);
  const request = network.request(0);
  expect(network.events('failed')).toMatchObject([{ request, reason: 'busy' }]);
});
