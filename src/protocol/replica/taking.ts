/** Handover from the taker's side: answering probes, and taking or refusing the copy proposed. */

import { below } from '../../random.ts';
import { type Duration, NEVER, SECOND } from '../../time.ts';
import type { Item, MessageOfKind, NodeId } from '../../wire/air.ts';
import { RESERVE_PARTS } from '../../wire/limits.ts';
import { ANSWER_JITTER } from '../links/timeouts.ts';
import { expiryOf, hasSameBytes, isIntact, itemIn, validityLeft } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import { stage } from '../ports/staging.ts';
import type { CommitResult, Staged } from '../ports/store.ts';
import { RateLimit } from '../relay/rate-limit.ts';
import { Recent } from '../relay/recent.ts';
import type { Slots } from '../transfer/slots.ts';
import { type Copy, isLasting } from './copy.ts';
import type { Holdings } from './holdings.ts';

const MAX_VOLUNTEERING_PER_SECOND = 200;
/** Longer than a giver repeats a proposal. */
const VERDICT_MEMORY: Duration = 60 * SECOND;
const VERDICTS_REMEMBERED = 512;
const CONFIRMED = 0;
const REFUSED = 1;

type Handover = MessageOfKind<'handover'>;

/** The giving side of this node. */
export interface Passing {
  readonly periodsServed: number;
  sendOn(copy: Copy, route: NodeId[], stays: () => void): void;
}

export class Taking {
  /** By name: the proposals whose copies are being downloaded or stored. */
  private readonly arriving = new Map<string, { from: NodeId; serial: number }>();
  /** A repeated proposal gets the same verdict and has no effect, even if the copy has moved on since. */
  private readonly verdicts = new Recent(VERDICT_MEMORY, VERDICTS_REMEMBERED);
  private readonly limit = new RateLimit(MAX_VOLUNTEERING_PER_SECOND);

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random' | 'store' | 'listings'>,
    private readonly holdings: Holdings,
    private readonly slots: Slots,
    private readonly passing: Passing,
  ) {}

  receiveProbe(probe: MessageOfKind<'probe' | 'invite'>): void {
    const { self, clock, outbox, random } = this.ports;
    const { from, serial, name, version } = probe;
    if (probe.kind === 'invite' && !probe.invited.includes(self.id)) return;
    const holds = this.copyThatWillDo(probe) !== undefined;
    if (!(holds || this.canTake(probe)) || !this.limit.allows(clock.now)) return;
    const extras = probe.kind === 'invite' ? { holds, turns: this.passing.periodsServed } : holds && { holds };
    clock.after(below(random, ANSWER_JITTER), () =>
      outbox.send(from, { kind: 'volunteer', from: self.id, serial, name, version, ...extras }),
    );
  }

  receiveHandover(proposal: Handover): void {
    const { now } = this.ports.clock;
    const { from, serial, name } = proposal;
    const arriving = this.arriving.get(name);
    if (this.verdicts.has(now, from, serial, CONFIRMED)) this.answer(proposal, 'confirm');
    else if (this.verdicts.has(now, from, serial, REFUSED)) this.answer(proposal, 'refuse');
    else if (arriving?.from === from && arriving.serial === serial) this.answer(proposal, 'taking');
    else if (arriving === undefined && this.copyThatWillDo(proposal) !== undefined) this.promote(proposal);
    else if (!this.canTake(proposal)) this.conclude(proposal, false);
    else this.take(proposal);
  }

  /** Copies never merge: a node that holds one, or is taking one, refuses another. */
  private canTake(item: Item): boolean {
    if (this.ports.listings.current(item) === null) return false;
    if (this.holdings.copies.has(item.name) || this.arriving.has(item.name)) return false;
    return this.slots.hasSlotForMove(item) && this.ports.store.hasRoomFor(item);
  }

  /** A borrowed copy can become the one proposed, with no byte moved. For a spare, any copy of the item can. */
  private copyThatWillDo({ spare, ...item }: Item & { spare?: boolean | undefined }): Copy | undefined {
    const copy = this.holdings.copies.get(item.name);
    if (copy?.item.version !== item.version || !hasSameBytes(copy.item, item)) return undefined;
    // Do not mark a copy that is being handed over: its taker would not get the mark.
    return copy.tenure === 'borrowed' || (spare && (copy.phase !== 'leaving' || isLasting(copy))) ? copy : undefined;
  }

  /** Makes the copy that this node has into the one proposed. Only its record is written, and confirmed once it is safe. */
  private promote(proposal: Handover): void {
    const { holdings } = this;
    const { from, serial, name, copy: id, marked, validFor } = proposal;
    const commit: Staged['commit'] = (record, done) =>
      this.ports.store.update(record, (isSaved) => done(isSaved ? 'stored' : 'refused'));
    this.arriving.set(name, { from, serial });
    holdings.whenSettled(name, () => {
      const copy = this.copyThatWillDo(proposal);
      if (copy === undefined) return this.conclude(proposal, false);
      if (isLasting(copy)) return holdings.setTenure(copy, copy.tenure, (isSaved) => this.conclude(proposal, isSaved));
      const record = { item: copy.item, id, pinned: false, marked, validFor, storeFor: this.periodFor(proposal) };
      holdings.acquire(record, { commit }, 'handover', from, (result) => this.committed(proposal, result));
    });
  }

  private take(proposal: Handover): void {
    const { self, clock, outbox, store, listings } = this.ports;
    const { holdings } = this;
    const { from, serial, name, copy: id, marked, data } = proposal;
    const expiresAt = expiryOf(clock.now, proposal.validFor);
    const hold = (content: Staged | null): void =>
      holdings.whenSettled(name, () => {
        const item = listings.current(itemIn(proposal));
        if (content === null || item === null || holdings.copies.has(name)) {
          content?.discard();
          return this.conclude(proposal, false);
        }
        const validFor = validityLeft(clock.now, expiresAt);
        const record = { item, id, pinned: false, marked, validFor, storeFor: this.periodFor(proposal) };
        holdings.acquire(record, content, 'handover', from, (result) => this.committed(proposal, result));
      });
    // Moved bytes count once, where the copy comes to rest.
    const isPassing = (proposal.onward ?? []).length > 0;
    this.arriving.set(name, { from, serial });
    if (data === null) {
      this.slots.move(itemIn(proposal), [self.id, from], hold, isPassing);
      if (this.arriving.has(name)) this.answer(proposal, 'taking');
    } else {
      if (!isPassing) outbox.report({ event: 'moved', name, bytes: data.length });
      hold(isIntact(proposal, data) ? stage(store, data) : null);
    }
  }

  private periodFor(proposal: Handover): Duration {
    return Math.min(this.holdings.periodOf(proposal), proposal.storeFor ?? NEVER);
  }

  /** A stored copy takes over the load, the reserve and the onward route that came with it. */
  private committed(proposal: Handover, result: CommitResult): void {
    this.conclude(proposal, result === 'stored');
    if (result !== 'stored') return;
    const { name, reserve = 0, load, onward = [] } = proposal;
    const { holdings } = this;
    const copy = holdings.copies.get(name)!;
    if (load !== undefined) holdings.resume(copy, copy.id, load);
    holdings.setReserve(copy, reserve / RESERVE_PARTS);
    if (onward.length > 0)
      this.passing.sendOn(copy, onward, () =>
        this.ports.outbox.report({ event: 'moved', name, bytes: copy.item.size }),
      );
  }

  private conclude(proposal: Handover, taken: boolean): void {
    const { from, serial, name } = proposal;
    const arriving = this.arriving.get(name);
    if (arriving?.from === from && arriving.serial === serial) this.arriving.delete(name);
    this.verdicts.add(this.ports.clock.now, from, serial, taken ? CONFIRMED : REFUSED);
    this.answer(proposal, taken ? 'confirm' : 'refuse');
  }

  private answer({ from, serial, name, version }: Handover, verdict: MessageOfKind<'verdict'>['verdict']): void {
    this.ports.outbox.send(from, { kind: 'verdict', from: this.ports.self.id, serial, name, version, verdict });
  }
}
