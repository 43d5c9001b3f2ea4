import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadScenario } from '../../../emulator/scenario/load.ts';
import { presetFile } from '../../../emulator/scenario/preset-file.ts';
import { keysOfPreset, listPresets, PRESETS } from '../../../emulator/scenario/presets.ts';
import { describeNeeding, SHARED } from '../../fixtures/requirements.ts';
import { loadText, refusal } from './scenario-files.ts';

test.each(PRESETS)('$name is listed, and its file loads to the same scenario', async (preset) => {
  const { name } = preset;
  const { scenario } = await loadScenario(name, []);
  expect(scenario).toMatchObject(keysOfPreset(preset));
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

test('the key `preset` lies under the other keys, and leaves no trace in the resolved scenario', async () => {
  const { scenario } = await loadScenario('recommended', ['access.maxHops=4']);
  expect(scenario.access).toMatchObject({ mode: 'ring', maxHops: 4 });
  expect(scenario).not.toHaveProperty('preset');
  expect(await loadText('Preset: Recommended\naccess: { maxHops: 4 }')).toStrictEqual(scenario);
  expect(await loadText('preset: demo', 'access.maxHops=4', 'preset=recommended')).toStrictEqual(scenario);
  expect((await loadScenario({ preset: 'recommended', access: { maxHops: 4 } }, [])).scenario).toStrictEqual(scenario);
  expect((await loadScenario('small', ['preset=recommended'])).scenario).toMatchObject({
    nodes: 40,
    access: { mode: 'ring' },
  });
});

test("what comes from the key `preset` gives way like a default, and a fault in it is laid at the preset's door", async () => {
  expect((await loadText('preset: demo\nduration: 800')).warmup).toBe(0);
  expect((await loadText('preset: room\nrequests: [{ at: 2, node: 1 }]')).requests).toHaveLength(1);
  expect(await refusal('preset: chain\nmobility: { positions: [[0, 0]] }')).toMatch(
    /^preset chain: requests.0.node is 8/,
  );
  expect(await refusal('seed: 2\npreset: rom')).toMatch(
    /^mine.yaml:2: preset is "?rom"?; there is no such preset; did you mean room/,
  );
});

describeNeeding(['../shared'], 'the crowds', () => {
  test.each(['room', 'camp', 'chain', 'idle'])("%s is the shared case, with the devices' policy", async (name) => {
    const { scenario } = await loadScenario(join(SHARED, 'cases/crowds', `${name}.yaml`), [
      'replication.policy=seeking',
    ]);
    expect((await loadScenario(name, [])).scenario).toStrictEqual(scenario);
  });
});
