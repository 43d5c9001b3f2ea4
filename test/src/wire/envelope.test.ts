import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_ENVELOPE_BYTES, seal, unseal } from '../../../src/wire/envelope.ts';
import { MAX_FRAME_BYTES } from '../../../src/wire/limits.ts';

const KEY = Buffer.alloc(32, 7);
const TYPES = ['broadcast', 'unicast', 'challenge', 'response'];
const RUNS = { seed: 1, numRuns: 200 };
const SAMPLE = { type: 'unicast', from: 1, to: 2, session: 0xa1a2a3a4a5a6, counter: 3, clock: 4000 };
const id = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const wide = fc.integer({ min: 0, max: 2 ** 48 - 1 });
const payload = fc.uint8Array().map((bytes) => Buffer.from(bytes));
const type = fc.constantFrom(...TYPES);
const envelopes = fc.record({ type, from: id, to: id, session: wide, counter: wide, clock: wide, payload });

test('the envelope layout is unchanged', async () => {
  const lines = TYPES.map((type) => {
    const bytes = seal(KEY, {
      ...SAMPLE,
      type,
      to: type === 'broadcast' ? 0 : 2,
      payload: Buffer.from('twelve bytes'),
    });
    return `${type} ${Buffer.from(bytes).toString('hex')}\n`;
  });
  await expect(lines.join('')).toMatchFileSnapshot('golden/envelope.txt');
});

test('an envelope opens under its own key only', () => {
  const property = fc.property(envelopes, (envelope) => {
    expect(unseal(KEY, seal(KEY, envelope))).toEqual(envelope);
    expect(unseal(Buffer.alloc(32, 8), seal(KEY, envelope))).toBe('wrong-key');
  });
  fc.assert(property, RUNS);
});

test('any flipped bit, any truncation and any noise is refused', () => {
  const property = fc.property(envelopes, fc.nat(), fc.uint8Array({ maxLength: 99 }), (envelope, place, noise) => {
    const bytes = seal(KEY, envelope);
    const flipped = bytes.map((byte, index) => (index === place % bytes.length ? byte ^ (1 << (place % 8)) : byte));
    for (const bad of [flipped, bytes.subarray(0, place % bytes.length), noise])
      expect(unseal(KEY, bad)).toBeTypeOf('string');
  });
  fc.assert(property, RUNS);
});

test('the largest frame fits a 1,500-byte MTU, and one byte more is refused', () => {
  const opened = (size) => unseal(KEY, seal(KEY, { ...SAMPLE, payload: Buffer.alloc(size) }));
  expect(MAX_ENVELOPE_BYTES).toBeLessThanOrEqual(1500 - 20 - 8);
  expect(opened(MAX_FRAME_BYTES).payload).toHaveLength(MAX_FRAME_BYTES);
  expect(opened(MAX_FRAME_BYTES + 1)).toBe('malformed');
});
