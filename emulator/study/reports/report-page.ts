/** The page that `driftcast report` writes: what was run, its results, and what was left out. */

import { counted, decimal } from '../../../src/text/format.ts';
import { shown } from '../../../src/text/shown.ts';
import { isProgram, rulesOf } from '../../recording/results/own-code.ts';
import { radioName } from '../../recording/results/radio-text.ts';
import { isSection } from '../../scenario/key-path.ts';
import { cellBlocks } from './cell-blocks.ts';
import type { Grid } from './grid.ts';
import { type Block, htmlPage } from './page.ts';
import { radioBlocks } from './radio-blocks.ts';
import { withNamedRadios } from './radio-presets.ts';
import { UNUSED } from './settings.ts';
import { sweepBlocks } from './sweep-blocks.ts';

function introduction({ keys, cells }: Grid): string {
  const runs = cells.flatMap((cell) => cell.runs);
  const { scenario, ownCode, digest } = runs[0]!;
  const { nodes, duration, mobility, seed } = scenario;
  const what =
    cells.length > 1
      ? `${counted(cells.length, runs.some((run) => run.ownCode) ? 'setup' : 'scenario')}, which differ in ${keys.join(', ')}`
      : `${counted(nodes, 'node')} for ${decimal(duration)} s: ${mobility.model} mobility, ${radioName(scenario.radio)}, ${rulesOf(scenario, ownCode).join(', ')}`;
  const spread = cells.some((cell) => cell.runs.length > 1)
    ? ' Values are means over seeds; ±, bars and bands give 95% confidence intervals.'
    : '';
  const which = runs.length === 1 ? `Seed ${seed}, digest ${digest.slice(0, 12)}` : counted(runs.length, 'run');
  return `${what}. ${which}.${spread} Figures cover the time after the warm-up; a dash means there was nothing to measure.`;
}

/** The settings that all the runs share, a row for each top-level key. */
function settingsTable({ keys, cells }: Grid): string[][] {
  const text = (value: unknown, key: string): string => {
    if (keys.includes(key)) return '(varies)';
    const inner = (name: string | number, member: unknown): string => text(member, `${key}.${name}`);
    if (isSection(value)) {
      return `{ ${Object.entries(value)
        .filter(([, member]) => member !== UNUSED)
        .map(([name, member]) => `${name}: ${inner(name, member)}`)
        .join(', ')} }`;
    }
    const hasVarying = Array.isArray(value) && keys.some((each) => each.startsWith(`${key}.`));
    return hasVarying ? `[${value.map((item, index) => inner(index, item)).join(', ')}]` : shown(value, 3);
  };
  // A program leaves keys unused, so a run of Driftcast has more to show.
  const { settings } = cells.find(({ runs }) => !isProgram(runs[0]!.ownCode)) ?? cells[0]!;
  const hasProgram = cells.some(({ runs }) => isProgram(runs[0]!.ownCode));
  const rows = Object.entries(settings)
    .map(
      ([key, value]) =>
        [key, value === UNUSED ? cells.find((cell) => cell.settings[key] !== UNUSED)?.settings[key] : value] as const,
    )
    .filter(([key, value]) => key !== 'seed' && value !== undefined && (key !== 'program' || hasProgram));
  return [['Key', 'Value'], ...rows.map(([key, value]) => [key, text(value, key)])];
}

export function reportPage(name: string, grid: Grid, notices: string[]): string {
  const missing: Block[] = [{ heading: 'Missing runs' }, { table: [['Notice'], ...notices.map((notice) => [notice])] }];
  const named = withNamedRadios(grid);
  return htmlPage(`Driftcast report: ${name}`, [
    { text: introduction(named) },
    ...(notices.length > 0 ? [{ text: 'Some runs are missing: see the end of this page.' }] : []),
    ...(grid.cells.length === 1 ? cellBlocks(grid.cells[0]!) : sweepBlocks(named)),
    ...radioBlocks(named),
    { heading: 'Scenario' },
    { table: settingsTable(grid) },
    ...(notices.length > 0 ? missing : []),
  ]);
}
