/** One message of each kind. Neighbouring fields differ, so that swapping two changes the bytes. */
export const TOKEN = 'token';

const bytes = Buffer.from([0xca, 0xfe]);
const named = { name: 'map', version: 7 };
const item = { ...named, size: 2, hash: Buffer.alloc(32, 0xab) };
const held = { ...item, validFor: 1_000_000 };
const flooded = { lastHop: false, starter: 1, serial: 300, attempt: 2, maxHops: 5, relays: [3, 4] };
const routed = { route: [6, 4, 3], hop: 1, serial: 300 };
const local = { from: 6, serial: 300 };
const dating = [1_780_272_000_000, 1_780_272_001_500];
const listing = [70_000, 6, 1500, 1502, 80_000];
const entries = [
  ['map', 7, 2, item.hash, listing],
  ['old', 3, 0, null, [9, 4, 100, 0]],
];

export const FRAMES = [
  { kind: 'query', ...flooded, ...named, mode: 3, target: null, sector: [100, -200, 0, 0x4000], position: [5, 6] },
  { kind: 'reply', ...routed, attempt: 2, ...held, data: bytes },
  { kind: 'offer', ...routed, attempt: 2, ...held },
  { kind: 'fetch', ...routed, ...named, round: 2, isLoad: true, chunks: [0, 9] },
  { kind: 'chunk', ...routed, ...named, round: 2, index: 9, left: 0, data: bytes },
  { kind: 'probe', ...local, ...held },
  { kind: 'volunteer', ...local, ...named },
  { kind: 'handover', ...local, ...held, copy: '6-1', marked: true, data: bytes },
  { kind: 'verdict', ...local, ...named, verdict: 'confirm' },
  { kind: 'notice', ...flooded, ...held },
  { kind: 'wait', ...routed, round: 2, place: 5 },
  { kind: 'cancel', ...routed },
  { kind: 'piece', ...routed, round: 2, quarter: 35, left: 1, data: bytes },
  { kind: 'digest', ...local, sum: Buffer.alloc(8, 0xef), count: 200, entries },
  { kind: 'browse', ...local, depth: 2, index: 37, skip: null },
  { kind: 'branches', ...local, sums: Buffer.alloc(128, 0xef), counts: Array.from({ length: 16 }, (_, at) => at) },
  { kind: 'entries', ...local, entries, isLast: true },
  { kind: 'roll', ...flooded, publishers: [1, 9] },
  { kind: 'keeping', ...routed, tags: Buffer.from([1, 2, 3, 4]) },
  { kind: 'dismiss', ...routed, tags: Buffer.from([5, 6, 7, 8]) },
  { kind: 'invite', ...local, ...held, invited: [4, 9] },
  { kind: 'call', ...flooded, name: 'map', forDemand: true, span: 5_000_000 },
  { kind: 'echo', ...routed },
];

const frame = (kind) => FRAMES.find((each) => each.kind === kind);

/** The same kinds, with the fields that a sender may leave out. */
export const LONGER_FRAMES = [
  { ...frame('fetch'), more: [3, 500], tag: 0xabab_abab, took: 70_000 },
  { ...frame('volunteer'), holds: true },
  { ...frame('piece'), check: Buffer.alloc(16, 0xcd) },
  { ...frame('offer'), listing },
  { ...frame('probe'), listing, spare: true },
  { ...frame('handover'), spare: true },
  { ...frame('notice'), listing },
  { ...frame('browse'), depth: 3, skip: 64 },
  { ...frame('volunteer'), holds: false, turns: 12 },
  { ...frame('handover'), spare: false, reserve: 1500, onward: [4, 9], storeFor: 40_000_000, load: 3 },
  { ...frame('invite'), listing },
  ...['offer', 'notice', 'invite'].map((kind) => ({ ...frame(kind), listing, dating })),
  { ...frame('probe'), listing, spare: false, dating: [...dating, 5e9, 5.1e9] },
  { ...frame('entries'), entries: [['map', 7, 2, item.hash, listing, dating]] },
];

const settings = {
  access: { mode: 'perfect', maxHops: 5, attempts: 3, timeout: 2, sectors: 4, sectorTimeout: 0.5, pgb: true },
  replication: { policy: 'threshold', storageTime: 100, referenceLoad: 10, tolerance: 2 },
  radio: { range: 20, nearDbm: -60, edgeDbm: -80, bytesPerSecond: 500_000 },
  origin: { available: true, fallback: false },
};

const inputs = [
  { kind: 'frame', at: 900, bytes, signalDbm: -70.5, x: 1.5, y: 2 },
  { kind: 'request', name: 'map' },
  { kind: 'located', serial: 300, replica: null },
  { kind: 'copy', ...named, size: 2, validFor: null, storeFor: 5000, marked: true },
  { kind: 'origin', ...named, size: 2, validFor: 9, status: 'content' },
];

const outputs = [
  { kind: 'send', to: null, bytes },
  { kind: 'event', event: { event: 'request', request: '1-300', name: 'map' } },
  { kind: 'locate', serial: 300, name: 'map' },
  { kind: 'download', name: 'map', held: item },
];

const holdOff = {
  prefix: bytes,
  keyAt: 4,
  keyValues: 3,
  strongDbm: -70,
  strongDelay: 8000,
  weakDbm: -80,
  weakDelay: 4000,
  memory: 10,
  cancels: true,
};
const patience = { rules: [{ prefix: bytes, until: Infinity, deadline: 0 }], delays: bytes, holdOff };

export const DATAGRAMS = [
  { kind: 'hello', seat: 1, pid: 4000 },
  { kind: 'welcome', seat: 1, clock: 'virtual', seed: 2, boot: 3, detailed: false, settings },
  { kind: 'wake', sequence: 2, now: 10_000_000_000, x: 1.5, y: -2, inputs },
  { kind: 'answer', seat: 1, sequence: 2, deadline: Infinity, rejected: 0, outputs, ...patience },
  { kind: 'deliver', sequence: 3, x: 1.5, y: -2, inputs },
  { kind: 'report', seat: 1, sequence: 0, rejected: 2, outputs },
  { kind: 'ack', seat: 1, sequence: 3 },
  { kind: 'goodbye', seat: null, reason: 'every seat is taken' },
];

/** With what has been appended since the first release. */
export const LONGER_DATAGRAMS = [
  { ...DATAGRAMS[1], quota: 20_000_000 },
  {
    ...DATAGRAMS[2],
    inputs: [{ kind: 'publish', name: 'map', edition: 1, size: 2 ** 32, validFor: null }],
    more: true,
  },
  { ...DATAGRAMS[3], more: true },
  {
    ...DATAGRAMS[2],
    inputs: [
      { kind: 'act', action: 4, verb: 'get', name: 'map', size: 0, wait: 9, keep: true },
      { kind: 'reboot', boot: 2 },
    ],
  },
  { ...DATAGRAMS[4], inputs: [{ kind: 'request', name: 'map', wait: 600_000_000 }] },
  {
    ...DATAGRAMS[1],
    settings: { ...settings, radio: { ...settings.radio, ignoresSignal: true, ignoresPosition: true } },
    quota: 1,
    policy: 'seeking',
  },
];

/** Sequences just inside and just outside each rule of UTF-8. */
export const UTF8_BORDERS = [
  ...['7f', 'c280', 'dfbf', 'e0a080', 'ed9fbf', 'ee8080', 'efbbbf', 'efbfbd', 'f0908080', 'f3bfbfbf', 'f48fbfbf'],
  ...['80', 'c1bf', 'c2', 'c2c280bf', 'e09fbf', 'e180', 'eda080', 'edbfbf', 'f08fbfbf', 'f4908080', 'f5808080', 'ff'],
].map((hex) => Buffer.from(hex, 'hex'));
