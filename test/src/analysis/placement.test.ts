import { expect, test } from 'vitest';
import { MOST_SOLVER_NODES, PlacementAnalysis } from '../../../src/analysis/placement.ts';
import { targetReplicas } from '../../../src/analysis/target.ts';
import { contains } from '../../../src/geometry.ts';
import { SeededRandom } from '../../../src/random.ts';
import { AREA, scatter } from './instances.ts';

const ZONE = { x: 0, y: 0, width: 100, height: 100 };
const analysis = (zone = ZONE) => new PlacementAnalysis(AREA, zone, 1);

/** The replicas are the first `count` nodes in `within`. */
function layoutOf(size, count, within = AREA, seed = 1) {
  const nodes = scatter(new SeededRandom(seed, 'nodes'), size);
  const replicas = [...nodes.keys()].filter((node) => contains(within, nodes[node])).slice(0, count);
  return { x: nodes.map(({ x }) => x), y: nodes.map(({ y }) => y), replicas };
}

test('replicas that gather in the zone fit it, and no longer fit the whole area', () => {
  const fitted = (layout) =>
    ['nodal', 'spatial', 'zone'].filter((name) => {
      const { index, band } = analysis().fit(layout, name);
      return index <= band;
    });
  expect(fitted(layoutOf(320, 30))).toEqual(['nodal', 'spatial']);
  expect(fitted(layoutOf(320, 30, ZONE))).toEqual(['zone']);
});

test('there is no fit with under five replicas, with no zone, or with too few nodes', () => {
  expect(analysis().fit(layoutOf(40, 4), 'nodal')).toBeNull();
  expect(analysis().fit(layoutOf(40, 5), 'nodal')).not.toBeNull();
  expect(analysis(null).fit(layoutOf(40, 5), 'zone')).toBeNull();
  expect(analysis().fit(layoutOf(40, 30), 'zone')).toBeNull();
  expect(analysis().fit(layoutOf(8, 8), 'nodal')).toBeNull();
});

test('over their limit the solvers decline, and the nodal fit goes on', () => {
  const layout = layoutOf(MOST_SOLVER_NODES + 1, 30);
  expect(analysis().fit(layout, 'kMedian')).toBeNull();
  expect(analysis().costRatio(layout)).toBeNull();
  expect(analysis().facilityCount(layout, 0.01, 100, 10)).toBeNull();
  expect(analysis().fit(layout, 'nodal').index).toBeGreaterThan(0);
});

test('the cost ratio of three nodes in a row is as worked out by hand', () => {
  const row = (...replicas) => analysis().costRatio({ x: [0, 10, 20], y: [0, 0, 0], replicas });
  expect(row(1).ours).toBe(1);
  expect(row(0).ours).toBe(30 / 20);
  expect(Math.abs(row(0).random - 80 / 60)).toBeLessThan(0.15);
  expect(row()).toBeNull();
  expect(row(0, 1, 2)).toBeNull();
});

test.each([0.01, 0.02])("at λ = %d the centralised count is near the paper's target", (rate) => {
  const count = analysis().facilityCount(layoutOf(120, 0), rate, 100, 10);
  expect(Math.abs(count / targetReplicas(120, rate, 100, 10) - 1)).toBeLessThan(0.1);
});

test('answers do not depend on earlier calls, even if a layout is changed in place', () => {
  const answers = (judge, layout) => [
    ...['nodal', 'spatial', 'zone', 'kMedian'].map((name) => judge.fit(layout, name)),
    judge.costRatio(layout),
    judge.facilityCount(layout, 0.01, 100, 10),
  ];
  const used = analysis();
  const layout = layoutOf(50, 6);
  for (const change of [() => {}, () => layout.replicas.push(40), () => layout.y.reverse()]) {
    change();
    expect(answers(used, layout)).toEqual(answers(analysis(), layout));
  }
});
