/** The messages that nodes exchange, as `[format, kind code, ...fields]`. See docs/wire.md. */
import {
  BRANCHES,
  CHECK_BYTES,
  CHUNK_BYTES,
  HASH_BYTES,
  MAX_CHUNKS_PER_FETCH,
  MAX_ENTRIES_PER_FRAME,
  MAX_FRAME_BYTES,
  MAX_HOPS,
  MAX_INVITED,
  MAX_ITEM_BYTES,
  MAX_NAME_BYTES,
  MAX_ONWARD_HOPS,
  MAX_PUBLISHERS_PER_ROLL,
  MAX_RESERVE_PARTS,
  MAX_RUNS,
  MAX_SUPERSEDED,
  PIECE_BYTES,
  QUARTER_BYTES,
  SUM_BYTES,
  TREE_DEPTH,
} from './limits.ts';
import { pack, unpackArray } from './msgpack.ts';
import {
  appended,
  binary,
  type Checked,
  flag,
  integer,
  list,
  natural,
  nullable,
  oneOf,
  type Shaped,
  tuple,
  uint32,
} from './shape.ts';
import { type MessageOf, TableCodec } from './table.ts';

export const AIR_FORMAT = 1;

export type NodeId = number;

/** UTF-8 cannot hold a lone surrogate, so a name with one would arrive as another name. */
const LONE_SURROGATE = /\p{Surrogate}/u;

export function isName(value: unknown): value is string {
  // A UTF-16 unit takes at most three bytes, which settles most names without encoding them.
  return (
    typeof value === 'string' &&
    value.length > 0 &&
    (value.length * 3 <= MAX_NAME_BYTES || Buffer.byteLength(value) <= MAX_NAME_BYTES) &&
    !LONE_SURROGATE.test(value)
  );
}

export function isCopyId(value: unknown): value is string {
  return typeof value === 'string' && /^\d{1,10}-\d{1,10}$/.test(value);
}

const centimetres = integer(-1e11, 1e11);
const attempt = integer(0, 0xffff);
const chunkIndex = integer(0, MAX_ITEM_BYTES / CHUNK_BYTES - 1);

const named = { name: isName, version: natural };
export const ITEM_FIELDS = { ...named, size: integer(0, MAX_ITEM_BYTES), hash: binary(HASH_BYTES, HASH_BYTES) };
/** Microseconds of validity left, or null for no limit. Clocks need not agree, so no instant ever travels. */
const validity = { validFor: nullable(natural) };
/** Spread by rebroadcast. The first four fields lead so that a byte prefix identifies a flood and its last hop. */
const flooded = {
  lastHop: flag,
  starter: uint32,
  serial: uint32,
  attempt,
  maxHops: integer(1, MAX_HOPS),
  relays: list(uint32, 0, MAX_HOPS - 1),
};
/** Passed by unicast along `route`, which includes both ends; `hop` indexes the node addressed. */
const routed = { route: list(uint32, 2, MAX_HOPS + 1), hop: integer(1, MAX_HOPS), serial: uint32 };
/** Between neighbours. `serial` is the giver's number for the handover. */
const local = { from: uint32, serial: uint32 };
/** What the sender's catalogue says of a publication, beside its item. */
const listing = list(uint32, 4, 4 + MAX_SUPERSEDED);
/** The publication's date and the sender's, and then its two ages if they are too great for the listing. */
const dating = appended(list(natural, 2, 4));
/** A name, its version and size, its hash or nil for a withdrawal, its listing and its dating. */
const entry = tuple(isName, natural, ITEM_FIELDS.size, nullable(ITEM_FIELDS.hash), listing, dating);
const entries = list(entry, 0, MAX_ENTRIES_PER_FRAME);
const tags = binary(0, CHUNK_BYTES);

export const AIR_MESSAGES = {
  query: {
    code: 1,
    fields: {
      ...flooded,
      ...named,
      mode: integer(0, 127),
      target: nullable(uint32),
      sector: nullable(list(centimetres, 4, 4)),
      position: nullable(list(centimetres, 2, 2)),
    },
  },
  reply: { code: 2, fields: { ...routed, attempt, ...ITEM_FIELDS, ...validity, data: binary(0, CHUNK_BYTES) } },
  offer: { code: 3, fields: { ...routed, attempt, ...ITEM_FIELDS, ...validity, listing: appended(listing), dating } },
  fetch: {
    code: 4,
    fields: {
      ...routed,
      ...named,
      round: uint32,
      isLoad: flag,
      chunks: list(chunkIndex, 1, MAX_CHUNKS_PER_FETCH),
      more: appended(list(integer(0, 0xffff), 0, 2 * MAX_RUNS)),
      tag: appended(uint32),
      took: appended(uint32),
    },
  },
  chunk: {
    code: 5,
    fields: {
      ...routed,
      ...named,
      round: uint32,
      index: chunkIndex,
      left: integer(0, MAX_CHUNKS_PER_FETCH - 1),
      data: binary(0, CHUNK_BYTES),
    },
  },
  probe: {
    code: 6,
    fields: { ...local, ...ITEM_FIELDS, ...validity, listing: appended(listing), spare: appended(flag), dating },
  },
  volunteer: { code: 7, fields: { ...local, ...named, holds: appended(flag), turns: appended(uint32) } },
  handover: {
    code: 8,
    fields: {
      ...local,
      ...ITEM_FIELDS,
      ...validity,
      copy: isCopyId,
      marked: flag,
      data: nullable(binary(0, CHUNK_BYTES)),
      spare: appended(flag),
      reserve: appended(integer(0, MAX_RESERVE_PARTS)),
      onward: appended(list(uint32, 0, MAX_ONWARD_HOPS)),
      storeFor: appended(natural),
      load: appended(uint32),
    },
  },
  verdict: { code: 9, fields: { ...local, ...named, verdict: oneOf(['confirm', 'refuse', 'taking']) } },
  notice: { code: 10, fields: { ...flooded, ...ITEM_FIELDS, ...validity, listing: appended(listing), dating } },
  wait: { code: 11, fields: { ...routed, round: uint32, place: integer(0, 0xffff) } },
  cancel: { code: 12, fields: routed },
  piece: {
    code: 13,
    fields: {
      ...routed,
      round: uint32,
      quarter: integer(0, MAX_ITEM_BYTES / QUARTER_BYTES - 1),
      left: integer(0, MAX_CHUNKS_PER_FETCH - 1),
      data: binary(1, PIECE_BYTES),
      check: appended(binary(CHECK_BYTES, CHECK_BYTES)),
    },
  },
  digest: { code: 14, fields: { ...local, sum: binary(SUM_BYTES, SUM_BYTES), count: uint32, entries } },
  browse: {
    code: 15,
    fields: {
      ...local,
      depth: integer(0, TREE_DEPTH),
      index: integer(0, BRANCHES ** TREE_DEPTH - 1),
      skip: nullable(uint32),
    },
  },
  branches: {
    code: 16,
    fields: {
      ...local,
      sums: binary(BRANCHES * SUM_BYTES, BRANCHES * SUM_BYTES),
      counts: list(uint32, BRANCHES, BRANCHES),
    },
  },
  entries: { code: 17, fields: { ...local, entries, isLast: flag } },
  roll: { code: 18, fields: { ...flooded, publishers: list(uint32, 1, MAX_PUBLISHERS_PER_ROLL) } },
  keeping: { code: 19, fields: { ...routed, tags } },
  dismiss: { code: 20, fields: { ...routed, tags } },
  invite: {
    code: 21,
    fields: {
      ...local,
      ...ITEM_FIELDS,
      ...validity,
      invited: list(uint32, 1, MAX_INVITED),
      listing: appended(listing),
      dating,
    },
  },
  call: { code: 22, fields: { ...flooded, name: isName, forDemand: flag, span: natural } },
  echo: { code: 23, fields: routed },
} as const;

export type AirEntry = Checked<typeof entry>;
export type Message = MessageOf<typeof AIR_MESSAGES>;
export type MessageOfKind<Kind extends Message['kind']> = Extract<Message, { kind: Kind }>;
export type Query = MessageOfKind<'query'>;
export type FloodFields = Shaped<typeof flooded>;
export type Flooded = Extract<Message, { relays: NodeId[] }>;
export type Routed = Extract<Message, { route: NodeId[] }>;
export type Local = Extract<Message, { from: NodeId }>;
/** A frame of an item's bytes. */
export type Part = MessageOfKind<'chunk' | 'piece'>;

/** One version of a named content. `hash` is the SHA-256 of its bytes. */
export type Item = Shaped<typeof ITEM_FIELDS>;

const codec = new TableCodec(AIR_MESSAGES);

export function encodeFrame(message: Message): Uint8Array {
  return pack(codec.write(message, [AIR_FORMAT]));
}

function isConsistent(message: Message): boolean {
  if ('route' in message) {
    // A route that visits a node twice could bounce one frame back and forth.
    const { hop, route } = message;
    return hop < route.length && route.every((node, index) => route.indexOf(node) === index);
  }
  if (message.kind === 'browse')
    return message.index < BRANCHES ** message.depth && (message.skip !== null || message.depth < TREE_DEPTH);
  if ('relays' in message) {
    const hops = message.relays.length + 1;
    return hops <= message.maxHops && message.lastHop === (hops === message.maxHops);
  }
  return true;
}

/** Returns null for anything but a well-formed message of this format. Never throws. */
export function decodeFrame(bytes: Uint8Array): Message | null {
  const values = unpackArray(bytes, MAX_FRAME_BYTES);
  const message = values?.[0] === AIR_FORMAT ? codec.read(values, 1) : null;
  return message !== null && isConsistent(message) ? message : null;
}

const QUERY_HEAD: unknown[] = [AIR_FORMAT, AIR_MESSAGES.query.code];
/** It counts the array's entries, so a prefix needs that of a whole query. */
const QUERY_FIRST_BYTE = 0x90 + QUERY_HEAD.length + Object.keys(AIR_MESSAGES.query.fields).length;

/** The bytes that start every query whose leading fields have these values. */
export function queryPrefix(...leading: [] | [lastHop: boolean, ...flood: number[]]): Uint8Array {
  const prefix = pack(QUERY_HEAD.concat(leading));
  prefix[0] = QUERY_FIRST_BYTE;
  return prefix;
}
