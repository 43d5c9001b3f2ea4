/** The one owner of a node's copies. It keeps them in step with the store, each with its storage and validity timers. */
import { type Duration, type Instant, NEVER } from '../../time.ts';
import type { Item, NodeId } from '../../wire/air.ts';
import type { Timer } from '../ports/clock.ts';
import type { AcquireReason, ReleaseReason } from '../ports/events.ts';
import { expiryOf, hasSameBytes, isLarge } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import type { Block, CommitResult, CopyRecord, Staged } from '../ports/store.ts';
import { type Copy, isPinned, recordOf, type Tenure, tenureOf } from './copy.ts';
import type { Route } from './policies/policy.ts';

/** A larger copy's storage time grows in proportion, since it costs that much more to get back. */
const BYTES_PER_STORAGE_TIME = 1_000_000;
const ROUTES_REMEMBERED = 64;

export interface Content {
  item: Item;
  /** Null for a large item, which the host reads from the store. */
  data: Uint8Array | null;
  /** Set if no copy of it is held here. */
  validFor?: Duration | null;
}

export interface HoldingsListener {
  /** `load` is null after a period that was not observed whole. */
  storageTimeEnded(copy: Copy, load: number | null): void;
  validityEnded(copy: Copy): void;
  /** The copy's load or reserve has changed. */
  worthChanged(copy: Copy): void;
}

type Held = { -readonly [Field in keyof Copy]: Copy[Field] } & {
  storageTimer: Timer | null;
  validityTimer: Timer | null;
};

/** Every copy is made here, so each is one that this file may change. */
function owned(copy: Copy): Held {
  return copy as Held;
}

export class Holdings {
  private readonly held = new Map<string, Held>();
  /** The names with a commit under way, each with the work that waits for it. */
  readonly committing = new Map<string, (() => void)[]>();

  constructor(
    private readonly ports: Ports<'clock' | 'outbox' | 'store'>,
    /** τ */
    readonly storageTime: Duration,
    private readonly profile: { restsWithoutDemand: boolean },
    private readonly listener: HoldingsListener,
  ) {}

  get copies(): ReadonlyMap<string, Copy> {
    return this.held;
  }

  /** The copy of this name, if it is fit to serve. */
  servable(name: string): Copy | null {
    const copy = this.held.get(name);
    return copy?.successor === null && this.ports.clock.now < copy.expiresAt ? copy : null;
  }

  periodOf({ size }: Item): Duration {
    return Math.round(this.storageTime * Math.max(1, size / BYTES_PER_STORAGE_TIME));
  }

  /** Runs once no commit is under way for the name. Only then can one tell what `acquire` or `replace` would displace. */
  whenSettled(name: string, run: () => void): void {
    const waiting = this.committing.get(name);
    if (waiting === undefined) run();
    else waiting.push(run);
  }

  /** Stores a copy, in place of any other of its name. */
  acquire(
    record: CopyRecord,
    content: Pick<Staged, 'commit'>,
    reason: AcquireReason,
    from: NodeId | null,
    done: (result: CommitResult) => void,
  ): void {
    this.commit(record, content, done, () => {
      const replaced = this.held.get(record.item.name);
      if (replaced !== undefined) this.forget(replaced, 'removed');
      this.track(record, reason, from);
    });
  }

  /** Gives a copy other content. Its storage period and load go on. */
  replace(
    copy: Copy,
    item: Item,
    validFor: Duration | null,
    content: Staged,
    done: (result: CommitResult) => void,
  ): void {
    const record = { ...recordOf(copy, this.ports.clock.now), item, validFor };
    if (!hasSameBytes(item, copy.item)) this.preserveIfPinned(copy);
    const end = (result: CommitResult): void => done(copy.phase === 'gone' ? 'refused' : result);
    this.commit(record, content, end, () => {
      owned(copy).item = item;
      if (copy.phase !== 'gone') this.renew(copy, validFor);
    });
  }

  /** Takes up a copy that the store already has. */
  track(record: CopyRecord, reason: AcquireReason, from: NodeId | null = null): Copy {
    const { clock, outbox } = this.ports;
    const { item, id, validFor, storeFor } = record;
    const copy: Held = {
      item,
      id,
      phase: reason !== 'restored' && storeFor >= this.storageTime ? 'counting' : 'settling',
      tenure: tenureOf(record),
      successor: null,
      load: 0,
      routes: [],
      reserve: 0,
      usedAt: clock.now,
      periodEndsAt: NEVER,
      expiresAt: NEVER,
      granted: null,
      storageTimer: null,
      validityTimer: null,
    };
    this.held.set(item.name, copy);
    this.endPeriodAt(copy, clock.now + storeFor);
    this.grant(copy, validFor);
    outbox.report({ event: 'acquired', copy: id, name: item.name, version: item.version, reason, from });
    return copy;
  }

  countLoad(copy: Copy, route: Route): void {
    owned(copy).load++;
    owned(copy).routes = [...copy.routes.slice(1 - ROUTES_REMEMBERED), route];
    this.listener.worthChanged(copy);
  }

  setReserve(copy: Copy, reserve: number): void {
    owned(copy).reserve = reserve;
    this.listener.worthChanged(copy);
  }

  /** Stops a copy's period, so that it can be sent elsewhere. */
  interrupt(copy: Copy): void {
    this.ports.clock.cancel(owned(copy).storageTimer);
    owned(copy).phase = 'leaving';
  }

  /** Goes on with a whole period that was interrupted, here or at the copy's last holder. */
  resume(copy: Copy, id: string, load: number): void {
    const isRenamed = id !== copy.id;
    this.interrupt(copy);
    const held = Object.assign(owned(copy), { id, load, phase: 'counting' } satisfies Partial<Copy>);
    this.endPeriodAt(held, Math.max(this.ports.clock.now, copy.periodEndsAt));
    if (isRenamed) this.save(copy);
  }

  noteUse(copy: Copy): void {
    owned(copy).usedAt = this.ports.clock.now;
  }

  /** A pinned copy stays pinned, and another never becomes so. */
  setTenure(copy: Copy, tenure: Tenure, saved?: (isSaved: boolean) => void): void {
    owned(copy).tenure = tenure;
    this.save(copy, saved);
  }

  /** Gives a copy the version that its bytes are now listed under. */
  renumber(copy: Copy, item: Item): void {
    owned(copy).item = item;
    this.save(copy);
    this.ports.outbox.detail({ event: 'refreshed', copy: copy.id, name: item.name, version: item.version });
  }

  /** Ends a copy for another's version or withdrawal. */
  supersede(copy: Copy, reason: 'superseded' | 'withdrawn'): void {
    this.preserveIfPinned(copy);
    this.release(copy, reason);
  }

  /** Starts another period for a copy that was leaving, perhaps under a new id. */
  retain(copy: Copy, id: string): void {
    const { clock } = this.ports;
    // Where copies rest, a restart moves none, so the period's end is not worth a write to disk.
    const isWorthSaving = id !== copy.id || !this.profile.restsWithoutDemand;
    const held = Object.assign(owned(copy), { id, load: 0, routes: [], phase: 'counting' } satisfies Partial<Copy>);
    this.endPeriodAt(held, clock.now + (isPinned(copy) ? this.storageTime : this.periodOf(copy.item)));
    if (isWorthSaving) this.save(copy);
  }

  expect(copy: Copy, successor: Item | null): void {
    owned(copy).successor = successor;
  }

  /** Gives a copy new validity. */
  refresh(copy: Copy, validFor: Duration | null): void {
    this.renew(copy, validFor);
    this.save(copy);
  }

  /** Says again, after a while, that an expired copy's validity has ended. */
  remindOfExpiry(copy: Copy, delay: Duration): void {
    this.watchValidity(owned(copy), this.ports.clock.now + delay);
  }

  /** A copy that the store has lost is released, so that it is offered no more. */
  read(copy: Copy, block: number, done: (block: Block | null) => void): void {
    const { item } = copy;
    this.ports.store.read(item, block, (result) => {
      if (result === 'damaged') {
        this.whenSettled(item.name, () => {
          if (copy.item === item) this.release(copy, 'unreadable');
        });
      }
      done(typeof result === 'string' || copy.phase === 'gone' || copy.item !== item ? null : result);
    });
  }

  /** What a request gets from a copy. */
  contentOf(copy: Copy, done: (content: Content | null) => void): void {
    const { item } = copy;
    this.noteUse(copy);
    if (isLarge(item)) done({ item, data: null });
    else this.read(copy, 0, (block) => done(block && { item, data: block.data }));
  }

  release(copy: Copy, reason: ReleaseReason): void {
    if (copy.phase === 'gone') return;
    const { name } = copy.item;
    this.forget(owned(copy), reason);
    // A commit that is under way may put a new copy in its place, which must not be the one removed.
    this.whenSettled(name, () => {
      if (!this.held.has(name)) this.ports.store.remove(name);
    });
  }

  private commit(
    record: CopyRecord,
    content: Pick<Staged, 'commit'>,
    done: (result: CommitResult) => void,
    stored: () => void,
  ): void {
    const { name } = record.item;
    const waiting: (() => void)[] = [];
    this.committing.set(name, waiting);
    content.commit(record, (result) => {
      this.committing.delete(name);
      if (result === 'stored') stored();
      done(result);
      for (const run of waiting) this.whenSettled(name, run);
    });
  }

  /** Bytes that were published on this node are destroyed only by its own user. */
  private preserveIfPinned(copy: Copy): void {
    if (!isPinned(copy)) return;
    const { name, version } = copy.item;
    this.ports.store.preserve(copy.item);
    this.ports.outbox.report({ event: 'replaced', name, version });
  }

  private save(copy: Copy, done?: (isSaved: boolean) => void): void {
    const { clock, store } = this.ports;
    this.whenSettled(copy.item.name, () => {
      if (copy.phase === 'gone') done?.(false);
      else store.update(recordOf(copy, clock.now), done);
    });
  }

  private renew(copy: Copy, validFor: Duration | null): void {
    this.grant(owned(copy), validFor);
    this.ports.outbox.detail({ event: 'refreshed', copy: copy.id, name: copy.item.name, version: copy.item.version });
  }

  private forget(copy: Held, reason: ReleaseReason): void {
    const { clock, outbox } = this.ports;
    clock.cancel(copy.storageTimer);
    clock.cancel(copy.validityTimer);
    copy.phase = 'gone';
    this.held.delete(copy.item.name);
    outbox.report({ event: 'released', copy: copy.id, name: copy.item.name, reason });
  }

  private endPeriodAt(copy: Held, end: Instant): void {
    copy.periodEndsAt = end;
    copy.storageTimer = this.ports.clock.at(end, () => {
      const load = copy.phase === 'counting' ? copy.load : null;
      copy.phase = 'leaving';
      this.listener.storageTimeEnded(copy, load);
    });
  }

  private grant(copy: Held, validFor: Duration | null): void {
    copy.granted = validFor;
    copy.expiresAt = isPinned(copy) ? NEVER : expiryOf(this.ports.clock.now, validFor);
    this.watchValidity(copy, copy.expiresAt);
  }

  private watchValidity(copy: Held, at: Instant): void {
    const { clock } = this.ports;
    clock.cancel(copy.validityTimer);
    copy.validityTimer = at === NEVER ? null : clock.at(at, () => this.listener.validityEnded(copy));
  }
}
