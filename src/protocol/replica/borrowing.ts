/** Holding what this node's own user has fetched. */
import type { Duration } from '../../time.ts';
import type { Item, NodeId } from '../../wire/air.ts';
import { hasSameBytes, isNewer } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import type { CommitResult, Staged } from '../ports/store.ts';
import { isPinned } from './copy.ts';
import type { Holdings } from './holdings.ts';
import { type Room, UNMARKED } from './room.ts';

export interface Loan {
  item: Item;
  content: Staged;
  validFor: Duration | null;
  from: NodeId | null;
  /** The least time to hold the copy. */
  storeFor: Duration;
}

export class Borrowing {
  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'store' | 'listings'>,
    private readonly holdings: Holdings,
    private readonly room: Room,
  ) {}

  /** After `stored` the node holds the item, or a newer one. `outdated`: it has been replaced or withdrawn meanwhile. */
  borrow({ content, validFor, from, ...loan }: Loan, done: (result: CommitResult | 'outdated') => void): void {
    const { self, listings } = this.ports;
    const { holdings } = this;
    const { name } = loan.item;
    const committed = (result: CommitResult): void => {
      if (result === 'stored') this.enforceQuota(name);
      done(result);
    };
    holdings.whenSettled(name, () => {
      const item = listings.current(loan.item);
      const held = holdings.copies.get(name);
      if (item !== null && held === undefined) {
        const storeFor = Math.max(loan.storeFor, holdings.periodOf(item));
        const record = { item, id: self.newId(), pinned: false, marked: false, borrowed: true, validFor, storeFor };
        holdings.acquire(record, content, 'fetched', from, committed);
      } else if (item !== null && (isNewer(item, held!.item) || (hasSameBytes(item, held!.item) && !isPinned(held!)))) {
        holdings.replace(held!, item, validFor, content, committed);
      } else {
        content.discard();
        done(item === null ? 'outdated' : 'stored');
      }
    });
  }

  /** Holds the name's copy until the user removes it. Calls back with true only once that is on the disk. */
  keep(name: string, done: (isKept: boolean) => void): void {
    const { holdings } = this;
    const copy = holdings.copies.get(name);
    if (copy === undefined || isPinned(copy) || !this.room.make(copy.item, 'own')) {
      done(copy !== undefined && isPinned(copy));
      return;
    }
    const { tenure } = copy;
    holdings.setTenure(copy, 'kept', (isSaved) => {
      if (!isSaved) holdings.setTenure(copy, tenure);
      done(isSaved);
    });
  }

  /** A borrowed copy is only a cache, and evicts no marked copy. If it does not fit, it goes once it is delivered. */
  private enforceQuota(name: string): void {
    const { clock, store } = this.ports;
    const { holdings } = this;
    if (this.room.make(holdings.copies.get(name)!.item, 'own', UNMARKED)) return;
    // The host opens a delivered copy before the node's next input, and a timer due later is such an input.
    clock.after(1, () => {
      const copy = holdings.copies.get(name);
      if (copy && !isPinned(copy) && !store.hasRoomFor(copy.item, 0, 'own')) holdings.release(copy, 'dropped');
    });
  }
}
