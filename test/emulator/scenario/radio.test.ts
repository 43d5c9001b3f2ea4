import { expect, test } from 'vitest';
import { loadText, refusal } from './scenario-files.ts';

const FIELD = { standard: '802.11g', rateMbps: 'auto', broadcastRateMbps: 1, noiseDbm: -94, shadowingDb: 4, fading: 3 };

test('a name stands for a set of keys, which others change', async () => {
  expect((await loadText('radio: field')).radio).toMatchObject({ ...FIELD, hotspot: null });
  expect((await loadText('radio: hotspot')).radio).toMatchObject({
    ...FIELD,
    hotspot: { accessPoint: 0, dtim: 0.2048 },
  });
  expect((await loadText('radio: {preset: field, fading: 1}')).radio).toMatchObject({ ...FIELD, fading: 1 });
  expect((await loadText('radio: {preset: field, standard: 802.11p}')).radio).toMatchObject({ broadcastRateMbps: 3 });
  expect((await loadText('radio: {preset: hotspot, hotspot: null}')).radio.hotspot).toBeNull();
});

test('--set changes one key of a named radio, or names one', async () => {
  const { radio } = await loadText('radio: hotspot', 'radio.hotspot.dtim=0');
  expect(radio).toMatchObject({ ...FIELD, hotspot: { accessPoint: 0, dtim: 0 } });
  expect((await loadText('nodes: 5', 'radio=field', 'radio.range=30')).radio).toMatchObject({ ...FIELD, range: 30 });
});

test.each(['field', 'hotspot'])('the resolved scenario of %s loads as itself', async (name) => {
  const scenario = await loadText(`radio: ${name}`);
  expect(await loadText(JSON.stringify(scenario))).toStrictEqual(scenario);
});

test.each([
  ['radio: feild', /radio.*field/],
  ['radio: {standard: 802.11n}', /radio.standard.*802.11b, 802.11a, 802.11g/],
  ['radio: {standard: 802.11a, rateMbps: 11}', /radio.rateMbps.*802.11a has the rates 6, 9/],
  ['radio: {broadcastRateMbps: 54}', /radio.broadcastRateMbps.*802.11b has the rates/],
  ['radio: {noiseDbm: -94}', /radio.noiseDbm.*Set radio.model to log-distance/],
  ['radio: {model: log-distance, fading: 1}', /radio.fading.*Set radio.noiseDbm/],
  ['radio: {preset: field, fading: 0.1}', /radio.fading/],
  ['radio: {preset: field, captureDb: 10}', /radio.captureDb.*Leave one out/],
  ['nodes: 5\nradio: {hotspot: {accessPoint: 5}}', /radio.hotspot.accessPoint/],
  ['radio: {hotspot: {dtim: 0.001}}', /radio.hotspot.dtim.*at least 0.01/],
  ['radio: {hotspot: {agent: false}}\nrequests: [{at: 1, node: 0}]', /requests.*runs nothing/],
])('%j is refused with the reason', async (text, reason) => {
  expect(await refusal(text)).toMatch(reason);
});
