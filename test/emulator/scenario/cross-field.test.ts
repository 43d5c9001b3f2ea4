import { expect, test } from 'vitest';
import { resolveScenario } from '../../../emulator/scenario/load.ts';
import { loadText, refusal } from './scenario-files.ts';

test.each([
  ['duration: 999.9', { warmup: 0 }],
  ['duration: 1000', { warmup: 500 }],
  ['{duration: 100, warmup: 99}', { warmup: 99 }],
  [
    'mobility: {positions: [[-5, 0], [350, 10]]}',
    { nodes: 2, area: { width: 350, height: 200 }, mobility: { model: 'static' } },
  ],
  ['replication: {initialNodes: [0, 319]}', { replication: { initialReplicas: 2 } }],
  ['replication: {initialNodes: []}', { replication: { initialReplicas: 0 } }],
  ['mobility: {speed: [2, 2], pause: 0}', { mobility: { speed: [2, 2] } }],
  [`content: {name: ${'é'.repeat(60)}}`, { content: { name: 'é'.repeat(60) } }],
])('%s resolves, and resolves again to the same', async (text, expected) => {
  const scenario = await loadText(text);
  expect(scenario).toMatchObject(expected);
  expect(resolveScenario(JSON.parse(JSON.stringify(scenario)))).toStrictEqual(scenario);
});

test.each([
  ['{duration: 100, warmup: 100}', 'warmup is 100; it must be less than duration (100)'],
  ['mobility: {speed: [5, 1]}', 'the lowest speed must come first'],
  ['{nodes: 3, mobility: {positions: [[0, 0]]}}', 'nodes is 3; it must be the number of mobility.positions (1)'],
  ['mobility: {model: random-waypoint, positions: [[0, 0]]}', 'it must be static'],
  ['{area: {width: 5}, mobility: {positions: [[6, 0]]}}', 'mobility.positions.0 is [6, 0]; it lies beyond the area'],
  ['{area: {width: 0.1, height: 0.1}, mobility: {pause: 0}}', 'would last under 0.1 s'],
  ['replication: {initialReplicas: 321}', 'at most nodes (320)'],
  ['replication: {initialNodes: [1, 1]}', 'initialNodes.1 is 1; that node is listed twice'],
  ['replication: {initialNodes: [320]}', 'a node id from 0 to 319'],
  ['replication: {initialNodes: [1], initialReplicas: 2}', 'the number of replication.initialNodes (1)'],
  ['replication: {initialReplicas: 0, keepLast: true}', 'needs at least one initial replica'],
  ['content: {name: "a\\nb"}', 'no control characters'],
  ['requests: [{at: 1, node: 320}]', 'requests.0.node is 320'],
  ['demand: [{rate: 1}, {rate: 2}]', 'demand.1.from is 0; it must be later than the phase before (0)'],
  ['demand: [{rate: 1, zone: {x: 201, y: 0, width: 5, height: 5}}]', 'it must overlap the area'],
  [`content: {name: ${'é'.repeat(61)}}`, 'it takes 122 bytes in UTF-8'],
])('%s is refused', async (text, message) => {
  expect(await refusal(text)).toContain(message);
});

test.each([
  ['faults: [{at: 1, crash: 3}]', 'put it in [ ]'],
  ['faults: [{at: 1, crash: [0-5]}]', 'ranges are not read'],
  ['faults: [{at: 1, loss: 20%}]', 'such as 0.2 for 20%'],
  ['radio: {captureDb: 10 dB}', 'from 0.1 to 40, or null (write the number alone)'],
  ['traffic: [{from: 1, to: brodcast, rate: 1}]', 'or broadcast (did you mean broadcast?)'],
])('%s gets a hint', async (text, hint) => {
  expect(await refusal(text)).toContain(hint);
});
