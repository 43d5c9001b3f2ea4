/**
 * How a newer version replaces an older outside the catalogue: for an origin's copies, and among nodes that keep no
 * catalogue. A holder that hears of one fetches it from whoever spoke.
 */

import type { Duration } from '../../time.ts';
import type { Item, NodeId } from '../../wire/air.ts';
import { expiryOf, isNewer, itemIn, validityLeft } from '../ports/item.ts';
import { FIRST_DATED_VERSION } from '../ports/listings.ts';
import type { Ports } from '../ports/ports.ts';
import { RateLimit } from '../relay/rate-limit.ts';
import { floodFrom } from '../relay/routes.ts';
import { type Copy, isPinned, validityOf } from '../replica/copy.ts';
import type { Holdings } from '../replica/holdings.ts';
import type { Slots } from '../transfer/slots.ts';

const MAX_CORRECTIONS_PER_SECOND = 10;

export class Versions {
  private readonly limit = new RateLimit(MAX_CORRECTIONS_PER_SECOND);

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'store' | 'listings'>,
    private readonly holdings: Holdings,
    private readonly slots: Slots,
  ) {}

  /** Tells every node within `maxHops` which version this one holds. */
  announce(copy: Copy, maxHops: number): void {
    const { self, clock, outbox } = this.ports;
    outbox.send(null, {
      kind: 'notice',
      ...floodFrom(self.id, self.nextSerial(), maxHops),
      ...copy.item,
      validFor: validityOf(copy, clock.now),
      ...this.ports.listings.listingOf(copy.item),
    });
  }

  /** Acts on a probe or a notice. `route` leads from this node to the holder that sent it. */
  heard(other: Item & { validFor: Duration | null; listing?: number[] | undefined }, route: NodeId[]): void {
    const copy = this.holdings.copies.get(other.name);
    if (copy === undefined || copy.successor !== null || other.listing !== undefined) return;
    if (isNewer(other, copy.item)) this.update(copy, itemIn(other), other.validFor, route);
    else if (isNewer(copy.item, other) && this.limit.allows(this.ports.clock.now))
      this.announce(copy, route.length - 1);
  }

  private update(copy: Copy, item: Item, validFor: Duration | null, route: NodeId[]): void {
    const { clock, store, listings } = this.ports;
    const { holdings } = this;
    // An origin's copy never outranks a publication.
    if (
      listings.current(item) === null ||
      (isPinned(copy) && item.version >= FIRST_DATED_VERSION && copy.item.version < FIRST_DATED_VERSION)
    )
      return;
    if (copy.tenure === 'borrowed') {
      holdings.release(copy, 'expired');
      return;
    }
    if (validFor === 0 || !store.hasRoomFor(item) || !this.slots.hasSlotForMove(item)) return;
    const expiresAt = expiryOf(clock.now, validFor);
    const end = (): void => holdings.expect(copy, null);
    holdings.expect(copy, item);
    this.slots.move(item, route, (content) =>
      holdings.whenSettled(item.name, () => {
        if (content !== null && copy.phase !== 'gone' && listings.current(item) !== null && isNewer(item, copy.item)) {
          holdings.replace(copy, item, validityLeft(clock.now, expiresAt), content, end);
        } else {
          content?.discard();
          end();
        }
      }),
    );
  }
}
