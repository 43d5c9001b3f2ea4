import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeFrame, encodeFrame, isName } from '../../../src/wire/air.ts';
import { endOfValues, pack, unpackArray } from '../../../src/wire/msgpack.ts';
import { FRAMES, LONGER_FRAMES, UTF8_BORDERS } from './samples.ts';

const RUNS = { seed: 1, numRuns: 1000 };
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const unpack = (bytes) => unpackArray(bytes, Number.POSITIVE_INFINITY);

const BORDERS = [5, 7, 8, 15, 16, 31, 32, 53].flatMap((bits) => [2 ** bits - 1, 2 ** bits, 2 ** bits + 1]);
const lengths = fc.constantFrom(0, 1, 15, 16, 21, 22, 31, 32, 64, 65, 255, 256, 9000);
const letters = fc.constantFrom('a', 'é', '\ufffd', '\ufeff', '😀');
const scalar = fc.oneof(
  fc.constantFrom(null, true, false, ...BORDERS, ...BORDERS.map((border) => -border)),
  fc.integer(),
  fc.double().filter((number) => !Object.is(number, -0)),
  fc.string({ unit: 'binary', maxLength: 40 }),
  fc.tuple(letters, letters, lengths).map(([first, letter, length]) => first + letter.repeat(length)),
  lengths.map((length) => Buffer.alloc(length % 1000, length)),
);
const list = fc.array(scalar, { maxLength: 18, size: 'max' });
const fields = fc.dictionary(fc.stringMatching(/^[a-zé]{1,3}$/), scalar, {
  maxKeys: 18,
  size: 'max',
  noNullPrototype: true,
});
const message = fc.array(fc.oneof({ weight: 8, arbitrary: scalar }, list, fields), { maxLength: 5 });

test('values come back as they were written, even after more have been written', () => {
  const messages = fc.sample(message, RUNS);
  expect(messages.map((values) => pack(values)).map(unpack)).toEqual(messages);
});

test.each([
  [127, '7f'],
  [128, 'cc80'],
  [-33, 'd0df'],
  [2 ** 32 - 1, 'ceffffffff'],
  [2 ** 32, 'cb41f0000000000000'],
  [0.5, 'cb3fe0000000000000'],
  ['é', 'a2c3a9'],
  [Uint8Array.of(7), 'c40107'],
  [{ a: null }, '81a161c0'],
])('%o is written as every release wrote it', (value, bytes) => {
  expect(hex(pack(value))).toBe(bytes);
});

test('a number is read whatever width another writer gave it', () => {
  const widths = ['ca40a00000', 'cb4014000000000000', 'cc05', 'cd0005', 'ce00000005', 'cf0000000000000005'];
  for (const five of [...widths, 'd005', 'd10005', 'd200000005', 'd30000000000000005']) {
    const bytes = Buffer.from(`91${five}`, 'hex');
    expect(unpack(bytes)).toEqual([5]);
    expect(endOfValues(bytes, 1, 1)).toBe(bytes.length);
    expect(endOfValues(bytes.subarray(0, -1), 1, 1)).toBe(-1);
  }
});

test('a text that starts with U+FEFF keeps it at every length', () => {
  for (let length = 0; length < 300; length++) {
    const text = `\ufeff${'a'.repeat(length)}`;
    expect(unpack(pack([text, 1, [text], 'end']))).toEqual([text, 1, [text], 'end']);
  }
});

test('a text is read if it is valid UTF-8, and refused if not', () => {
  const piece = fc.oneof(
    fc.constantFrom(...UTF8_BORDERS),
    fc.uint8Array({ maxLength: 2 }),
    fc.nat(70).map((length) => Buffer.alloc(length, 'a')),
  );
  const places = fc.constantFrom(
    (text) => [text],
    (text) => [[1, text]],
    (text) => [{ [text]: 1 }],
  );
  const property = fc.property(fc.array(piece, { minLength: 1, maxLength: 3 }), places, (pieces, place) => {
    const text = Buffer.concat(pieces);
    const placeholder = 'x'.repeat(text.length);
    const bytes = Buffer.from(pack(place(placeholder)));
    text.copy(bytes, bytes.lastIndexOf(placeholder));
    expect(unpack(bytes)).toEqual(isUtf8(text) ? place(text.toString()) : null);
  });
  fc.assert(property, { ...RUNS, numRuns: 5000 });
});

test('a name that is accepted arrives unchanged, in every message that has one', () => {
  const units = fc.constantFrom('a', 'a'.repeat(70), 'é', '\ufffd', '\ufeff', '\ud83d', '\ude00', '😀');
  const names = fc.string({ unit: units, minLength: 1, maxLength: 4 }).filter((name) => name.length < 100);
  const named = fc.constantFrom(...[...FRAMES, ...LONGER_FRAMES].filter((frame) => 'name' in frame));
  const property = fc.property(named, names, (frame, name) => {
    expect(decodeFrame(encodeFrame({ ...frame, name })).name === name).toBe(isName(name));
  });
  fc.assert(property, RUNS);
});

test('a key cannot set the prototype', () => {
  const [fields] = unpack(pack([JSON.parse('{"__proto__": {"a": 1}, "b": 2}')]));
  expect(Object.getPrototypeOf(fields)).toBe(Object.prototype);
  expect([fields.a, fields.b]).toEqual([undefined, 2]);
});

test("reading leaves the caller's bytes as they were", () => {
  const bytes = Uint8Array.of(0x91, 1);
  unpack(bytes);
  expect(Object.keys(bytes)).toEqual(['0', '1']);
});
