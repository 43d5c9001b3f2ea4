import { expect, test } from 'vitest';
import { content, line, ScriptedNetwork } from './scripted-network.ts';

const downloads = (network) => network.outputs.filter(({ kind }) => kind === 'download');
const fresh = { status: 'content', version: 2, data: content(100, 2), validFor: 50e6 };

function expiringAtTen(answer) {
  const network = new ScriptedNetwork({ links: line(2), origin: { available: true }, access: { attempts: 1 } });
  network.origin = () => answer;
  network.place(1, { validFor: 10 });
  return network;
}

function fallingBack(answer) {
  const network = new ScriptedNetwork({ origin: { available: true, fallback: true } });
  network.origin = () => answer;
  network.request(0);
  return network;
}

test('only the replica refreshes, and it then serves the new version', () => {
  const network = expiringAtTen(fresh);
  network.request(0);
  network.run(11);
  network.request(0);
  network.run(1);
  expect(downloads(network)).toMatchObject([{ node: 1, at: 10e6, held: { version: 1 } }]);
  expect(network.delivered).toEqual([content(100), fresh.data]);
});

test('unchanged content gets new validity', () => {
  const network = expiringAtTen({ status: 'unchanged', validFor: 50e6 });
  network.run(61);
  expect(downloads(network).map(({ at }) => Math.round(at / 1e6))).toEqual([10, 60]);
});

test('while the origin fails, the copy is not served, and the replica asks every 10 s', () => {
  const network = expiringAtTen({ status: 'failed' });
  network.run(10);
  network.request(0);
  network.run(21);
  expect(network.sent('reply')).toEqual([]);
  expect(downloads(network)).toHaveLength(3);
  expect(network.holders).toEqual([1]);
});

test('content that the origin has withdrawn is released', () => {
  const network = expiringAtTen({ status: 'gone' });
  network.run(11);
  expect(network.events('released')).toMatchObject([{ reason: 'expired' }]);
});

test('a handover does not renew validity, and with no origin the copy ends with it', () => {
  const network = new ScriptedNetwork({ links: line(2) });
  network.place(0, { validFor: 10, storeFor: 4 });
  network.run(20);
  expect(network.events('released')[1]).toMatchObject({ node: 1, reason: 'expired', at: expect.closeTo(10e6, -3) });
});

test('failed searches share one download from the origin, and the node becomes a replica', () => {
  const network = fallingBack(fresh);
  network.request(0);
  network.run(10);
  expect(downloads(network)).toMatchObject([{ at: 6e6, held: null }]);
  expect(network.events('solved')).toMatchObject([{ source: 'origin' }, { source: 'origin' }]);
  expect(network.holders).toEqual([0]);
});

test('content with no validity is delivered but not kept', () => {
  const network = fallingBack({ ...fresh, validFor: 0 });
  network.run(10);
  expect(network.delivered).toEqual([fresh.data]);
  expect(network.events('acquired')).toEqual([]);
});

test.each([
  ['fails', { status: 'failed' }],
  ['never answers', undefined],
])('the request fails if the origin %s', (_, answer) => {
  const network = fallingBack(answer);
  network.run(700);
  expect(network.events('failed')).toMatchObject([{ reason: 'origin-failed' }]);
});
