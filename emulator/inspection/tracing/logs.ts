/** The logs of one run, or of several devices, read as one. */

import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { UsageError } from '../../../src/text/errors.ts';
import { decimal } from '../../../src/text/format.ts';
import { readFailure } from '../../../src/text/text-file.ts';
import type { LogEvent } from '../../../src/wire/log-event.ts';
import type { EventFilter } from '../../recording/logging/event-filter.ts';
import type { OwnCode } from '../../recording/results/own-code.ts';
import { RUN_FILES } from '../../recording/results/run-folder.ts';
import { alignClocks } from './clock-shifts.ts';
import { LogFile, type Scan } from './log-file.ts';

const MAX_FILES = 256;
const NOTABLE_SHIFT_SECONDS = 0.1;

function logsIn(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
    if (existsSync(join(path, RUN_FILES.outline))) return [join(path, RUN_FILES.events)];
    const names = readdirSync(path).sort();
    const found = [
      ...names.filter((name) => /\.ndjson(\.1)?$/i.test(name)),
      ...names.map((name) => join(name, RUN_FILES.events)),
    ];
    return found.map((name) => join(path, name)).filter(existsSync);
  } catch (error) {
    throw readFailure(path, error);
  }
}

function* merged(files: LogFile[], scan: Scan): Generator<LogEvent> {
  const heads = files
    .map((file) => file.scan(scan))
    .map((rest) => ({ rest, event: rest.next().value as LogEvent | undefined }));
  for (;;) {
    let first: (typeof heads)[number] | undefined;
    for (const head of heads)
      if (head.event !== undefined && head.event.t < (first?.event?.t ?? Number.POSITIVE_INFINITY)) first = head;
    if (first === undefined) return;
    yield first.event!;
    first.event = first.rest.next().value;
  }
}

export class Logs {
  readonly files: LogFile[];
  /** Null for devices, and for a run's log that has been parted from its outline. */
  readonly outlineFile: LogFile | null;
  private readonly clockNotices: string[] = [];
  private graph: LogEvent | undefined;

  /** Each path is a log, or a folder that holds logs. */
  constructor(paths: string[]) {
    const found = paths.flatMap((path) => {
      const logs = logsIn(path);
      if (logs.length === 0) throw new UsageError(`${path} holds no packet log. Run again with --log.`);
      return logs;
    });
    const distinct = [...new Map(found.map((path) => [resolve(path), path])).values()];
    if (distinct.length > MAX_FILES) throw new UsageError(`at most ${MAX_FILES} logs can be read together`);
    this.files = distinct.map((path) => new LogFile(path));
    const run = this.files.find((file) => !file.isFromDevice);
    if (run !== undefined && this.files.length > 1)
      throw new UsageError(`${run.path} is an emulator's log, which is read alone; only devices' logs are merged`);
    const outline = run && basename(run.path) === RUN_FILES.events ? join(dirname(run.path), RUN_FILES.outline) : null;
    this.outlineFile = outline !== null && existsSync(outline) ? new LogFile(outline) : null;
    if (run === undefined) this.align();
  }

  /** What the run was told to leave out of its log. */
  get filter(): EventFilter | null {
    return (this.files[0]!.header.filter as EventFilter | undefined) ?? null;
  }

  /** The user's program or policy, if one ran. */
  get ownCode(): OwnCode | undefined {
    const { kind, name, sha256, unmodified } = (this.files[0]!.header.ownCode ?? {}) as Partial<OwnCode>;
    if (kind !== 'program' && kind !== 'policy') return undefined;
    return { kind, name: String(name), sha256: String(sha256), ...(unmodified === true && { unmodified }) };
  }

  /** Where to draw the nodes, if the run had a contact trace and has begun. */
  get layout(): unknown {
    this.graph ??= this.outlineFile?.scan({ until: 0, needle: '"event":"graph"' }).next().value;
    return this.graph?.layout;
  }

  /** The devices whose logs these are; null for an emulator's, which has every node. */
  get devices(): number[] | null {
    return this.files[0]!.isFromDevice ? this.files.map(({ header }) => header.node ?? -1) : null;
  }

  /** What a reader should know: cuts, filters and clocks. */
  get notices(): string[] {
    const notices = [...this.clockNotices];
    for (const file of this.files) {
      const { last, isCut } = file.tail;
      const where = `${isCut ? 'in mid-line ' : ''}after ${decimal(last.t + file.shift, 3)} s`;
      if (isCut || (!file.isFromDevice && last.event !== 'end'))
        notices.push(`${file.path} is cut off ${where}: its writer was killed, or is still going`);
    }
    if (this.filter !== null) notices.push(`the run logged only ${JSON.stringify(this.filter)}`);
    return notices;
  }

  /** Notices of the damage that reading has met so far. */
  get damage(): string[] {
    const damaged = [...this.files, ...(this.outlineFile ? [this.outlineFile] : [])].filter(
      ({ damagedAt }) => damagedAt !== null,
    );
    return damaged.map(
      ({ path, damagedAt }) => `${path} has lines that are not events, one at byte ${damagedAt}; they are left out`,
    );
  }

  events(scan: Scan = {}): Generator<LogEvent> {
    return this.files.length === 1 ? this.files[0]!.scan(scan) : merged(this.files, scan);
  }

  /** Requests, their ends, and what happened to copies. With no outline, every other event comes too. */
  outline(scan: Scan = {}): Generator<LogEvent> {
    return this.outlineFile?.scan(scan) ?? this.events(scan);
  }

  close(): void {
    for (const file of this.files) file.close();
    this.outlineFile?.close();
  }

  /** Times then count from the first event of any device. */
  private align(): void {
    const { files } = this;
    const apart = files.length > 1 ? alignClocks(files) : [];
    for (const file of files) {
      if (apart.includes(file))
        this.clockNotices.push(`${file.path} shares no frame with ${files[0]!.path}, so its clock is taken as it is`);
      else if (Math.abs(file.shift) > NOTABLE_SHIFT_SECONDS)
        this.clockNotices.push(
          `${file.path}: its clock is moved by ${decimal(file.shift, 3)} s to match ${files[0]!.path}`,
        );
    }
    const start = Math.min(...files.map(({ header, shift }) => header.t + shift));
    for (const file of files) file.shift -= start;
  }
}
