import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Recent } from '../../../src/protocol/relay/recent.ts';
import { fetchFrom, flood, query } from './messages.ts';
import { LATENCY, line, ScriptedNetwork } from './scripted-network.ts';

describe('preferred groups', () => {
  /** The 4 ms windows in which a node at (x, 0) relays fifty queries from (0, 0). */
  function windows({ signalDbm = null, x, scale }) {
    const network = new ScriptedNetwork();
    if (x !== undefined) network.nodes[0].moveTo({ x, y: 0, scale });
    for (let serial = 0; serial < 50; serial++) network.inject(0, query({ serial, position: [0, 0] }), signalDbm);
    network.run(1);
    return [...new Set(network.sent('query').map(({ at }) => Math.floor(at / 4000)))];
  }

  test.each([
    [-59.9, 2],
    [-60, 0],
    [-80, 0],
    [-80.1, 1],
  ])('a signal of %d dBm waits for window %i, whatever the distance', (signalDbm, window) => {
    expect(windows({ signalDbm, x: 1 })).toEqual([window]);
  });

  test.each([
    [9.9, 2],
    [10, 0],
    [18, 0],
    [18.1, 1],
  ])('with no signal, a sender %d m away means window %i', (x, window) => {
    expect(windows({ x })).toEqual([window]);
  });

  test('distance is measured on the ground', () => {
    expect(windows({ x: 30, scale: 0.5 })).toEqual([0]);
  });

  test('with neither signal nor position, any window will do', () => {
    expect(windows({})).toEqual([0, 1, 2]);
  });
});

describe('suppression', () => {
  const links = [
    [0, 1, -50],
    [0, 2, -70],
    [1, 2, -70],
  ];

  test('a near node stays silent once it hears the preferred one', () => {
    const network = new ScriptedNetwork({ links });
    network.request(0);
    network.run(1);
    expect(network.events('relayed')).toMatchObject([{ node: 2 }]);
    expect(network.discards('relay-suppressed')).toEqual([1]);
  });

  test('without PGB both relay', () => {
    const network = new ScriptedNetwork({ links, access: { pgb: false } });
    network.request(0);
    network.run(1);
    expect(network.events('relayed')).toHaveLength(2);
  });

  test('the same frame delivered twice does not silence the only relay', () => {
    const network = new ScriptedNetwork({ links: line(3) });
    network.intercept = () => [LATENCY, LATENCY];
    network.place(2);
    network.request(0);
    network.run(1);
    expect(network.events('solved')).toHaveLength(1);
  });
});

describe('the hop limit', () => {
  test.each([
    [5, 4, 'solved'],
    [5, 5, 'solved'],
    [5, 6, 'failed'],
    [1, 1, 'solved'],
    [1, 2, 'failed'],
    [32, 32, 'solved'],
  ])('with H = %i and a replica %i hops away, the request is %s', (maxHops, hops, event) => {
    const network = new ScriptedNetwork({ links: line(hops + 1), access: { maxHops, attempts: 1 } });
    network.place(hops);
    network.request(0);
    network.run(10);
    expect(network.events('solved', 'failed')).toMatchObject([{ event }]);
    expect(network.discards('hop-limit')).toEqual(event === 'failed' ? [maxHops] : []);
  });
});

describe('duplicates', () => {
  test('a query is served once for 20 s, and for 10 s after any copy, but a new attempt is a new query', () => {
    const network = new ScriptedNetwork();
    network.place(0);
    network.inject(0, query());
    network.inject(0, query({ attempt: 2 }));
    network.run(19.999999);
    network.inject(0, query({ relays: [7] }));
    network.run(0.000001);
    network.inject(0, query());
    network.inject(0, query({ attempt: 2 }));
    expect(network.sent('reply')).toMatchObject([{ attempt: 1 }, { attempt: 2 }, { attempt: 2, at: 20e6 }]);
  });

  test('a node forgets the oldest floods when there are too many', () => {
    const network = new ScriptedNetwork();
    flood(network, 0, 2048);
    network.inject(0, query());
    expect(network.discards('duplicate')).toHaveLength(1);
    network.inject(0, query({ serial: 2048 }));
    network.inject(0, query());
    expect(network.discards('duplicate')).toHaveLength(1);
  });

  test('the memory never exceeds its capacity, and always has the newest half', () => {
    const recent = new Recent(1000, 8);
    for (let serial = 0; serial < 100; serial++) {
      recent.add(0, 1, serial);
      expect(recent.latest(0, Infinity).length).toBeLessThanOrEqual(8);
      expect(recent.has(0, 1, Math.max(0, serial - 3))).toBe(true);
    }
  });

  test('the memory gives the ages that a plain list would', () => {
    const step = fc.tuple(fc.nat(40), fc.constantFrom(0, 1, 2 ** 32 - 1), fc.nat(9), fc.nat(1), fc.boolean());
    const property = fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
      const recent = new Recent(500, 2048);
      const addedAt = new Map();
      let now = 0;
      for (const [pause, node, serial, attempt, adds] of steps) {
        const key = [node, serial, attempt].join();
        now += pause;
        const age = now - (addedAt.get(key) ?? -Infinity);
        if (recent.ageOf(now, node, serial, attempt) !== (age < 500 ? age : Infinity)) return false;
        if (!adds) continue;
        recent.add(now, node, serial, attempt);
        addedAt.set(key, now);
      }
      return true;
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('the way back', () => {
  test('a reply retraces the relays by unicast', () => {
    const network = new ScriptedNetwork({ links: [...line(4), [1, 4]] });
    network.place(3);
    network.request(0);
    network.run(1);
    expect(network.sent('reply').map(({ node, to }) => [node, to])).toEqual([
      [3, 2],
      [2, 1],
      [1, 0],
    ]);
    expect(network.events('content')).toMatchObject([{ replica: 3, hops: 3 }]);
  });

  test('a message addressed to another node goes no further', () => {
    const network = new ScriptedNetwork();
    network.inject(0, fetchFrom(0, { route: [9, 8, 7] }));
    expect(network.discards('misrouted')).toEqual([0]);
    expect(network.sent('fetch')).toEqual([]);
  });
});
