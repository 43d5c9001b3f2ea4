/** A sweep over `radio: field` and its like changes eight keys at once. For people, they are one key with a name. */
import { valueAt } from '../../scenario/key-path.ts';
import { resolveScenario } from '../../scenario/load.ts';
import type { RadioPresetName } from '../../scenario/radio.ts';
import type { Scenario } from '../../scenario/schema.ts';
import { type Grid, valueText } from './grid.ts';

function nearestPreset({ hotspot, noiseDbm }: Scenario['radio']): RadioPresetName | undefined {
  return hotspot !== null ? 'hotspot' : noiseDbm !== null ? 'field' : undefined;
}

/** The key `radio` replaces those keys whose values follow from it in every cell, if there are several. */
export function withNamedRadios(grid: Grid): Grid {
  const { keys, cells } = grid;
  const presets = cells.map(({ runs }) => nearestPreset(runs[0]!.scenario.radio));
  const scenarios = new Map([...new Set(presets)].map((preset) => [preset, resolveScenario({ radio: { preset } })]));
  const follows = keys.map(
    (key, column) =>
      key.startsWith('radio.') &&
      cells.every(
        ({ values }, at) =>
          valueText(values[column]) === valueText(valueAt(scenarios.get(presets[at]), key.split('.'))),
      ),
  );
  if (follows.filter(Boolean).length < 2) return grid;
  const first = keys.findIndex((key) => key.startsWith('radio.'));
  const folded = <Value>(row: Value[], radio: Value): Value[] =>
    row.filter((_, column) => !follows[column]).toSpliced(first, 0, radio);
  return {
    keys: folded(keys, 'radio'),
    cells: cells.map((cell, at) => ({ ...cell, values: folded(cell.values, presets[at] ?? 'default') })),
  };
}
