/**
 * The plain subset of MessagePack that every format here uses: no extensions, no 32-bit lengths, bounded nesting.
 * A general library would act on extensions and allocate whatever length an array claims, so the bytes would have to
 * be walked once before it saw them. That and its own cost were a fifth of a flood's. The tests compare with msgpackr.
 */
export const MAX_NESTING = 6;

const FIXED_MAP = 0x80;
const FIXED_ARRAY = 0x90;
const FIXED_TEXT = 0xa0;
const NIL = 0xc0;
const FALSE = 0xc2;
const TRUE = 0xc3;
const BINARY_8 = 0xc4;
const BINARY_16 = 0xc5;
const FLOAT_32 = 0xca;
const FLOAT_64 = 0xcb;
const UINT_8 = 0xcc;
const UINT_16 = 0xcd;
const UINT_32 = 0xce;
const UINT_64 = 0xcf;
const INT_8 = 0xd0;
const INT_16 = 0xd1;
const INT_32 = 0xd2;
const INT_64 = 0xd3;
const EXTENSION_1 = 0xd4;
const TEXT_8 = 0xd9;
const TEXT_16 = 0xda;
const ARRAY_16 = 0xdc;
const MAP_16 = 0xde;
const FIXED_NEGATIVE = 0xe0;

/** A type byte and the longest number. */
const LONGEST_HEAD = 9;
const POOL_BYTES = 8192;
const TEXTS_KEPT = 256;

/** Writes one message after another into a pool, since a buffer for each would cost more than the writing. */
class Writer {
  private pool = Buffer.alloc(0);
  private view = new DataView(this.pool.buffer);
  /** The same few names and keys come again and again. */
  private readonly texts = new Map<string, Uint8Array>();
  private start = 0;
  private at = 0;
  private end = 0;

  pack(value: unknown): Uint8Array {
    this.start = this.at;
    this.value(value);
    return this.pool.subarray(this.start, this.at);
  }

  private value(value: unknown): void {
    if (this.at + LONGEST_HEAD > this.end) this.renew(LONGEST_HEAD);
    if (typeof value === 'number') this.number(value);
    else if (value === null) this.pool[this.at++] = NIL;
    else if (typeof value === 'boolean') this.pool[this.at++] = value ? TRUE : FALSE;
    else if (typeof value === 'string') this.text(value);
    else if (Array.isArray(value)) {
      this.count(FIXED_ARRAY, ARRAY_16, value.length);
      for (let index = 0; index < value.length; index++) this.value(value[index]);
    } else if (value instanceof Uint8Array) {
      this.length(BINARY_8, value.length);
      this.bytes(value);
    } else if (value === undefined) {
      // As JavaScript's libraries write it. No reader here takes it.
      this.head(EXTENSION_1, 0, 2);
    } else this.map(value as Record<string, unknown>);
  }

  private number(value: number): void {
    if ((value < 0 ? value | 0 : value >>> 0) !== value) {
      this.pool[this.at] = FLOAT_64;
      this.view.setFloat64(this.at + 1, value);
      this.at += LONGEST_HEAD;
    } else if (value >= -0x20 && value < 0x80) this.pool[this.at++] = value;
    else if (value >= -0x80 && value < 0x100) this.head(value < 0 ? INT_8 : UINT_8, value, 1);
    else if (value >= -0x8000 && value < 0x1_0000) this.head(value < 0 ? INT_16 : UINT_16, value, 2);
    else this.head(value < 0 ? INT_32 : UINT_32, value, 4);
  }

  private text(value: string): void {
    const { texts } = this;
    let encoded = texts.get(value);
    if (encoded === undefined) {
      encoded = Buffer.from(value);
      if (texts.size === TEXTS_KEPT) texts.clear();
      if (encoded.length < 0x100) texts.set(value, encoded);
    }
    if (encoded.length < 0x20) this.pool[this.at++] = FIXED_TEXT + encoded.length;
    else this.length(TEXT_8, encoded.length);
    this.bytes(encoded);
  }

  private map(value: Record<string, unknown>): void {
    const keys = Object.keys(value);
    this.count(FIXED_MAP, MAP_16, keys.length);
    for (let index = 0; index < keys.length; index++) {
      this.value(keys[index]);
      this.value(value[keys[index]!]);
    }
  }

  /** The types for 16 and 32 bits follow `type8`. */
  private length(type8: number, length: number): void {
    if (length < 0x100) this.head(type8, length, 1);
    else this.longLength(type8 + 1, length);
  }

  private count(fixedType: number, type16: number, count: number): void {
    if (count < 0x10) this.pool[this.at++] = fixedType + count;
    else this.longLength(type16, count);
  }

  private longLength(type16: number, length: number): void {
    if (length < 0x1_0000) this.head(type16, length, 2);
    else this.head(type16 + 1, length, 4);
  }

  private head(type: number, value: number, size: number): void {
    this.pool[this.at++] = type;
    for (let shift = 8 * (size - 1); shift >= 0; shift -= 8) this.pool[this.at++] = value >> shift;
  }

  private bytes(value: Uint8Array): void {
    const { length } = value;
    if (this.at + length > this.end) this.renew(length);
    this.pool.set(value, this.at);
    this.at += length;
  }

  private renew(size: number): void {
    const written = this.pool.subarray(this.start, this.at);
    this.pool = Buffer.allocUnsafeSlow(Math.max(POOL_BYTES, 2 * (written.length + size)));
    this.pool.set(written);
    this.view = new DataView(this.pool.buffer, this.pool.byteOffset);
    this.start = 0;
    this.at = written.length;
    this.end = this.pool.length;
  }
}

const NO_BYTES: Uint8Array = Buffer.alloc(0);

/** Whatever is wrong moves `at` past the end, which stops every loop. */
class Reader {
  at = 0;
  private bytes = NO_BYTES;
  /** An agent's code is interpreted, and there the length of an array of bytes is a call. */
  private end = 0;
  private readonly scratch = new DataView(new ArrayBuffer(8));
  /** Frame after frame has the same name. */
  private lastText = '';

  open(bytes: Uint8Array, at: number): void {
    this.bytes = bytes;
    this.at = at;
    this.end = bytes.length;
  }

  value(depth: number): unknown {
    if (this.at >= this.end) return this.refuse();
    const type = this.bytes[this.at++]!;
    if (type < FIXED_MAP) return type;
    if (type < FIXED_ARRAY) return this.map(type - FIXED_MAP, depth);
    if (type < FIXED_TEXT) return this.array(type - FIXED_ARRAY, depth);
    if (type < NIL) return this.text(type - FIXED_TEXT);
    if (type >= FIXED_NEGATIVE) return type - 0x100;
    if (type === NIL) return null;
    if (type === FALSE || type === TRUE) return type === TRUE;
    if (type === UINT_8 || type === UINT_16) return this.word(1 + type - UINT_8);
    if (type === UINT_32 || type === UINT_64) return this.unsigned(type === UINT_32 ? 4 : 8);
    if (type >= INT_8 && type <= INT_64) return this.signed(1 << (type - INT_8));
    if (type === FLOAT_32 || type === FLOAT_64) return this.float(type === FLOAT_32 ? 4 : 8);
    if (type === TEXT_8 || type === TEXT_16) return this.text(this.unsigned(1 + type - TEXT_8));
    if (type === BINARY_8 || type === BINARY_16) return this.binary(this.unsigned(1 + type - BINARY_8));
    if (type === ARRAY_16) return this.array(this.unsigned(2), depth);
    return type === MAP_16 ? this.map(this.unsigned(2), depth) : this.refuse();
  }

  private refuse(): null {
    this.at = this.end + 1;
    return null;
  }

  private lacks(size: number): boolean {
    return this.at + size > this.end;
  }

  /** Up to four bytes. V8 keeps a signed word without allocating. */
  private word(size: number): number {
    if (this.lacks(size)) return this.refuse() ?? 0;
    const { bytes, at } = this;
    let value = 0;
    for (let index = 0; index < size; index++) value = (value << 8) | bytes[at + index]!;
    this.at = at + size;
    return value;
  }

  private unsigned(size: number): number {
    return size === 8 ? this.unsigned(4) * 2 ** 32 + this.unsigned(4) : this.word(size) >>> 0;
  }

  private signed(size: number): number {
    if (size === 8) return this.signed(4) * 2 ** 32 + this.unsigned(4);
    const unused = 32 - 8 * size;
    return (this.word(size) << unused) >> unused;
  }

  private float(size: number): number {
    const { scratch } = this;
    scratch.setInt32(0, this.word(4));
    if (size === 4) return scratch.getFloat32(0);
    scratch.setInt32(4, this.word(4));
    return scratch.getFloat64(0);
  }

  private binary(length: number): Uint8Array {
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  private text(length: number): string | null {
    if (this.lacks(length)) return this.refuse();
    const { bytes, at, lastText } = this;
    this.at += length;
    let same = 0;
    if (length === lastText.length) while (same < length && bytes[at + same] === lastText.charCodeAt(same)) same++;
    if (same === length && length === lastText.length) return lastText;
    const buffer = bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const text = buffer.toString('utf8', at, this.at);
    // Only where each character is one byte can the two be compared.
    if (text.length === length) this.lastText = text;
    return text;
  }

  private array(count: number, depth: number): unknown[] | null {
    if (depth === MAX_NESTING || this.lacks(count)) return this.refuse();
    const values = new Array<unknown>(count);
    for (let index = 0; index < count && this.at <= this.end; index++) values[index] = this.value(depth + 1);
    return values;
  }

  private map(count: number, depth: number): Record<string, unknown> | null {
    if (depth === MAX_NESTING) return this.refuse();
    const fields: Record<string, unknown> = {};
    for (let index = 0; index < count && this.at <= this.end; index++) {
      const key = this.value(depth + 1);
      if (typeof key === 'object' && key !== null) return this.refuse();
      const value = this.value(depth + 1);
      if (key !== '__proto__') fields[String(key)] = value;
    }
    return fields;
  }
}

const writer = new Writer();
const reader = new Reader();

/** The offset after `count` values that start at `start`, or −1. */
export function endOfValues(bytes: Uint8Array, start: number, count: number): number {
  reader.open(bytes, start);
  for (let index = 0; index < count; index++) reader.value(1);
  return reader.at > bytes.length ? -1 : reader.at;
}

/** Takes numbers, text, flags, null, bytes, and arrays and plain objects of those. */
export function pack(value: unknown): Uint8Array {
  return writer.pack(value);
}

/** The array that the bytes hold, or null if they hold anything else. Binary values alias the input. */
export function unpackArray(bytes: Uint8Array, maxBytes: number): unknown[] | null {
  if (bytes.length > maxBytes) return null;
  reader.open(bytes, 0);
  const value = reader.value(0);
  return reader.at === bytes.length && Array.isArray(value) ? value : null;
}
