/** The text of the catalogue's file: a heading, then checked lines of entries. See docs/data-folder.md. */
import { createHash } from 'node:crypto';
import { type EntryRecord, MAX_NAMES } from '../../src/protocol/ports/listings.ts';
import { ITEM_FIELDS } from '../../src/wire/air.ts';
import { HASH_BYTES, MAX_SUPERSEDED } from '../../src/wire/limits.ts';
import { list, natural, nullable, record, tuple, uint32 } from '../../src/wire/shape.ts';
import { leastTimeSince, type Moment, stampIn } from './moment.ts';
import { isSha256 } from './record-file.ts';

const FORMAT = 1;
export const HEADING = `driftcast catalogue ${FORMAT}\n`;
export const ENTRIES_PER_LINE = 128;
/** Twice what a line of the longest names takes. */
export const MAX_LINE_BYTES = 256 * 1024;
const CHECK_DIGITS = 16;
const NEWLINE = 10;
const NO_HASH = new Uint8Array(HASH_BYTES);

const isBatch = record({
  entries: list(
    tuple(
      ITEM_FIELDS.name,
      natural,
      ITEM_FIELDS.size,
      nullable(isSha256),
      uint32,
      uint32,
      list(uint32, 0, MAX_SUPERSEDED),
      natural,
    ),
    1,
    ENTRIES_PER_LINE,
  ),
});

function checkOf(json: string | Buffer): string {
  return createHash('sha256').update(json).digest('hex').slice(0, CHECK_DIGITS);
}

/** The entries' ages are those at the moment given. */
export function* linesOf(records: EntryRecord[], { boot, uptime }: Moment): Iterable<Buffer> {
  for (let from = 0; from < records.length; from += ENTRIES_PER_LINE) {
    const entries = records
      .slice(from, from + ENTRIES_PER_LINE)
      .map(({ item: { name, version, size, hash }, withdrawn, id, publisher, supersedes, age }) => {
        const sha256 = withdrawn ? null : Buffer.from(hash).toString('hex');
        return [name, version, size, sha256, id, publisher, supersedes, Math.max(0, Math.floor(age))];
      });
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
    const away = leastTimeSince(stampIn(batch as object), this.now);
    for (const [name, version, size, sha256, id, publisher, supersedes, age] of batch.entries) {
      if (this.entries.size >= MAX_NAMES && !this.entries.has(name)) return false;
      const item = { name, version, size, hash: sha256 === null ? NO_HASH : Buffer.from(sha256, 'hex') };
      this.entries.set(name, { item, withdrawn: sha256 === null, id, publisher, supersedes, age: age + away });
      this.count++;
    }
    return true;
  }
}
