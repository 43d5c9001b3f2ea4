import { writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { loadScenario } from '../../../emulator/scenario/load.ts';
import type { Scenario } from '../../../emulator/scenario/schema.ts';
import { UsageError } from '../../../src/text/errors.ts';
import { folderOfThisTest } from '../../fixtures/programs.ts';

export function saved(text: string | Uint8Array): string {
  const path = join(folderOfThisTest(), 'mine.yaml');
  writeFileSync(path, text);
  return path;
}

export async function loadText(text: string | Uint8Array, ...sets: string[]): Promise<Scenario> {
  return (await loadScenario(saved(text), sets, () => {})).scenario;
}

/** The message of the usage error that loading must give, without the temporary folder. */
export async function refusal(text: string | Uint8Array, ...sets: string[]): Promise<string> {
  try {
    await loadText(text, ...sets);
  } catch (error) {
    if (error instanceof UsageError) return error.message.replaceAll(folderOfThisTest() + sep, '');
    throw error;
  }
  throw new Error('the scenario was accepted');
}
