import { randomBytes } from 'node:crypto';
import { cpSync, readFileSync, truncateSync, utimesSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { decodeChecks, encodeChecks } from '../../../node-agent/store/checks-file.ts';
import { DRAFT_LIFETIME_MS } from '../../../node-agent/store/drafts.ts';
import { MAX_CLOSED_DRAFTS } from '../../../src/protocol/ports/store.ts';
import { BLOCK_BYTES } from '../../../src/wire/limits.ts';
import { eventually, scratchFolder } from '../../fixtures/programs.ts';
import { disk, heal } from './faulty-disk.ts';
import {
  blocksOf,
  commit,
  fileEnding,
  files,
  flipByte,
  missingIn,
  open,
  put,
  putBlocks,
  readAll,
  recordOf,
} from './stored.ts';

vi.mock('node:fs/promises', async (original) => (await import('./faulty-disk.ts')).faulty(await original()));
afterEach(() => {
  heal();
  vi.restoreAllMocks();
});

const FILM = randomBytes(4 * BLOCK_BYTES + 5);
const RECORD = recordOf('film', FILM);
const ITEM = RECORD.item;

async function withClosedDraft(blocks, quota = 1e9) {
  const folder = scratchFolder();
  const store = await open(folder, quota);
  putBlocks(store.draft(ITEM), FILM, blocks).close();
  await store.drafts.rest();
  return { folder, store };
}

async function expectCompletion(store, missing) {
  const draft = store.draft(ITEM);
  expect(missingIn(draft)).toEqual(missing);
  expect(await commit(putBlocks(draft, FILM, missing), RECORD)).toBe('stored');
  expect(FILM.equals(await readAll(store, ITEM))).toBe(true);
}

test.each([
  [[0, 1, 2, 3, 4], 0],
  [[0, 2, 1, 3, 4], BLOCK_BYTES],
])('of blocks that come in the order %j, only those out of place are read back', async (order, most) => {
  const folder = scratchFolder();
  const store = await open(folder);
  const draft = store.draft(ITEM);
  for (const index of order) {
    putBlocks(draft, FILM, [index]);
    await eventually('the write', () => [...store.drafts.open][0].queue.length === 0);
  }
  expect(await commit(draft, RECORD)).toBe('stored');
  expect(disk.bytesRead).toBe(most);
  await store.stop();
  expect(files(folder, 'drafts')).toEqual([]);
});

test('a draft that was never closed is taken up after a kill', async () => {
  const [folder, image] = [scratchFolder(), scratchFolder()];
  const store = await open(folder);
  putBlocks(store.draft(ITEM), FILM, [0, 1, 3]);
  await eventually('the writes', () => [...store.drafts.open][0].writtenBytes === 3 * BLOCK_BYTES);
  cpSync(folder, image, { recursive: true });
  await expectCompletion(await open(image), [2, 4]);
});

test('blocks that a power cut took from under their checks are found, all at once, and cost only themselves', async () => {
  const { folder } = await withClosedDraft([0, 1, 2, 3]);
  flipByte(fileEnding(folder, '.data', 'drafts'), BLOCK_BYTES + 7);
  truncateSync(fileEnding(folder, '.data', 'drafts'), 3 * BLOCK_BYTES + 1);
  const store = await open(folder);
  const draft = putBlocks(store.draft(ITEM), FILM, [4]);
  expect(await commit(draft, RECORD)).toBe('corrupt');
  await store.stop();
  await expectCompletion(await open(folder), [1, 3]);
});

test('a kill at any point of a commit leaves the copy, or the whole draft', async () => {
  const outcomes = new Set();
  for (let step = 0, reached = true; reached; step++) {
    const { folder, store } = await withClosedDraft([0, 1, 2, 3, 4]);
    Object.assign(disk, { countdown: step, lasting: true });
    const result = await commit(store.draft(ITEM), RECORD);
    await store.stop();
    reached = disk.countdown < 0;
    heal();
    const after = await open(folder);
    outcomes.add(result);
    // A kill after the record's rename and before its folder's sync leaves a copy that was never confirmed.
    const isCopy = result === 'stored' || /json could not be synced/.test(store.refusalOf('film'));
    expect(after.restored.length).toBe(Number(isCopy));
    if (isCopy) expect(FILM.equals(await readAll(after, ITEM))).toBe(true);
    else await expectCompletion(after, []);
  }
  expect([...outcomes].sort()).toEqual(['refused', 'stored']);
});

test('good blocks of the wrong content are corrupt, and are not kept', async () => {
  const store = await open(scratchFolder());
  await put(store, 'film', 'old');
  expect(await commit(putBlocks(store.draft(ITEM), randomBytes(FILM.length), blocksOf(ITEM)), RECORD)).toBe('corrupt');
  expect(String(await readAll(store, recordOf('film', 'old').item))).toBe('old');
  await expectCompletion(store, blocksOf(ITEM));
});

test('a draft is resumed under any version, but not for other bytes', async () => {
  const { store } = await withClosedDraft([0]);
  const again = store.draft({ ...ITEM, version: 9 });
  expect(again.has(0)).toBe(true);
  again.close();
  expect(store.draft({ ...ITEM, hash: Buffer.alloc(32) }).has(0)).toBe(false);
});

test('a slow disk holds back the download, and a full one ends it with what was written kept', async () => {
  const content = randomBytes(12 * BLOCK_BYTES);
  const { item } = recordOf('film', content);
  const store = await open(scratchFolder());
  let release = () => {};
  const stall = new Promise((resolve) => {
    release = resolve;
  });
  disk.gate = () => stall;
  const ready = vi.fn();
  const draft = putBlocks(store.draft(item), content, blocksOf(item).slice(0, 11));
  draft.whenReady(ready);
  await sleep(20);
  expect(ready).not.toHaveBeenCalled();
  release();
  await eventually('the writes', () => [...store.drafts.open][0].writtenBytes === 11 * BLOCK_BYTES);
  expect(ready.mock.calls).toEqual([[true]]);

  Object.assign(disk, { countdown: 0, code: 'ENOSPC' });
  putBlocks(draft, content, [11]);
  await eventually('the failure', () => !draft.has(11));
  draft.whenReady(ready);
  expect([ready.mock.lastCall, store.refusalOf('film')]).toEqual([[false], expect.stringContaining('no space')]);
  draft.close();
  expect(missingIn(store.draft(item))).toEqual([11]);
});

test('an open draft has its room, and a closed one gives way only when it must', async () => {
  const { folder, store } = await withClosedDraft([0, 1], FILM.length);
  const draft = store.draft(ITEM);
  expect(await put(store, 'note', 'x')).toBe('refused');
  draft.close();
  expect(await put(store, 'note', 'x')).toBe('stored');
  expect([...store.drafts.closed.keys()]).toEqual(['film']);
  expect(await put(store, 'map', randomBytes(3 * BLOCK_BYTES))).toBe('stored');
  await store.stop();
  expect(files(folder, 'drafts')).toEqual([]);
});

test("the disk's last twentieth is for the user alone, and open drafts count against it", async () => {
  disk.space = { total: 100e6, free: 10e6 };
  const store = await open(scratchFolder());
  const fits = (size, freed, need) => store.hasRoomFor({ name: 'map', size }, freed, need);
  expect([fits(4.9e6), fits(5.1e6), fits(5.1e6, 1e6), fits(9.9e6, 0, 'download')]).toEqual([true, false, true, true]);
  store.draft(ITEM);
  expect(fits(9.9e6, 0, 'download')).toBe(false);
  expect(store.refusalOf('map')).toMatch(/the disk .* needs 9.5 MiB.* Free some space/);
});

test('closed drafts are bounded in number, the oldest going first', async () => {
  const folder = scratchFolder();
  const store = await open(folder);
  for (let name = 0; name <= MAX_CLOSED_DRAFTS; name++)
    putBlocks(store.draft({ ...ITEM, name: String(name) }), FILM, [4]).close();
  await store.stop();
  expect([store.drafts.closed.has('0'), files(folder, 'drafts').length]).toEqual([false, 2 * MAX_CLOSED_DRAFTS]);
});

test.each([
  [-60_000, 2],
  [60_000, 0],
])('a draft %i ms past its lifetime leaves %i files, running or restarted', async (past, left) => {
  const [running, restarted] = [await withClosedDraft([0]), await withClosedDraft([0])];
  const then = new Date(Date.now() - DRAFT_LIFETIME_MS - past);
  utimesSync(fileEnding(restarted.folder, '.checks', 'drafts'), then, then);
  await (await open(restarted.folder)).stop();
  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + DRAFT_LIFETIME_MS + past);
  running.store.drafts.expire();
  await running.store.stop();
  for (const { folder } of [running, restarted]) expect(files(folder, 'drafts')).toHaveLength(left);
});

test('a checks file that is changed or cut anywhere never passes with other checks', async () => {
  const { folder } = await withClosedDraft([0]);
  const { checks } = decodeChecks(readFileSync(fileEnding(folder, '.checks', 'drafts')));
  const good = encodeChecks(ITEM, checks);
  expect(decodeChecks(good)).toMatchObject({ item: { name: 'film', size: ITEM.size }, isSealed: true });
  const place = fc.nat(good.length - 1);
  const property = fc.property(place, fc.integer({ min: 1, max: 255 }), (at, change) => {
    expect(decodeChecks(good.subarray(0, at))).toBeNull();
    const bytes = Buffer.from(good);
    bytes[at] ^= change;
    const decoded = decodeChecks(bytes);
    expect(!decoded?.isSealed || decoded.checks.equals(checks)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
