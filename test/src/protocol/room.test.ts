/** The quota bounds what a node holds and not what its user can fetch, and nothing is evicted for bytes that never come. */
import { expect, test } from 'vitest';
import { EmulatedStore } from '../../../src/link/emulated-store.ts';
import { content, DROP, line, NAME, ScriptedNetwork } from './scripted-network.ts';

const film = content(100_000);
const photo = content(60_000, 2);

/** Node 0 holds the film, and node 1 has the quota. */
function pair(quota, options = {}) {
  const stores = { 1: new EmulatedStore(quota) };
  const network = new ScriptedNetwork({ links: line(2), access: { mode: 'ring' }, stores, ...options });
  network.place(0, { data: film, marked: true });
  const held = () => stores[1].contents.records.map(({ item }) => item.name).sort();
  return { network, held, store: stores[1] };
}

test.each([undefined, 20_000])(
  'a node with a quota of 0 fetches a large item and holds nothing, with a disk delay of %s µs',
  (diskDelay) => {
    const { network, held } = pair(0, { diskDelay });
    network.run(1);
    network.request(1);
    network.run(5);
    expect([network.delivered, held()]).toEqual([[film], []]);
  },
);

test('a request to keep what cannot fit fails before any byte moves, and a plain one beside it is solved', () => {
  const { network } = pair(film.length - 1);
  network.request(1, NAME, { keep: true });
  network.run(1);
  expect([network.events('failed')[0].reason, network.sent('fetch')]).toEqual(['no-room', []]);
  network.request(1);
  network.request(1, NAME, { keep: true });
  network.run(5);
  expect([network.events('failed').length, network.delivered]).toEqual([2, [film]]);
});

test.each([
  ['no byte arrives', () => DROP],
  ['the end never arrives', (piece) => (piece.quarter > 300 ? DROP : undefined)],
  ['the bytes are wrong', (piece) => void piece.data.fill(0)],
])('nothing is evicted for a download to keep when %s', (_, spoil) => {
  const { network, held } = pair(film.length);
  network.place(1, { name: 'spare', data: photo, marked: true });
  network.intercept = ({ message }) => (message.kind === 'piece' ? spoil(message) : undefined);
  network.request(1, NAME, { keep: true });
  network.run(8);
  expect([network.sent('piece').length > 0, held()]).toEqual([true, ['spare']]);
});

test.each([
  [false, 160_000, [NAME, 'spare']],
  [false, 159_999, ['plain', 'spare']],
  [true, 160_000, [NAME, 'spare']],
  [true, 159_999, [NAME]],
])('a download evicts a spare only to be kept, and last (keep: %s, quota: %i)', (keep, quota, expected) => {
  const { network, held } = pair(quota);
  network.place(1, { name: 'spare', data: photo, marked: true });
  network.place(1, { name: 'plain', data: photo });
  network.request(1, NAME, { keep });
  network.run(5);
  expect([network.delivered, held()]).toEqual([[film], expected]);
});

test('a publication waits for a spare that is being written, and then takes its room', () => {
  const { network, held } = pair(film.length, { diskDelay: 20_000 });
  network.place(1, { name: 'spare', data: photo, marked: true });
  network.publish(1, film, null, 'own');
  network.run(0.1);
  expect([network.events('released'), held()]).toMatchObject([[{ name: 'spare' }], ['own']]);
});

/** Node 1 has borrowed the photo when node 0 publishes it, and so is asked to make that copy the spare. */
function promoting(options) {
  const { network, store } = pair(1e6, options);
  network.place(0, { name: 'photo', data: photo });
  network.run(1);
  network.request(1, 'photo');
  network.run(1);
  network.publish(0, photo, null, 'photo');
  return { network, store, isMarked: () => store.contents.records[0].marked };
}

test('a borrowed copy is confirmed as a spare only once its record is saved', () => {
  const { network, store, isMarked } = promoting();
  const update = store.update.bind(store);
  const waiting = [];
  store.update = (...given) => waiting.push(() => update(...given));
  network.run(3);
  expect([waiting.length, network.events('spared')]).toEqual([1, []]);
  network.nodes[1].resume(network.now, waiting[0]);
  network.run(3);
  expect([network.events('spared').length, isMarked(), network.events('moved')]).toEqual([1, true, []]);
});

test('a record that cannot be saved makes no spare, and solves no request to keep', () => {
  const { network, store } = promoting();
  store.update = (_record, done) => done?.(false);
  network.request(1, 'photo', { keep: true });
  network.run(3);
  expect(network.sent('verdict')).toMatchObject([{ verdict: 'refuse' }]);
  expect([network.events('spared'), network.events('failed')]).toMatchObject([[], [{ reason: 'no-room' }]]);
});

test('a borrowed copy that is proposed as a spare leaves alone the record of a publication that is being written', () => {
  const { network, store } = promoting({ diskDelay: 100_000 });
  while (network.sent('volunteer').length === 0) network.run(0.001);
  network.publish(1, film, null, 'photo');
  network.run(1);
  expect(store.contents.records).toMatchObject([{ pinned: true, item: { size: film.length } }]);
});
