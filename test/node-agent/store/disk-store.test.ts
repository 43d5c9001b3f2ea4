import { randomBytes } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { DataFolder } from '../../../node-agent/store/data-folder.ts';
import { readRecord, writeRecord } from '../../../node-agent/store/record-file.ts';
import { BLOCK_BYTES } from '../../../src/wire/limits.ts';
import { eventually, scratchFolder } from '../../fixtures/programs.ts';
import { disk, heal } from './faulty-disk.ts';
import { fileEnding, files, flipByte, missingIn, open, put, read, readAll, recordOf } from './stored.ts';

vi.mock('node:fs/promises', async (original) => (await import('./faulty-disk.ts')).faulty(await original()));
afterEach(() => {
  heal();
  vi.restoreAllMocks();
});

const at = (date, boot = null, uptime = 0) => ({ date, boot, uptime });
const FILM = randomBytes(2 * BLOCK_BYTES + 5);

async function afterRestart(folder) {
  const store = await open(folder);
  const entries = store.restored.map(async ({ item }) => [item.name, String(await readAll(store, item))]);
  return Object.fromEntries(await Promise.all(entries));
}

async function withOneCopy(bytes: string | Buffer = 'old', fields = {}) {
  const folder = scratchFolder();
  const store = await open(folder);
  await put(store, 'map', bytes, 1, fields);
  const [content, record] = ['.data', '.json'].map((end) => fileEnding(folder, end));
  return { folder, store, content, record, item: recordOf('map', bytes).item };
}

test.each([
  ['new', false],
  ['new', true],
  ['old', false],
  ['old', true],
])(
  'whichever operation fails in saving %s bytes (lasting: %s), the answer tells what is on disk',
  async (text, lasting) => {
    const answers = new Set();
    for (let step = 0, reached = true; reached; step++) {
      const { folder, store } = await withOneCopy();
      await store.space.settled();
      Object.assign(disk, { countdown: step, lasting });
      const saved = (await put(store, 'map', text, 2)) === 'stored';
      const stayed = lasting && /json could not be synced/.test(store.refusalOf('map'));
      await store.stop();
      reached = disk.countdown < 0;
      heal();
      answers.add(saved);
      // A record whose folder cannot be synced is refused, but stays if the disk cannot take it back either.
      const isNew = saved || stayed;
      expect(await afterRestart(folder)).toEqual({ map: isNew ? text : 'old' });
      const [{ item }] = (await open(folder)).restored;
      expect([item.version, store.copies.usedBytes, files(folder).length]).toEqual([isNew ? 2 : 1, 3, 2]);
      expect(files(folder, 'drafts')).toEqual([]);
    }
    expect(answers.size).toBe(2);
  },
);

test.each([
  ['EIO', 'refused'],
  ['ENOSPC', 'refused'],
  ['EINVAL', 'stored'],
])('if the sync of its folder ends in %s, a copy is %s', async (code, answer) => {
  // The first sync is of the folder with the content, the second of the record, and the third of the folder again.
  for (const failing of [1, 3]) {
    const { folder, store } = await withOneCopy();
    let syncs = 0;
    disk.gate = (name) =>
      name === 'sync' && ++syncs === failing && Promise.reject(Object.assign(new Error(code), { code, syscall: name }));
    expect(await put(store, 'map', 'new', 2)).toBe(answer);
    await store.stop();
    heal();
    expect(await afterRestart(folder)).toEqual({ map: answer === 'stored' ? 'new' : 'old' });
  }
});

test('a changed record is reported as saved only once it is, also if an earlier try has failed', async () => {
  const { folder, store } = await withOneCopy();
  const record = { ...recordOf('map', 'old'), marked: true };
  const update = () => new Promise((done) => store.update(record, done));
  Object.assign(disk, { countdown: 0, lasting: true });
  expect([await update(), await update()]).toEqual([false, false]);
  heal();
  expect([await update(), (await open(folder)).restored[0].marked]).toEqual([true, true]);
});

test('the quota is exact, and counts a replaced or removed copy no more', async () => {
  const store = await open(scratchFolder(), 5);
  const results = [await put(store, 'a', '123'), await put(store, 'b', '123'), await put(store, 'a', '12345')];
  expect(results).toEqual(['stored', 'refused', 'stored']);
  expect(store.refusalOf('b')).toMatch(/quota of 5 B.* needs 3 B.* 1 B too much.*--quota/);
  store.remove('a');
  expect(await put(store, 'b', '12345')).toBe('stored');
});

test('calls on one name take effect in order, however the disk dawdles, and a stop waits for them', async () => {
  const call = fc.tuple(fc.constantFrom('put', 'put', 'remove', 'update', 'read'), fc.constantFrom('a', 'b'));
  const property = fc.asyncProperty(fc.array(call), fc.infiniteStream(fc.nat(3)), async (calls, delays) => {
    const folder = scratchFolder();
    const store = await open(folder);
    disk.gate = () => delays.next().value === 0 && new Promise((resolve) => setTimeout(resolve));
    const [reads, expected] = [[], []];
    let held = null;
    for (const [index, [kind, text]] of calls.entries()) {
      const record = { ...recordOf('map', text), id: `1-${index}` };
      if (kind === 'put') void put(store, 'map', text, 1, record);
      if (kind === 'update') store.update(record);
      if (kind === 'remove') store.remove('map');
      if (kind === 'read') reads.push(readAll(store, record.item).then(String));
      if (kind === 'read') expected.push(held?.text === text ? text : 'damaged');
      if (kind === 'put' || (kind === 'update' && held?.text === text)) held = { text, id: record.id };
      if (kind === 'remove') held = null;
    }
    await store.stop();
    heal();
    expect(await Promise.all(reads)).toEqual(expected);
    expect((await open(folder)).restored.map(({ id }) => id)).toEqual(held ? [held.id] : []);
    expect(store.copies.usedBytes).toBe(held ? 1 : 0);
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test('a sync that hangs holds up no other name', async () => {
  const { store, item } = await withOneCopy();
  let release = null;
  disk.gate = (name) =>
    name === 'datasync' &&
    new Promise((resolve) => {
      release = resolve;
    });
  const slow = put(store, 'film', FILM);
  await eventually('the sync', () => release);
  expect(String(await readAll(store, item))).toBe('old');
  heal();
  release();
  expect(await slow).toBe('stored');
});

test('no name reaches a path, and an item may be empty', async () => {
  const folder = scratchFolder();
  await put(await open(folder), '../up', '');
  expect([readdirSync(folder), await afterRestart(folder)]).toEqual([['drafts', 'items'], { '../up': '' }]);
});

test('a start reads no content, and a borrowed copy is still borrowed', async () => {
  const { folder } = await withOneCopy(FILM, { borrowed: true });
  const store = await open(folder);
  await store.stop();
  expect([store.restored, disk.bytesRead]).toMatchObject([[{ borrowed: true }], 0]);
});

test.each([
  ['changed content', ({ content }) => writeFileSync(content, 'odd'), 2, { map: 'damaged' }],
  ['short content', ({ content }) => writeFileSync(content, 'o'), 2, {}],
  ['missing content', ({ content }) => rmSync(content), 1, {}],
  ['a torn record', ({ record }) => writeFileSync(record, '{"form'), 2, {}],
  ['an unreadable record', ({ record }) => [rmSync(record), mkdirSync(record)], 2, {}],
])('a copy with %s is set aside, and the others load', async (_what, damage, moved, listed) => {
  const copy = await withOneCopy();
  await put(copy.store, 'other', 'fine');
  damage(copy);
  expect(await afterRestart(copy.folder)).toEqual({ other: 'fine', ...listed });
  expect(files(copy.folder, 'damaged')).toHaveLength(moved);
});

test('a rotten block makes an unpinned copy a draft that lacks only that block', async () => {
  const { folder, store, content, item } = await withOneCopy(FILM);
  flipByte(content, BLOCK_BYTES);
  expect((await read(store, item, 0)).data).toHaveLength(BLOCK_BYTES);
  expect([await read(store, item, 1), store.copies.usedBytes, files(folder)]).toEqual(['damaged', 0, []]);
  store.remove('map');
  await store.stop();
  expect(missingIn((await open(folder)).draft(item))).toEqual([1]);
});

test('a rotten block sends a pinned copy to damaged/, with all its bytes', async () => {
  const { folder, store, content, item } = await withOneCopy(FILM, { pinned: true });
  flipByte(content, BLOCK_BYTES);
  const rotten = readFileSync(content);
  expect(await read(store, item, 1)).toBe('damaged');
  store.remove('map');
  await store.stop();
  expect(readFileSync(fileEnding(folder, '.data', 'damaged')).equals(rotten)).toBe(true);
});

test.each([
  ['missing, as in a released folder', (path) => rmSync(path)],
  ['rotten', (path) => flipByte(path, 260)],
  ['of a later format', (path) => flipByte(path, 6)],
])('checks that are %s are made again', async (_what, damage) => {
  const { folder, item } = await withOneCopy(FILM);
  const path = fileEnding(folder, '.checks');
  const checks = readFileSync(path);
  damage(path);
  expect(FILM.equals(await readAll(await open(folder), item))).toBe(true);
  expect(readFileSync(path)).toEqual(checks);
});

test('a released copy that has rotted gets no checks to vouch for it', async () => {
  const { folder, content } = await withOneCopy(FILM);
  rmSync(fileEnding(folder, '.checks'));
  flipByte(content, 2 * BLOCK_BYTES);
  await open(folder);
  await eventually('its removal, unasked', () => files(folder).length === 0);
  expect(files(folder, 'damaged')).toHaveLength(2);
});

test('a lack of descriptors changes nothing, at any point of a read or a start, nor does a stray file', async () => {
  const { folder, item, record } = await withOneCopy(FILM);
  cpSync(record, record.replace('.json', '.backup.json'));
  const answers = new Set();
  for (let step = 0, reached = true; reached; step++) {
    Object.assign(disk, { countdown: step, code: 'EMFILE' });
    const store = await open(folder);
    const result = store.restored.length === 0 ? 'out of use' : await read(store, item, 1);
    reached = disk.countdown < 0;
    heal();
    answers.add(typeof result === 'string' ? result : 'read');
    if (result === 'unavailable') expect(FILM.equals(await readAll(store, item))).toBe(true);
    expect(files(folder)).toHaveLength(4);
  }
  expect([...answers].sort()).toEqual(['read', 'unavailable']);
});

test("a later release's record stops the start, and is left alone", async () => {
  const { folder, record } = await withOneCopy();
  writeFileSync(record, '{"format":2}');
  await expect(open(folder)).rejects.toThrow('later release');
  expect(files(folder)).toHaveLength(2);
});

test.each([
  ['the date, 20 s on', at(20e3), false, 40, 30],
  ['the date, 90 s on', at(90e3), false, 0, 0],
  ['the date, 90 s on, for a pin', at(90e3), true, 60, 0],
  ['a date that is back, and nothing else', at(-60e3), false, 60, 50],
  ['the same boot, whatever the date', at(-1e11, 'first', 25e3), false, 40, 30],
  ['the same boot, with the date far ahead', at(1e11, 'first', 25e3), false, 40, 30],
  ['a new boot 10 s ago, with the date a minute back', at(-60e3, 'second', 10e3), false, 50, 40],
  ['a new boot 70 s ago, with the date years back', at(-1e11, 'second', 70e3), false, 0, 0],
  ['a new boot 10 s ago, and the date 20 s on', at(20e3, 'second', 10e3), false, 40, 30],
])('the time away is told by %s', (_what, now, pinned, valid, stored) => {
  const text = writeRecord({ ...recordOf('map', 'x'), pinned }, at(0, 'first', 5000));
  expect(readRecord(text, now)).toMatchObject({ validFor: valid * 1e6, storeFor: stored * 1e6 });
});

test('a record with any field replaced is refused, or can be written and read again', () => {
  const stored = JSON.parse(writeRecord(recordOf('map', 'x'), at(0)));
  const property = fc.property(fc.constantFrom(...Object.keys(stored)), fc.jsonValue(), (field, value) => {
    expect(readRecord(JSON.stringify(value), at(0))).toBe('damaged');
    const record = readRecord(JSON.stringify({ ...stored, [field]: value }), at(0));
    if (typeof record !== 'string') expect(readRecord(writeRecord(record, at(0)), at(0))).toEqual(record);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

// Devices in the field hold such folders. Add a fixture for a new format; never rewrite this one.
test('a format-1 data folder opens', async () => {
  const folder = scratchFolder();
  cpSync(join(import.meta.dirname, 'format-1'), folder, { recursive: true });
  const data = new DataFolder(folder);
  data.claim();
  expect([data.id, data.token]).toEqual([1234, readFileSync(join(folder, 'token'), 'utf8').trim()]);
  vi.spyOn(Date, 'now').mockReturnValue(1_700_000_010_000);
  expect((await open(folder)).restored.sort((a, b) => a.item.version - b.item.version)).toMatchObject([
    { item: { name: 'maps/café' }, id: '1234-1', pinned: true, marked: false, validFor: null, storeFor: 40e6 },
    { item: { name: 'news', version: 7 }, id: '9-2', pinned: false, marked: true, validFor: 50e6, storeFor: 40e6 },
  ]);
  expect(await afterRestart(folder)).toEqual({ 'maps/café': 'north', news: 'rain' });
});
