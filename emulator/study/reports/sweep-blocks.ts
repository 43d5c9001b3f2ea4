/** The page for several scenarios: the main metrics against each key that was swept. */

import { shortened } from '../../../src/text/shown.ts';
import { shapeAt } from '../../scenario/shape.ts';
import { type Curve, lineChart, pointChart } from './charts.ts';
import { type Cell, type Grid, valueText } from './grid.ts';
import { meanPoints } from './mean-points.ts';
import { appliesTo, METRICS } from './metrics.ts';
import type { Block } from './page.ts';
import { readSummary } from './runs.ts';
import { UNUSED } from './settings.ts';
import { estimateText, mainTable } from './tables.ts';

const MAX_CURVES = 8;
const MAX_CHOICES = 10;
/** Positive values that span this factor get a log axis. */
const LOG_SPAN = 50;
const SHARES: [number, number] = [0, 1];
/** A key's unit is in the words that describe it. */
const UNITS: [RegExp, string][] = [
  [/m\/s/, 'm/s'],
  [/ a second/, '1/s'],
  [/seconds/i, 's'],
  [/metres/i, 'm'],
  [/bytes/i, 'bytes'],
  [/in dB/, 'dB'],
];

function isWide(values: number[]): boolean {
  const sorted = values.filter(Number.isFinite).sort((one, other) => one - other);
  return sorted.length > 0 && sorted[0]! > 0 && sorted.at(-1)! / sorted[0]! >= LOG_SPAN;
}

/** Settings that grow by a factor, as in 1, 2, 4, 8, 16, would crowd the start of a linear axis. */
function isBunched(values: number[]): boolean {
  const sorted = [...new Set(values)].sort((one, other) => one - other);
  return sorted.length >= 5 && sorted[0]! > 0 && sorted[(sorted.length - 1) >> 1]! <= sorted.at(-1)! / 4;
}

function textsAt({ values }: Cell, columns: number[]): string[] {
  return columns.map((column) => valueText(values[column]));
}

/** Leaves out a key that only moves in step with an earlier one, as `warmup` can with `duration`. */
function sweptColumns({ keys, cells }: Grid): number[] {
  const kinds = (...columns: number[]): number =>
    new Set(cells.map((cell) => JSON.stringify(textsAt(cell, columns)))).size;
  const inStep = (one: number, other: number): boolean => kinds(one, other) === kinds(one);
  const columns = keys.map((_, column) => column);
  return columns.filter((column) => !columns.slice(0, column).some((earlier) => inStep(earlier, column)));
}

/** A run that does not use a key has the same result at every value of it. */
function atEveryValue(cells: Cell[], column: number): Cell[] {
  const used = cells.map(({ values }) => values[column]).filter((value) => value !== UNUSED);
  const distinct = [...new Map(used.map((value) => [valueText(value), value])).values()];
  return cells.flatMap((cell) =>
    cell.values[column] === UNUSED
      ? distinct.map((value) => ({ ...cell, values: cell.values.with(column, value) }))
      : cell,
  );
}

function againstKey({ keys, cells: given }: Grid, column: number, others: number[]): Block[] {
  const cells = atEveryValue(given, column);
  const key = keys[column]!;
  const isNumeric = cells.every(({ values }) => typeof values[column] === 'number');
  const choices = [...new Set(cells.map(({ values }) => valueText(values[column])))];
  const xOf = ({ values }: Cell): number =>
    isNumeric ? (values[column] as number) : choices.indexOf(valueText(values[column]));
  const labelOf = ({ values }: Cell): string =>
    others
      .filter((other) => values[other] !== UNUSED)
      .map((other) => {
        const text = valueText(values[other]);
        const isName = typeof values[other] === 'string' && /^[a-z./]/i.test(text) && !/^(true|false|null)$/.test(text);
        return isName ? text : `${keys[other]}=${text}`;
      })
      .join(', ') || (others.length > 0 ? `no ${keys[others[0]!]}` : '');
  const labels = [...new Set(cells.map(labelOf))];
  const heading = { heading: `Against ${key}` };
  if (labels.length > MAX_CURVES || (!isNumeric && choices.length > MAX_CHOICES)) {
    return [heading, { text: 'There are too many settings to draw. Report on fewer runs, or plot results.csv.' }];
  }
  const meaning = shapeAt(key.split('.').map((part) => (/^\d+$/.test(part) ? Number(part) : part)))?.description;
  const unit = UNITS.find(([words]) => words.test(meaning ?? ''))?.[1];
  const x = unit && isNumeric ? `${key} (${unit})` : key;
  const charts = METRICS.flatMap(({ label: y, isMain, isLinear }, metric) => {
    if (!isMain || cells.every(({ estimates }) => estimates[metric] === null)) return [];
    const curves: Curve[] = labels.map((label) => ({
      label,
      markers: true,
      points: cells
        .filter((cell) => labelOf(cell) === label)
        .map((cell) => ({ ...cell.estimates[metric], x: xOf(cell), y: cell.estimates[metric]?.mean ?? Number.NaN }))
        .sort((one, other) => one.x - other.x),
    }));
    const isShare = y.startsWith('Share');
    const logY = !isShare && !isLinear && isWide(curves.flatMap(({ points }) => points.map((point) => point.y)));
    const axes = {
      title: `${y.replace(/ \(.*\)$/, '')} against ${key}`,
      x,
      y,
      logY,
      yDomain: isShare ? SHARES : undefined,
    };
    return isNumeric
      ? lineChart({ ...axes, logX: isWide(cells.map(xOf)) || isBunched(cells.map(xOf)) }, curves)
      : pointChart(axes, choices.map(shortened), curves);
  });
  return [heading, ...(meaning ? [{ text: meaning.replaceAll('`', '') }] : []), { charts }];
}

function differsOnlyInCode({ keys, cells }: Grid): boolean {
  const isOfCode = (key: string): boolean => key === 'program' || key === 'replication.policy';
  return keys.every(isOfCode) && cells.some(({ runs }) => runs[0]!.ownCode !== undefined);
}

/** For one scenario under several programs or policies: every figure, and the counts over time. */
function sideBySide({ keys, cells }: Grid): Block[] {
  const runs = cells.flatMap((cell) => cell.runs);
  const names = cells.map(({ values }) => values.filter((value) => value !== UNUSED).join(', '));
  const named = { keys: [keys[0]!], cells: cells.map((cell, index) => ({ ...cell, values: [names[index]] })) };
  const rows = METRICS.flatMap((metric, index) =>
    appliesTo(metric, runs)
      ? [[metric.label, ...cells.map((cell) => estimateText(cell.estimates[index]!, cell.runs.length))]]
      : [],
  );
  const counts = cells.map((cell, index) => ({
    label: names[index]!,
    points: meanPoints(cell.runs.map(({ folder }) => readSummary(folder).replicas.series)),
  }));
  return [
    { heading: 'Results' },
    { table: [['Figure', ...names], ['Seeds', ...cells.map((cell) => String(cell.runs.length))], ...rows] },
    { charts: [lineChart({ title: 'Replica count', x: 'Time (s)', y: 'Replicas' }, counts)] },
    ...againstKey(named, 0, []),
  ];
}

export function sweepBlocks(grid: Grid): Block[] {
  if (differsOnlyInCode(grid) && grid.cells.length <= MAX_CURVES) return sideBySide(grid);
  const swept = sweptColumns(grid);
  return [
    { heading: 'Results' },
    { table: mainTable(grid, 'label') },
    ...swept.flatMap((column) =>
      againstKey(
        grid,
        column,
        swept.filter((other) => other !== column),
      ),
    ),
    { heading: 'Losses' },
    { table: mainTable(grid, 'label', 'isLoss') },
  ];
}
