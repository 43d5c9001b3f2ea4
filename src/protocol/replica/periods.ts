/** When a copy leaves: at the end of a storage time, as the policy decides, or sooner on its way elsewhere. */
import { type Duration, SECOND } from '../../time.ts';
import { isLarge } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import { type Copy, isMarked, isPinned, isRoaming, policyViewOf } from './copy.ts';
import type { Gift, Giving, Volunteer } from './giving.ts';
import type { Holdings } from './holdings.ts';
import type { Policy, Route } from './policies/policy.ts';

/** A large copy that was asked for so lately stays where it is, since others are fetching it or waiting for it. */
const IN_USE: Duration = 10 * SECOND;

export class Periods {
  /** The storage times that have ended here. Messages and policies call this count `turns`. */
  periodsServed = 0;

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox'>,
    private readonly holdings: Holdings,
    private readonly giving: Giving,
    private readonly policy: Policy,
    private readonly profile: { restsWithoutDemand: boolean },
  ) {}

  ended(copy: Copy, load: number | null): void {
    const { clock } = this.ports;
    const { tenure } = copy;
    this.periodsServed++;
    const isInUse = isLarge(copy.item) && clock.now - copy.usedAt < IN_USE && tenure !== 'pinned-with-mark';
    if (isInUse || tenure === 'kept' || (tenure === 'borrowed' && copy.load > 0)) this.holdings.retain(copy, copy.id);
    else if (tenure === 'borrowed') this.holdings.release(copy, 'dropped');
    else this.decide(copy, load);
  }

  /** Passes a copy along a route, for as far as that is unbroken. Its period and its load go with it. */
  sendOn(copy: Copy, route: Route, stays?: () => void): void {
    if (copy.phase !== 'counting' || isLarge(copy.item) || !isRoaming(copy)) return;
    const takers = (volunteers: Volunteer[]): Route[] =>
      route.flatMap((next, at) => (volunteers.some(({ node }) => node === next) ? [route.slice(at)] : [])).reverse();
    this.holdings.interrupt(copy);
    const giveaway = { copy, count: 1, sendsBytes: true, isSpare: false, isPassing: true, invited: route, takers };
    const resume = (id: string): void => {
      this.holdings.resume(copy, id, copy.load);
      stays?.();
    };
    this.giving.give(giveaway, (gift) => this.given(copy, gift, resume));
  }

  private decide(copy: Copy, load: number | null): void {
    const { outbox } = this.ports;
    const { holdings, policy } = this;
    const view = policyViewOf(copy);
    const wanted = load === null ? 1 : policy.copies(view, load);
    const keep = (id: string): void => holdings.retain(copy, id);
    // A pinned copy stays, and so does not count as passed on; a mark that it still carries leaves on a new copy.
    const copies = Math.max(wanted, Number(isPinned(copy)) + Number(isMarked(copy)));
    const decision = copies === 0 ? 'drop' : copies === 1 ? 'hand-over' : 'replicate';
    outbox.report({ event: 'decision', copy: copy.id, name: copy.item.name, decision, load, copies });
    const count = copies - Number(isPinned(copy));
    const carriesSpare = copy.tenure === 'pinned-with-mark';
    const rests = copy.load === 0 && !carriesSpare && (this.profile.restsWithoutDemand || isLarge(copy.item));
    if (copies === 0) {
      holdings.release(copy, 'dropped');
      return;
    }
    if (load !== null && policy.reserve) holdings.setReserve(copy, policy.reserve(view, load, copies));
    if (count === 0 || rests) {
      this.kept(copy, null, 'no-demand', keep);
      return;
    }
    const takers = (volunteers: Volunteer[]): (number | Route)[] | undefined => {
      const nodes = volunteers.map(({ node }) => node);
      const turns = volunteers.map((volunteer) => volunteer.periodsServed);
      return policy.takers?.(policyViewOf(copy), nodes, load, { copies, turns, ownTurns: this.periodsServed });
    };
    // Large bytes are sent unasked only so that an item outlives its publisher. Otherwise the taker must have them.
    const sendsBytes = !isLarge(copy.item) || carriesSpare;
    const invited = isLarge(copy.item) ? undefined : policy.invited?.(view);
    this.giving.give({ copy, count, sendsBytes, isSpare: false, invited, takers }, (gift) =>
      this.given(copy, gift, keep),
    );
  }

  private given(copy: Copy, { remaining, doubtful }: Gift, keep: (id: string) => void): void {
    if (copy.phase === 'gone') return;
    const reason = doubtful === null ? 'no-taker' : 'outcome-unknown';
    if (remaining === 0 && doubtful === null && !isPinned(copy) && copy.tenure !== 'kept')
      this.holdings.release(copy, 'handed-over');
    // If the taker did get the copy, it goes on under the old id.
    else this.kept(copy, doubtful === copy.id ? copy.id : null, reason, keep);
  }

  private kept(
    copy: Copy,
    parent: string | null,
    reason: 'no-demand' | 'no-taker' | 'outcome-unknown',
    keep: (id: string) => void,
  ): void {
    const { self, outbox } = this.ports;
    keep(parent === null ? copy.id : self.newId());
    outbox.detail({ event: 'kept', copy: copy.id, parent, reason: isPinned(copy) ? 'pinned' : reason });
  }
}
