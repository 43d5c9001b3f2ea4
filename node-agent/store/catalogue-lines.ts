/** The text of the catalogue's file: a heading, then checked lines of entries. See docs/data-folder.md. */
import { createHash } from 'node:crypto';
import { type EntryRecord, MAX_NAMES, MAX_RIVALS } from '../../src/protocol/ports/listings.ts';
import { type Duration, MILLISECOND } from '../../src/time.ts';
import { ITEM_FIELDS } from '../../src/wire/air.ts';
import { HASH_BYTES, MAX_SUPERSEDED } from '../../src/wire/limits.ts';
import { appended, type Checked, list, natural, nullable, record, tuple, uint32 } from '../../src/wire/shape.ts';
import { isSameBoot, leastTimeSince, type Moment, type Stamp, stampIn } from './moment.ts';
import { isSha256 } from './record-file.ts';

const FORMAT = 1;
export const HEADING = `driftcast catalogue ${FORMAT}\n`;
export const ENTRIES_PER_LINE = 128;
/** A line of the longest names, each with all its rivals, still fits. */
export const MAX_LINE_BYTES = 256 * 1024;
const CHECK_DIGITS = 16;
const NEWLINE = 10;
const NO_HASH = new Uint8Array(HASH_BYTES);

/** The system counts its uptime in steps, so a difference of two readings may be short by this much. */
const UPTIME_STEP: Duration = 20 * MILLISECOND;

/** The date and the greatest age are missing from lines that an earlier release wrote. */
const FIELDS = [
  natural,
  ITEM_FIELDS.size,
  nullable(isSha256),
  uint32,
  uint32,
  list(uint32, 0, MAX_SUPERSEDED),
  natural,
  appended(natural),
  appended(nullable(natural)),
] as const;
const isFields = tuple(...FIELDS);
const isBatch = record({
  entries: list(tuple(ITEM_FIELDS.name, ...FIELDS, appended(list(isFields, 0, MAX_RIVALS))), 1, ENTRIES_PER_LINE),
});

/** The entry with its ages as they stand `now`. Within one boot the time since `then` is known, and else only its least. */
export function aged({ age, maxAge, rivals, ...entry }: EntryRecord, then: Stamp, now: Stamp): EntryRecord {
  const away = leastTimeSince(then, now);
  return {
    ...entry,
    age: age + away,
    maxAge: maxAge !== undefined && isSameBoot(then, now) ? maxAge + away + UPTIME_STEP : undefined,
    rivals: rivals?.map((rival) => aged(rival, then, now)),
  };
}

function fieldsOf({ item, withdrawn, id, publisher, supersedes, age, date = 0, maxAge }: EntryRecord): unknown[] {
  const sha256 = withdrawn ? null : Buffer.from(item.hash).toString('hex');
  // Another node may claim any age, and a number that is not a natural one would spoil the whole line.
  const whole = (value: number): number => Math.min(Number.MAX_SAFE_INTEGER, Math.max(0, Math.floor(value)));
  return [
    item.version,
    item.size,
    sha256,
    id,
    publisher,
    supersedes,
    whole(age),
    date,
    maxAge === undefined ? null : whole(maxAge),
  ];
}

function recordOf(name: string, fields: Checked<typeof isFields>): EntryRecord {
  const [version, size, sha256, id, publisher, supersedes, age, date, maxAge] = fields;
  const item = { name, version, size, hash: sha256 === null ? NO_HASH : Buffer.from(sha256, 'hex') };
  return { item, withdrawn: sha256 === null, id, publisher, supersedes, age, date, maxAge: maxAge ?? undefined };
}

function checkOf(json: string | Buffer): string {
  return createHash('sha256').update(json).digest('hex').slice(0, CHECK_DIGITS);
}

/** The entries' ages are those at the moment given. */
export function* linesOf(records: EntryRecord[], { boot, uptime }: Moment): Iterable<Buffer> {
  for (let from = 0; from < records.length; from += ENTRIES_PER_LINE) {
    const entries = records
      .slice(from, from + ENTRIES_PER_LINE)
      .map((entry) => [entry.item.name, ...fieldsOf(entry), (entry.rivals ?? []).map(fieldsOf)]);
    const json = JSON.stringify({ boot, uptime, entries });
    yield Buffer.from(`${checkOf(json)} ${json}\n`);
  }
}

/** Takes a file's bytes in any pieces. A name's last entry holds. */
export class CatalogueReader {
  readonly entries = new Map<string, EntryRecord>();
  /** Entries read, those since outdated included. */
  count = 0;
  /** Where the last whole line ends. What follows is an interrupted write. */
  length = 0;
  isDamaged = false;
  isLaterFormat = false;
  private rest: Buffer = Buffer.alloc(0);

  constructor(private readonly now: Moment) {}

  /** False if there is no use in reading on. */
  take(piece: Buffer): boolean {
    let bytes = Buffer.concat([this.rest, piece]);
    for (let end = bytes.indexOf(NEWLINE); end >= 0 && end <= MAX_LINE_BYTES; end = bytes.indexOf(NEWLINE)) {
      const line = bytes.subarray(0, end);
      if (!(this.length === 0 ? this.takeHeading(line) : this.takeBatch(line))) this.isDamaged = true;
      if (this.isLaterFormat) return false;
      this.length += end + 1;
      bytes = bytes.subarray(end + 1);
    }
    this.rest = bytes;
    if (bytes.length > MAX_LINE_BYTES) this.isDamaged = true;
    return bytes.length <= MAX_LINE_BYTES;
  }

  private takeHeading(line: Buffer): boolean {
    const format = Number(/^driftcast catalogue (\d{1,9})$/.exec(line.toString())?.[1]);
    this.isLaterFormat = format > FORMAT;
    return format === FORMAT;
  }

  private takeBatch(line: Buffer): boolean {
    const json = line.subarray(CHECK_DIGITS + 1);
    if (line.toString('latin1', 0, CHECK_DIGITS + 1) !== `${checkOf(json)} `) return false;
    let batch: object;
    try {
      batch = JSON.parse(json.toString());
    } catch {
      return false;
    }
    if (!isBatch(batch)) return false;
    const stamp = stampIn(batch as object);
    for (const [name, ...fields] of batch.entries) {
      if (this.entries.size >= MAX_NAMES && !this.entries.has(name)) return false;
      const rivals = fields[FIELDS.length]?.map((rival) => recordOf(name, rival));
      const entry = recordOf(name, fields.slice(0, FIELDS.length) as Checked<typeof isFields>);
      this.entries.set(name, aged({ ...entry, rivals }, stamp, this.now));
      this.count++;
    }
    return true;
  }
}
