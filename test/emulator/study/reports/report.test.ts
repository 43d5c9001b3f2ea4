import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SaxesParser } from 'saxes';
import { beforeAll, expect, test } from 'vitest';
import { Emulation } from '../../../../emulator/emulation.ts';
import { resolveScenario } from '../../../../emulator/scenario/load.ts';
import { boxChart, lineChart, pointChart } from '../../../../emulator/study/reports/charts.ts';
import { collectRuns, findRunFolders } from '../../../../emulator/study/reports/collection.ts';
import { arrange, missingSeeds } from '../../../../emulator/study/reports/grid.ts';
import { htmlPage } from '../../../../emulator/study/reports/page.ts';
import { reportPage } from '../../../../emulator/study/reports/report-page.ts';
import { readPlacements, readSummary } from '../../../../emulator/study/reports/runs.ts';
import { SMALL } from '../../../fixtures/emulate.ts';
import { scratchFolder } from '../../../fixtures/programs.ts';

const MARKUP = '<script>"&\u0001';
let real: Awaited<ReturnType<Emulation['run']>>;

beforeAll(async () => {
  const demand = [{ from: 0, rate: 0.05, zone: { x: 0, y: 0, width: 60, height: 60 } }];
  real = await new Emulation(
    resolveScenario({ ...SMALL, duration: 150, demand, replication: { initialReplicas: 8 } }),
  ).run();
});

/** Writes the real run once for each entry, with those fields changed. */
function stored(changes) {
  const root = scratchFolder();
  for (const [name, { scenario, ...fields }] of Object.entries(changes)) {
    const summary = { ...real.summary, ...fields, scenario: { ...real.summary.scenario, ...scenario } };
    mkdirSync(join(root, name), { recursive: true });
    writeFileSync(join(root, name, 'summary.json'), JSON.stringify(summary));
    writeFileSync(join(root, name, 'placements.json'), JSON.stringify(real.placements));
  }
  return root;
}

const collected = (changes) => collectRuns(findRunFolders([stored(changes)]));

test('a run found twice counts once, and one cut short gets a notice', () => {
  const { runs, notices } = collected({ a: {}, 'deep/er/b': {}, c: { complete: false, scenario: { seed: 2 } } });
  expect(runs).toHaveLength(1);
  expect(notices).toEqual([expect.stringMatching(/c is left out: its run was cut short/)]);
});

test('one scenario and seed with two digests is an error', () => {
  expect(() => collected({ a: {}, b: { digest: 'other' } })).toThrow(/a and .*b have one scenario and seed/);
});

test('runs are grouped by the keys that differ, in numeric order, and gaps are named', () => {
  const run = (rate, seed, mean) => ({
    scenario: { seed, demand: [{ from: 0, rate }] },
    replicas: { ...real.summary.replicas, mean },
  });
  const grid = arrange(collected({ a: run(10, 1, 5), b: run(9, 1, 2), c: run(9, 2, 4) }).runs);
  expect(grid.keys).toEqual(['demand.0.rate']);
  expect(grid.cells.map(({ values }) => values)).toEqual([[9], [10]]);
  expect(grid.cells[0].estimates[0]).toMatchObject({ mean: 3, high: expect.closeTo(15.706, 2), count: 2 });
  expect(missingSeeds(grid)).toEqual([expect.stringContaining('demand.0.rate=10 has no run with seed 2')]);
  expect(reportPage('x', grid, [])).toContain('<title>Mean replicas against demand.0.rate</title>');
});

test("a run's page has every chart", () => {
  const page = reportPage('x', arrange(collected({ a: {} }).runs), []);
  for (const title of [
    'Replica count',
    'drop ratio',
    'nearest replica',
    'Workload',
    'nodal',
    'spatial',
    'zone',
    'k-median',
    'Cost',
  ]) {
    expect(page).toMatch(new RegExp(`<title>[^<]*${title}`));
  }
  expect(page).not.toMatch(/[>"\s,](NaN|undefined)\b/);
});

test('the target steps when the demand does', () => {
  const demand = [
    { from: 0, rate: 0.01 },
    { from: 75, rate: 0.1 },
  ];
  const page = reportPage('x', arrange(collected({ a: { scenario: { demand } } }).runs), []);
  const [, path] = /<g [^>]*stroke-dasharray="6,4"[^>]*><path d="M([^"]+)"/.exec(page);
  expect(new Set(path.split('L').map((point) => point.split(',')[1])).size).toBe(2);
});

const onRadio = (radio, drops = {}) => ({
  scenario: { radio },
  channel: { ...real.summary.channel, drops },
});
const textOf = (changes) => reportPage('x', arrange(collected(changes).runs), []).replace(/(<[^>]*>)+/g, '|');

test("a hotspot's page tells of its own radio and losses, and not of the disc", () => {
  const text = textOf({ a: onRadio({ preset: 'hotspot', hotspot: { accessPoint: 7 } }, { 'not-associated': 12 }) });
  expect(text).toMatch(/node 7 as the access point.*204\.8 ms.*broadcasts at 1 Mbit.*-94 dBm.*m = 3/s);
  expect(text).toContain('clients off the network|12|');
  expect(text).not.toMatch(/disc|11 Mbit/);
});

test('a sweep over radios names them, and keeps the keys that depart from a preset', () => {
  const radios = { a: onRadio({}), b: onRadio('field', { fading: 34 }), c: onRadio('hotspot') };
  const text = textOf(radios);
  expect(text).toContain('3 scenarios, which differ in radio. ');
  expect(text).toContain('|field|1|0|0|34|0|0|');
  expect(text).toMatch(/radio=default\|radio=field\|radio=hotspot.*Reach\|A disc of 20 m\|A mean signal/s);
  expect(textOf({ ...radios, d: onRadio({ preset: 'field', rateMbps: 54 }) })).toContain(
    'differ in radio, radio.rateMbps. ',
  );
  expect(textOf({ a: onRadio({}), b: onRadio({ range: 30, rateMbps: 2 }) })).toContain(
    'differ in radio.range, radio.rateMbps. ',
  );
});

test.each([
  ['{"format": 1', /summary.json: this is not whole JSON/],
  ['{"format": 2}', /summary.json: its format is 2/],
  ['null', /summary.json: it has no format/],
  ['{"format": 1, "complete": 3}', /summary.json: complete is not as a run writes it/],
])('the summary %s is refused', (text, message) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'summary.json'), text);
  expect(() => readSummary(folder)).toThrow(message);
});

test('placements may be absent, but not inconsistent', () => {
  const folder = scratchFolder();
  expect(readPlacements(folder)).toBeNull();
  writeFileSync(join(folder, 'placements.json'), '{"format":1,"snapshots":[{"t":1,"x":[1],"y":[1],"replicas":[1]}]}');
  expect(() => readPlacements(folder)).toThrow(/placements.json: snapshots.0 .*not among the nodes/);
});

test('charts are well-formed SVG whatever their text and gaps, and a page saves them unchanged', () => {
  const axes = { title: MARKUP, x: MARKUP, y: MARKUP, logY: true, rules: [{ y: 2, label: MARKUP }] };
  const points = [0, 1, Number.NaN, 30].map((y, x) => ({ x, y, low: y - 2, high: y + 2 }));
  const curves = [false, true].map((markers) => ({ label: MARKUP, points, markers }));
  const charts = [
    lineChart(axes, curves),
    lineChart(axes, []),
    pointChart(axes, ['a', 'b', 'c', MARKUP], curves),
    boxChart(axes, [{ label: MARKUP, low: 0, p25: 1, p50: 2, p75: 3, high: 9 }]),
  ];
  for (const svg of charts) {
    const parser = new SaxesParser({ xmlns: true });
    const spaces = new Set();
    parser.on('opentag', ({ uri }) => spaces.add(uri));
    parser.write(svg).close();
    expect([...spaces]).toEqual(['http://www.w3.org/2000/svg']);
    expect(svg).not.toMatch(/NaN|Infinity/);
  }
  const page = htmlPage(MARKUP, [{ heading: MARKUP }, { text: MARKUP }, { table: [[MARKUP], [MARKUP]] }, { charts }]);
  expect(page).not.toContain('<script');
  expect([...page.matchAll(/base64,([^"]+)/g)].map(([, data]) => Buffer.from(data, 'base64').toString())).toEqual(
    charts,
  );
});
