/** Turns a table of message kinds into a codec for positional arrays: `[kind code, ...fields in order]`. */
import type { Check, Fields, Shaped } from './shape.ts';

export type Table = Record<string, { code: number; fields: Fields }>;

export type MessageOf<Of extends Table> = {
  [Kind in keyof Of]: { kind: Kind } & Shaped<Of[Kind]['fields']>;
}[keyof Of];

interface Layout {
  kind: string;
  code: number;
  names: string[];
  checks: Check<unknown>[];
}

export class TableCodec<Of extends Table> {
  private readonly byKind = new Map<unknown, Layout>();
  private readonly byCode = new Map<unknown, Layout>();

  constructor(table: Of) {
    for (const [kind, { code, fields }] of Object.entries(table)) {
      const layout = { kind, code, names: Object.keys(fields), checks: Object.values(fields) };
      this.byKind.set(kind, layout);
      this.byCode.set(code, layout);
    }
  }

  /** Appends the message to `values`, which may already hold a header. */
  write(message: MessageOf<Of>, values: unknown[] = []): unknown[] {
    const { code, names } = this.byKind.get(message.kind)!;
    values.push(code);
    // A spawned agent's code is interpreted, and there `for of` makes an object for each step.
    for (let index = 0; index < names.length; index++) values.push((message as Record<string, unknown>)[names[index]!]);
    while (values[values.length - 1] === undefined) values.pop();
    return values;
  }

  /** Reads the message that starts at `offset`. Further values are ignored, so a later release may append fields. */
  read(values: unknown, offset = 0): MessageOf<Of> | null {
    if (!Array.isArray(values)) return null;
    const layout = this.byCode.get(values[offset]);
    if (layout === undefined) return null;
    const message: Record<string, unknown> = { kind: layout.kind };
    for (let index = 0; index < layout.names.length; index++) {
      const value: unknown = values[offset + 1 + index];
      if (!layout.checks[index]!(value)) return null;
      if (value !== undefined) message[layout.names[index]!] = value;
    }
    return message as MessageOf<Of>;
  }

  /** Reads a list of messages; one bad entry spoils the list. */
  readAll(entries: unknown[]): MessageOf<Of>[] | null {
    const messages = entries.map((entry) => this.read(entry));
    return messages.includes(null) ? null : (messages as MessageOf<Of>[]);
  }
}
