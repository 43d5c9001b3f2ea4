import { expect, test } from 'vitest';
import { emulate } from '../../../fixtures/emulate.ts';
import { play } from './bench.ts';

/** Node 0 is the access point. Clients 1 and 2 cannot hear each other, and 3 is out of everyone's reach. */
function onHotspot(sends, hotspot = {}, draws = {}) {
  const radio = { standard: '802.11a', hotspot: { accessPoint: 0, dtim: 0.2048, ...hotspot } };
  return play({ xs: [15, 0, 30, 60], sends, draws, radio });
}

//  1  |DIFS|- data -|
//  0                |SIFS|ACK|DIFS|3 slots|- data -|
//  2                                               |SIFS|ACK|
test('a unicast between clients is on the air twice', () => {
  const { air, delivered } = onHotspot([[1000, 1, 2]], {}, { 0: [[3, 16]] });
  expect(air.slice(0, 4)).toEqual(['data 1 1034-1214', 'ack 0 1230-1258', 'data 0 1319-1499', 'ack 2 1515-1543']);
  expect(delivered).toEqual([[1499, 0, 2]]);
});

//  1  |DIFS|data at 54|
//  0                  |SIFS|ACK| ... |beacon| ... |DIFS|DTIM beacon|DIFS|2 slots|- data at 6 -|
test('a broadcast goes up as a unicast, and down at the basic rate after the next DTIM beacon', () => {
  const { air, delivered } = onHotspot([[1000, 1, null, 100]], {}, { 0: [[0], [2, 16]] });
  expect(air.slice(0, 5)).toEqual([
    'data 1 1034-1082',
    'ack 0 1098-1126',
    'data 0 102434-102554',
    'data 0 204834-204954',
    'data 0 205006-205250',
  ]);
  // The access point's own agent need not wait, and the sender does not get it back.
  expect(delivered).toEqual([
    [1082, 1, 0],
    [205_250, 0, 2],
  ]);
});

test('a broadcast is not held if nobody sleeps', () => {
  expect(onHotspot([[1000, 1, null, 100]], { dtim: 0 }).air[2]).toBe('data 0 1160-1404');
});

test('a unicast overtakes a held broadcast', () => {
  const sends = [
    [1000, 0, null],
    [2000, 0, 2],
  ];
  expect(
    onHotspot(sends)
      .delivered.filter(([, , node]) => node === 2)
      .map(([at]) => at > 204_800),
  ).toEqual([false, true]);
});

test('a full buffer drops the oldest broadcast', () => {
  const sends = [10, 20, 30, 40].map((bytes) => [1000 * bytes, 0, null, bytes]);
  const { abandoned, record } = onHotspot(sends, { buffer: 2 });
  expect(abandoned).toEqual(['30000 dtim-buffer-full', '40000 dtim-buffer-full']);
  expect(record.receptions.filter(({ node }) => node === 1).map(({ frame }) => frame.packet.bytes.length)).toEqual([
    30, 40,
  ]);
});

test('a client out of reach neither sends nor receives, though another client is beside it', () => {
  const sends = [
    [1000, 2, 1],
    [2000, 1, 2],
    [3000, 2, null],
  ];
  const { delivered, abandoned } = play({
    xs: [0, 19, 21],
    sends,
    radio: { standard: '802.11a', hotspot: { accessPoint: 0 } },
  });
  expect(delivered).toEqual([]);
  expect(abandoned).toEqual(['1000 not-associated', '2214 not-associated', '3000 not-associated']);
});

const ROOM = {
  duration: 30,
  mobility: {
    model: 'static',
    positions: [
      [15, 0],
      [0, 0],
      [30, 0],
      [45, 0],
    ],
  },
  replication: { initialNodes: [2] },
  demand: [],
  requests: [1, 3].map((node) => ({ at: 5, node })),
};

test.each([true, false])('clients fetch through an access point whose agent is %s', async (agent) => {
  const { requests, topology } = await emulate({ ...ROOM, radio: { hotspot: { accessPoint: 0, agent } } });
  expect(requests).toMatchObject({ solved: 1, failed: 1 });
  expect(topology.meanDegree).toBeCloseTo(agent ? 6 / 4 : 2 / 3, 2);
});

test('the network is gone while its access point is', async () => {
  const faults = [
    { at: 1, crash: [0] },
    { at: 20, restart: [0] },
  ];
  const requests = [5, 25].map((at) => ({ at, node: 1 }));
  const summary = await emulate({ ...ROOM, faults, requests, radio: { hotspot: { accessPoint: 0, agent: false } } });
  expect(summary.requests).toMatchObject({ solved: 1, failed: 1 });
  expect(summary.channel.drops['not-associated']).toBeGreaterThan(0);
});
