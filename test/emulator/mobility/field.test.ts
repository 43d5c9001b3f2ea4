import { expect, test } from 'vitest';
import { GridField } from '../../../emulator/mobility/grid-field.ts';
import { loadTracks } from '../../../emulator/mobility/models/models.ts';
import { positionAt, rest, standStill, travel } from '../../../emulator/mobility/track.ts';
import { resolveScenario } from '../../../emulator/scenario/load.ts';
import { distance } from '../../../src/geometry.ts';

const scenario = resolveScenario({ nodes: 200, mobility: { speed: [1, 30], pause: 2 } });

test.each([10, 20, 150])('within %i m, the grid finds what a scan of all nodes finds', async (radius) => {
  const field = new GridField(await loadTracks(scenario), radius);
  const tracks = await loadTracks(scenario);
  for (let step = 0; step < 400; step++) {
    const node = step % 200;
    field.advance(step * 37_000);
    const points = tracks.map((track) => positionAt(track, step * 0.037));
    const others = points
      .map((point, id) => ({ id, away: distance(point, points[node]) }))
      .filter(({ id }) => id !== node);
    const { count, nodes, distances } = field.around(node, radius);
    const near = others.filter(({ away }) => away <= radius);
    expect([...nodes.subarray(0, count)]).toEqual(near.map(({ id }) => id));
    expect(near.filter(({ away }, index) => Math.abs(distances[index] - away) > 1e-9)).toEqual([]);
    const candidates = others.filter(({ id }) => id % (1 + (step % 40)) === 0).sort((a, b) => a.away - b.away);
    expect(field.nearest(node, new Set(candidates.map(({ id }) => id)))).toBe(candidates[0].id);
  }
});

test('a position depends on the time alone, not on what was asked before', async () => {
  const [track] = await loadTracks(scenario);
  const early = positionAt(track, 12.5);
  const late = positionAt(track, 900);
  expect(positionAt(track, 12.5)).toEqual(early);
  expect(positionAt((await loadTracks(scenario))[0], 900)).toEqual(late);
  expect(late).not.toEqual(early);
});

test('the layout is a number only while nobody moves, and another after every change', () => {
  const legs = [rest(0, 1, { x: 0, y: 0 }), travel(1, 2, { x: 0, y: 0 }, { x: 9, y: 0 }), rest(2, 9, { x: 9, y: 0 })];
  const walker = { legAt: (seconds) => legs.find(({ end }) => seconds < end) };
  const field = new GridField([walker, standStill({ x: 25, y: 0 })], 20);
  const layoutAt = (seconds) => {
    field.advance(seconds * 1e6);
    return field.layout;
  };
  const [first, unchanged, walking, arrived] = [0, 0.5, 1.5, 3].map(layoutAt);
  field.place(1, { x: 5, y: 5 });
  expect([unchanged, walking]).toEqual([first, null]);
  expect(new Set([null, first, arrived, field.layout]).size).toBe(4);
});
