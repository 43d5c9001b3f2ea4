/** A few devices with disks that outlast a reboot, on links that lose frames. It keeps no log, so that it is quick. */
import FlatQueue from 'flatqueue';
import { EmulatedStore } from '../../../../src/link/emulated-store.ts';
import { DriftcastNode } from '../../../../src/protocol/node.ts';
import { RECOMMENDED } from '../../../../src/protocol/settings.ts';
import { below, SeededRandom } from '../../../../src/random.ts';
import { decodeFrame } from '../../../../src/wire/air.ts';
import { slowed } from '../slow-store.ts';

export const QUOTA = 50_000;
/** A history starts on 1 June 2026. */
export const FIRST_DATE = 1_780_272_000_000;
const SETTINGS = {
  access: { ...RECOMMENDED.access, sectors: 5, sectorTimeout: 0.5, pgb: true },
  replication: { ...RECOMMENDED.replication, storageTime: 100, referenceLoad: 1, tolerance: 2 },
  radio: { range: 20, nearDbm: 0, edgeDbm: 0, bytesPerSecond: 1e9 },
  origin: { available: false, fallback: false },
};

export class Devices {
  now = 0;
  loss = 0;
  hears = (_a, _b) => true;
  /** Whether a frame is lost whatever the link. */
  drops = (_from, _message) => false;
  /** How far each device's date is ahead of the true one, in milliseconds. */
  dateErrors = [];
  onOutput = (_device, _output) => {};
  /** Null while a device is off. */
  nodes = [];
  stores = [];
  /** Each clock starts from a value of its own at each boot. */
  #offsets = [];
  #agenda = new FlatQueue();
  #boots = 0;

  constructor(count, seed, diskDelay) {
    Object.assign(this, { seed, diskDelay, random: new SeededRandom(seed, 'air') });
    for (let id = 0; id < count; id++) this.add(QUOTA);
  }

  add(quota) {
    const id = this.stores.push(new EmulatedStore(quota)) - 1;
    this.boot(id);
    return id;
  }

  /** Every device sleeps. Its clock counts the time, and its overdue timers run once when it wakes. */
  sleep(seconds) {
    const { hears } = this;
    this.hears = () => false;
    this.run(0.1);
    this.hears = hears;
    this.now += seconds * 1e6;
    for (const id of this.nodes.keys()) this.act(id, (node, now) => node.advance(now));
  }

  boot(id) {
    const disk = this.stores[id];
    const later = (run) => this.#after(this.diskDelay, id, (target, now) => target === node && node.resume(now, run));
    const store = this.diskDelay === 0 ? disk : slowed(disk, later);
    const random = new SeededRandom(this.seed, 'node', ++this.#boots);
    const options = { id, settings: SETTINGS, random, store, firstSerial: this.#boots * 1e6, detailed: false };
    const date = () => FIRST_DATE + Math.floor(this.now / 1000) + (this.dateErrors[id] ?? 0);
    const node = new DriftcastNode({ ...options, date });
    this.nodes[id] = node;
    this.#offsets[id] = below(random, 1e9) - this.now;
    disk.reopen();
    const { entries, records } = disk.contents;
    this.act(id, (_, now) => {
      node.restoreCatalogue(now, entries);
      for (const record of records) node.restore(now, record);
    });
  }

  act(id, input) {
    const node = this.nodes[id];
    if (node === null) return undefined;
    const result = input(node, this.now + this.#offsets[id]);
    for (const output of node.takeOutputs()) {
      if (output.kind === 'send') this.#transmit(id, output);
      else this.onOutput(id, output);
    }
    return result;
  }

  run(seconds) {
    const end = this.now + Math.round(seconds * 1e6);
    for (;;) {
      let next = this.#agenda.peekValue() ?? Infinity;
      let due = -1;
      for (let id = 0; id < this.nodes.length; id++) {
        const deadline = (this.nodes[id]?.deadline ?? Infinity) - this.#offsets[id];
        if (deadline < next) [next, due] = [deadline, id];
      }
      this.now = Math.max(this.now, Math.min(next, end));
      if (next > end) return;
      if (due < 0) this.#agenda.pop()();
      else this.act(due, (node, now) => node.advance(now));
    }
  }

  #transmit(from, { to, bytes }) {
    const message = decodeFrame(bytes);
    if (message === null) throw new Error('a frame does not decode');
    if (this.drops(from, message)) return;
    for (let id = 0; id < this.nodes.length; id++) {
      if (id === from || (to ?? id) !== id || !this.hears(from, id) || this.random.next() < this.loss) continue;
      this.#after(1000, id, (node, now) => node.receive(now, message, null));
    }
  }

  #after(delay, id, input) {
    this.#agenda.push(() => this.act(id, input), this.now + delay);
  }
}
