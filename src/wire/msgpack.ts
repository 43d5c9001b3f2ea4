/** The plain subset of MessagePack that every format here uses: no extensions, no records, bounded nesting. */
import { Packr } from 'msgpackr/index-no-eval';

export const MAX_NESTING = 6;

const packr = new Packr({ useRecords: false, variableMapSize: true, int64AsType: 'number' });

/** For the type bytes 0xc0 to 0xdd: the bytes that follow a scalar, or −1 for any other type. */
const SCALAR_BYTES = [
  0, -1, 0, 0, -1, -1, -1, -1, -1, -1, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,
];

/**
 * Returns the offset after the value at `start`, or −1 if it is outside the subset. msgpackr would act on
 * extensions and allocate whatever length an array claims, so this runs before it sees a byte.
 */
function skipValue(bytes: Uint8Array, start: number, depth: number): number {
  const type = bytes[start];
  if (type === undefined) return -1;
  if (type < 0x80 || type >= 0xe0) return start + 1;
  if (type < 0x90) return skipValues(bytes, start + 1, 2 * (type - 0x80), depth);
  if (type < 0xa0) return skipValues(bytes, start + 1, type - 0x90, depth);
  if (type < 0xc0) return start + 1 + type - 0xa0;
  const scalarBytes = SCALAR_BYTES[type - 0xc0] ?? -1;
  if (scalarBytes >= 0) return start + 1 + scalarBytes;
  const shortLength = bytes[start + 1] ?? 0;
  if (type === 0xc4 || type === 0xd9) return start + 2 + shortLength;
  const longLength = shortLength * 256 + (bytes[start + 2] ?? 0);
  if (type === 0xc5 || type === 0xda) return start + 3 + longLength;
  if (type === 0xdc) return skipValues(bytes, start + 3, longLength, depth);
  if (type === 0xde) return skipValues(bytes, start + 3, 2 * longLength, depth);
  return -1;
}

function skipValues(bytes: Uint8Array, start: number, count: number, depth: number): number {
  if (depth === MAX_NESTING) return -1;
  let offset = start;
  for (let index = 0; index < count && offset >= 0; index++) offset = skipValue(bytes, offset, depth + 1);
  return offset;
}

/** The offset after `count` values that start at `start`, or −1. */
export function endOfValues(bytes: Uint8Array, start: number, count: number): number {
  return skipValues(bytes, start, count, 0);
}

export function pack(value: unknown): Uint8Array {
  return packr.pack(value);
}

/** The array that the bytes hold, or null if they hold anything else. Binary values alias the input. */
export function unpackArray(bytes: Uint8Array, maxBytes: number): unknown[] | null {
  if (bytes.length > maxBytes || skipValue(bytes, 0, 0) !== bytes.length) return null;
  try {
    const value: unknown = packr.unpack(bytes);
    return Array.isArray(value) ? value : null;
  } catch {
    return null;
  }
}
