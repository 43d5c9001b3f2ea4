import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { macFrame } from '../../../emulator/recording/capture/mac-frame.ts';
import { PAPER_NETWORK } from '../../../emulator/recording/capture/network.ts';
import { fileHeader, packetBlock } from '../../../emulator/recording/capture/pcapng.ts';
import { labelOf, senderOf } from '../../../src/protocol/ports/labels.ts';
import { hopsOf } from '../../../src/protocol/relay/routes.ts';
import { ACCESS_MODES } from '../../../src/protocol/search/modes/modes.ts';
import { below, SeededRandom } from '../../../src/random.ts';
import { AIR_MESSAGES, decodeFrame, encodeFrame } from '../../../src/wire/air.ts';
import { EncryptingSealer } from '../../../src/wire/encrypted-envelope.ts';
import { seal, unseal } from '../../../src/wire/envelope.ts';
import { pack, unpackArray } from '../../../src/wire/msgpack.ts';
import { scratchFolder } from '../../fixtures/programs.ts';
import { describeNeeding } from '../../fixtures/requirements.ts';
import { FRAMES, LONGER_FRAMES, UTF8_BORDERS } from '../../src/wire/samples.ts';
import { captureOf, FAULTY, transmission, tshark } from './tshark.ts';

const KEY = new Uint8Array(32);
const HEADER = { from: 2 ** 32 - 1, to: 4_000_000_000, session: 0xa1a2a3a4a5a6, counter: 2 ** 40, clock: 2 ** 47 };
const ENTRY_PARTS = ['name', 'version', 'size', 'hash', 'listing'];
const TUPLES = { sector: ['x', 'y', 'start', 'width'], position: ['x', 'y'] };
/** The dissector's fields come from air.ts, and tshark fails on a field that it does not know. */
const FIELDS = [...new Set(Object.values(AIR_MESSAGES).flatMap(({ fields }) => Object.keys(fields)))];
const INFO = '_ws.col.Info';

const sampleOf = (kind) => FRAMES.find((message) => message.kind === kind);
const sealed = (payload, type = 'unicast') => seal(KEY, { ...HEADER, type, payload });
const captureOfPayloads = (payloads) => captureOf(payloads.map((bytes) => ({ bytes })));
const hex = (bytes) => Buffer.from(bytes).toString('hex');

function shown(value) {
  if (value instanceof Uint8Array) return hex(value);
  return `${typeof value === 'boolean' ? Number(value) : (value ?? '')}`;
}

function rowOf(message, to) {
  const { request, transfer } = labelOf(message, to);
  const entryValues = ENTRY_PARTS.map((part, index) => [
    `entries.${part}`,
    message.entries?.flatMap((entry) => (entry[index] === null ? [] : [shown(entry[index])])),
  ]);
  const values = FIELDS.filter((name) => name !== 'entries').flatMap(
    (name) =>
      TUPLES[name]?.map((part, index) => [`${name}.${part}`, message[name]?.[index]]) ?? [[name, message[name]]],
  );
  const derived = {
    kind: message.kind,
    request,
    transfer,
    sender: senderOf(message),
    receiver: message.route?.[message.hop] ?? to,
    hops: message.relays && hopsOf(message),
  };
  const entries = [...values, ...entryValues, ...Object.entries(derived)];
  return Object.fromEntries(
    entries.map(([name, value]) => [`driftcast.${name === 'starter' ? 'origin' : name}`, shown(value)]),
  );
}

const WIDEST = [
  { ...sampleOf('query'), starter: 2 ** 32 - 1, serial: 2 ** 32 - 1, relays: [], target: 0, position: null },
  { ...sampleOf('query'), lastHop: true, maxHops: 3, sector: [-1e11, 1e11, -1, -70_000], position: [-100, 2 ** 31] },
  { ...sampleOf('reply'), name: `карта %s ${'x'.repeat(100)}`, version: 2 ** 53 - 1, data: Buffer.alloc(1024, 7) },
  { ...sampleOf('offer'), route: Array.from({ length: 33 }, (_, hop) => 1000 * hop), hop: 32, validFor: 2 ** 40 },
  { ...sampleOf('fetch'), isLoad: false, chunks: Array.from({ length: 64 }, (_, index) => 2 ** 22 - 1 - index) },
  { ...sampleOf('handover'), size: 2 ** 32, validFor: null, marked: false, data: null },
  { ...sampleOf('piece'), quarter: 2 ** 24 - 1, data: Buffer.alloc(1280, 7) },
];

/** Each sample with each of its values replaced in turn by one at, or just past, some field's limit. */
function atTheLimits() {
  const numbers = [0, 31, 32, 63, 127, 65_535, 2 ** 22 - 1, 2 ** 24 - 1, 2 ** 32 - 1, 2 ** 32, 2 ** 53 - 1].flatMap(
    (n) => [n, n + 1],
  );
  const lists = [0, 1, 2, 4, 5, 33, 34, 64, 65, 192, 193].map((length) => Array.from({ length }, (_, index) => index));
  const texts = ['', 'x'.repeat(120), 'x'.repeat(121), 'taking', 'refuse', '1-2', '12345678901-2'];
  const binaries = [0, 15, 16, 17, 31, 32, 33, 1024, 1025, 1280, 1281].map((length) => Buffer.alloc(length));
  const others = [
    null,
    true,
    -1,
    0.5,
    Number.NaN,
    Infinity,
    5n,
    -5n,
    {},
    [1, 1],
    [1e11 + 1, 0],
    [[[[[1]]]]],
    [[[[[[1]]]]]],
  ];
  return [...FRAMES, ...LONGER_FRAMES].flatMap((message) => {
    const values = [...unpackArray(encodeFrame(message), Infinity), 'appended'];
    return values.flatMap((_, index) =>
      [...numbers, ...lists, ...texts, ...binaries, ...others].map((value) =>
        Buffer.from(pack(values.with(index, value))),
      ),
    );
  });
}

function damaged() {
  const random = new SeededRandom(1, 'dissector');
  const frames = FRAMES.map(encodeFrame);
  const whole = [...frames, ...frames.map((frame) => sealed(frame)), sealed(new Uint8Array(12), 'challenge')];
  const noise = (length) => Uint8Array.from({ length }, () => below(random, 256));
  const altered = (bytes) => Uint8Array.from(bytes).with(below(random, bytes.length), below(random, 256));
  return [
    ...whole.flatMap((bytes) => Array.from({ length: bytes.length - 1 }, (_, end) => bytes.subarray(0, end + 1))),
    ...whole.flatMap((bytes) => Array.from({ length: 150 }, () => altered(bytes))),
    ...whole.map((bytes) => Buffer.concat([bytes, noise(1)])),
    ...Array.from({ length: 1000 }, () => noise(1 + below(random, 1500))),
    ...UTF8_BORDERS.map((text) => {
      const bytes = Buffer.from(encodeFrame({ ...sampleOf('query'), name: 'x'.repeat(text.length + 8) }));
      text.copy(bytes, bytes.indexOf('xxxxxxxx') + 4);
      return bytes;
    }),
    Buffer.alloc(1400, 0x91),
  ];
}

/** What an agent makes of a datagram, the envelope's tag aside. */
function isAccepted(bytes) {
  if (unseal(KEY, bytes) === 'malformed') return decodeFrame(bytes) !== null;
  const isHandshake = bytes[2] >= 2;
  return isHandshake || decodeFrame(bytes.subarray(29, -16)) !== null;
}

describeNeeding(['tshark'], 'the dissector', () => {
  test('gives back every field of every kind, and the ids of the log, bare or in an envelope', async () => {
    expect(FRAMES.map(({ kind }) => kind)).toEqual(Object.keys(AIR_MESSAGES));
    const messages = [...FRAMES, ...LONGER_FRAMES, ...WIDEST];
    const path = captureOf([
      ...messages.map((message) => ({ bytes: encodeFrame(message), to: 12_345 })),
      ...messages.map((message) => ({ bytes: encodeFrame(message), to: null })),
      ...messages.map((message) => ({ bytes: sealed(encodeFrame(message)) })),
    ]);
    const expected = [12_345, null, HEADER.to].flatMap((to) => messages.map((message) => rowOf(message, to)));
    expect(await tshark(path, Object.keys(expected[0]), { filter: '!_ws.expert' })).toEqual(expected);
  });

  test("shows a device's name, and of an encrypted envelope only its counter", async () => {
    const name = Buffer.from('kitchen');
    const secret = new EncryptingSealer(KEY).seal({ ...HEADER, type: 'name', counter: 9, payload: name });
    const fields = ['name', 'counter', 'format'].map((field) => `driftcast.envelope.${field}`);
    const rows = await tshark(captureOfPayloads([sealed(name, 'greeting'), secret]), fields, { filter: '!_ws.expert' });
    expect(rows.map(Object.values)).toEqual([
      ['kitchen', shown(HEADER.counter), '1'],
      [shown(null), '9', '2'],
    ]);
  });

  test('reads every type of envelope', async () => {
    const nonce = Buffer.from('twelve bytes');
    const frame = encodeFrame(sampleOf('probe'));
    const payloads = { broadcast: frame, unicast: frame, challenge: nonce, response: nonce };
    const envelopes = Object.entries(payloads).map(([type, payload]) => sealed(payload, type));
    const expected = Object.entries(payloads).map(([type, payload], index) => {
      const tag = envelopes[index].subarray(-16);
      const values = { ...HEADER, type, session: 'a1a2a3a4a5a6', nonce: payload === nonce ? nonce : null, tag };
      return Object.fromEntries(
        Object.entries(values).map(([name, value]) => [`driftcast.envelope.${name}`, shown(value)]),
      );
    });
    expect(await tshark(captureOfPayloads(envelopes), Object.keys(expected[0]))).toEqual(expected);
  });

  test('sums up a frame in the Info column, and names every access mode', async () => {
    const modes = Object.entries(ACCESS_MODES);
    const messages = [
      ...modes.map(([, { code }]) => ({ ...sampleOf('query'), mode: code })),
      sampleOf('reply'),
      sampleOf('wait'),
      sampleOf('cancel'),
      { ...sampleOf('verdict'), name: 'a\u001b[2J\nb' },
    ];
    const rows = await tshark(captureOfPayloads([...messages.map(encodeFrame), pack([1, 99])]), [INFO]);
    expect(rows.map((row) => row[INFO])).toEqual([
      ...modes.map(([name]) => `query 1-300 "map" ${name} attempt=2 hops=3/5`),
      'reply 3-300 "map" attempt=2 route=6>4>3',
      'wait 3-300 round=2 place=5 route=6>4>3',
      'cancel 6-300 route=6>4>3',
      'verdict 2-300 "a?[2J?b" confirm',
      '[unknown kind]',
    ]);
  });

  test.for([
    ['values at their limits', atTheLimits],
    ['random, altered and truncated payloads', damaged],
  ])('refuses just what an agent refuses, with no Lua error, among %s', async ([, generate]) => {
    const payloads = generate();
    const rows = await tshark(captureOfPayloads(payloads), ['driftcast.malformed'], {
      filter: 'driftcast && !_ws.lua.error',
    });
    expect(rows).toHaveLength(payloads.length);
    const disputed = payloads.filter(
      (bytes, index) => isAccepted(bytes) !== (rows[index]['driftcast.malformed'] === ''),
    );
    expect(disputed.map(hex)).toEqual([]);
    expect(payloads.some(isAccepted) && !payloads.every(isAccepted)).toBe(true);
  });

  test('tells a frame that the snapshot length cut from a malformed one', async () => {
    const [linkTypeOf80211, headerBytes, originalLengthAt] = [105, 60, 24];
    const frame = encodeFrame(sampleOf('reply'));
    const blocks = [frame, sealed(frame)].flatMap((bytes) => {
      const whole = macFrame(transmission({ bytes }), PAPER_NETWORK).subarray(0, -4);
      return Array.from({ length: frame.length - 1 }, (_, kept) => {
        const block = packetBlock(0, whole.subarray(0, headerBytes + 1 + kept));
        block.writeUInt32LE(whole.length, originalLengthAt);
        return block;
      });
    });
    const path = join(scratchFolder(), 'cut.pcapng');
    writeFileSync(path, Buffer.concat([fileHeader(linkTypeOf80211), ...blocks]));
    const filter = 'driftcast.cut && !driftcast.malformed && !_ws.lua.error';
    const rows = await tshark(path, ['driftcast.name'], { filter });
    expect(rows).toHaveLength(blocks.length);
    expect(rows.at(-1)).toEqual({ 'driftcast.name': 'map' });
  });

  test('follows its port preference, and Decode As', async () => {
    const bytes = encodeFrame(sampleOf('probe'));
    const path = captureOf([{ bytes }, { bytes, flow: 0 }]);
    const portsWith = async (...flags) =>
      (await tshark(path, ['udp.dstport'], { filter: `driftcast && !(${FAULTY})`, flags })).flatMap(Object.values);
    expect(await portsWith()).toEqual(['47474']);
    expect(await portsWith('-o', 'driftcast.port:47475')).toEqual(['47475']);
    expect(await portsWith('-d', 'udp.port==47475,driftcast')).toEqual(['47474', '47475']);
  });
});
