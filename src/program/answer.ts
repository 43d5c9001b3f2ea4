/** The checked reading of a program's answer. */
import { type Instant, NEVER } from '../time.ts';
import type { SendOutput } from './mail.ts';

export const MAX_LINE_LENGTH = 4 * 1024 * 1024;
export const MAX_OUTPUTS = 10_000;
/** The largest 802.11 frame body, less the LLC, IP and UDP headers. */
export const MAX_DATA_BYTES = 2304 - 36;
/** Of a name, a reason or an id. */
export const MAX_WORD_LENGTH = 200;
export const MAX_LOG_NESTING = 16;

const BASE64 = /^(?:[\w+/-]{4})*(?:[\w+/-]{2}(?:==)?|[\w+/-]{3}=?)?$/;
const SHOWN_LENGTH = 40;

/** The message completes the sentence "The program's answer is wrong:". */
export class BadAnswer extends Error {}

export type CheckedOutput =
  | SendOutput
  | { kind: 'solved'; request: string }
  | { kind: 'failed'; request: string; reason: string }
  | { kind: 'acquired' | 'released'; name: string }
  | { kind: 'log'; fields: Fields };

export interface CheckedAnswer {
  outputs: CheckedOutput[];
  deadline: Instant;
}

type Fields = Record<string, unknown>;

/** Throws nothing but `BadAnswer`. `nodes` is how many the run has. */
export function readAnswer(line: string, now: Instant, nodes: number): CheckedAnswer {
  const answer = parse(line);
  if (!isFields(answer)) throw wrong('it', answer, 'an object, such as {"outputs": [], "deadline": null}');
  const listed = answer.outputs ?? [];
  if (!Array.isArray(listed)) throw wrong('outputs', listed, 'a list');
  if (listed.length > MAX_OUTPUTS) throw new BadAnswer(`it has ${listed.length} outputs; the limit is ${MAX_OUTPUTS}`);
  const outputs = listed.flatMap((output, index) => readOutput(output, `outputs[${index}]`, nodes) ?? []);
  return { outputs, deadline: readDeadline(answer.deadline ?? NEVER, now) };
}

function parse(line: string): unknown {
  if (line.length > MAX_LINE_LENGTH) throw new BadAnswer(`it is longer than ${MAX_LINE_LENGTH} characters`);
  try {
    return JSON.parse(line);
  } catch {
    throw new BadAnswer(
      'it is not JSON. Standard output is for answers alone, each on one line; print anything else to standard error',
    );
  }
}

function readDeadline(deadline: unknown, now: Instant): Instant {
  if (typeof deadline === 'number' && deadline >= now) return Math.ceil(deadline);
  throw wrong('deadline', deadline, `null, or microseconds since the start of the run, and not before now (${now})`);
}

function readOutput(output: unknown, place: string, nodes: number): CheckedOutput | null {
  if (!isFields(output)) throw wrong(place, output, 'an object with a kind');
  const { kind } = output;
  switch (kind) {
    case 'send':
      return { kind, to: readAddressee(output.to ?? null, place, nodes), bytes: readData(output.data, place) };
    case 'solved':
      return { kind, request: readWord(output.request, `${place}.request`) };
    case 'failed': {
      const reason = readWord(output.reason ?? 'unspecified', `${place}.reason`);
      return { kind, request: readWord(output.request, `${place}.request`), reason };
    }
    case 'acquired':
    case 'released':
      return { kind, name: readWord(output.name, `${place}.name`) };
    case 'log': {
      const { kind: _, ...fields } = output;
      if (typeof fields.message !== 'string') throw wrong(`${place}.message`, fields.message, 'text');
      if (!isShallow(fields, MAX_LOG_NESTING)) throw new BadAnswer(`${place} is nested over ${MAX_LOG_NESTING} deep`);
      return { kind, fields };
    }
    default:
      if (typeof kind !== 'string') throw wrong(`${place}.kind`, kind, 'text, such as "send"');
      return null;
  }
}

function readAddressee(to: unknown, place: string, nodes: number): number | null {
  if (to === null) return null;
  if (typeof to === 'number' && Number.isInteger(to) && to >= 0 && to < nodes) return Math.abs(to);
  throw wrong(`${place}.to`, to, `a node from 0 to ${nodes - 1}, or null for all`);
}

function readData(data: unknown, place: string): Uint8Array {
  if (typeof data !== 'string') throw wrong(`${place}.data`, data, 'base64 text');
  const size = Buffer.byteLength(data, 'base64');
  if (size > MAX_DATA_BYTES)
    throw new BadAnswer(`${place}.data holds ${size} bytes, and a frame carries ${MAX_DATA_BYTES}. Split it`);
  const bytes = Buffer.from(data, 'base64');
  // Most is written as Node would write it, and that is far quicker to see than that the pattern fits.
  if (bytes.toString('base64') === data || BASE64.test(data)) return bytes;
  throw wrong(`${place}.data`, data, 'base64 text, with no line breaks');
}

function readWord(word: unknown, place: string): string {
  if (typeof word === 'string' && word !== '' && word.length <= MAX_WORD_LENGTH) return word;
  throw wrong(place, word, `text of 1 to ${MAX_WORD_LENGTH} characters`);
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isShallow(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return levels > 0 && Object.values(value).every((member) => isShallow(member, levels - 1));
}

function wrong(place: string, value: unknown, expected: string): BadAnswer {
  return new BadAnswer(`${place} is ${described(value)}; it must be ${expected}`);
}

function described(value: unknown): string {
  if (value === undefined) return 'missing';
  if (Array.isArray(value)) return 'a list';
  if (isFields(value)) return 'an object';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > SHOWN_LENGTH ? `${value.slice(0, SHOWN_LENGTH)}…` : value);
}
