/** A scenario on its way in: a file, preset or object, then the flags, then the checks. */
import { crossFieldProblems, fillDerived } from './cross-field.ts';
import { isSection, type KeyPath, startsWith, valueAt } from './key-path.ts';
import { MAX_PROBLEMS, type Problem, problemsError } from './problems.ts';
import { type Scenario, scenarioSchema } from './schema.ts';
import { schemaProblems } from './schema-problems.ts';
import { applySetFlag, type SetFlag } from './set-flag.ts';
import { scenarioShape } from './shape.ts';
import { respell } from './spelling.ts';

export interface Draft {
  value: unknown;
  /** A preset's values are not the user's own, so like defaults they give way to what follows from the flags. */
  isPreset: boolean;
  /** Where a key was written, for messages. */
  placeOf(path: KeyPath): string | undefined;
}

/** Throws one `UsageError` for everything that is wrong with the draft and the flags. */
export function resolveDraft(draft: Draft, flags: SetFlag[]): Scenario {
  const problems: Problem[] = [];
  let input = respell(draft.value ?? {}, scenarioShape, [], problems);
  // These are the draft's own, even under a key that a flag goes on to replace.
  for (const problem of problems.slice(0, MAX_PROBLEMS)) problem.place = draft.placeOf(problem.path);
  for (const flag of flags) {
    if (flag.problems.length > 0) problems.push(...flag.problems);
    else if (isSection(input)) input = applySetFlag(input, flag, problems);
  }
  const applied = flags.filter((flag) => flag.problems.length === 0);
  const placeOf = (path: KeyPath): string | undefined =>
    applied.findLast((flag) => startsWith(path, flag.path) || startsWith(flag.path, path))?.place ??
    draft.placeOf(path);

  const parsed = scenarioSchema.safeParse(input);
  if (!parsed.success) throw problemsError(problems.concat(schemaProblems(parsed.error.issues, input)), placeOf);

  // The schema hands every caller the same objects inside a default list.
  const scenario = structuredClone(parsed.data);
  fillDerived(scenario, (key) => {
    const path = key.split('.');
    const isUsers = !draft.isPreset || applied.some((flag) => startsWith(path, flag.path));
    return isUsers && valueAt(input, path) !== undefined;
  });
  const all = problems.concat(crossFieldProblems(scenario));
  if (all.length > 0) throw problemsError(all, placeOf);
  return scenario;
}
