import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeLink, encodeLink } from '../../../src/link/messages.ts';
import { decodeFrame, encodeFrame } from '../../../src/wire/air.ts';
import { MAX_NESTING, unpackArray } from '../../../src/wire/msgpack.ts';
import { DATAGRAMS, FRAMES, LONGER_DATAGRAMS, LONGER_FRAMES, TOKEN } from './samples.ts';

const RUNS = { seed: 1, numRuns: 3000 };
const unpackHex = (hex) => unpackArray(Buffer.from(hex.replaceAll(' ', ''), 'hex'), 65_000);

describe.each([
  ['air', [...FRAMES, ...LONGER_FRAMES], encodeFrame, decodeFrame],
  [
    'link',
    [...DATAGRAMS, ...LONGER_DATAGRAMS],
    (message) => encodeLink(TOKEN, message),
    (bytes) => decodeLink(TOKEN, bytes),
  ],
])('on the %s', (_, samples, encode, decode) => {
  test('random bytes are refused', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 200, size: 'max' }), (bytes) => decode(bytes) === null),
      RUNS,
    );
  });

  test('a message cut short, or with a byte after it, is refused', () => {
    for (const bytes of samples.map((message) => encode(message))) {
      for (let length = 0; length < bytes.length; length++) expect(decode(bytes.subarray(0, length))).toBeNull();
      expect(decode(Uint8Array.of(...bytes, 0))).toBeNull();
    }
  });

  test('a mutated message is refused or well-formed, and never upsets the next one', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
    const property = fc.property(fc.constantFrom(...samples), edits, (message, changes) => {
      const bytes = Buffer.from(encode(message));
      for (const [place, byte] of changes) bytes[place % bytes.length] = byte;
      const mutated = decode(bytes);
      if (mutated !== null) expect(decode(encode(mutated))?.kind).toBe(mutated.kind);
      expect(decode(encode(message))).toEqual(message);
    });
    fc.assert(property, RUNS);
  });
});

test.each([
  ['undefined, an extension', '91 d4 00 00'],
  ['a timestamp', '91 d6 ff 00000001'],
  ['an extension with a length', '91 c7 02 74 01 00'],
  ['a record', '91 d4 72 40 91 a161 01'],
  ['the unused type', '91 c1'],
  ['an array that claims 65,535 entries', 'dc ffff 01'],
  ['an array that claims four billion entries', 'dd ffffffff 01'],
  ['a map with a false length', '91 de ffff 01 01'],
  ['a string with a false length', '91 da ffff 61'],
  ['binary with a false length', '91 c5 ffff 00'],
  ['a 32-bit length, even a true one', '91 c6 00000001 00'],
  ['a key that is an array', '91 81 90 01'],
  ['a key that is binary', '91 81 c400 01'],
  ['anything but an array', '81 a161 01'],
])('the subset refuses %s', (_, hex) => {
  expect(unpackHex(hex)).toBeNull();
});

test('nesting is accepted up to its limit and no deeper', () => {
  const nested = (depth) => unpackHex(`${'91'.repeat(depth)}01`);
  expect(nested(MAX_NESTING)).not.toBeNull();
  expect(nested(MAX_NESTING + 1)).toBeNull();
  expect(nested(60_000)).toBeNull();
});
