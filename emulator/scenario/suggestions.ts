/** Guesses what a user meant by a word that is not known. */
import { editDistance } from '../../src/text/edit-distance.ts';
import { folded, type KeyPath } from './key-path.ts';
import { childOf, keysOf, type Shape, scenarioShape } from './shape.ts';

const MAX_WORD_LENGTH = 40;

/** The candidate a typing slip or two away, or else one that the word abbreviates or extends. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const typed = folded(word);
  if (typed.length > MAX_WORD_LENGTH) return undefined;
  const [best] = candidates
    .map((candidate) => ({ candidate, distance: editDistance(typed, folded(candidate)) }))
    .sort((one, other) => one.distance - other.distance);
  if (best && best.distance <= Math.max(1, Math.floor(typed.length / 3))) return best.candidate;
  const holds = (whole: string, part: string): boolean => part.length >= 3 && whole.includes(part);
  return candidates.find((candidate) => holds(folded(candidate), typed) || holds(typed, folded(candidate)));
}

export function unknownKeyComplaint(key: string, section: Shape): string {
  const keys = keysOf(section);
  return `is not a known key${keyHint(key, keys)} The keys here are ${keys.join(', ')}`;
}

function keyHint(key: string, keys: readonly string[]): string {
  // Inside braces, `rate: 0,01` reads as `rate: 0` and a key `01`.
  if (/^\d+$/.test(key)) return '; if it follows a decimal comma, write a point instead.';
  if (/^\w+[:=]/.test(key)) return '; write a colon and a space between a key and its value.';
  if (/^\s*\/[/*]/.test(key)) return '; comments start with #.';
  if (/^\w+\.\w/.test(key)) return '; dotted keys are for --set, so nest the key under its section.';
  const elsewhere = keyPaths(scenarioShape, []).filter((path) => folded(String(path.at(-1))) === folded(key));
  const guess = elsewhere.map((path) => path.join('.')).join(' or ') || nearest(key, keys);
  return guess ? `; did you mean ${guess}?` : '.';
}

function keyPaths(shape: Shape, path: KeyPath): KeyPath[] {
  const item = childOf(shape, 0);
  if (item) return keyPaths(item, [...path, 0]);
  return keysOf(shape).flatMap((key) => [[...path, key], ...keyPaths(childOf(shape, key)!, [...path, key])]);
}
