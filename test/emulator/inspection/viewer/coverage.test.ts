import { expect, test } from 'vitest';
import { Emulation } from '../../../../emulator/emulation.ts';
import { Coverage } from '../../../../emulator/inspection/viewer/coverage.ts';
import { resolveScenario } from '../../../../emulator/scenario/load.ts';

const SCATTERED = Array.from({ length: 16 }, (_, node) => [(node * 37) % 90, (node * 53) % 70]);

function covered(radio, places, off = [], links = undefined) {
  const scenario = resolveScenario({ seed: 5, duration: 1, demand: [], radio, mobility: { positions: places } });
  const stage = { off: new Map(off.map((node) => [node, ['off']])), links };
  const network = { stage, positions: places.map(([x, y]) => ({ x, y })) };
  return { scenario, network, coverage: new Coverage(scenario) };
}

const inRow = (...metres) => metres.map((x) => [x, 0]);

test.each([{}, { model: 'log-distance', shadowingDb: 6 }, 'field', 'hotspot'])(
  "with the radio %j, the neighbours are the channel's own",
  async (radio) => {
    const { scenario, network, coverage } = covered(radio, SCATTERED);
    const nodes = [...SCATTERED.keys()];
    let real: number[][] = [];
    const begin = ({ channel, field }) => {
      field.advance(0);
      real = nodes.map((node) => channel.neighboursOf(node));
    };
    await new Emulation(scenario, { observers: [{ begin }] }).run();
    expect(nodes.map((node) => coverage.neighboursOf(node, network))).toEqual(real);
    const pairs = radio === 'hotspot' ? real[0].length : real.flat().length / 2;
    expect(pairs).toBeGreaterThan(0);
    expect(coverage.links(network)).toHaveLength(pairs);
  },
);

test('a gray zone shows where broadcasts arrive and fast unicasts do not', () => {
  const gradesAt = (rateMbps) => {
    const { network, coverage } = covered({ preset: 'field', shadowingDb: 0, rateMbps }, inRow(0, 20, 3, 42, 150));
    return coverage.qualitiesOf(0, network);
  };
  expect(gradesAt(54)).toMatchObject([
    { peer: 2, grade: 'good' },
    { peer: 1, grade: 'gray', signalDbm: -82, broadcasts: expect.closeTo(1, 1), unicasts: expect.closeTo(0, 2) },
    { peer: 3, grade: 'weak' },
  ]);
  expect(gradesAt('auto').slice(0, 2)).toMatchObject([
    { grade: 'good', unicastMbps: 54 },
    { grade: 'good', unicastMbps: 18 },
  ]);
});

test('a client has one link, and is off the network when out of reach or when the access point is off', () => {
  const radio = { hotspot: { accessPoint: 1, agent: false } };
  const { network, coverage } = covered(radio, inRow(-15, 0, 15, 21, 5), [4]);
  expect(coverage.neighboursOf(0, network)).toEqual([2]);
  expect(coverage.offNetwork(network)).toEqual([3]);
  expect(coverage.qualitiesOf(3, network)).toMatchObject([{ peer: 1, grade: 'weak', broadcasts: 0 }]);
  expect(coverage.offNetwork(covered(radio, inRow(-15, 0, 15), [1]).network)).toEqual([0, 2]);
});

test("in a contact trace, a hotspot's links are the access point's contacts", () => {
  const contacts = [
    [0, 2],
    [1, 2],
  ];
  const { network, coverage } = covered({ hotspot: {} }, inRow(0, 1, 500), [], contacts);
  expect(coverage.links(network)).toEqual([[0, 2]]);
  expect(coverage.offNetwork(network)).toEqual([1]);
});
