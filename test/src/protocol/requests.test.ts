import { expect, test } from 'vitest';
import { content, DROP, line, ScriptedNetwork } from './scripted-network.ts';

function pair() {
  const network = new ScriptedNetwork({ links: line(2) });
  network.place(1);
  return network;
}

test('an unanswered request is sent `attempts` times, a timeout apart, and then fails', () => {
  const network = new ScriptedNetwork();
  const request = network.request(0);
  network.run(60);
  expect(network.sent('query').map(({ at }) => at)).toEqual([0, 2e6, 4e6]);
  expect(network.events('failed')).toMatchObject([{ request, age: 6e6, reason: 'no-reply', attempts: 3 }]);
  expect(network.nodes[0].deadline).toBe(Infinity);
});

test('the next attempt makes up for a lost reply', () => {
  const network = pair();
  network.intercept = ({ message }) => (message.kind === 'reply' && message.attempt === 1 ? DROP : undefined);
  network.request(0);
  network.run(10);
  expect(network.events('solved')).toMatchObject([{ attempts: 2 }]);
});

test.each([
  ['before the last timeout solves the request', 5, 'solved'],
  ['after the last timeout is ignored', 7, 'failed'],
])('a slow reply %s', (_, seconds, event) => {
  const network = pair();
  network.intercept = ({ message }) => (message.kind === 'reply' ? [seconds * 1e6] : undefined);
  network.request(0);
  network.run(20);
  expect(network.events('solved', 'failed')).toMatchObject([{ event }]);
});

test('a damaged reply is never delivered', () => {
  const network = pair();
  network.intercept = ({ message }) => {
    if (message.kind === 'reply' && message.attempt === 1) message.data[0] ^= 1;
  };
  network.request(0);
  network.run(10);
  expect(network.discards('bad-hash')).toEqual([0]);
  expect(network.delivered).toEqual([content(100)]);
});

test('a replica answers its own user without the radio, and an asker keeps nothing', () => {
  const network = pair();
  network.request(1);
  network.request(0);
  network.run(1);
  expect(network.events('solved')).toMatchObject([{ source: 'local', attempts: 0 }, { source: 'replica' }]);
  expect(network.sent('query')).toMatchObject([{ node: 0 }]);
  expect(network.holders).toEqual([1]);
});

test('a replica of one name does not answer for another', () => {
  const network = pair();
  network.request(0, 'other');
  network.run(10);
  expect(network.sent('reply')).toEqual([]);
});
