/** The radio's presets, and the keys under `radio` whose defaults follow from others. */
import { STANDARDS, type StandardName } from '../phy/standards.ts';
import { isSection, overlaid, valueAt } from './key-path.ts';

/** Ad hoc 802.11g as cards give it. Its broadcasts go at the standard's slowest rate. */
const FIELD = {
  standard: '802.11g',
  rateMbps: 'auto',
  model: 'log-distance',
  noiseDbm: -94,
  shadowingDb: 4,
  fading: 3,
};

const RADIO_PRESETS = { field: FIELD, hotspot: { ...FIELD, hotspot: { accessPoint: 0, dtim: 0.2048 } } };

export type RadioPresetName = keyof typeof RADIO_PRESETS;
export const RADIO_PRESET_NAMES = Object.keys(RADIO_PRESETS) as [RadioPresetName, ...RadioPresetName[]];

/** Spells out `radio.preset`, and the rates that the standard implies. What is wrong is left for the schema to find. */
export function withRadioDefaults(input: unknown): unknown {
  const given = valueAt(input, ['radio']);
  if (!isSection(input) || !isSection(given)) return input;
  const preset = valueAt(RADIO_PRESETS, [String(given.preset)]);
  const radio = overlaid(preset ?? {}, given) as Record<string, unknown>;
  if (!Object.hasOwn(STANDARDS, String(radio.standard))) return { ...input, radio };
  const { defaultMbps, rates } = STANDARDS[radio.standard as StandardName];
  return {
    ...input,
    radio: { rateMbps: defaultMbps, ...(preset !== undefined && { broadcastRateMbps: rates[0]!.mbps }), ...radio },
  };
}

/** The access point, if it runs no agent. */
export function bareAccessPointOf({
  radio,
}: {
  radio: { hotspot: { accessPoint: number; agent: boolean } | null };
}): number | null {
  return radio.hotspot === null || radio.hotspot.agent ? null : radio.hotspot.accessPoint;
}
