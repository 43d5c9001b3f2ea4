/** A few nodes on links that the test controls. Time jumps from one deadline or arrival to the next. */

import { BlockStore } from '../../../library/whole-item-store.ts';
import { EmulatedStore } from '../../../src/link/emulated-store.ts';
import { DriftcastNode } from '../../../src/protocol/node.ts';
import { blockCount } from '../../../src/protocol/ports/item.ts';
import { SeededRandom } from '../../../src/random.ts';
import { fromSeconds } from '../../../src/time.ts';
import { decodeFrame, encodeFrame } from '../../../src/wire/air.ts';
import { slowed } from './slow-store.ts';

export const NAME = 'map';
/** Microseconds that a frame takes over a link. */
export const LATENCY = 100;
export const DROP = [];
const MAX_STEPS = 1_000_000;

const DEFAULTS = {
  access: { mode: 'flooding', maxHops: 5, attempts: 3, timeout: 2, sectors: 4, sectorTimeout: 0.5, pgb: true },
  replication: { policy: 'fixed', storageTime: 100, referenceLoad: 10, tolerance: 2 },
  radio: { range: 20, nearDbm: -60, edgeDbm: -80, bytesPerSecond: 500_000 },
  origin: { available: false, fallback: false },
};

/** Links 0 - 1 - 2 ... */
export const line = (nodes) => Array.from({ length: nodes - 1 }, (_, node) => [node, node + 1]);
/** Links node 0 to each of the nodes 1 to `leaves`. */
export const star = (leaves) => Array.from({ length: leaves }, (_, leaf) => [0, leaf + 1]);

export function content(size, seed = 1) {
  const random = new SeededRandom(seed, 'content');
  return new Uint8Array(size).map(() => random.next() * 256);
}

export class ScriptedNetwork {
  now = 0;
  nodes = [];
  /** Every output of every node, with `at` and `node`. Frames are decoded, as `message`. */
  outputs = [];
  /** Given `{ from, to, message }`, returns a delay for each arrival: `DROP` for none, undefined for the usual one. */
  intercept = (_frame) => undefined;
  /** The location service and the origin. Undefined leaves the question unanswered. */
  locate = (_output) => undefined;
  origin = (_output) => undefined;
  #signals = new Map();
  #agenda = [];

  /** `links` are `[a, b, signalDbm?]`. `stores` and `positions` (`[x, y]`) are indexed by node. `diskDelay` is in µs. */
  constructor({ links = [], nodes = 1, positions = [], stores = {}, seed = 1, policy, diskDelay, ...overrides } = {}) {
    const settings = Object.fromEntries(
      Object.entries(DEFAULTS).map(([group, values]) => [group, { ...values, ...overrides[group] }]),
    );
    const count = Math.max(nodes, ...links.map(([a, b]) => Math.max(a, b) + 1));
    for (let id = 0; id < count; id++) {
      const random = new SeededRandom(seed, 'node', id);
      const given = stores[id]?.save ? new BlockStore(stores[id]) : (stores[id] ?? new EmulatedStore(1e9));
      const later = (run) => this.#after(diskDelay, id, (node) => node.resume(this.now, run));
      const store = diskDelay === undefined ? given : slowed(given, later);
      this.nodes.push(new DriftcastNode({ id, settings, random, store, firstSerial: 0, detailed: true, policy }));
      if (positions[id]) this.nodes[id].moveTo({ x: positions[id][0], y: positions[id][1] });
    }
    for (const link of links) this.link(...link);
    this.storageTime = settings.replication.storageTime;
  }

  link(a, b, signalDbm = null) {
    this.#signals.set(`${a} ${b}`, signalDbm).set(`${b} ${a}`, signalDbm);
  }

  cut(a, b) {
    this.#signals.delete(`${a} ${b}`);
    this.#signals.delete(`${b} ${a}`);
  }

  /** Makes a node a replica. Times are in seconds. */
  place(
    node,
    {
      data = content(100),
      version = 1,
      validFor = null,
      storeFor = this.storageTime,
      marked = false,
      name = NAME,
    } = {},
  ) {
    const times = { validFor: validFor === null ? null : fromSeconds(validFor), storeFor: fromSeconds(storeFor) };
    this.#act(node, (target) => target.adopt(this.now, { name, version, data, marked, ...times }));
  }

  request(node, name = NAME, options = {}) {
    return this.#act(node, (target) => target.request(this.now, name, options));
  }

  publish(node, data, validFor = null, name = NAME) {
    return this.#act(node, (target) => target.publish(this.now, name, data, validFor && fromSeconds(validFor)));
  }

  cancel(node, request) {
    return this.#act(node, (target) => target.cancel(this.now, request));
  }

  remove(node) {
    return this.#act(node, (target) => target.remove(this.now, NAME));
  }

  restore(node, record) {
    this.#act(node, (target) => target.restore(this.now, record));
  }

  /** The record of a node's copy, if it has one. */
  copyAt(node) {
    return this.nodes[node].copies(this.now)[0]?.record;
  }

  /** Hands a node a frame at once, whatever its links. */
  inject(node, message, signalDbm = null) {
    const decoded = decode(encodeFrame(message));
    this.#act(node, (target) => target.receive(this.now, decoded, signalDbm));
  }

  /** Runs everything that is due up to and including `seconds` from now. */
  run(seconds) {
    const end = this.now + fromSeconds(seconds);
    for (let step = 0; step < MAX_STEPS; step++) {
      const deadlines = this.nodes.map((node) => node.deadline);
      const next = Math.min(this.#agenda[0]?.at ?? Infinity, ...deadlines);
      this.now = Math.min(next, end);
      if (next > end) return;
      if (this.#agenda[0]?.at === next) this.#agenda.shift().run();
      else this.#act(deadlines.indexOf(next), (node) => node.advance(next));
    }
    throw new Error('the network never falls quiet');
  }

  /** The messages of one kind that were sent, each with `at`, `node` and `to`. */
  sent(kind) {
    return this.outputs
      .filter(({ message }) => message?.kind === kind)
      .map(({ at, node, to, message }) => ({ at, node, to, ...message }));
  }

  /** The events with one of these names, each with `at` and `node`. */
  events(...names) {
    return this.outputs
      .filter(({ event }) => names.includes(event?.event))
      .map(({ at, node, event }) => ({ at, node, ...event }));
  }

  /** The nodes that discarded a message for this reason, once for each time. */
  discards(reason) {
    return this.events('discarded')
      .filter((event) => event.reason === reason)
      .map(({ node }) => node);
  }

  get delivered() {
    return this.outputs.filter(({ kind }) => kind === 'deliver').map(({ data }) => Uint8Array.from(data));
  }

  get holders() {
    const holders = new Set();
    for (const { event, node } of this.events('acquired', 'released')) {
      if (event === 'acquired') holders.add(node);
      else holders.delete(node);
    }
    return [...holders].sort((a, b) => a - b);
  }

  #act(node, input) {
    const result = input(this.nodes[node]);
    for (const output of this.nodes[node].takeOutputs()) {
      const entry = { at: this.now, node, ...output };
      this.outputs.push(entry);
      if (output.kind === 'deliver')
        entry.data ??= readWhole(this.nodes[node].store.quick ?? this.nodes[node].store, output.item);
      if (output.kind === 'send') {
        entry.message = decode(output.bytes);
        this.#transmit(entry);
      } else if (output.kind === 'locate') {
        const replica = this.locate(entry);
        if (replica !== undefined) this.#after(0, node, (target) => target.located(this.now, output.serial, replica));
      } else if (output.kind === 'download') {
        const answer = this.origin(entry);
        if (answer) this.#after(LATENCY, node, (target) => target.originAnswered(this.now, output.name, answer));
      }
    }
    return result;
  }

  #transmit({ node: from, to: addressee, bytes }) {
    for (const to of addressee === null ? this.nodes.keys() : [addressee]) {
      const signalDbm = this.#signals.get(`${from} ${to}`);
      if (signalDbm === undefined) continue;
      // Each receiver decodes bytes of its own, so that a hook may damage them.
      const message = decode(Uint8Array.from(bytes));
      for (const delay of this.intercept({ from, to, message }) ?? [LATENCY]) {
        this.#after(delay, to, (target) => target.receive(this.now, message, signalDbm));
      }
    }
  }

  #after(delay, node, input) {
    const at = this.now + delay;
    const place = this.#agenda.findLastIndex((entry) => entry.at <= at) + 1;
    this.#agenda.splice(place, 0, { at, run: () => this.#act(node, input) });
  }
}

function readWhole(store, item) {
  const blocks = [];
  for (let block = 0; block < blockCount(item); block++) store.read(item, block, ({ data }) => blocks.push(data));
  return Buffer.concat(blocks);
}

function decode(bytes) {
  const message = decodeFrame(bytes);
  if (message === null) throw new Error(`a frame does not decode: ${Buffer.from(bytes).toString('hex')}`);
  return message;
}
