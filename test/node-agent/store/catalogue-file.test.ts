import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { pino } from 'pino';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { CatalogueFile, SLACK_ENTRIES } from '../../../node-agent/store/catalogue-file.ts';
import {
  CatalogueReader,
  ENTRIES_PER_LINE,
  HEADING,
  linesOf,
  MAX_LINE_BYTES,
} from '../../../node-agent/store/catalogue-lines.ts';
import { MAX_NAMES, MAX_RIVALS } from '../../../src/protocol/ports/listings.ts';
import { scratchFolder } from '../../fixtures/programs.ts';
import { disk, heal } from './faulty-disk.ts';
import { files, flipByte } from './stored.ts';

vi.mock('node:fs/promises', async (original) => (await import('./faulty-disk.ts')).faulty(await original()));
afterEach(() => void heal());

const NOW = { date: 0, boot: 'first', uptime: 1000 };
const hash = Buffer.alloc(32, 7);
const entry = (name, version = 1) => ({
  item: { name, version, size: 5, hash },
  withdrawn: false,
  id: 9,
  publisher: 3,
  supersedes: [4],
  age: 50,
  date: 1_780_272_000_000,
  rivals: [],
});

async function open(folder) {
  const file = new CatalogueFile(folder, pino({ enabled: false }));
  onTestFinished(() => file.stop());
  const versions = Object.fromEntries((await file.load()).map(({ item }) => [item.name, item.version]));
  const save = (...entries) => {
    for (const each of entries) file.list(each);
    return file.saved(entries[0].item.name);
  };
  return { file, versions, save, path: join(folder, 'catalogue.log') };
}

function read(bytes, now = NOW, step = 1 << 20) {
  const reader = new CatalogueReader(now);
  for (let at = 0; at < bytes.length && reader.take(bytes.subarray(at, at + step)); at += step);
  return reader;
}

const textOf = (batches) =>
  Buffer.concat([Buffer.from(HEADING), ...batches.flatMap((each) => [...linesOf(each, NOW)])]);
const anyEntry = fc
  .tuple(fc.oneof(fc.constant('a\n"'), fc.string({ unit: 'binary', minLength: 1, maxLength: 20 })), fc.nat())
  .map(([name, version]) => entry(name, version));
const anyBatches = fc.array(fc.array(anyEntry, { minLength: 1, maxLength: 4 }), { maxLength: 5 });

test('a file that is cut anywhere gives its whole lines, in whatever pieces it is read', () => {
  const property = fc.property(anyBatches, fc.nat(), fc.integer({ min: 1, max: 300 }), (batches, cut, step) => {
    const text = textOf(batches);
    const length = text.length - (cut % (text.length + 1));
    const whole = batches.filter((_, index) => textOf(batches.slice(0, index + 1)).length <= length);
    const { entries, isDamaged } = read(text.subarray(0, length), NOW, step);
    expect([entries, isDamaged]).toEqual([new Map(whole.flat().map((each) => [each.item.name, each])), false]);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a changed byte is noticed, and makes up no entry', () => {
  const property = fc.property(anyBatches, fc.nat(), fc.integer({ min: 1, max: 255 }), (batches, at, change) => {
    const text = textOf(batches);
    text[at % text.length] ^= change;
    const { entries, isDamaged, isLaterFormat, length } = read(text);
    for (const each of entries.values()) expect(batches.flat()).toContainEqual(each);
    expect(isDamaged || isLaterFormat || length < text.length).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('the longest entries fit a line, and an endless line is refused', () => {
  const longest = Array.from({ length: 128 }, (_, index) => entry(String(index).padEnd(120, '\x01')));
  expect(read(textOf([longest])).entries.size).toBe(128);
  expect(new CatalogueReader(NOW).take(Buffer.alloc(MAX_LINE_BYTES + 1))).toBe(false);
});

test('an age grows by what has surely passed, and never by the date', () => {
  const ageAt = (now) => read(textOf([[entry('a')]]), { date: 1e12, ...now }).entries.get('a').age;
  expect([ageAt({ boot: 'first', uptime: 3000 }), ageAt({ boot: 'second', uptime: 3000 })]).toEqual([
    2e6 + 50,
    3e6 + 50,
  ]);
});

test.each([false, true])('whichever operation fails (lasting: %s), what was confirmed is there', async (lasting) => {
  const outcomes = new Set();
  for (let step = 0, reached = true; reached; step++) {
    const folder = scratchFolder();
    const { save } = await open(folder);
    Object.assign(disk, { countdown: step, lasting, code: 'ENOSPC' });
    const confirmed = {};
    for (const name of ['a', 'b'])
      await save(entry(name)).then(
        () => (confirmed[name] = 1),
        () => {},
      );
    reached = disk.countdown < 0;
    heal();
    outcomes.add(Object.keys(confirmed).length);
    expect((await open(folder)).versions).toMatchObject(confirmed);
    await save(entry('c'));
    expect((await open(folder)).versions).toEqual({ a: 1, b: 1, c: 1 });
  }
  expect(outcomes.size).toBeGreaterThan(1);
});

test('a torn last line is written over, and a damaged file is set aside with its good lines kept', async () => {
  const folder = scratchFolder();
  const { save, path } = await open(folder);
  await save(entry('a'));
  writeFileSync(path, 'torn'.repeat(200), { flag: 'a' });
  await (await open(folder)).save(entry('b'));
  expect([(await open(folder)).versions, readdirSync(folder)]).toEqual([{ a: 1, b: 1 }, ['catalogue.log']]);
  flipByte(path, 50);
  const damaged = readFileSync(path);
  for (const _start of [1, 2]) expect((await open(folder)).versions).toEqual({ b: 1 });
  expect(files(folder, 'damaged').map((file) => readFileSync(join(folder, 'damaged', file)))).toEqual([damaged]);
  writeFileSync(path, 'driftcast catalogue 2\n');
  await expect(open(folder)).rejects.toThrow('later release');
});

test('a full catalogue comes back whole, and its file is compacted', async () => {
  const folder = scratchFolder();
  const all = (version, length = MAX_NAMES) => Array.from({ length }, (_, index) => entry(`n${index}`, version));
  const { save, path } = await open(folder);
  await save(...all(1));
  const { size } = statSync(path);
  await save(...all(2));
  await save(...all(3, SLACK_ENTRIES));
  expect(statSync(path).size).toBeLessThan(1.2 * size);
  const { versions } = await open(folder);
  expect([Object.keys(versions).length, versions.n0, versions[`n${SLACK_ENTRIES}`]]).toEqual([MAX_NAMES, 3, 2]);
});

test('an entry keeps its date and its rivals, and its greatest age only until a reboot', () => {
  const stored = { ...entry('map', 2), maxAge: 70, rivals: [{ ...entry('map'), rivals: undefined, maxAge: 60 }] };
  const later = (boot) => read(textOf([[stored]]), { date: 0, boot, uptime: 5000 }).entries.get('map');
  expect(later('first')).toMatchObject({ age: 4_000_050, maxAge: 4_020_070, rivals: [{ maxAge: 4_020_060 }] });
  expect(later('second')).toEqual({
    ...entry('map', 2),
    age: 5_000_050,
    rivals: [{ ...entry('map'), rivals: undefined, age: 5_000_050 }],
  });
});

test('a line of the largest entries can be read back, whatever ages other nodes have claimed', () => {
  const most = {
    id: 2 ** 32 - 1,
    publisher: 2 ** 32 - 1,
    supersedes: Array(8).fill(2 ** 32 - 1),
    age: 1e19,
    maxAge: 1e19,
    date: 2 ** 53 - 1,
  };
  const largest = (name) => ({ ...entry(name), ...most, item: { name, version: 2 ** 53 - 1, size: 2 ** 32, hash } });
  const names = Array.from({ length: ENTRIES_PER_LINE }, (_, index) => String(index).padEnd(120, '\u0001'));
  const reader = read(
    textOf([names.map((name) => ({ ...largest(name), rivals: Array(MAX_RIVALS).fill(largest(name)) }))]),
  );
  expect([reader.isDamaged, reader.entries.size]).toEqual([false, ENTRIES_PER_LINE]);
});
