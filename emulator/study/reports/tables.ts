/** A grid of runs as tidy CSV for programs, and as a table for people. */

import { join } from 'node:path';
import type { Estimate } from '../../../src/analysis/interval.ts';
import { printable } from '../../../src/text/printable.ts';
import { shortened } from '../../../src/text/shown.ts';
import { writeWhole } from '../../recording/results/run-folder.ts';
import { csvText } from './csv.ts';
import { type Grid, valueText } from './grid.ts';
import { appliesTo, METRICS } from './metrics.ts';
import { UNUSED } from './settings.ts';

/** Returns the files' paths. */
export function writeCsvFiles({ keys, cells }: Grid, folder: string): string[] {
  const runs = cells.flatMap((cell) =>
    cell.runs.map(({ scenario, figures, digest }) => [
      ...cell.values.map(valueText),
      scenario.seed,
      ...figures,
      digest,
    ]),
  );
  const results = cells.flatMap(({ values, estimates }) =>
    estimates.map((found, index) => {
      const { mean = null, low = null, high = null, count = 0 } = found ?? {};
      return [...values.map(valueText), METRICS[index]!.name, mean, low, high, count];
    }),
  );
  const files = {
    'runs.csv': [[...keys, 'seed', ...METRICS.map(({ name }) => name), 'digest'], ...runs],
    'results.csv': [[...keys, 'metric', 'mean', 'low', 'high', 'n'], ...results],
  };
  return Object.entries(files).map(([name, rows]) => {
    const path = join(folder, name);
    writeWhole(path, csvText(rows));
    return path;
  });
}

function rounded(value: number, digits: number): string {
  return value.toLocaleString(
    'en-US',
    value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits },
  );
}

/** Says how many runs had the figure if some of the `runs` had none. */
export function estimateText(found: Estimate | null, runs: number): string {
  if (found === null) return '–';
  const margin = found.high - found.mean;
  const spread = margin > Math.abs(found.mean) * 1e-9 ? ` ± ${rounded(margin, 2)}` : '';
  return `${rounded(found.mean, 3)}${spread}${found.count < runs ? ` (${found.count} of ${runs})` : ''}`;
}

/** The main metrics, or those of lost frames: a row for each cell, under a header. */
export function mainTable(
  { keys, cells }: Grid,
  heading: 'name' | 'label',
  which: 'isMain' | 'isLoss' = 'isMain',
): string[][] {
  const firstRuns = cells.map(({ runs }) => runs[0]!);
  const shown = METRICS.map((metric) => metric[which] === true && appliesTo(metric, firstRuns));
  const isShown = (_: unknown, index: number): boolean => shown[index]!;
  return [
    [...keys, 'seeds', ...METRICS.filter(isShown).map((metric) => metric[heading])],
    ...cells.map(({ values, runs, estimates }) => [
      ...values.map((value) => (value === UNUSED ? '–' : printable(shortened(valueText(value))))),
      String(runs.length),
      ...estimates.filter(isShown).map((found) => estimateText(found, runs.length)),
    ]),
  ];
}
