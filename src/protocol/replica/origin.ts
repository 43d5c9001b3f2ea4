/** The paper's Internet server, as the protocol sees it: refreshing expired copies, and the fallback of a search. */

import { type Duration, SECOND } from '../../time.ts';
import { hasSameBytes } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import { stage } from '../ports/staging.ts';
import type { Staged } from '../ports/store.ts';
import { type Copy, isPinned } from './copy.ts';
import type { Content, Holdings } from './holdings.ts';

const RETRY_REFRESH_AFTER: Duration = 10 * SECOND;

export interface OriginSettings {
  /** Whether there is an origin to refresh copies from. */
  available: boolean;
  /** Whether a failed search turns to it. */
  fallback: boolean;
}

export type OriginAnswer =
  /** A `validFor` of 0 means that the content may be used once, but not kept. */
  | { status: 'content'; version: number; data: Uint8Array | Staged; validFor: Duration | null }
  | { status: 'unchanged'; validFor: Duration | null }
  /** The origin no longer has the item, or no longer lets it be kept. */
  | { status: 'gone' }
  | { status: 'failed' };

type Waiter = (content: Content | null) => void;

export class Origin {
  /** The names being downloaded, each with the searches that wait for it. */
  private readonly downloading = new Map<string, Waiter[]>();

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'store' | 'listings'>,
    readonly settings: OriginSettings,
    private readonly holdings: Holdings,
    private readonly profile: { firstOriginVersion: number },
  ) {}

  /** Only replicas refresh. An expired copy is released if it is borrowed or published, or there is no origin. */
  refresh(copy: Copy): void {
    const isPublished = this.ports.listings.entryOf(copy.item.name) !== undefined;
    if (this.settings.available && copy.tenure !== 'borrowed' && !isPublished) this.ask(copy.item.name);
    else this.holdings.release(copy, 'expired');
  }

  /** Downloads an item for a failed search. This node then becomes a replica. */
  fallBack(name: string, waiter: Waiter): void {
    this.ask(name).push(waiter);
  }

  answered(name: string, answer: OriginAnswer): void {
    const waiters = this.downloading.get(name);
    if (waiters === undefined) return;
    this.downloading.delete(name);
    const done = (content: Content | null): void => {
      const copy = this.holdings.copies.get(name);
      if (copy !== undefined && copy.expiresAt <= this.ports.clock.now)
        this.holdings.remindOfExpiry(copy, RETRY_REFRESH_AFTER);
      for (const waiter of waiters) waiter(content);
    };
    this.holdings.whenSettled(name, () => this.apply(name, answer, waiters.length > 0, done));
  }

  private ask(name: string): Waiter[] {
    let waiters = this.downloading.get(name);
    if (waiters === undefined) {
      waiters = [];
      this.downloading.set(name, waiters);
      this.ports.outbox.emit({ kind: 'download', name, held: this.holdings.copies.get(name)?.item ?? null });
    }
    return waiters;
  }

  private apply(name: string, answer: OriginAnswer, wanted: boolean, done: (content: Content | null) => void): void {
    const { holdings } = this;
    const copy = holdings.copies.get(name);
    if (answer.status === 'content') {
      this.take(name, answer, wanted, done);
    } else if (answer.status === 'failed' || copy === undefined) {
      done(null);
    } else {
      const renew = (content: Content | null): void => {
        this.renew(copy, answer.status === 'gone' ? 0 : answer.validFor);
        done(content);
      };
      if (wanted && answer.status === 'unchanged') holdings.contentOf(copy, renew);
      else renew(null);
    }
  }

  private take(
    name: string,
    answer: Extract<OriginAnswer, { status: 'content' }>,
    wanted: boolean,
    done: (content: Content | null) => void,
  ): void {
    const { self, store, listings } = this.ports;
    const { holdings } = this;
    const { validFor } = answer;
    const copy = holdings.copies.get(name);
    const content = answer.data instanceof Uint8Array ? stage(store, answer.data) : answer.data;
    const isSame = copy !== undefined && hasSameBytes(content, copy.item);
    // The origin has the last word, so what it sends must outrank the copy it replaces.
    const version = Math.max(answer.version, (copy?.item.version ?? 0) + 1, this.profile.firstOriginVersion);
    // A publication of the name outranks the origin, though.
    const item = listings.current(isSame ? copy.item : { name, version, size: content.size, hash: content.hash });
    if (item === null) {
      content.discard();
      done(null);
      return;
    }
    const end = (): void => done({ item, data: content.data });
    if (validFor !== 0 && copy === undefined && wanted) {
      const storeFor = holdings.periodOf(item);
      const record = { item, id: self.newId(), pinned: false, marked: false, validFor, storeFor };
      holdings.acquire(record, content, 'origin', null, end);
    } else if (validFor !== 0 && copy !== undefined && !isPinned(copy) && !isSame) {
      holdings.replace(copy, item, validFor, content, end);
    } else {
      content.discard();
      if (copy !== undefined) this.renew(copy, validFor);
      end();
    }
  }

  private renew(copy: Copy, validFor: Duration | null): void {
    // What its owner published is not the origin's to change.
    if (isPinned(copy) || copy.phase === 'gone') return;
    if (validFor === 0) this.holdings.release(copy, 'expired');
    else this.holdings.refresh(copy, validFor);
  }
}
