/** Rewrites the tables in docs/scenarios.md from the schema: `npx tsx scripts/scenario-reference.ts`. */
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MAX_FILE_BYTES, MAX_NESTING, MAX_TOKENS, MAX_VALUES } from '../emulator/scenario/limits.ts';
import { inlineYaml } from '../emulator/scenario/preset-file.ts';
import { PRESETS } from '../emulator/scenario/presets.ts';
import { allowedBy, alternatives, childOf, keysOf, type Shape, scenarioShape } from '../emulator/scenario/shape.ts';

export const REFERENCE_PAGE = fileURLToPath(new URL('../docs/scenarios.md', import.meta.url));

const TABLES: Record<string, () => string> = { presets: presetTable, keys: keyTables, limits: limitTable };

/** The page with the text between each pair of markers generated afresh. */
export function withCurrentTables(page: string): string {
  return page.replace(
    /(<!-- generated: (\w+) -->\n).*?(<!-- end -->)/gs,
    (_, start: string, name: string, end: string) => `${start}${TABLES[name]!()}\n${end}`,
  );
}

function table(header: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

function presetTable(): string {
  return table(
    ['preset', 'what it is'],
    PRESETS.map(({ name, description }) => [`\`${name}\``, description]),
  );
}

function limitTable(): string {
  return table(
    ['what', 'at most'],
    [
      ['File size', `${MAX_FILE_BYTES / 2 ** 20} MiB`],
      ['YAML tokens (values, punctuation, spaces and line ends)', MAX_TOKENS.toLocaleString('en-US')],
      ['Depth of lists and sections', String(MAX_NESTING)],
      ['Values, counting each alias in full', MAX_VALUES.toLocaleString('en-US')],
    ],
  );
}

function keyTables(): string {
  const groups = new Map<string, string[][]>();
  for (const key of keysOf(scenarioShape)) {
    const rows = keyRows(key, childOf(scenarioShape, key)!, false);
    const heading = rows.some(([name]) => name!.includes('.')) ? `\`${key}\`` : 'The run';
    groups.set(heading, [...(groups.get(heading) ?? []), ...rows]);
  }
  const header = ['key', 'default', 'allowed', 'meaning'];
  return [...groups].map(([heading, rows]) => `### ${heading}\n\n${table(header, rows)}`).join('\n\n');
}

function keyRows(key: string, shape: Shape, isRequired: boolean): string[][] {
  const item = childOf(shape, 0);
  const [prefix, section] = item ? [`${key}.N`, item] : [key, shape];
  const members = keysOf(section).flatMap((member) => {
    const required = alternatives(section).every((branch) => branch.required?.includes(member));
    return keyRows(`${prefix}.${member}`, childOf(section, member)!, required);
  });
  if (members.length > 0 && !item && !shape.description) return members;
  const fallback =
    shape.default === undefined ? (isRequired ? 'required' : 'unset') : `\`${inlineYaml(shape.default)}\``;
  return [[`\`${key}\``, fallback, allowedBy(shape), shape.description ?? ''], ...members];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(REFERENCE_PAGE, withCurrentTables(readFileSync(REFERENCE_PAGE, 'utf8')));
}
