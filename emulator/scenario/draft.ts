/** A scenario on its way in: the preset that it starts from, a file, preset or object, then the flags, then the checks. */
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { Trace } from '../mobility/traces/trace.ts';
import { contactProblems } from './contact-rules.ts';
import { crossFieldProblems, fillDerived, giveWayToActions } from './cross-field.ts';
import { contentBesideItems } from './item-rules.ts';
import { isSection, type KeyPath, overlaid, startsWith, valueAt } from './key-path.ts';
import { findPreset, keysOfPreset, presetHint } from './presets.ts';
import { MAX_PROBLEMS, type Problem, problemsError } from './problems.ts';
import { withRadioDefaults } from './radio.ts';
import { broken } from './rules.ts';
import { type Scenario, scenarioSchema } from './schema.ts';
import { schemaProblems } from './schema-problems.ts';
import { applySetFlag, type SetFlag } from './set-flag.ts';
import { scenarioShape } from './shape.ts';
import { respell } from './spelling.ts';
import { adoptTrace } from './trace-rules.ts';

export interface Draft {
  value: unknown;
  /** A preset's values are not the user's own, so like defaults they give way to what follows from the flags. */
  isPreset: boolean;
  /** What its paths are relative to, if not the working directory. */
  folder?: string;
  /** Where a key was written, for messages. */
  placeOf(path: KeyPath): string | undefined;
}

/** A scenario whose keys are each valid. The rules between them wait for its trace, if it has one. */
export interface ParsedDraft {
  scenario: Scenario;
  placeOf(path: KeyPath): string | undefined;
  finish(trace?: Trace): Scenario;
}

/** This and `finish` throw one `UsageError` for everything that is wrong with the draft and the flags. */
export function parseDraft(draft: Draft, flags: SetFlag[]): ParsedDraft {
  const problems: Problem[] = [];
  const written = respell(draft.value ?? {}, scenarioShape, [], problems);
  // These are the draft's own, even under a key that a flag goes on to replace.
  for (const problem of problems.slice(0, MAX_PROBLEMS)) problem.place = draft.placeOf(problem.path);
  const applied = flags.filter((flag) => flag.problems.length === 0);
  const presetFlag = applied.findLast((flag) => flag.path[0] === 'preset');
  const presetName = presetFlag === undefined ? valueAt(written, ['preset']) : presetFlag.value;
  const preset = typeof presetName === 'string' ? findPreset(presetName) : undefined;
  if (typeof presetName === 'string' && presetName !== '' && preset === undefined)
    problems.push(broken(['preset'], presetName, `there is no such preset${presetHint(presetName)}`));
  const base = preset === undefined ? {} : keysOfPreset(preset);
  let input = overlaid(base, written);
  for (const flag of flags) {
    if (flag.problems.length > 0) problems.push(...flag.problems);
    else if (isSection(input)) input = applySetFlag(input, flag, problems);
  }
  input = withRadioDefaults(input);
  const isInherited = (path: KeyPath): boolean =>
    valueAt(written, path) === undefined && valueAt(base, path) !== undefined;
  const placeOf = (path: KeyPath): string | undefined =>
    applied.findLast((flag) => startsWith(path, flag.path) || startsWith(flag.path, path))?.place ??
    (isInherited(path) ? `preset ${preset?.name}` : draft.placeOf(path));

  const parsed = scenarioSchema.safeParse(input);
  if (!parsed.success) throw problemsError(problems.concat(schemaProblems(parsed.error.issues, input)), placeOf);

  // The schema hands every caller the same objects inside a default list.
  // Without the preset's name, a stored scenario repeats its run whatever becomes of the preset.
  const { preset: _name, ...scenario } = structuredClone(parsed.data);
  delete scenario.radio.preset;
  const isGiven = (key: string): boolean => {
    const path = key.split('.');
    const isWritten = !draft.isPreset && !isInherited(path);
    return (isWritten || applied.some((flag) => startsWith(path, flag.path))) && valueAt(input, path) !== undefined;
  };
  if (scenario.items !== undefined) {
    const given = Object.entries(scenario.content).filter(([key]) => isGiven(`content.${key}`));
    problems.push(...contentBesideItems(Object.fromEntries(given)));
  }
  fillDerived(scenario, isGiven);
  giveWayToActions(scenario, (...path) => valueAt(input, path) !== undefined);
  const { mobility } = scenario;
  if (mobility.file !== undefined) {
    const isFromFlag = applied.some((flag) => startsWith(['mobility', 'file'], flag.path));
    // A shell does not expand the ~ in `--set mobility.file=~/walk.csv`.
    const path = mobility.file.replace(/^~(?=\/)/, homedir);
    mobility.file = resolve(isFromFlag ? '.' : (draft.folder ?? '.'), path);
  }
  const finish = (trace?: Trace): Scenario => {
    const fromTrace = trace ? adoptTrace(scenario, trace, isGiven) : [];
    const all = problems.concat(
      trace?.contacts ? [...contactProblems(scenario)] : [],
      fromTrace,
      crossFieldProblems(scenario),
    );
    if (all.length > 0) throw problemsError(all, placeOf);
    return scenario;
  };
  return { scenario, placeOf, finish };
}
