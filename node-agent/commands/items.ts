/** `publish`, `get`, `remove` and `withdraw`. */
import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Progress } from '../../src/protocol/search/request.ts';
import { Failure, messageOf, UsageError } from '../../src/text/errors.ts';
import { byteSize, timeSpan } from '../../src/text/format.ts';
import { printable } from '../../src/text/printable.ts';
import { readFailure } from '../../src/text/text-file.ts';
import { MAX_ITEM_BYTES, SMALL_ITEM_BYTES } from '../../src/wire/limits.ts';
import { ApiClient, type Download, type GetOptions, type Upload } from '../api/client.ts';
import { checkedName } from '../api/names.ts';
import type { SpareStatus } from '../status.ts';
import { destinationAt } from './destination.ts';
import { ProgressLine, ProgressMeter, shareText } from './progress.ts';

const POLL_MS = 250;
/** Until the size is known, so that a download which cannot fit is stopped at its start. */
const FIRST_POLL_MS = 50;
/** Long enough for a neighbour to take a small item. */
const MOMENT_SECONDS = 1.5;

type ReadReport = (read: number, size: number | null) => void;

async function openFile(file: string): Promise<Upload> {
  if (file === '-') return { parts: process.stdin, size: null };
  const handle = await open(file);
  const stats = await handle.stat();
  if (stats.isDirectory() || stats.size > MAX_ITEM_BYTES) await handle.close();
  if (stats.isDirectory()) throw new UsageError(`cannot read ${file}: it is a folder; add -r to publish all in it`);
  if (stats.size > MAX_ITEM_BYTES) throw new UsageError(`${file} is larger than 4 GiB, the most that one item may be`);
  // A pipe has no size to ask for, and the small files that the kernel makes up give a wrong one.
  return {
    parts: handle.createReadStream(),
    size: stats.isFile() && stats.size > SMALL_ITEM_BYTES ? stats.size : null,
  };
}

/** The last part is held back until the end, so that the agent publishes nothing of a file whose size has changed. */
async function* watched(file: string, { parts, size }: Upload, report: ReadReport): AsyncIterable<Uint8Array> {
  let read = 0;
  let last: Uint8Array | undefined;
  try {
    for await (const part of parts) {
      read += part.length;
      if (size !== null && read > size) break;
      if (read === size) last = part;
      else yield part;
      report(read, size);
    }
  } catch (error) {
    throw readFailure(file, error);
  }
  if (size !== null && read !== size) throw new Failure(`${file} changed while it was read, and was not published`);
  if (last !== undefined) yield last;
}

export async function openSource(file: string, report: ReadReport): Promise<Upload> {
  const source = await openFile(file).catch((error: unknown) => {
    throw error instanceof Failure ? error : readFailure(file, error);
  });
  return { parts: watched(file, source, report), size: source.size };
}

export function lackText({ reason, problem }: SpareStatus): string {
  if (problem !== null) return `this device is off the air (${printable(problem)})`;
  if (reason === 'no-catalogue') return "the paper's modes keep no track of spares; start the agent with --mode ring";
  return reason === 'no-neighbour'
    ? 'no other device has been heard'
    : 'no neighbour has taken one; it may be on its way, or they may be out of reach or short of room';
}

/** With no `seconds`, it waits a moment if there is anyone to wait for, and a lack is no failure. */
async function reportSpare(client: ApiClient, name: string, sha256: string, seconds?: number): Promise<void> {
  const line = new ProgressLine();
  const ticks = setInterval(() => line.show('waiting for another device to take a copy'), POLL_MS);
  const ask = async (): Promise<SpareStatus> => {
    const first = await client.spare(name, seconds ?? 0);
    return seconds === undefined && first.reason === 'not-taken' ? client.spare(name, MOMENT_SECONDS) : first;
  };
  const spare = await ask().finally(() => {
    clearInterval(ticks);
    line.clear();
  });
  if (spare.sha256 !== sha256) throw new Failure(`${JSON.stringify(name)} has been published again meanwhile`);
  if (spare.spareAt !== null) process.stderr.write(`A spare copy is safe on device ${spare.spareAt}.\n`);
  else if (seconds !== undefined)
    throw new Failure(`it is published here, but no copy is known to be elsewhere: ${lackText(spare)}`);
  else if (spare.reason !== 'no-catalogue' || spare.problem !== null)
    process.stderr.write(`No copy is elsewhere yet: ${lackText(spare)}. Use --wait-for-copy to wait for one.\n`);
}

export async function publish(
  given: string,
  file: string,
  flags: { data: string; validFor?: number; waitForCopy?: number },
): Promise<void> {
  const name = checkedName(given);
  const line = new ProgressLine();
  const upload = await openSource(file, (read, size) =>
    line.show(`publishing, ${size === null ? byteSize(read) : shareText(read, size)}`),
  );
  const client = await ApiClient.connect(flags.data);
  const { version, size, sha256 } = await client.publish(name, upload, flags.validFor).finally(() => line.clear());
  process.stdout.write(`Published ${printable(name)}: version ${version}, ${byteSize(size)}, SHA-256 ${sha256}\n`);
  await reportSpare(client, name, sha256, flags.waitForCopy).catch((error: unknown) => {
    if (flags.waitForCopy !== undefined) throw error;
  });
}

export async function withdraw(given: string, flags: { data: string }): Promise<void> {
  const name = checkedName(given);
  const { was } = await (await ApiClient.connect(flags.data)).withdraw(name);
  const said = {
    published: `Withdrew ${printable(name)}. Other devices drop it as they hear of this.`,
    withdrawn: `${printable(name)} was withdrawn already.`,
    unknown: `No item named ${printable(name)} was known here; check the spelling. The withdrawal is recorded, in case a device out of reach has one.`,
  };
  process.stdout.write(`${said[was]}\n`);
}

export async function remove(given: string, flags: { data: string }): Promise<void> {
  const name = checkedName(given);
  await (await ApiClient.connect(flags.data)).remove(name);
  process.stdout.write(
    `Removed ${printable(name)} from this agent. Copies on other devices remain; driftcast-agent withdraw removes an item everywhere.\n`,
  );
}

/** Reports how the request stands until it ends. If `report` throws, the request is cancelled. */
async function awaitItem(
  client: ApiClient,
  name: string,
  options: GetOptions,
  report: (request: Progress) => void,
): Promise<Download> {
  const [cancel, ended] = [new AbortController(), new AbortController()];
  const follow = async (): Promise<void> => {
    for (let request: Progress | undefined; ; ) {
      await sleep(request?.size || request?.state === 'out-of-reach' ? POLL_MS : FIRST_POLL_MS, null, {
        signal: ended.signal,
      });
      // If the agent is gone, the request itself says so.
      request = (await client.requests().catch(() => [])).findLast((each) => each.name === name);
      if (request !== undefined && !ended.signal.aborted) report(request);
    }
  };
  follow().catch((error: unknown) => ended.signal.aborted || cancel.abort(error));
  return client.get(name, cancel.signal, options).finally(() => ended.abort());
}

export async function* checked({ parts, size, sha256 }: Download, line: ProgressLine | null): AsyncIterable<Buffer> {
  const hash = createHash('sha256');
  let written = 0;
  for await (const part of parts) {
    hash.update(part);
    yield part;
    written += part.length;
    line?.show(`writing, ${shareText(written, size)}`);
  }
  if (hash.digest('hex') !== sha256) throw new Failure('the content was damaged on its way from the agent');
}

export async function get(
  given: string,
  { data, output = '-', ...options }: GetOptions & { data: string; output?: string },
): Promise<void> {
  const name = checkedName(given);
  const destination = destinationAt(output, data);
  const client = await ApiClient.connect(data);
  const startedAt = performance.now();
  const [line, meter] = [new ProgressLine(), new ProgressMeter()];
  let checkedSize = 0;
  const download = await awaitItem(client, name, options, (request) => {
    const { size, receivedBytes } = request;
    if (size && size !== checkedSize) destination.checkRoom(size, Math.max(0, size - receivedBytes));
    checkedSize = size ?? 0;
    line.show(meter.text(request, performance.now()));
  }).finally(() => line.clear());
  try {
    destination.checkRoom(download.size, 0);
    await destination.write(checked(download, output === '-' ? null : line));
  } catch (error) {
    throw error instanceof Failure ? error : new Failure(`cannot write ${output}: ${messageOf(error)}`);
  } finally {
    line.clear();
  }
  const seconds = (performance.now() - startedAt) / 1000;
  process.stderr.write(
    `Got ${printable(name)}: version ${download.version}, ${byteSize(download.size)} in ${timeSpan(seconds)}\n`,
  );
}
