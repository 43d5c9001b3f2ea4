import { expect, test } from 'vitest';
import { loadScenario } from '../../../emulator/scenario/load.ts';
import { presetFile } from '../../../emulator/scenario/preset-file.ts';
import { listPresets, PRESETS } from '../../../emulator/scenario/presets.ts';
import { loadText } from './scenario-files.ts';

test.each(PRESETS)('$name is listed, and its file loads to the same scenario', async ({ name, overrides }) => {
  const { scenario } = await loadScenario(name, []);
  expect(scenario).toMatchObject(overrides);
  expect(listPresets()).toMatch(new RegExp(`^${name} `, 'm'));
  expect(await loadText(presetFile(name))).toStrictEqual(scenario);
});

test("the paper's file stays valid with a shorter duration and with positions", async () => {
  const text = presetFile('paper')
    .replace('duration: 10000', 'duration: 60')
    .replace('# positions:', 'positions: [[0, 0], [300, 0]]');
  expect(await loadText(text)).toMatchObject({ duration: 60, warmup: 0, nodes: 2, area: { width: 300 } });
});

test("a preset's values give way to what follows from the flags", async () => {
  expect((await loadScenario('demo', ['duration=800'])).scenario.warmup).toBe(0);
  expect((await loadScenario('demo', ['duration=2000'])).scenario.warmup).toBe(800);
  expect((await loadScenario('small', ['mobility.positions=[[0,0]]'])).scenario.nodes).toBe(1);
  await expect(loadScenario('demo', ['warmup=1500'])).rejects.toThrow('--set warmup=1500: warmup is 1500');
});

test('an unknown preset gets a suggestion', () => {
  expect(() => presetFile('dmeo')).toThrow('did you mean demo?');
});
