/** A node with a user and a disk: what the local API offers, on a device or in an emulator's seat alike. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { DriftcastNode, type NodeOptions } from '../src/protocol/node.ts';
import type { FailureReason, ProtocolEvent } from '../src/protocol/ports/events.ts';
import { hasSameBytes } from '../src/protocol/ports/item.ts';
import { MAX_NAMES } from '../src/protocol/ports/listings.ts';
import type { Output } from '../src/protocol/ports/outbox.ts';
import type { RequestOptions } from '../src/protocol/search/request.ts';
import { LiveNode, monotonicNow } from '../src/system/live-node.ts';
import { type Duration, type Instant, toSeconds } from '../src/time.ts';
import type { Item } from '../src/wire/air.ts';
import { deliver, type PartChoice, RequestFailed, type Sink, type Solved } from './delivery.ts';
import { IdleMemory } from './idle-memory.ts';
import { likelyCause } from './likely-cause.ts';
import type { RadioStatus } from './radio/radio-status.ts';
import type { AgentStatus, Listed, SpareStatus } from './status.ts';
import { aged } from './store/catalogue-lines.ts';
import type { DiskStore } from './store/disk-store.ts';
import { NotStored } from './store/intake.ts';
import { thisMoment } from './store/moment.ts';

const SPARE_POLL_MS = 50;

type OutputOf<Kind> = Extract<Output, { kind: Kind }>;

export class CatalogueRefusal extends Error {
  constructor(readonly reason: 'no-catalogue' | 'catalogue-full') {
    super(reason);
  }
}

export interface AgentParts extends NodeOptions {
  store: DiskStore;
  logger: Logger;
  /** Carries out frames, events and questions to services. */
  carryOut(outputs: readonly Output[]): void;
  radioStatus(): RadioStatus;
  /** Why the origin did not supply a name. */
  originProblem?(name: string): string;
  /** In place of the machine's. */
  clock?: () => Instant;
}

export class Agent {
  readonly live: LiveNode;
  private readonly memory = new IdleMemory();
  private readonly requests = new Map<string, (result: Solved | FailureReason) => void>();
  private readonly publications = new Map<string, (output: OutputOf<'published'>) => void>();
  private readonly withdrawals = new Map<string, (output: OutputOf<'withdrawn'>) => void>();
  private readonly now: () => Instant;
  private readonly counters = { request: 0, solved: 0, failed: 0, acquired: 0, released: 0 };

  constructor(private readonly parts: AgentParts) {
    this.now = parts.clock ?? monotonicNow;
    this.live = new LiveNode(
      new DriftcastNode({ ...parts, date: () => Date.now() }),
      (outputs) => {
        this.memory.noteActivity();
        for (const output of outputs) this.note(output);
        parts.carryOut(outputs);
      },
      this.now,
    );
    parts.store.restoreLate = (record) => this.live.act((node, now) => node.restore(now, record));
    parts.store.resume = (callback) => this.live.act((node, now) => node.resume(now, callback));
  }

  /** Takes up the catalogue and the copies that are on disk. */
  restore(): void {
    const { store } = this.parts;
    const moment = thisMoment();
    const entries = store.restoredEntries.splice(0).map((entry) => aged(entry, store.openedAt, moment));
    this.live.act((node, now) => {
      node.restoreCatalogue(now, entries);
      for (const record of store.restored.splice(0)) node.restore(now, record);
    });
  }

  /** Throws `RequestFailed`, `NotStored`, or what `write` throws. The signal cancels the request. */
  async get(
    name: string,
    write: Sink,
    signal: AbortSignal,
    { partOf, ...options }: RequestOptions & { partOf?: PartChoice } = {},
  ): Promise<void> {
    await this.parts.store.space.measure();
    await deliver(
      (damaged) => {
        if (damaged !== undefined) this.forget(damaged);
        return this.solve(name, signal, options);
      },
      write,
      partOf,
    );
  }

  /** Resolves once the item is on disk. `size` is null if it is not known. Throws `NotStored`, `TooLarge` or `CatalogueRefusal`. */
  async publish(
    name: string,
    source: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    size: number | null,
    validFor: Duration | null,
  ): Promise<Item> {
    const { store } = this.parts;
    await store.space.measure();
    await new Promise<void>((resolve) => this.live.act((node, now) => node.awaitRoom(now, name, size ?? 0, resolve)));
    const content = await store.receive(name, source, size, {
      couldFit: (bytes) => this.ask((node, now) => node.couldMakeRoom(now, name, bytes)),
      fitBlock: (bytes) => this.ask((node, now) => node.makeRoom(now, name, bytes, 'block')),
    });
    const { item, refusal } = await new Promise<OutputOf<'published'>>((resolve) => {
      this.live.act((node, now) => this.publications.set(node.publish(now, name, content, validFor), resolve));
    });
    if (refusal === 'catalogue-full') throw new CatalogueRefusal(refusal);
    if (item === null) throw new NotStored(store.refusalOf(name));
    await store.remember(name, item);
    return item;
  }

  /** Resolves once the withdrawal is on disk. `was` is what was known of the name. Throws `CatalogueRefusal` or `NotStored`. */
  async withdraw(name: string): Promise<{ version: number; was: 'published' | 'withdrawn' | 'unknown' }> {
    const { store } = this.parts;
    const known = this.live.node.entryOf(this.now(), name);
    const { version, refusal } = await new Promise<OutputOf<'withdrawn'>>((resolve) => {
      this.live.act((node, now) => this.withdrawals.set(node.withdraw(now, name), resolve));
    });
    if (version === null) throw new CatalogueRefusal(refusal ?? 'catalogue-full');
    store.drafts.forget(name);
    await store.remember(name, null);
    return { version, was: known === undefined ? 'unknown' : known.withdrawn ? 'withdrawn' : 'published' };
  }

  /** Waits up to `wait` for a publication to have a spare. Null if the name is not, or no longer, pinned here. */
  async spareOf(name: string, wait: Duration, signal: AbortSignal): Promise<SpareStatus | null> {
    const { store, radioStatus } = this.parts;
    const { keepsCatalogue } = this.live.node.profile;
    for (const end = this.now() + wait; ; await sleep(SPARE_POLL_MS)) {
      const record = store.copies.recordOf(name);
      if (!record?.pinned) return null;
      const spareAt = this.live.node.keeperOf(name);
      if (spareAt === null && keepsCatalogue && this.now() < end && !signal.aborted) continue;
      const { radio, neighbours } = radioStatus();
      const cause = radio.problem !== null ? 'off-the-air' : neighbours.length === 0 ? 'no-neighbour' : 'not-taken';
      return {
        sha256: Buffer.from(record.item.hash).toString('hex'),
        spareAt,
        reason: spareAt !== null ? null : keepsCatalogue ? cause : 'no-catalogue',
        problem: radio.problem,
      };
    }
  }

  /** What the network has, as far as this device knows, by name. With no catalogue, that is only what it holds. */
  list(prefix = ''): Listed[] {
    const { node } = this.live;
    const held = new Map(node.copies(this.now()).map(({ record: { item } }) => [item.name, item]));
    const items = new Map(held);
    for (const { item, withdrawn } of node.entries(this.now())) if (!withdrawn) items.set(item.name, item);
    return [...items.values()]
      .filter(({ name }) => name.startsWith(prefix))
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map(({ name, version, size, hash }) => ({
        name,
        version,
        size,
        sha256: Buffer.from(hash).toString('hex'),
        held: held.has(name),
      }));
  }

  /** The item that `list` would show for one name, and whether those very bytes are here. */
  lookUp(name: string): { item: Item; held: boolean } | undefined {
    const entry = this.live.node.entryOf(this.now(), name);
    const copy = this.parts.store.copies.recordOf(name)?.item;
    const item = entry?.item ?? copy;
    if (item === undefined || entry?.withdrawn) return undefined;
    return { item, held: copy !== undefined && hasSameBytes(copy, item) };
  }

  /** Gives up the name's copy and its partial download, and resolves once they are off the disk. False if it has neither. */
  async remove(name: string): Promise<boolean> {
    const { drafts, copies } = this.parts.store;
    const wasHeld = this.ask((node, now) => node.remove(now, name));
    const wasBegun = drafts.forget(name);
    await copies.queues.run(name, () => {});
    return wasHeld || wasBegun;
  }

  /** Writes down where the timers and the catalogue's ages stand, for the next start, and waits for the disk. */
  async stop(): Promise<void> {
    const { store } = this.parts;
    this.live.stop();
    for (const { record } of this.live.node.copies(this.now())) store.update(record);
    for (const entry of this.live.node.entries(this.now())) store.list(entry);
    await store.stop();
  }

  /** The status, once overdue timers have run and the folder of replaced publications has been looked at. */
  async freshStatus(): Promise<AgentStatus> {
    await this.parts.store.replaced.refresh();
    this.live.act();
    return this.status;
  }

  /** What people call this device. */
  get name(): string | null {
    return this.parts.radioStatus().name;
  }

  get status(): AgentStatus {
    const { settings, store, radioStatus } = this.parts;
    const { node } = this.live;
    const { request, solved, failed, acquired, released } = this.counters;
    const radio = radioStatus();
    const entries = node.entries(this.now());
    const withdrawn = entries.filter((entry) => entry.withdrawn).length;
    return {
      format: 1,
      uptime: Math.floor(process.uptime()),
      settings,
      ...radio,
      store: {
        usedBytes: store.copies.usedBytes,
        quotaBytes: store.room.quotaBytes,
        reservedBytes: store.room.reservedBytes,
        freeDiskBytes: Number.isFinite(store.space.freeBytes) ? store.space.freeBytes : null,
      },
      items: node
        .copies(this.now())
        .map(
          ({
            record: { item, id: copy, pinned, marked, borrowed = false, kept = false, validFor, storeFor },
            load,
          }) => ({
            name: item.name,
            version: item.version,
            size: item.size,
            sha256: Buffer.from(item.hash).toString('hex'),
            copy,
            pinned,
            marked,
            borrowed,
            kept,
            spareAt: node.keeperOf(item.name),
            load,
            storeFor: toSeconds(storeFor),
            validFor: validFor === null ? null : toSeconds(validFor),
          }),
        ),
      catalogue: this.live.node.profile.keepsCatalogue
        ? { names: entries.length, withdrawn, maxNames: MAX_NAMES }
        : null,
      replaced: store.replaced.all,
      partial: [...store.drafts.closed.values()].map(({ file: { item, writtenBytes }, expiresAt }) => ({
        name: item.name,
        size: item.size,
        sha256: Buffer.from(item.hash).toString('hex'),
        receivedBytes: writtenBytes,
        expiresIn: Math.max(0, expiresAt - Date.now()) / 1000,
      })),
      requests: node.openRequests,
      counters: {
        requests: request,
        solved,
        failed,
        copiesAcquired: acquired,
        copiesReleased: released,
        ...radio.counters,
      },
    };
  }

  private async solve(name: string, signal: AbortSignal, options: RequestOptions): Promise<Solved> {
    if (signal.aborted) throw new RequestFailed('cancelled');
    let request = '';
    const cancel = (): void => this.live.act((node, now) => node.cancel(now, request));
    signal.addEventListener('abort', cancel);
    const result = await new Promise<Solved | FailureReason>((resolve) => {
      this.live.act((node, now) => {
        request = node.request(now, name, options);
        this.requests.set(request, resolve);
      });
    });
    signal.removeEventListener('abort', cancel);
    const { store } = this.parts;
    if (result === 'withdrawn') await store.remember(name, null).catch(() => {});
    if (result === 'no-reply')
      throw new RequestFailed(
        result,
        likelyCause(name, this.parts.radioStatus(), this.live.node.profile.keepsCatalogue ? this.list() : null),
      );
    if (result === 'origin-failed') throw new RequestFailed(result, this.parts.originProblem?.(name));
    if (typeof result === 'string') throw new RequestFailed(result, result === 'no-room' ? store.refusalOf(name) : '');
    await store.remember(name, result.item).catch(async (error: unknown) => {
      const content = await result.content;
      if (typeof content === 'object' && 'close' in content) await content.close();
      throw error;
    });
    return result;
  }

  /** Tells the node of a copy that the store has found damaged behind its back. */
  private forget(item: Item): void {
    if (this.parts.store.copies.sizes.has(item.name)) return;
    this.live.act((node, now) => {
      const isHeld = node
        .copies(now)
        .some(({ record }) => record.item.name === item.name && hasSameBytes(record.item, item));
      if (isHeld) node.remove(now, item.name);
    });
  }

  /** False once the agent has stopped. */
  private ask(input: (node: DriftcastNode, now: Instant) => boolean): boolean {
    let answer = false;
    this.live.act((node, now) => {
      answer = input(node, now);
    });
    return answer;
  }

  private note(output: Output): void {
    if (output.kind === 'deliver') {
      const { request, item, data } = output;
      if (this.requests.has(request))
        settle(this.requests, request, { item, content: data ?? this.parts.store.copies.open(item) });
    } else if (output.kind === 'published') settle(this.publications, output.ticket, output);
    else if (output.kind === 'withdrawn') settle(this.withdrawals, output.ticket, output);
    else if (output.kind === 'event') this.noteEvent(output.event);
  }

  private noteEvent(event: ProtocolEvent): void {
    if (event.event === 'failed') settle(this.requests, event.request, event.reason);
    if (event.event === 'replaced' || event.event === 'spared') this.parts.logger.info(event, event.event);
    if (!(event.event in this.counters)) return;
    this.counters[event.event as keyof Agent['counters']]++;
    this.parts.logger.info(event, event.event);
  }
}

function settle<Result>(waiting: Map<string, (result: Result) => void>, key: string, result: Result): void {
  waiting.get(key)?.(result);
  waiting.delete(key);
}
