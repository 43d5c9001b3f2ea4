import { describe, expect, test } from 'vitest';
import { flood, query } from './messages.ts';
import { content, line, ScriptedNetwork, star } from './scripted-network.ts';

describe('flooding', () => {
  test('every replica that is reached serves, and the request is solved once', () => {
    const network = new ScriptedNetwork({ links: star(2) });
    network.place(1);
    network.place(2);
    network.request(0);
    network.run(10);
    expect(network.events('content').map(({ replica }) => replica)).toEqual([1, 2]);
    expect(network.events('solved')).toMatchObject([{ source: 'replica', attempts: 1 }]);
    expect(network.delivered).toEqual([content(100)]);
  });

  test('a replica does not pass the query on', () => {
    const network = new ScriptedNetwork({ links: line(3) });
    network.place(1);
    network.request(0);
    network.run(10);
    expect(network.sent('query')).toMatchObject([{ node: 0 }]);
  });

  test('a query in an unknown mode is neither served nor relayed', () => {
    const network = new ScriptedNetwork();
    network.place(0);
    network.inject(0, query({ mode: 127 }));
    network.run(1);
    expect(network.discards('unknown-mode')).toEqual([0]);
    expect([...network.sent('reply'), ...network.sent('query')]).toEqual([]);
  });
});

describe('selective reply', () => {
  test.each([1, 2, 4])('a replica %i hops away serves one query in that many, and relays none', (hops) => {
    const network = new ScriptedNetwork();
    network.place(0);
    flood(network, 0, 500, { mode: 2, relays: [11, 12, 13].slice(0, hops - 1) });
    network.run(1);
    const replies = network.sent('reply').length;
    expect(replies / 500).toBeCloseTo(1 / hops, 1);
    expect(network.discards('selective-silence')).toHaveLength(500 - replies);
    expect(network.sent('query')).toEqual([]);
  });
});

describe('scanning', () => {
  const access = { mode: 'scanning' };

  test('the sectors follow each other at the sector timeout, for `attempts` turns', () => {
    const network = new ScriptedNetwork({ access, positions: [[1, 2]] });
    network.request(0);
    network.run(10);
    const queries = network.sent('query');
    const first = queries[0].sector[2];
    expect(queries).toMatchObject(
      Array.from({ length: 12 }, (_, step) => ({
        at: step * 500_000,
        sector: [100, 200, (first + step * 0x4000) % 0x10000, 0x4000],
      })),
    );
    expect(network.events('failed')).toMatchObject([{ at: 6e6, reason: 'no-reply', attempts: 12 }]);
  });

  test('each request starts at a bearing of its own', () => {
    const network = new ScriptedNetwork({ access, positions: [[0, 0]] });
    for (let count = 0; count < 40; count++) network.request(0);
    expect(new Set(network.sent('query').map(({ sector }) => sector[2] >> 14)).size).toBe(4);
  });

  test('in one turn, each neighbour is inside exactly one sector', () => {
    const ring = Array.from({ length: 7 }, (_, angle) => [50 + 10 * Math.cos(angle), 50 + 10 * Math.sin(angle)]);
    const network = new ScriptedNetwork({
      access: { ...access, attempts: 1 },
      links: star(7),
      positions: [[50, 50], ...ring],
    });
    network.request(0);
    network.run(10);
    expect(
      network
        .events('relayed')
        .map(({ node }) => node)
        .sort(),
    ).toEqual([1, 2, 3, 4, 5, 6, 7]);
  });

  test.each([
    ['at the start', [10, 0], 1],
    ['just before the start', [10, -0.01], 0],
    ['just before the end', [0.01, 10], 1],
    ['at the end', [0, 10], 0],
  ])('a replica %s of the sector', (_, position, replies) => {
    const network = new ScriptedNetwork({ positions: [position] });
    network.place(0);
    network.inject(0, query({ mode: 3, sector: [0, 0, 0, 0x4000] }));
    expect(network.sent('reply')).toHaveLength(replies);
    expect(network.discards('outside-sector')).toHaveLength(1 - replies);
  });

  test('a node without a position neither asks nor takes part', () => {
    const network = new ScriptedNetwork({ access });
    network.request(0);
    network.inject(0, query({ mode: 3, sector: [0, 0, 0, 0x10000] }));
    network.run(10);
    expect(network.sent('query')).toEqual([]);
    expect(network.discards('no-position')).toEqual([0]);
    expect(network.events('failed')).toMatchObject([{ reason: 'no-position' }]);
  });

  test('an asker that gets a position in time does not blame the lack of one', () => {
    const network = new ScriptedNetwork({ access });
    network.request(0);
    network.nodes[0].moveTo({ x: 0, y: 0 });
    network.run(10);
    expect(network.events('failed')).toMatchObject([{ reason: 'no-reply' }]);
  });
});

describe('perfect discovery', () => {
  const access = { mode: 'perfect' };

  test('only the replica that was named serves', () => {
    const network = new ScriptedNetwork({ access, links: star(2) });
    network.place(1);
    network.place(2);
    network.locate = () => 2;
    network.request(0);
    network.run(10);
    expect(network.sent('reply')).toMatchObject([{ node: 2 }]);
    expect(network.discards('not-the-target')).toEqual([1]);
  });

  test('each attempt locates anew, and sends nothing when there is no replica', () => {
    const network = new ScriptedNetwork({ access, links: line(2) });
    const answers = [null, 7, 1];
    network.place(1);
    network.locate = () => answers.shift();
    network.request(0);
    network.run(10);
    expect(network.sent('query')).toMatchObject([
      { attempt: 2, target: 7 },
      { attempt: 3, target: 1 },
    ]);
    expect(network.events('solved')).toMatchObject([{ attempts: 3 }]);
  });

  test('a silent location service still lets the request end', () => {
    const network = new ScriptedNetwork({ access });
    network.request(0);
    network.run(10);
    expect(network.events('failed')).toHaveLength(1);
  });
});
