/** The messages between an agent and the emulator, as `[format, token, kind code, ...fields]`. See docs/wire.md. */

import type { ActionEvent } from '../program/mail.ts';
import type { ProtocolEvent } from '../protocol/ports/events.ts';
import { POLICY_NAMES } from '../protocol/replica/policies/policies.ts';
import { ACCESS_MODE_NAMES } from '../protocol/search/modes/modes.ts';
import { ITEM_FIELDS, isName } from '../wire/air.ts';
import { MAX_FRAME_BYTES, MAX_HOPS, MAX_ITEM_BYTES } from '../wire/limits.ts';
import { pack, unpackArray } from '../wire/msgpack.ts';
import {
  appended,
  binary,
  type Check,
  finite,
  flag,
  integer,
  list,
  natural,
  nullable,
  oneOf,
  record,
  text,
  uint32,
} from '../wire/shape.ts';
import { type MessageOf, TableCodec } from '../wire/table.ts';

export const LINK_FORMAT = 1;
/** The most that is read. What is sent keeps to the second figure, which is all that macOS allows by default. */
export const MAX_DATAGRAM_BYTES = 65_000;
export const MAX_SENT_BYTES = 9216;
/** What is left for inputs or outputs beside the other fields of the largest answer. */
const BATCH_BYTES = MAX_SENT_BYTES - 2560;
/** The most that the fields around an air frame take. */
const FRAME_FIELD_BYTES = 48;
/** The environment variable that gives an agent the run's token, which a command line would show to every user. */
export const TOKEN_VARIABLE = 'DRIFTCAST_TOKEN';

const MAX_EVENT_FIELDS = 16;
const isEventText = text(256);

function isEvent(value: unknown): value is ProtocolEvent | ActionEvent {
  if (typeof value !== 'object' || value === null || !isEventText((value as ProtocolEvent).event)) return false;
  const values = Object.values(value);
  return (
    values.length <= MAX_EVENT_FIELDS &&
    values.every((field) => field === null || field === undefined || finite(field) || isEventText(field))
  );
}

const MAX_WAITING_RULES = 16;
/** Infinity stands for never. */
const instant: Check<number> = (value): value is number => value === Number.POSITIVE_INFINITY || natural(value);
const canWait = record({ prefix: binary(1, 64), until: instant, deadline: instant });
const holdOff = record({
  prefix: binary(1, 64),
  keyAt: integer(0, 64),
  keyValues: integer(0, 16),
  strongDbm: finite,
  strongDelay: natural,
  weakDbm: finite,
  weakDelay: natural,
  memory: natural,
  cancels: flag,
});
const frameBytes = binary(0, MAX_FRAME_BYTES);
const entries: Check<unknown[]> = (value) => Array.isArray(value);
/** The emulator's content is made up from its name and version, so its bytes need not cross the link. */
const content = { name: isName, version: natural, size: integer(0, MAX_ITEM_BYTES), validFor: nullable(natural) };

const settings = record({
  access: record({
    mode: oneOf(ACCESS_MODE_NAMES),
    maxHops: integer(1, MAX_HOPS),
    attempts: natural,
    timeout: finite,
    sectors: natural,
    sectorTimeout: finite,
    pgb: flag,
  }),
  replication: record({ policy: oneOf(POLICY_NAMES), storageTime: finite, referenceLoad: finite, tolerance: finite }),
  radio: record({
    range: finite,
    nearDbm: finite,
    edgeDbm: finite,
    bytesPerSecond: finite,
    ignoresSignal: appended(flag),
    ignoresPosition: appended(flag),
  }),
  origin: record({ available: flag, fallback: flag }),
});

export const LINK_INPUTS = {
  frame: { code: 1, fields: { at: natural, bytes: frameBytes, signalDbm: finite, x: finite, y: finite } },
  request: { code: 2, fields: { name: isName, wait: appended(natural) } },
  located: { code: 3, fields: { serial: uint32, replica: nullable(uint32) } },
  copy: { code: 4, fields: { ...content, storeFor: natural, marked: flag } },
  origin: { code: 5, fields: { ...content, status: oneOf(['content', 'unchanged', 'gone']) } },
  publish: { code: 6, fields: { name: isName, edition: natural, size: content.size, validFor: content.validFor } },
  act: {
    code: 7,
    fields: {
      action: uint32,
      verb: oneOf(['publish', 'get', 'withdraw', 'remove']),
      name: isName,
      size: content.size,
      wait: natural,
      keep: flag,
    },
  },
  reboot: { code: 8, fields: { boot: uint32 } },
} as const;

export const LINK_OUTPUTS = {
  send: { code: 1, fields: { to: nullable(uint32), bytes: frameBytes } },
  event: { code: 2, fields: { event: isEvent } },
  locate: { code: 3, fields: { serial: uint32, name: isName } },
  download: { code: 4, fields: { name: isName, held: nullable(record(ITEM_FIELDS)) } },
} as const;

export const LINK_MESSAGES = {
  hello: { code: 1, fields: { seat: nullable(uint32), pid: uint32 } },
  welcome: {
    code: 2,
    fields: {
      seat: uint32,
      clock: oneOf(['virtual', 'wall']),
      seed: uint32,
      boot: uint32,
      detailed: flag,
      settings,
      quota: appended(natural),
      policy: appended(oneOf(POLICY_NAMES)),
    },
  },
  wake: {
    code: 3,
    fields: { sequence: natural, now: natural, x: finite, y: finite, inputs: entries, more: appended(flag) },
  },
  answer: {
    code: 4,
    fields: {
      seat: uint32,
      sequence: natural,
      deadline: instant,
      rejected: natural,
      outputs: entries,
      rules: list(canWait, 0, MAX_WAITING_RULES),
      delays: nullable(binary(0, 256)),
      holdOff: nullable(holdOff),
      more: appended(flag),
    },
  },
  deliver: { code: 5, fields: { sequence: natural, x: finite, y: finite, inputs: entries } },
  report: { code: 6, fields: { seat: uint32, sequence: natural, rejected: natural, outputs: entries } },
  ack: { code: 7, fields: { seat: uint32, sequence: natural } },
  goodbye: { code: 8, fields: { seat: nullable(uint32), reason: text(256) } },
} as const;

export type LinkInput = MessageOf<typeof LINK_INPUTS>;
export type LinkOutput = MessageOf<typeof LINK_OUTPUTS>;

type Decoded<Message> = Message extends { inputs: unknown }
  ? Omit<Message, 'inputs'> & { inputs: LinkInput[] }
  : Message extends { outputs: unknown }
    ? Omit<Message, 'outputs'> & { outputs: LinkOutput[] }
    : Message;

export type LinkMessage = Decoded<MessageOf<typeof LINK_MESSAGES>>;
export type LinkMessageOfKind<Kind extends LinkMessage['kind']> = Extract<LinkMessage, { kind: Kind }>;
export type Welcome = LinkMessageOfKind<'welcome'>;

const messageCodec = new TableCodec(LINK_MESSAGES);
const inputCodec = new TableCodec(LINK_INPUTS);
const outputCodec = new TableCodec(LINK_OUTPUTS);

/** Splits inputs or outputs so that each batch fits a datagram. There is always at least one batch. */
export function inBatches<Entry extends LinkInput | LinkOutput>(all: Entry[]): Entry[][] {
  if (all.length <= 1) return [all];
  const batches: Entry[][] = [[]];
  let room = BATCH_BYTES;
  for (const entry of all) {
    // With the names of its fields, an entry packs larger than it travels.
    const bytes = 'bytes' in entry ? entry.bytes.length + FRAME_FIELD_BYTES : pack(entry).length;
    if (bytes > room) {
      batches.push([]);
      room = BATCH_BYTES;
    }
    batches.at(-1)!.push(entry);
    room -= bytes;
  }
  return batches;
}

export function encodeLink(token: string, message: LinkMessage): Uint8Array {
  const flat =
    'inputs' in message
      ? { ...message, inputs: message.inputs.map((input) => inputCodec.write(input)) }
      : 'outputs' in message
        ? { ...message, outputs: message.outputs.map((output) => outputCodec.write(output)) }
        : message;
  return pack(messageCodec.write(flat, [LINK_FORMAT, token]));
}

/** Returns null for anything but a well-formed message that carries the token. Never throws. */
export function decodeLink(token: string, bytes: Uint8Array): LinkMessage | null {
  const values = unpackArray(bytes, MAX_DATAGRAM_BYTES);
  const message = values?.[0] === LINK_FORMAT && values[1] === token ? messageCodec.read(values, 2) : null;
  if (message === null) return null;
  if ('inputs' in message) {
    const inputs = inputCodec.readAll(message.inputs);
    return inputs && { ...message, inputs };
  }
  if ('outputs' in message) {
    const outputs = outputCodec.readAll(message.outputs);
    return outputs && { ...message, outputs };
  }
  return message;
}
