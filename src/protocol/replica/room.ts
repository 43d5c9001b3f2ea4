/** Eviction: what this node's user publishes or fetches comes before the copies that it holds for others. */
import type { Item } from '../../wire/air.ts';
import type { Ports } from '../ports/ports.ts';
import type { Draft, Need } from '../ports/store.ts';
import type { Slots } from '../transfer/slots.ts';
import type { Copy, Tenure } from './copy.ts';
import type { Holdings } from './holdings.ts';

/** The tenures that can be evicted, in order. A marked copy may be the network's last, so it goes last. */
export const UNMARKED: Tenure[] = ['borrowed', 'plain'];
const EVICTABLE: Tenure[] = [...UNMARKED, 'marked'];

export class Room {
  constructor(
    private readonly ports: Ports<'store'>,
    private readonly holdings: Holdings,
    private readonly slots: Slots,
  ) {}

  /** Whether `make` would succeed. It evicts nothing. */
  couldMake(item: Item, need: Need): boolean {
    return this.victimsFor(item, need, EVICTABLE) !== null;
  }

  /** Evicts until there is room, or evicts nothing and returns false. Call it only for bytes that have arrived. */
  make(item: Item, need: Need, tenures = EVICTABLE): boolean {
    const victims = this.victimsFor(item, need, tenures);
    for (const copy of victims ?? []) this.holdings.release(copy, 'dropped');
    return victims !== null;
  }

  /** Runs once it is certain whether a publication can fit. A copy that is being committed can be evicted only after. */
  whenCertain(item: Item, run: () => void): void {
    const [unsettled] = this.holdings.committing.keys();
    if (unsettled === undefined || this.couldMake(item, 'own')) run();
    else this.holdings.whenSettled(unsettled, () => this.whenCertain(item, run));
  }

  /** The draft of a user's download. On a full disk it evicts block by block, so that a stall costs no more copies. */
  draftFor(item: Item): Draft {
    const draft = this.ports.store.draft(item, true);
    const put: Draft['put'] = (index, block) => {
      this.make(item, 'block');
      draft.put(index, block);
    };
    return { ...draft, put };
  }

  /** The least recently used copies whose eviction makes the room; null if even all of them would not. */
  private victimsFor(item: Item, need: Need, tenures: Tenure[]): Copy[] | null {
    const fits = (freed: number): boolean => this.ports.store.hasRoomFor(item, freed, need);
    if (!fits(0)) this.slots.stopLargeMove();
    if (fits(0)) return [];
    const { copies, committing } = this.holdings;
    const candidates = [...copies.values()]
      .filter(({ tenure, item: { name } }) => tenures.includes(tenure) && name !== item.name && !committing.has(name))
      .sort((a, b) => tenures.indexOf(a.tenure) - tenures.indexOf(b.tenure) || a.usedAt - b.usedAt);
    let freed = 0;
    for (const [index, copy] of candidates.entries()) {
      // An empty copy still takes a place among the items.
      freed += Math.max(1, copy.item.size);
      if (fits(freed)) return candidates.slice(0, index + 1);
    }
    return null;
  }
}
