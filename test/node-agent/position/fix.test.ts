import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fixIn } from '../../../node-agent/position/gpsd.ts';
import { project } from '../../../node-agent/position/mercator.ts';

const report = (fields) => JSON.stringify({ class: 'TPV', mode: 2, lat: 45, lon: 7, ...fields });

test('a report with a fix gives its place', () => {
  expect(fixIn(`${report({})}\r`)).toMatchObject({ latitude: 45, longitude: 7 });
});

test.each([{ mode: 1 }, { class: 'SKY' }, { lat: undefined }, { lat: '45' }, { lat: 89.1 }, { lon: -180.1 }])(
  'a report with %j gives none',
  (fields) => expect(fixIn(report(fields))).toBeNull(),
);

test('any line gives a finite place or none', () => {
  const value = fc.oneof(fc.jsonValue(), fc.double({ min: -200, max: 200 }));
  const property = fc.property(value, value, fc.nat(), (lat, lon, cut) => {
    const line = report({ lat, lon });
    const fix = fixIn(line);
    expect(fixIn(line.slice(0, cut % line.length))).toBeNull();
    expect(fix === null || Number.isFinite(fix.x + fix.y + fix.scale)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([0, 45, -60, 85])('at latitude %i, a thousandth of a degree of arc is 111.2 m either way', (latitude) => {
  const here = project(latitude, 7);
  const east = project(latitude, 7 + 0.001 / Math.cos((latitude * Math.PI) / 180));
  expect((project(latitude + 0.001, 7).y - here.y) * here.scale).toBeCloseTo(111.2, 1);
  expect((east.x - here.x) * here.scale).toBeCloseTo(111.2, 1);
});
