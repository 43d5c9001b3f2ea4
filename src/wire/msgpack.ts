/**
 * The plain subset of MessagePack that every format here uses: no extensions or records, no 32-bit lengths, bounded
 * nesting, and text in valid UTF-8. msgpackr encodes and decodes. It cannot be told to keep to the subset, so received
 * bytes are checked before it sees them.
 */
// This build loads no native addon, and shares no extensions with a user's own import of msgpackr.
import { Packr } from 'msgpackr/index-no-eval';

export const MAX_NESTING = 6;

const packr = new Packr({ useRecords: false, variableMapSize: true, int64AsType: 'number' });
const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** For the type bytes 0xc0 (nil) to 0xd3 (int 64): the bytes that follow a scalar, or −1 for any other type. */
const SCALAR_BYTES = [0, -1, 0, 0, -1, -1, -1, -1, -1, -1, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8];
/** msgpackr drops a leading U+FEFF from a text of more bytes than this, taking it for a byte-order mark. */
const LONGEST_INTACT_TEXT = 64;

/** A text that msgpackr would shorten, with the offsets of its type byte and of the next value. */
type MarkedText = { text: string; start: number; end: number };

/** Returns the offset after the value at `start`. Throws if the value is cut short or outside the subset. */
function skipValue(bytes: Uint8Array, start: number, depth: number, marked: MarkedText[]): number {
  const type = bytes[start];
  if (type === undefined) throw new RangeError('cut short');
  if (type < 0x80 || type >= 0xe0) return start + 1;
  if (type < 0x90) return skipValues(bytes, start + 1, 2 * (type - 0x80), depth, marked);
  if (type < 0xa0) return skipValues(bytes, start + 1, type - 0x90, depth, marked);
  if (type < 0xc0) return skipText(bytes, start, 1, type - 0xa0, marked);
  const scalarBytes = SCALAR_BYTES[type - 0xc0] ?? -1;
  if (scalarBytes >= 0) return start + 1 + scalarBytes;
  const length8 = bytes[start + 1] ?? 0;
  if (type === 0xc4) return start + 2 + length8;
  if (type === 0xd9) return skipText(bytes, start, 2, length8, marked);
  const length16 = length8 * 256 + (bytes[start + 2] ?? 0);
  if (type === 0xc5) return start + 3 + length16;
  if (type === 0xda) return skipText(bytes, start, 3, length16, marked);
  if (type === 0xdc) return skipValues(bytes, start + 3, length16, depth, marked);
  if (type === 0xde) return skipValues(bytes, start + 3, 2 * length16, depth, marked);
  throw new RangeError('an extension, a 32-bit length or the unused type');
}

function skipValues(bytes: Uint8Array, start: number, count: number, depth: number, marked: MarkedText[]): number {
  if (depth === MAX_NESTING) throw new RangeError('nested too deeply');
  let offset = start;
  for (let index = 0; index < count; index++) offset = skipValue(bytes, offset, depth + 1, marked);
  return offset;
}

/** msgpackr would read invalid UTF-8 as U+FFFD, so that different bytes gave the same name. */
function skipText(bytes: Uint8Array, start: number, headBytes: number, length: number, marked: MarkedText[]): number {
  const end = start + headBytes + length;
  let asciiEnd = start + headBytes;
  while (asciiEnd < end && bytes[asciiEnd]! < 0x80) asciiEnd++;
  if (asciiEnd === end) return end;
  const text = strictUtf8.decode(bytes.subarray(start + headBytes, end));
  if (length > LONGEST_INTACT_TEXT && text.startsWith('\ufeff')) marked.push({ text, start, end });
  return end;
}

/** Gives each marked text a second U+FEFF for msgpackr to drop. */
function withDoubledMarks(bytes: Uint8Array, marked: MarkedText[]): Uint8Array {
  const parts = marked.flatMap(({ text, end }, index) => [
    pack(`\ufeff${text}`),
    bytes.subarray(end, marked[index + 1]?.start),
  ]);
  return Buffer.concat([bytes.subarray(0, marked[0]!.start), ...parts]);
}

/** The offset after `count` values that start at `start`, or −1. */
export function endOfValues(bytes: Uint8Array, start: number, count: number): number {
  try {
    const end = skipValues(bytes, start, count, 0, []);
    return end > bytes.length ? -1 : end;
  } catch {
    return -1;
  }
}

/** Takes numbers, text, flags, null, bytes, and arrays and plain objects of those. */
export function pack(value: unknown): Uint8Array {
  return packr.pack(value);
}

/** The array that the bytes hold, or null if they hold anything else. Binary values may alias the input. */
export function unpackArray(bytes: Uint8Array, maxBytes: number): unknown[] | null {
  const marked: MarkedText[] = [];
  try {
    if (bytes.length > maxBytes || skipValue(bytes, 0, 0, marked) !== bytes.length) return null;
    // msgpackr adds a property to the array that it reads, so it gets a view and not the caller's own.
    const value: unknown = packr.unpack(marked.length === 0 ? bytes.subarray() : withDoubledMarks(bytes, marked));
    return Array.isArray(value) ? value : null;
  } catch {
    return null;
  }
}
