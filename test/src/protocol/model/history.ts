/** Plays one random history of users' acts and faults, and throws if a promise of docs/catalogue.md is broken. */
import { describeItem, hasSameBytes } from '../../../../src/protocol/ports/item.ts';
import { below, SeededRandom } from '../../../../src/random.ts';
import { Devices, FIRST_DATE, QUOTA } from './devices.ts';

const NAMES = ['a', 'a', 'a', 'b'];
const SIZES = [0, 50, 50, 50, 3000, 18_000];
const PAUSES = [0, 0.01, 0.3, 5, 5, 40];
const DAY = 86_400;
/** Dates as devices have them: right, a little off, days behind, never set, and years ahead. */
const DATE_ERRORS = [0, 0, 20_000, -3_600_000, -5000 * DAY, -FIRST_DATE, 3_000_000 * DAY];
/** Seconds between two acts from which their order can be told, and by ages that have crossed several hops. */
const TELLABLE = 2;
const TELLABLE_FROM_AFAR = 20;
/** The share of an age that is uncertain once it has been passed on by clocks that may drift. */
const UNCERTAIN = 0.004;
/** Seconds in which a request ends after its wait: its queries, two outages and the crowd at the flood gate. */
const LONGEST_REQUEST = 600;

class History {
  story = [];
  /** Publications and withdrawals, in order of time. `after` has those that its device knew of. */
  acts = [];
  /** By device and name: the bytes that it published and has not itself given up, and the latest act that it has shown. */
  own = new Map();
  shown = new Map();
  /** By ticket: the acts that have been asked for and have not ended. */
  begun = new Map();
  /** Entries with an id not seen before, until their acts end. */
  declared = [];
  entryIds = new Set();
  rebootTimes = [];
  /** By id, the open requests. */
  requests = new Map();
  /** The device whose downloads have stalled for good, and when they did. */
  stalled = null;
  healedAt = Infinity;
  tally = {
    delivered: 0,
    replaced: 0,
    renumbered: 0,
    withdrawn: 0,
    evicted: 0,
    stalled: 0,
    waited: 0,
    toldAfterReboot: 0,
    toldAfterMonths: 0,
    toldWithoutDates: 0,
  };

  constructor(seed) {
    this.random = new SeededRandom(seed, 'history');
    this.count = 3 + below(this.random, 3);
    this.devices = new Devices(this.count, seed, this.pick([0, 0, 20_000]));
    this.ids = [...this.devices.nodes.keys()];
    this.knowsDate = this.random.next() < 0.5;
    if (!this.knowsDate) this.devices.dateErrors = this.ids.map(() => this.pick(DATE_ERRORS));
    this.devices.onOutput = (id, output) => this.observe(id, output);
    for (const store of this.devices.stores) {
      const list = store.list.bind(store);
      store.list = (entry) => {
        if (entry.id !== 0 && entry.publisher < this.count && !this.entryIds.has(entry.id)) this.declared.push(entry);
        this.entryIds.add(entry.id);
        list(entry);
      };
    }
  }

  pick(values) {
    return values[below(this.random, values.length)];
  }

  check(holds, promise, what) {
    if (!holds) throw new Error(`promise ${promise}: ${what}\n${this.story.join('\n')}`);
  }

  entry(id, name) {
    return this.devices.stores[id].contents.entries.find(({ item }) => item.name === name);
  }

  record(id, name) {
    return this.devices.stores[id].contents.records.find(({ item }) => item.name === name);
  }

  actOf(entry) {
    return this.acts.findLast(({ id, name }) => id === entry?.id && name === entry.item.name);
  }

  play() {
    const steps = {
      publish: 6,
      get: 5,
      remove: 1,
      withdraw: 2,
      partition: 3,
      lose: 1,
      reboot: 2,
      fill: 1,
      sleep: 1,
    };
    const kinds = Object.entries(steps).flatMap(([kind, weight]) => Array(weight).fill(kind));
    // Half of the histories start from a publication that every device has heard of.
    if (this.random.next() < 0.5) {
      this.publish(0, 'a');
      this.devices.run(5);
    }
    if (this.random.next() < 0.5) this.partition();
    const stallsAt = below(this.random, 100);
    for (let left = 5 + below(this.random, 12); left > 0; left--) {
      const [kind, id, name] = [
        left === stallsAt ? 'stall' : this.pick(kinds),
        below(this.random, this.count),
        this.pick(NAMES),
      ];
      this.story.push(`${this.devices.now / 1e6} s: ${kind} ${id} ${name}`);
      this[kind](id, name);
      this.devices.run(this.pick(PAUSES));
    }
    this.settle();
  }

  publish(id, name, size = this.pick(SIZES)) {
    // Now and then the bytes are those of an earlier publication.
    const data = new Uint8Array(size).fill(this.random.next() < 0.3 ? 0 : this.story.length);
    this.story.push(`  ${size} × ${data[0]}`);
    this.begin(id, name, describeItem(name, 0, data), (node, now) => node.publish(now, name, data, null));
  }

  withdraw(id, name) {
    this.begin(id, name, null, (node, now) => node.withdraw(now, name));
  }

  begin(id, name, bytes, input) {
    this.checkOwn(id, name);
    const knew = this.actOf(this.entry(id, name));
    this.devices.act(id, (node, now) => this.begun.set(input(node, now), { name, bytes, knew }));
  }

  get(id, name) {
    const options = { wait: this.pick([0, 0, 60e6]), keep: this.random.next() < 0.1 };
    this.story.push(`  ${JSON.stringify(options)}`);
    this.request(id, name, options);
  }

  request(id, name, options = {}) {
    const request = { id, name, wait: 0, ...options, at: this.devices.now, outcome: null };
    this.devices.act(id, (node, now) => this.requests.set(node.request(now, name, options), request));
    return request;
  }

  /** A visitor offers some large items, sends no byte of them and leaves for good. Their requests wait for an hour. */
  stall(id) {
    const { devices } = this;
    const { hears, loss } = devices;
    devices.run(0.1);
    const visitor = devices.add(Infinity);
    const names = Array.from({ length: this.pick([1, 6]) }, (_, index) => `film ${index}`);
    const marked = () =>
      devices.stores[id].contents.records.filter((record) => record.marked).map(({ item }) => item.name);
    const [before, isKeeping] = [marked(), [...this.requests.values()].some((each) => each.id === id && each.keep)];
    Object.assign(devices, { loss: 0, hears: (a, b) => [a, b].includes(id) && [a, b].includes(visitor) });
    devices.drops = (from, { kind }) => from === visitor && kind !== 'offer';
    for (const name of names)
      devices.act(visitor, (node, now) => node.publish(now, name, new Uint8Array(40_000), null));
    devices.run(0.1);
    for (const name of names) this.request(id, name, { wait: 3600e6 });
    devices.run(1);
    this.check(
      isKeeping || before.every((name) => marked().includes(name)),
      5,
      `device ${id} evicted a spare for nothing`,
    );
    Object.assign(devices, { loss, hears });
    devices.nodes[visitor] = null;
    this.stalled = { id, at: devices.now };
  }

  sleep() {
    const seconds = this.pick([3600, 3600, 30 * DAY, 55 * DAY, 200 * DAY]);
    this.story.push(`  for ${seconds} s`);
    // A request's time is not judged across a sleep, in which it could make no attempt.
    for (const request of this.requests.values()) request.hasSlept = true;
    this.devices.sleep(seconds);
  }

  remove(id, name) {
    this.devices.run(0.1);
    this.checkOwn(id, name);
    this.own.delete(`${id} ${name}`);
    this.devices.act(id, (node, now) => node.remove(now, name));
  }

  partition() {
    const sides = Array.from({ length: this.count }, () => below(this.random, 3));
    this.story.push(`  sides ${sides}`);
    this.devices.hears = (a, b) => sides[a] === sides[b];
  }

  lose() {
    this.devices.loss = this.pick([0, 0.2, 0.5]);
  }

  reboot(id) {
    // What a device has not yet said is done may be lost, or may not. The model has no place for either.
    this.devices.run(0.1);
    this.rebootTimes.push(this.devices.now);
    this.devices.nodes[id] = null;
    for (const [key, request] of this.requests) if (request.id === id) this.requests.delete(key);
    const downtime = this.pick(PAUSES);
    this.devices.run(downtime);
    // With no battery the date stands still, and with a network it may be set.
    const { dateErrors } = this.devices;
    if (!this.knowsDate)
      dateErrors[id] = this.pick([dateErrors[id] - Math.round(downtime * 1000), this.pick(DATE_ERRORS)]);
    this.devices.boot(id);
  }

  /** The owner's own item takes nearly all the room that its other ones leave. */
  fill(id) {
    this.devices.run(0.1);
    const name = `filler ${id}`;
    const { records } = this.devices.stores[id].contents;
    const own = records.filter(({ pinned, kept, item }) => (pinned || kept) && item.name !== name);
    const isKeeping = [...this.requests.values()].some((each) => each.id === id && each.keep);
    const size = Math.max(
      0,
      own.reduce((room, { item }) => room - item.size, QUOTA - 10),
    );
    this.publish(id, name, size);
    this.devices.run(0.1);
    this.check(
      isKeeping || this.record(id, name)?.item.size === size,
      5,
      `device ${id} could not publish for others' copies`,
    );
  }

  observe(id, output) {
    if (id >= this.count) return;
    if (output.event?.event === 'solved' || output.event?.event === 'failed') this.answered(output.event);
    if (output.kind === 'published' || output.kind === 'withdrawn') this.ended(id, output);
    if (output.kind === 'deliver') {
      const { item, data } = output;
      const act = this.actOf(this.entry(id, item.name));
      const bytes = data === null ? item : describeItem(item.name, 0, data);
      // A publication heard of through a copy alone has no id yet.
      if (act !== undefined)
        this.check(
          act.bytes !== null && hasSameBytes(act.bytes, bytes),
          3,
          `device ${id} returned what it knows to be outdated`,
        );
      this.show(id, item, act);
      this.tally.delivered++;
    }
    if (output.event?.event === 'replaced') this.tally.replaced++;
    if (output.event?.reason === 'dropped' && this.devices.now < this.healedAt) this.tally.evicted++;
  }

  answered({ request: key, reason = 'solved', age }) {
    const request = this.requests.get(key);
    this.check(this.requests.delete(key), 6, `request ${key} ended twice`);
    request.outcome = reason;
    const mayFail = reason === 'no-room' ? request.keep : age >= request.wait;
    this.check(reason === 'solved' || mayFail, 6, `request ${key} failed with ${reason} after ${age / 1e6} s`);
    this.checkTime(key, request);
    this.tally.waited += Number(reason === 'solved' && age > 10e6);
  }

  checkTime(key, { at, wait, hasSlept }) {
    this.check(hasSlept || this.devices.now - at < wait + LONGEST_REQUEST * 1e6, 6, `request ${key} does not end`);
  }

  ended(id, output) {
    const { name, bytes, knew } = this.begun.get(output.ticket);
    this.begun.delete(output.ticket);
    if (output.refusal !== undefined) return;
    const entry = this.declared.shift();
    const earlier = [knew, this.shown.get(`${id} ${name}`)?.act].flatMap((act) => (act ? [act, ...act.after] : []));
    const act = {
      name,
      bytes,
      id: entry?.id,
      version: entry?.item.version,
      at: this.devices.now,
      after: new Set(earlier),
    };
    this.check(
      entry?.publisher === id && entry.withdrawn === (bytes === null),
      3,
      `device ${id}'s own act did not take effect`,
    );
    this.acts.push(act);
    this.own.set(`${id} ${name}`, bytes ?? undefined);
    this.show(id, entry.item, act);
  }

  show(id, { name, version }, act) {
    const before = this.shown.get(`${id} ${name}`);
    const isOlder = before !== undefined && (version < before.version || before.act?.after.has(act));
    this.check(!isOlder, 3, `device ${id} went back from version ${before?.version} of ${name} to ${version}`);
    this.shown.set(`${id} ${name}`, { version, act: act ?? before?.act });
  }

  checkOwn(id, name) {
    const bytes = this.own.get(`${id} ${name}`);
    if (bytes === undefined || [...this.begun.keys()].some((ticket) => ticket.startsWith(`${id}-`))) return;
    const record = this.record(id, name);
    const kept = [...(record?.pinned ? [record.item] : []), ...this.devices.stores[id].preserved];
    this.check(
      kept.some((item) => item.name === name && hasSameBytes(item, bytes)),
      1,
      `device ${id} has lost its ${name}`,
    );
  }

  /** What is not yet as it should be once all are in touch. */
  unsettled() {
    const { ids } = this;
    for (const name of new Set(this.acts.map((act) => act.name))) {
      const entries = ids.map((id) => this.entry(id, name));
      const [{ item, withdrawn, id: winner, publisher } = {}] = entries;
      if (entries.some((entry) => !entry || entry.id !== winner || entry.item.version !== item.version))
        return [2, `devices disagree on ${name}`];
      if (entries.some((entry) => entry.withdrawn !== withdrawn)) return [4, `not all know that ${name} is withdrawn`];
      const records = ids.map((id) => this.record(id, name));
      if (records.some((record) => record && (withdrawn || !hasSameBytes(record.item, item))))
        return [withdrawn ? 4 : 2, `an outdated ${name} is held`];
      if (!records[publisher]?.pinned) continue;
      const lasting = records.filter(
        (record, id) => id !== publisher && (record?.marked || record?.pinned || record?.kept),
      );
      const couldBe = ids.some(
        (id) =>
          id !== publisher &&
          this.devices.hears(id, publisher) &&
          (records[id] || this.devices.stores[id].hasRoomFor(item)),
      );
      if (lasting.length === 0 && couldBe) return [5, `${name} has no spare`];
      if (lasting.filter(({ marked }) => marked).length > 1) return [5, `spares of ${name} have piled up`];
    }
    return null;
  }

  settle() {
    const { devices } = this;
    const isLine = this.random.next() < 0.5;
    this.story.push(`${devices.now / 1e6} s: healed as a ${isLine ? 'line' : 'clique'}`);
    this.healedAt = devices.now;
    devices.hears = (a, b) => !isLine || Math.abs(a - b) === 1;
    devices.loss = 0;
    for (;;) {
      devices.run(20);
      const [promise, what] = this.unsettled() ?? [];
      if (promise === undefined) break;
      this.check(devices.now - this.healedAt < (promise === 5 ? 1800e6 : 180e6), promise, what);
    }
    for (const name of new Set(NAMES)) this.checkWinner(name);
    if (this.stalled !== null) this.checkStalled(this.stalled);
    for (const [key, request] of this.requests) this.checkTime(key, request);
    for (const id of this.ids) {
      const used = devices.stores[id].contents.records.reduce((sum, { item }) => sum + item.size, 0);
      this.check(used <= QUOTA, 5, `device ${id} holds ${used} bytes`);
    }
    for (const key of this.own.keys()) this.checkOwn(Number(key[0]), key.slice(2));
  }

  /** A request that does not wait takes no longer for those that do. */
  checkStalled({ id, at }) {
    this.devices.run(Math.max(0, 150 - (this.devices.now - at) / 1e6));
    const request = this.request(id, 'film 0');
    for (let seconds = 0; seconds < 120 && request.outcome === null; seconds += 10) this.devices.run(10);
    this.check(request.outcome === 'no-reply', 6, `a plain request at device ${id} waits with the others`);
    this.tally.stalled++;
  }

  /** The cases in which docs/catalogue.md promises that the latest act wins. */
  isTellable(acts) {
    const [first, last, lastButOne] = [acts[0], acts.at(-1), acts.at(-2)];
    const gap = (last.at - (lastButOne?.at ?? -Infinity)) / 1e6;
    const drift = (UNCERTAIN * (this.devices.now - first.at)) / 1e6;
    const reboots = this.rebootTimes.filter((at) => at > first.at);
    if (this.knowsDate) return gap > TELLABLE;
    if (reboots.length === 0) return gap > TELLABLE + drift;
    const areRelated = acts.length <= 8 && acts.slice(1).every(({ after }) => after.has(first));
    return areRelated && reboots[0] > last.at && gap > TELLABLE_FROM_AFAR + drift;
  }

  checkWinner(name) {
    const { devices } = this;
    const acts = this.acts.filter((act) => act.name === name);
    if (acts.length === 0) return;
    const entry = this.entry(0, name);
    const winner = this.actOf(entry);
    const last = acts.at(-1);
    this.check(
      winner !== undefined && !acts.some(({ after }) => after.has(winner)),
      2,
      `${name} settled on a version that had been replaced`,
    );
    if (this.isTellable(acts)) {
      this.check(
        winner === last,
        entry.withdrawn || last.bytes === null ? 4 : 2,
        `${name} did not settle on the latest act`,
      );
      const isContested = acts.some((act) => act !== last && !last.after.has(act));
      const hasRebooted = this.rebootTimes.at(-1) > last.at;
      this.tally.toldAfterReboot += Number(isContested && hasRebooted);
      this.tally.toldWithoutDates += Number(isContested && hasRebooted && !this.knowsDate);
      this.tally.toldAfterMonths += Number(isContested && devices.now - acts.at(-2).at > 50 * DAY * 1e6);
    }
    this.tally.renumbered += Number(entry.item.version > winner.version);
    this.tally.withdrawn += Number(entry.withdrawn);
    const asker = below(this.random, this.count);
    // Whatever its quota, a device can fetch what a publisher in reach holds.
    const isOwed = this.ids.some((id) => this.record(id, name)?.pinned);
    const request = this.request(asker, name);
    // Stalled requests fill the air with floods, at which a search of several hops waits.
    const patience = !isOwed ? 1 : this.stalled === null ? 10 : 120;
    for (let seconds = 0; seconds < patience && request.outcome === null; seconds++) devices.run(1);
    this.check(!isOwed || request.outcome === 'solved', 2, `device ${asker} cannot get ${name}`);
  }
}

/** Returns counts of what happened, by which a caller can tell that the histories are not idle. */
export function playHistory(seed) {
  const history = new History(seed);
  try {
    history.play();
  } catch (error) {
    error.message = `history ${seed}, ${error.message}`;
    throw error;
  }
  return history.tally;
}
