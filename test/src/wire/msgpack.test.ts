import fc from 'fast-check';
import { Packr } from 'msgpackr';
import { expect, test } from 'vitest';
import { endOfValues, pack, unpackArray } from '../../../src/wire/msgpack.ts';

/** As the release set it up. */
const reference = new Packr({ useRecords: false, variableMapSize: true, int64AsType: 'number' });
const RUNS = { seed: 1, numRuns: 1000 };
const hex = (bytes) => Buffer.from(bytes).toString('hex');

const BORDERS = [5, 7, 8, 15, 16, 31, 32, 53].flatMap((bits) => [2 ** bits - 1, 2 ** bits, 2 ** bits + 1]);
const lengths = fc.constantFrom(0, 1, 15, 16, 31, 32, 255, 256, 9000);
const scalar = fc.oneof(
  fc.constantFrom(null, true, false, ...BORDERS, ...BORDERS.map((border) => -border)),
  fc.integer(),
  fc.double(),
  fc.string({ unit: 'binary', maxLength: 40 }),
  fc.tuple(fc.constantFrom('a', 'é', '\ud800'), lengths).map(([letter, length]) => letter.repeat(length)),
  lengths.map((length) => Buffer.alloc(length, length)),
);
const list = fc.array(scalar, { maxLength: 18, size: 'max' });
const fields = fc.dictionary(fc.stringMatching(/^[a-z]{1,3}$/), scalar, {
  maxKeys: 18,
  size: 'max',
  noNullPrototype: true,
});
const message = fc.array(fc.oneof({ weight: 8, arbitrary: scalar }, list, fields), { maxLength: 5 });

test('values are written and read as msgpackr does it, and stay whole while more are written', () => {
  const written = [];
  const property = fc.property(message, (values) => {
    const bytes = pack(values);
    written.push([bytes, hex(reference.pack(values))]);
    expect(hex(pack(unpackArray(bytes, Number.POSITIVE_INFINITY)))).toBe(hex(bytes));
  });
  fc.assert(property, RUNS);
  expect(written.filter(([bytes, expected]) => hex(bytes) !== expected)).toEqual([]);
});

test('numbers that another writer gives more bytes than they need are read as msgpackr reads them', () => {
  const sizes = { 202: 4, 203: 8, 204: 1, 205: 2, 206: 4, 207: 8, 208: 1, 209: 2, 210: 4, 211: 8 };
  const number = fc.tuple(fc.constantFrom(...Object.entries(sizes)), fc.uint8Array({ minLength: 8, maxLength: 8 }));
  const property = fc.property(number, ([[type, size], body]) => {
    const bytes = Uint8Array.of(0x91, Number(type), ...body.subarray(0, size));
    expect(unpackArray(bytes, 10)).toEqual(reference.unpack(bytes.slice()));
    expect(endOfValues(bytes, 1, 1)).toBe(bytes.length);
    expect(endOfValues(bytes.subarray(0, -1), 1, 1)).toBe(-1);
  });
  fc.assert(property, RUNS);
});

test('a text is not taken for the one before it', () => {
  const texts = ['ab', 'ab', 'ac', 'a', '', 'é', 'Ã©', 'é'];
  expect(unpackArray(new Uint8Array(pack(texts)), 100)).toEqual(texts);
});

test('a key cannot set the prototype', () => {
  const [fields] = unpackArray(pack([JSON.parse('{"__proto__": {"a": 1}, "b": 2}')]), 100);
  expect(fields).toStrictEqual({ b: 2 });
  expect(fields.a).toBeUndefined();
});
