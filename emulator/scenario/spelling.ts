/** Rewrites what can mean only one thing (letter case, quoted numbers, blank sections) as the schema spells it. */

import { shown } from '../../src/text/shown.ts';
import { folded, isSection, type KeyPath } from './key-path.ts';
import { MAX_NESTING } from './limits.ts';
import { MAX_PROBLEMS, type Problem } from './problems.ts';
import { allows, childOf, choicesOf, isFreeForm, keysOf, type Shape } from './shape.ts';
import { unknownKeyComplaint } from './suggestions.ts';

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/;
const TRUE_WORDS = ['true', 'yes', 'on'];
const FALSE_WORDS = ['false', 'no', 'off'];

export function knownKey(section: Shape, written: string): string | undefined {
  if (isFreeForm(section)) return written === '' || written === '__proto__' ? undefined : written;
  const keys = keysOf(section);
  return keys.includes(written) ? written : keys.find((key) => folded(key) === folded(written));
}

/**
 * Returns a copy that holds only the schema's keys, so `__proto__` and its kind never get further. Unknown and
 * clashing keys are added to `problems`; wrong values are left for the schema to find.
 */
export function respell(value: unknown, shape: Shape, path: KeyPath, problems: Problem[]): unknown {
  if (isFreeForm(shape)) return copyData(value, path, problems);
  // JSON has no negative zero, and a resolved scenario must survive being stored.
  if (typeof value === 'number') return value === 0 ? 0 : value;
  // A section that has presets can be given as the name of one.
  if (typeof value === 'string' && path.length > 0 && keysOf(shape).includes('preset'))
    return respellSection({ preset: value }, shape, path, problems);
  if (typeof value === 'string') return respellWord(value, shape);
  if (value === null && !allows(shape, 'null') && allows(shape, 'object')) return {};
  if (isSection(value) && allows(shape, 'object')) return respellSection(value, shape, path, problems);
  if (!Array.isArray(value)) return value;
  return value.map((item, index) => {
    const itemShape = childOf(shape, index);
    return itemShape ? respell(item, itemShape, [...path, index], problems) : item;
  });
}

/** A blank is "not given" unless that would hide a choice: a blank `demand` could mean the default or none. */
export function blankMeansUnset(shape: Shape): boolean {
  return shape.default === undefined || (Array.isArray(shape.default) && shape.default.length === 0);
}

/** Free-form data is kept as written, but must survive being stored and handed over as JSON. */
function copyData(value: unknown, path: KeyPath, problems: Problem[]): unknown {
  const refuse = (complaint: string, place = path): null => {
    problems.push({ path: place, complaint });
    return null;
  };
  if (path.length > MAX_NESTING) return refuse(`is nested more than ${MAX_NESTING} deep`);
  if (Array.isArray(value)) return value.map((item, index) => copyData(item, [...path, index], problems));
  if (isSection(value)) {
    if (Object.hasOwn(value, '__proto__')) refuse('cannot be a key', [...path, '__proto__']);
    const members = Object.entries(value).filter(([key, member]) => key !== '__proto__' && member !== undefined);
    return Object.fromEntries(members.map(([key, member]) => [key, copyData(member, [...path, key], problems)]));
  }
  if (value === 0) return 0;
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value;
  return refuse(`is ${typeof value === 'number' ? value : 'not plain data'}, which JSON cannot carry`);
}

function respellWord(text: string, shape: Shape): unknown {
  const word = folded(text);
  const choice = choicesOf(shape).find((each) => typeof each === 'string' && folded(each) === word);
  if (choice !== undefined) return choice;
  if ((allows(shape, 'number') || allows(shape, 'integer')) && DECIMAL.test(word)) return Number(word) || 0;
  if (allows(shape, 'boolean') && TRUE_WORDS.includes(word)) return true;
  if (allows(shape, 'boolean') && FALSE_WORDS.includes(word)) return false;
  return text;
}

function respellSection(section: Record<string, unknown>, shape: Shape, path: KeyPath, problems: Problem[]): unknown {
  const result: Record<string, unknown> = {};
  const spellings = new Map<string, string>();
  for (const [written, value] of Object.entries(section)) {
    if (value === undefined) continue;
    const key = knownKey(shape, written);
    if (key === undefined) {
      // A hint is a search, so none is made for a problem that will only be counted.
      const complaint = problems.length < MAX_PROBLEMS ? unknownKeyComplaint(written, shape) : 'is not a known key';
      problems.push({ path: [...path, written], complaint });
    } else if (spellings.has(key)) {
      const complaint = `is given twice, also as ${shown(spellings.get(key))}; keep one`;
      problems.push({ path: [...path, written], complaint });
    } else {
      spellings.set(key, written);
      const child = childOf(shape, key)!;
      if (value !== null || !blankMeansUnset(child)) result[key] = respell(value, child, [...path, key], problems);
    }
  }
  return result;
}
