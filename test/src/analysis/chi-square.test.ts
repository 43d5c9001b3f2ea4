import { expect, test } from 'vitest';
import {
  chiSquareIndex,
  drawOptimum,
  kMedianReference,
  nodalReference,
  spatialReference,
} from '../../../src/analysis/chi-square.ts';
import { DistanceBins } from '../../../src/analysis/distance-bins.ts';
import { SeededRandom, sample } from '../../../src/random.ts';
import { AREA, scatter } from './instances.ts';

const NODES = scatter(new SeededRandom(1, 'nodes'), 320);
const FEW_NODES = NODES.slice(0, 80);
const MANY_NODES = scatter(new SeededRandom(2, 'nodes'), 1000);
const REFERENCES = {
  nodal: [(random) => nodalReference(NODES, 30, random), (random) => sample(random, NODES, 30)],
  spatial: [(random) => spatialReference(AREA, 30, random), (random) => scatter(random, 30)],
  'k-median': [(random) => kMedianReference(FEW_NODES, 12, random), (random) => drawOptimum(FEW_NODES, 12, random)],
  'sampled nodal': [(random) => nodalReference(MANY_NODES, 110, random), (random) => sample(random, MANY_NODES, 110)],
};

test('the index of five points in a row is as worked out by hand', () => {
  const bins = new DistanceBins(Float64Array.of(1, 2, 3, 4, 5, 6, 7, 8, 9, 10));
  const row = [0, 1, 2, 3, 4].map((x) => ({ x, y: 0 }));
  // Each bin expects one pair. The first four get 4, 3, 2 and 1, and the other six none.
  expect(chiSquareIndex(row, bins, new SeededRandom(1, 'test'))).toBeCloseTo(9 + 4 + 1 + 0 + 6);
});

test('the ten bins are equally likely', () => {
  const { shares } = nodalReference(NODES, 30, new SeededRandom(1, 'test')).bins;
  expect([...shares]).toEqual(Array(10).fill(expect.closeTo(0.1, 2)));
});

test('equal distances share a bin, and a distance the reference lacks still counts', () => {
  const bins = new DistanceBins(Float64Array.of(1, 1, 1, 2));
  expect([...bins.shares].filter(Boolean)).toEqual([0.75, 0.25]);
  expect([...bins.count(Float64Array.of(0, 1.5, 99))].filter((_, bin) => bins.shares[bin] > 0)).toEqual([2, 1]);
});

test.each(Object.keys(REFERENCES))(
  'about 19 in 20 fresh draws fall in the %s band, and a cluster far outside',
  (name) => {
    const [build, draw] = REFERENCES[name];
    const random = new SeededRandom(1, name);
    let inside = 0;
    for (let round = 0; round < 6; round++) {
      const { bins, band } = build(random);
      for (let fresh = 0; fresh < 100; fresh++) if (chiSquareIndex(draw(random), bins, random) <= band) inside++;
      const cluster = scatter(random, draw(random).length, { x: 20, y: 20, width: 70, height: 70 });
      expect(chiSquareIndex(cluster, bins, random)).toBeGreaterThan(2 * band);
    }
    expect(inside / 600).toBeGreaterThan(0.91);
    expect(inside / 600).toBeLessThan(0.985);
  },
);
