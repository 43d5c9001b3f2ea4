import fc from 'fast-check';
import { beforeEach, describe, expect, test } from 'vitest';
import { sealerFor } from '../../../node-agent/radio/key-file.ts';
import { ReplayWindow } from '../../../node-agent/radio/replay-window.ts';
import { MAX_NEIGHBOURS, SecureLink } from '../../../node-agent/radio/secure-link.ts';

let milliseconds: number;
let encrypts: boolean;
beforeEach(() => {
  milliseconds = 0;
});
const wait = (span) => {
  milliseconds += span;
};

/** A link that has just started, with a clock of its own. What it transmits waits in `outbox`. */
function station(id, { uptime = 0, key = Buffer.alloc(32, 1), name = undefined } = {}) {
  const self = { address: `host-${id}`, skew: uptime - milliseconds, outbox: [], addressed: [], got: [], twins: 0 };
  const now = () => (milliseconds + self.skew) * 1000;
  self.link = new SecureLink({
    id,
    name,
    sealer: sealerFor({ bytes: key, encrypts }),
    foundTwin: () => self.twins++,
    startedAt: now(),
    transmit: (address, datagram) => {
      self.outbox.push(datagram);
      self.addressed.push(address);
    },
    deliver: (frame) => self.got.push(Buffer.from(frame).toString()),
  });
  self.hear = (datagram, address) => self.link.receive(now(), address, datagram);
  self.say = (text, to = null) => {
    wait(10);
    self.link.send(now(), to, Buffer.from(text));
    return self.outbox.pop();
  };
  return self;
}

/** Delivers a datagram, and any handshake that it causes. The response may be held back. */
function carry(datagram, from, to, responseDelay = 0) {
  to.hear(datagram, from.address);
  for (const challenge of to.outbox.splice(0)) from.hear(challenge, to.address);
  wait(responseDelay);
  for (const response of from.outbox.splice(0)) to.hear(response, from.address);
  return datagram;
}

describe.each(['signing', 'encrypting'])('under a key for %s', (kind) => {
  beforeEach(() => {
    encrypts = kind === 'encrypting';
  });

  test.each([0, 3e10])('one handshake serves all later frames, with clocks %i ms apart', (uptime) => {
    const [a, b] = [station(1, { uptime }), station(2)];
    for (const text of ['one', 'two']) carry(a.say(text), a, b);
    carry(b.say('back', 1), b, a);
    expect([a.got, b.got]).toEqual([['back'], ['one', 'two']]);
    expect(b.addressed).toEqual([a.address, a.address, a.address]);
    expect(Object.values(b.link.rejected)).toEqual([0, 0, 0, 0, 0]);
  });

  test('a replay is refused, and does not move the neighbour to its address', () => {
    const [a, b] = [station(1), station(2)];
    b.hear(carry(a.say('once'), a, b), 'elsewhere');
    expect([b.got, b.link.rejected.replayed, b.link.neighbours.get(1).address]).toEqual([['once'], 1, a.address]);
  });

  test('another node takes no unicast, and no broadcast that is old or whose sender is out of reach', () => {
    const [a, c] = [station(1), station(3)];
    carry(a.say('for 2', 2), a, c);
    const broadcast = a.say('for all');
    c.hear(broadcast, 'elsewhere');
    c.outbox.length = 0;
    wait(3001);
    carry(broadcast, a, c);
    expect(c.got).toEqual([]);
  });

  test.each([0, 2000])('a restarted receiver refuses a replay, with the response %i ms late', (delay) => {
    const a = station(1);
    const datagram = carry(a.say('once'), a, station(2));
    wait(500);
    const restarted = station(2);
    wait(10);
    carry(datagram, a, restarted, delay);
    carry(a.say('new'), a, restarted);
    expect(restarted.got).toEqual(['new']);
  });

  test('a restarted sender is heard at once, and its earlier frames are not', () => {
    const [a, b] = [station(1, { uptime: 9000 }), station(2)];
    const old = carry(a.say('old'), a, b);
    const restarted = station(1);
    const fresh = carry(restarted.say('new'), restarted, b);
    for (const datagram of [old, fresh]) carry(datagram, restarted, b);
    expect(b.got).toEqual(['old', 'new']);
  });

  test("a late response from a sender's earlier start reopens neither session", () => {
    const [a, b] = [station(1), station(2)];
    const old = a.say('old');
    b.hear(old, 'elsewhere');
    a.hear(b.outbox.pop(), b.address);
    const late = a.outbox.pop();
    carry(old, a, b);
    const restarted = station(1);
    const fresh = carry(restarted.say('new'), restarted, b);
    b.hear(late, 'elsewhere');
    carry(fresh, restarted, b);
    expect(b.got).toEqual(['old', 'new']);
  });

  test.each([
    [3000, ['first', 'late']],
    [3001, ['first']],
  ])('a frame delayed by %i ms', (delay, expected) => {
    const [a, b] = [station(1), station(2)];
    carry(a.say('first'), a, b);
    const late = a.say('late');
    wait(delay);
    carry(late, a, b);
    expect(b.got).toEqual(expected);
  });

  test.each([0, 1])('an hour asleep on side %i loses no new frame and admits no old one', (side) => {
    const [a, b] = [station(1), station(2)];
    const old = carry(a.say('before'), a, b);
    wait(3_600_000);
    [a, b][side].skew -= 3_600_000;
    carry(a.say('after'), a, b);
    carry(old, a, b);
    expect(b.got).toEqual(['before', 'after']);
  });

  test('a wrong key and noise are counted and get no answer', () => {
    const b = station(2);
    encrypts = !encrypts;
    const otherKind = station(1).say('x');
    encrypts = !encrypts;
    for (const datagram of [station(1, { key: Buffer.alloc(32) }).say('x'), otherKind, Buffer.from('x')])
      b.hear(datagram, 'elsewhere');
    expect([b.got, b.outbox, b.link.neighbours.size]).toEqual([[], [], 0]);
    expect(b.link.rejected).toMatchObject({ wrongKey: 2, malformed: 1 });
  });

  test('a twin is believed once it answers, which a recording of an earlier start cannot', () => {
    const recorded = station(2).say('x');
    const [a, twin] = [station(2), station(2)];
    carry(recorded, a, a);
    expect(a.twins).toBe(0);
    wait(100);
    carry(twin.say('x'), twin, a);
    expect([a.twins, a.got, a.link.neighbours.size]).toEqual([1, [], 0]);
  });

  test("a second lane's copy is dropped, and is a replay only if it is late or comes again", () => {
    const [a, b] = [station(1), station(2)];
    const first = carry(a.say('one'), a, b);
    b.hear(first, 'fe80::1%six');
    expect([b.got, b.link.rejected.replayed]).toEqual([['one'], 0]);
    b.hear(first, 'fe80::1%six');
    const second = carry(a.say('two'), a, b);
    wait(4000);
    b.hear(second, 'fe80::1%six');
    expect([b.got, b.link.rejected.replayed]).toEqual([['one', 'two'], 2]);
  });

  test('neighbours learn each other by name, and one that never answers is greeted three times', () => {
    const [a, b, old] = [station(1, { name: 'caffè\u001b[2J' }), station(2, { name: 'pi' }), station(3)];
    carry(a.say('x'), a, b);
    carry(b.outbox.pop(), b, a);
    carry(a.outbox.pop(), a, b);
    expect([a.link.neighbours.get(2).name, b.link.neighbours.get(1).name]).toEqual(['pi', 'caffè[2J']);
    expect([a.got, b.got]).toEqual([[], ['x']]);

    carry(old.say('x'), old, b);
    for (let second = 0; second < 10; second++) {
      wait(1000);
      b.hear(old.say('x'), old.address);
    }
    expect(b.outbox).toHaveLength(3);
  });

  test('a name that is not UTF-8 is counted as malformed, and not shown', () => {
    const [a, b] = [station(1, { name: Buffer.from('caffè', 'latin1') }), station(2, { name: 'pi' })];
    carry(a.say('x'), a, b);
    carry(b.outbox.pop(), b, a);
    carry(a.outbox.pop(), a, b);
    expect([b.link.neighbours.get(1).name, b.link.rejected.malformed]).toEqual([null, 1]);
  });

  test('the neighbour table is bounded, and eviction admits no replay', () => {
    const [a, b] = [station(1), station(2)];
    const crowd = Array.from({ length: MAX_NEIGHBOURS }, (_, index) => station(10 + index));
    const datagram = carry(a.say('once'), a, b);
    for (const other of crowd) {
      carry(other.say('crowd'), other, b);
      wait(-5);
    }
    expect([b.link.neighbours.size, b.link.neighbours.has(1)]).toEqual([MAX_NEIGHBOURS, false]);
    carry(datagram, a, b);
    carry(a.say('again'), a, b);
    expect(b.got.filter((text) => text !== 'crowd')).toEqual(['once', 'again']);
  });

  test('challenges are bounded in rate and number, and held frames in number', () => {
    const [a, b] = [station(1), station(2)];
    const datagram = a.say('x');
    for (let host = 0; host < 1000; host++) b.hear(datagram, `other-${host}`);
    expect([b.outbox.splice(0).length, b.link.challenges.size]).toEqual([200, 128]);
    wait(1000);
    for (let count = 0; count < 20; count++) b.hear(a.say(String(count)), a.address);
    carry(a.say('20'), a, b);
    expect(b.got).toEqual(['13', '14', '15', '16', '17', '18', '19', '20']);
  });

  test('the window takes each of the last 256 counters once', () => {
    const counters = fc.array(fc.oneof(fc.nat(900), fc.constantFrom(0, 1, 255, 256, 257, 512)), { size: 'medium' });
    const property = fc.property(counters, (all) => {
      const [window, taken] = [new ReplayWindow(), []];
      for (const counter of all) {
        const isNew = !taken.includes(counter) && counter > Math.max(...taken) - 256;
        expect(window.isNew(counter)).toBe(isNew);
        if (!isNew) continue;
        window.note(counter);
        taken.push(counter);
      }
    });
    fc.assert(property, { seed: 1 });
  });

  test('after a sleep, fresh frames pass at once, and one from before it does not', () => {
    const [a, b] = [station(1), station(2)];
    carry(a.say('before'), a, b);
    const stale = a.say('left in the buffer');
    wait(3_600_000);
    b.hear(a.say('after'), a.address);
    carry(stale, a, b);
    expect(b.got).toEqual(['before', 'after']);
  });
});
