/** What the releases were given to make fixtures/. To change any of it is to need new fixtures from them. */
import { join } from 'node:path';

const TOWN = { duration: 120, nodes: 30, area: { width: 65, height: 65 }, demand: [{ rate: 0.05 }] };
const REPLICATION = { initialReplicas: 3, storageTime: 15, referenceLoad: 4, tolerance: 1 };

/** Seven of them, so that each meets other modes, policies and sizes as they go round. */
const CONDITIONS = {
  'random waypoints, keepLast': { mobility: { pause: 2 }, replication: { keepLast: true } },
  'random directions, no PGB': { mobility: { model: 'random-direction', pause: 2 }, access: { pgb: false } },
  faults: {
    faults: [
      { at: 10, until: 40, loss: 0.3 },
      { at: 20, crash: [0, 1, 2, 3, 4, 5] },
      { at: 50, restart: [0, 1, 2] },
      { at: 60, until: 90, partition: [0, 15].map((first) => Array.from({ length: 15 }, (_, at) => first + at)) },
    ],
  },
  'a rough radio': {
    radio: { model: 'log-distance', shadowingDb: 6, captureDb: 10, broadcastRateMbps: 1, carrierSenseRange: 35 },
  },
  'origin fallback, validity and updates': {
    access: { maxHops: 2, attempts: 2 },
    content: { validity: 20, updateEvery: 35 },
    origin: { fallback: true },
  },
  'still nodes, raw traffic': {
    mobility: { model: 'static' },
    traffic: [
      { from: 0, to: 'broadcast', rate: 20 },
      { from: 1, to: 2, bytes: 1500, rate: 10 },
    ],
  },
  'clusters, demand in a zone': {
    mobility: { model: 'clustered', clusterSpread: 10 },
    demand: [{ rate: 0.05 }, { from: 60, rate: 0.1, zone: { x: 0, y: 0, width: 40, height: 40 } }],
  },
};

export const SCENARIOS = Object.fromEntries(
  ['perfect', 'flooding', 'selective', 'scanning']
    .flatMap((mode) => ['threshold', 'fixed'].flatMap((policy) => [0, 1000, 1024].map((size) => [mode, policy, size])))
    .map(([mode, policy, size], index) => {
      const [name, condition] = Object.entries(CONDITIONS)[index % Object.keys(CONDITIONS).length];
      const scenario = {
        ...TOWN,
        ...condition,
        seed: index + 1,
        access: { mode, ...condition.access },
        content: { size, ...condition.content },
        replication: { policy, ...REPLICATION, ...condition.replication },
      };
      return [`${mode}, ${policy}, ${size} bytes: ${name}`, scenario];
    }),
);

const ownCode = (name) => join(import.meta.dirname, 'own-code', name);
export const VILLAGE = {
  duration: 100,
  warmup: 0,
  nodes: 4,
  area: { width: 25, height: 25 },
  mobility: { pause: 2 },
  access: { mode: 'flooding' },
  replication: { ...REPLICATION, initialReplicas: 2, storageTime: 10 },
  demand: [{ rate: 0.2 }],
  faults: [
    { at: 20, crash: [0] },
    { at: 40, restart: [0] },
  ],
  programSettings: { keepFor: 8 },
};

/** Runs of a user's code, as the scenario and the flags of `driftcast run`. */
export const OWN_CODE_RUNS = {
  'a module inline': [VILLAGE, '--program', ownCode('program.mjs'), '--agents', 'inline'],
  'a module as processes': [VILLAGE, '--program', ownCode('program.mjs')],
  'a command': [VILLAGE, '--program', `"${process.execPath}" "${ownCode('command.mjs')}"`],
  'a policy inline': [VILLAGE, '--policy', ownCode('policy.mjs'), '--agents', 'inline'],
  'a policy as processes': [VILLAGE, '--policy', ownCode('policy.mjs')],
};

/** A run as devices would play it, with a catalogue and a large item. */
export const STORY = {
  preset: 'recommended',
  duration: 12,
  mobility: { positions: [0, 15, 30].map((x) => [x, 0]) },
  actions: [
    { at: 1, node: 0, publish: 'notes', size: 17_000 },
    { at: 4, node: 2, get: 'notes', wait: 3, keep: true },
    { at: 8, node: 2, withdraw: 'notes' },
    { at: 11, node: 0, get: 'notes' },
  ],
};

export const BLOCK_BYTES = 256 * 1024;

/** Bytes that compress well, although no two blocks are alike. */
export const bytesOf = (size) =>
  Buffer.from(Uint8Array.from({ length: size }, (_, at) => at * 7 + (at >> 12) + (at >> 18)));

/** The items that the data folder's owner published under any release. */
export const PUBLISHED = {
  'maps/café': Buffer.from(Array.from({ length: 3500 }, (_, at) => (at * 7 + (at >> 8)) % 256)),
  note: Buffer.from('rain at noon\n'),
  empty: Buffer.alloc(0),
};

/** The item of which a download was cut short after the first block. */
export const FILM = bytesOf(BLOCK_BYTES + 100_000);

/** The owner's publication that another device replaced. */
export const REPLACED = Buffer.from('meet at the bridge\n');

/** The files that `get -r trip` fetched. */
export const TRIP = {
  'same.txt': 'as it was\n',
  'days/café.txt': 'first draft\n',
  'edited.txt': 'from the network\n',
  'withdrawn.txt': 'soon gone\n',
};
