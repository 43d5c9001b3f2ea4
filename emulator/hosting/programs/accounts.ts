/** Turns the emulator's mail into a program's inputs, and the program's outputs into the emulator's events. */
import { BadAnswer, type CheckedOutput } from '../../../src/program/answer.ts';
import type { ProgramInput } from '../../../src/program/exchange.ts';
import type { CommonEvent, FrameInput, NodeEvent, Output, RequestInput } from '../../../src/program/mail.ts';
import type { Instant } from '../../../src/time.ts';

export type CopyInput = Extract<ProgramInput, { kind: 'copy' }>;
export type WorldInput = FrameInput | ((RequestInput | CopyInput) & { action?: number });

/** Every line of a log has these, so a program's own fields of the same names get a `_` in front. */
const RESERVED_FIELDS = ['t', 'node', 'event'];

const report = (event: CommonEvent | NodeEvent): Output => ({ kind: 'event', event });

/** One node's open requests and copies. Its serial numbers go on across restarts, so that no id is used twice. */
export class Accounts {
  private requestsMade = 0;
  private copiesMade = 0;
  private readonly issuedAt = new Map<string, Instant>();
  /** By request: the scenario's action that made it. */
  private readonly actions = new Map<string, { action: number; name: string }>();
  /** By name, the copy's id. */
  private readonly copies = new Map<string, string>();

  constructor(private readonly node: number) {}

  /** The world reports the end of what a crashed node had open. */
  forget(): void {
    this.issuedAt.clear();
    this.actions.clear();
    this.copies.clear();
  }

  /** Returns the input as the program gets it, and adds the events that it stands for to `outputs`. */
  admit(now: Instant, input: WorldInput, outputs: Output[]): ProgramInput {
    if (input.kind === 'frame') {
      const { buffer, byteOffset, length } = input.bytes;
      const data = Buffer.from(buffer, byteOffset, length).toString('base64');
      return { kind: 'frame', data, signalDbm: input.signalDbm };
    }
    const { name, action } = input;
    if (input.kind === 'copy') {
      outputs.push(...this.acquire(name, 'initial'));
      if (action !== undefined) outputs.push(report({ event: 'acted', action, name, outcome: 'done' }));
      return { kind: 'copy', name, size: input.size };
    }
    const request = `${this.node}-${this.requestsMade++}`;
    this.issuedAt.set(request, now);
    if (action !== undefined) this.actions.set(request, { action, name });
    outputs.push(report({ event: 'request', request, name }));
    return { kind: 'request', request, name };
  }

  /** Saying a thing twice changes nothing, since several replies to one query are usual. */
  enter(now: Instant, output: CheckedOutput): Output[] {
    switch (output.kind) {
      case 'send':
        return [output];
      case 'acquired':
        return this.acquire(output.name, 'program');
      case 'released': {
        const { name } = output;
        const copy = this.copies.get(name);
        this.copies.delete(name);
        return copy === undefined ? [] : [report({ event: 'released', copy, name, reason: 'program' })];
      }
      case 'log': {
        const fields = Object.entries(output.fields).map(([key, value]) => [
          RESERVED_FIELDS.includes(key) ? `_${key}` : key,
          value,
        ]);
        return [report({ event: 'note', ...Object.fromEntries(fields) })];
      }
      default: {
        const { request } = output;
        const age = this.end(now, request);
        if (age === null) return [];
        const made = this.actions.get(request);
        this.actions.delete(request);
        const outcome = output.kind === 'solved' ? 'done' : output.reason;
        return [
          report(
            output.kind === 'solved'
              ? { event: 'solved', request, age }
              : { event: 'failed', request, age, reason: outcome },
          ),
          ...(made === undefined ? [] : [report({ event: 'acted', ...made, outcome })]),
        ];
      }
    }
  }

  private acquire(name: string, reason: string): Output[] {
    if (this.copies.has(name)) return [];
    const copy = `${this.node}-${this.copiesMade++}`;
    this.copies.set(name, copy);
    const event = { event: 'acquired', copy, name, reason, from: null };
    return [report(event)];
  }

  /** Returns the request's age, or null if it has ended before. */
  private end(now: Instant, request: string): number | null {
    const issuedAt = this.issuedAt.get(request);
    if (this.issuedAt.delete(request)) return now - issuedAt!;
    const [, node, serial] = /^(\d+)-(\d+)$/.exec(request) ?? [];
    if (Number(node) === this.node && Number(serial) < this.requestsMade) return null;
    throw new BadAnswer(
      `it ends the request ${JSON.stringify(request)}, which this node was never given. ` +
        'Only the node that got a request can report it, with the id from that input',
    );
  }
}
