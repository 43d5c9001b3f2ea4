/** The ways to get a checked scenario: from a file or preset with flags, or from a plain object. */
import { existsSync, statSync } from 'node:fs';
import { parse } from 'node:path';
import { readTextFile } from '../../node-agent/text-file.ts';
import { type Draft, resolveDraft } from './draft.ts';
import { MAX_FILE_BYTES } from './limits.ts';
import { DEFAULT_PRESET, findPreset, type Preset, unknownPresetError } from './presets.ts';
import type { Scenario } from './schema.ts';
import { parseSetFlag, type SetFlag } from './set-flag.ts';

export interface LoadedScenario {
  /** The preset's name, or the file's without its folder and extension. */
  name: string;
  scenario: Scenario;
}

/** A `#` that surely starts a comment: no quote before it could have opened a string. */
const COMMENT_START = /^(?:[^"']*\s)?#/;

/** `source` is a YAML or JSON file or a preset's name; `sets` are the texts of `--set KEY=VALUE` flags. */
export async function loadScenario(source: string | undefined, sets: string[]): Promise<LoadedScenario> {
  const { name, draft } = await openSource(source);
  const flags: SetFlag[] = [];
  for (const text of sets) flags.push(await parseSetFlag(text));
  return { name, scenario: resolveDraft(draft, flags) };
}

/** Checks a plain object and fills in the defaults. The input is neither changed nor shared. */
export function resolveScenario(input: unknown): Scenario {
  return resolveDraft({ value: input, isPreset: false, placeOf: () => undefined }, []);
}

async function openSource(source: string | undefined): Promise<{ name: string; draft: Draft }> {
  if (source === undefined) return openPreset(DEFAULT_PRESET);
  const exists = existsSync(source);
  const preset = findPreset(source);
  // A file saved under a preset's name wins; a folder of that name is more likely the output of a run.
  if (preset && (!exists || statSync(source).isDirectory())) return openPreset(preset);
  if (!exists && !/[./\\]/.test(source)) throw unknownPresetError(source, 'file or preset');

  const text = readTextFile(source, MAX_FILE_BYTES, COMMENT_START);
  const { parseYaml } = await import('./yaml-text.ts');
  const placeOf = (line: number | undefined): string => (line === undefined ? source : `${source}:${line}`);
  const { value, lineOf } = parseYaml(text, placeOf);
  return { name: parse(source).name, draft: { value, isPreset: false, placeOf: (path) => placeOf(lineOf(path)) } };
}

function openPreset({ name, overrides }: Preset): { name: string; draft: Draft } {
  return { name, draft: { value: overrides, isPreset: true, placeOf: () => `preset ${name}` } };
}
