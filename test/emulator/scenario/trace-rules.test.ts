import { rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { loadTracks } from '../../../emulator/mobility/models/models.ts';
import { positionAt } from '../../../emulator/mobility/track.ts';
import { loadScenario, resolveScenario } from '../../../emulator/scenario/load.ts';
import { folderOfThisTest } from '../../fixtures/programs.ts';
import { loadText, refusal, saved } from './scenario-files.ts';

const FILE = 'mobility: {file: walk.csv}\n';
let trace: string;
beforeEach(() => {
  trace = join(folderOfThisTest(), 'walk.csv');
  writeFileSync(trace, 'time,id,x,y\n50,7,-500,9000\n50,3,-400.5,9030\n');
});

test('the path is relative to the scenario file, and nodes and area come from the trace', async () => {
  const scenario = await loadText(`${FILE}demand: [{rate: 1, zone: {x: -510, y: 8990, width: 20, height: 20}}]`);
  expect(scenario).toMatchObject({
    nodes: 2,
    area: { width: 100, height: 30 },
    mobility: { model: 'trace', file: trace },
  });
  expect(await loadText(JSON.stringify(scenario))).toStrictEqual(scenario);
  expect(await loadTracks(resolveScenario(scenario))).toHaveLength(2);
});

test("with --set the path is relative to the working directory, and a preset's nodes give way", async () => {
  const flag = `mobility.file=${relative('.', trace)}`;
  expect((await loadText('mobility: {file: other.csv}', flag)).mobility.file).toBe(trace);
  expect((await loadScenario('small', [flag])).scenario.nodes).toBe(2);
});

test('the run uses the reading that the check made', async () => {
  const scenario = await loadText(FILE);
  rmSync(trace);
  expect(positionAt((await loadTracks(scenario))[0], 0)).toEqual({ x: -400.5, y: 9030 });
});

test('a run that ends before the trace starts, and ids that are not the node numbers, get warnings', async () => {
  const warnings = [];
  await loadScenario(saved(`${FILE}duration: 50\nfaults: [{at: 1, crash: [0]}]`), [], (text) => warnings.push(text));
  expect(warnings).toEqual([expect.stringContaining('starts at 50 s'), expect.stringContaining("trace's id 3")]);
});

test('keys say how to read the trace, and a scenario that has none gains none', async () => {
  writeFileSync(trace, '300 a 0 0\n400 a 100 0\n');
  for (const start of ['first', '300']) {
    const scenario = await loadText(FILE, 'mobility.columns=[time,id,x,y]', `mobility.start=${start}`);
    expect(positionAt((await loadTracks(scenario))[0], 10)).toEqual({ x: 10, y: 0 });
  }
  expect(Object.keys(resolveScenario({}).mobility)).toEqual(['model', 'speed', 'pause', 'clusters', 'clusterSpread']);
});

test("whether anybody meets is judged by the run's range and duration", async () => {
  writeFileSync(trace, 'time,id,x,y\n0,0,0,0\n0,1,100,0\n100,1,0,0\n');
  const warningsOf = async (...sets) => {
    const warnings = [];
    await loadScenario(saved(FILE), sets, (text) => warnings.push(text));
    return warnings;
  };
  expect(await warningsOf('duration=79')).toEqual([expect.stringContaining('nobody seems ever to meet')]);
  expect(await warningsOf('duration=81')).toEqual([]);
  expect(await warningsOf('duration=79', 'radio.range=22')).toEqual([]);
});

test.each([
  ['mobility: {maxGap: 60}', 'mobility.maxGap is 60; that needs mobility.file'],
  [`${FILE}nodes: 3`, 'mine.yaml:2: nodes is 3; it must be the number of nodes in the trace (2)'],
  [`${FILE}area: {width: 50}`, 'area.width is 50; the trace spans 99.5 m'],
  [`${FILE}demand: [{rate: 1, zone: {x: 0, y: 0, width: 9, height: 9}}]`, 'x from -500 to -400.5'],
  [`${FILE}faults: [{at: 1, crash: [7]}]`, 'a node id from 0 to 1'],
  [`${FILE}traffic: [{from: 0, to: 2, rate: 1}]`, 'a node id from 0 to 1'],
  [`${FILE}requests: [{at: 1, node: 2}]`, 'a node id from 0 to 1'],
  ['mobility: {file: absent.csv}', 'mine.yaml:1: mobility.file leads to absent.csv, and there is no such file'],
  ['mobility: {model: trace}', 'that needs mobility.file'],
  ['mobility: {model: static, file: walk.csv}', 'with mobility.file it must be trace'],
  ['mobility: {positions: [[0, 0]], file: walk.csv}', 'keep one'],
])('%j is refused', async (text, message) => {
  expect(await refusal(text)).toContain(message);
});

test('an empty scenario file gets a warning', async () => {
  const warnings = [];
  await loadScenario(saved(''), [], (text) => warnings.push(text));
  expect(warnings).toEqual([expect.stringContaining('has no keys')]);
});
