/**
 * Random-Walk Diffusion from the giver's side. The giver probes for neighbours, proposes copies to volunteers, and
 * counts as placed only what a taker has confirmed.
 */

import { sample } from '../../random.ts';
import { type Duration, type Instant, SECOND } from '../../time.ts';
import type { MessageOfKind, NodeId } from '../../wire/air.ts';
import { MAX_INVITED, MAX_ONWARD_HOPS, MAX_RESERVE_PARTS, RESERVE_PARTS } from '../../wire/limits.ts';
import { LONGEST_TIMEOUT, PROBE_TIMEOUT, unicastTimeout } from '../links/timeouts.ts';
import type { Timer } from '../ports/clock.ts';
import { idOf } from '../ports/events.ts';
import { fitsOneFrame } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import { type Copy, isMarked, isPinned, validityOf } from './copy.ts';
import type { Holdings } from './holdings.ts';
import type { Route } from './policies/policy.ts';

/** A broadcast is not acknowledged, so silence may only mean that the probe was lost. */
const PROBES = 3;
const MAX_VOLUNTEERS = 256;
const UNANSWERED_PROPOSALS = 10;
/** A taker that is still downloading after this long is treated as one that stopped answering. */
const LONGEST_TAKING: Duration = 900 * SECOND;
/** A larger item gets longer, at so many bytes a second. */
const SLOWEST_TAKING = 20_000;

export interface Giveaway {
  readonly copy: Copy;
  readonly count: number;
  /** If false, only a neighbour that has the item's bytes can take the copy. */
  readonly sendsBytes: boolean;
  /** A publisher's marked spare, for which a copy that a neighbour has already will do. */
  readonly isSpare: boolean;
  /** The neighbours that are asked first. */
  readonly invited?: Route | undefined;
  /** The copy is on its way elsewhere: its period goes on at the taker, and only the invited are asked. */
  readonly isPassing?: boolean;
  /** The volunteers to try, best first, each alone or with a way onward; undefined for all, in random order. */
  takers(volunteers: Volunteer[]): (NodeId | Route)[] | undefined;
}

export interface Volunteer {
  node: NodeId;
  /** Whether the volunteer has the item's bytes already. */
  holds: boolean;
  periodsServed: number;
}

export interface Gift {
  remaining: number;
  /** The last taker to confirm. */
  taker: NodeId | null;
  /** If a copy may or may not have been taken: the id of the last one proposed. */
  doubtful: string | null;
}

interface Handover extends Giveaway {
  done(gift: Gift): void;
  taker: NodeId | null;
  readonly volunteers: Volunteer[];
  /** Copies still to place. The last of them is the giver's own; any before it are new. */
  remaining: number;
  /** Whether a copy may or may not have been taken. */
  uncertain: boolean;
  /** The next to be tried is the last. */
  untried: Route[];
  probes: number;
  /** The serial of the probe, and then of each proposal in turn. */
  serial: number;
  proposal: Proposal | null;
  timer: Timer | null;
}

interface Proposal {
  to: NodeId;
  onward: NodeId[];
  copyId: string;
  marked: boolean;
  startedAt: number;
  unanswered: number;
}

/** The appended fields of a handover, up to the last that says anything. */
function extrasOf(
  { copy, isSpare, isPassing }: Handover,
  { onward }: Proposal,
  now: Instant,
): Partial<MessageOfKind<'handover'>> {
  if (isSpare) return { spare: true };
  const reserve = Math.min(MAX_RESERVE_PARTS, Math.round(copy.reserve * RESERVE_PARTS));
  const extras = { spare: false, reserve, onward };
  if (isPassing) return { ...extras, storeFor: Math.max(0, copy.periodEndsAt - now), load: copy.load };
  return reserve > 0 || onward.length > 0 ? extras : {};
}

export class Giving {
  private readonly handovers = new Map<number, Handover>();

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random' | 'listings'>,
    private readonly holdings: Holdings,
  ) {}

  give(giveaway: Giveaway, done: (gift: Gift) => void): void {
    const serial = this.ports.self.nextSerial();
    const gift = { remaining: giveaway.count, uncertain: false, taker: null, done };
    const handover = {
      ...giveaway,
      ...gift,
      serial,
      probes: 0,
      volunteers: [],
      untried: [],
      proposal: null,
      timer: null,
    };
    this.handovers.set(serial, handover);
    this.probe(handover, [...new Set(giveaway.invited)].slice(0, MAX_INVITED));
  }

  receiveVolunteer({ from, serial, holds = false, turns = 0 }: MessageOfKind<'volunteer'>): void {
    const handover = this.handovers.get(serial);
    if (handover?.proposal !== null || !(holds || handover.sendsBytes)) return;
    const { volunteers } = handover;
    if (volunteers.length < MAX_VOLUNTEERS && !volunteers.some(({ node }) => node === from))
      volunteers.push({ node: from, holds, periodsServed: turns });
  }

  receiveVerdict({ from, serial, verdict }: MessageOfKind<'verdict'>): void {
    const handover = this.handovers.get(serial);
    const proposal = handover?.proposal;
    if (handover === undefined || proposal?.to !== from) return;
    const patience = LONGEST_TAKING + (handover.copy.item.size * SECOND) / SLOWEST_TAKING;
    if (verdict !== 'taking') {
      this.settle(handover, proposal, verdict === 'confirm' ? 'confirmed' : 'refused');
    } else if (this.ports.clock.now - proposal.startedAt < patience) {
      proposal.unanswered = 0;
      this.wait(handover, LONGEST_TIMEOUT, () => this.propose(handover, proposal));
    }
  }

  /** Asks every neighbour if `invited` is empty. */
  private probe(handover: Handover, invited: NodeId[]): void {
    const { self, clock, outbox, random, listings } = this.ports;
    const { copy, serial, volunteers, isPassing } = handover;
    const listing = listings.listingOf(copy.item);
    const spare = listing.listing && handover.isSpare;
    const fields = { from: self.id, serial, ...copy.item, validFor: validityOf(copy, clock.now), ...listing };
    const isFirstChoice = invited.length > 0 && !isPassing;
    if (!isFirstChoice) handover.probes++;
    outbox.send(
      null,
      invited.length > 0 ? { kind: 'invite', ...fields, invited } : { kind: 'probe', ...fields, spare },
    );
    this.wait(handover, PROBE_TIMEOUT, () => {
      const count = volunteers.length;
      if (isFirstChoice ? count < handover.count : count === 0 && handover.probes < PROBES) {
        this.probe(handover, isPassing ? invited : []);
        return;
      }
      outbox.detail({ event: 'probed', copy: copy.id, transfer: idOf(self.id, serial), volunteers: count });
      const chosen = count === 0 ? [] : handover.takers(volunteers);
      handover.untried = chosen
        ? chosen.map((taker) => (typeof taker === 'number' ? [taker] : taker)).reverse()
        : sample(random, volunteers, count).map(({ node }) => [node]);
      this.proposeNext(handover);
    });
  }

  private proposeNext(handover: Handover): void {
    const { self, clock, outbox } = this.ports;
    const { copy } = handover;
    const [to, ...onward] = ((handover.remaining > 0 && handover.untried.pop()) || []).slice(0, 1 + MAX_ONWARD_HOPS);
    if (to === undefined || copy.phase === 'gone') {
      this.finish(handover);
      return;
    }
    // Each proposal has a serial of its own, so that a late verdict cannot be taken for the answer to another.
    this.handovers.delete(handover.serial);
    handover.serial = self.nextSerial();
    this.handovers.set(handover.serial, handover);
    const transfer = idOf(self.id, handover.serial);
    const own = handover.remaining === 1 && !isPinned(copy) && !handover.uncertain;
    const marked = handover.isSpare || (isMarked(copy) && (own || isPinned(copy)));
    const proposal = { to, onward, copyId: own ? copy.id : transfer, marked, startedAt: clock.now, unanswered: 0 };
    handover.proposal = proposal;
    outbox.detail({ event: 'giving', copy: proposal.copyId, parent: own ? null : copy.id, transfer, to });
    this.propose(handover, proposal);
  }

  private propose(handover: Handover, proposal: Proposal): void {
    const { self, clock, outbox } = this.ports;
    const { copy, serial } = handover;
    const send = (data: Uint8Array | null): void => {
      if (this.handovers.get(serial) !== handover) return;
      if (proposal.unanswered === UNANSWERED_PROPOSALS || copy.phase === 'gone') {
        this.settle(handover, proposal, 'unknown');
        return;
      }
      const { to, copyId, marked } = proposal;
      const fields = {
        from: self.id,
        serial,
        ...copy.item,
        validFor: validityOf(copy, clock.now),
        copy: copyId,
        marked,
      };
      outbox.send(to, { kind: 'handover', ...fields, data, ...extrasOf(handover, proposal, clock.now) });
      this.wait(handover, unicastTimeout(proposal.unanswered++), () => this.propose(handover, proposal));
    };
    if (copy.phase !== 'gone' && fitsOneFrame(copy.item))
      this.holdings.read(copy, 0, (block) => send(block?.data ?? null));
    else send(null);
  }

  private settle(handover: Handover, proposal: Proposal, outcome: 'confirmed' | 'refused' | 'unknown'): void {
    const { self, clock, outbox } = this.ports;
    const { copy } = handover;
    clock.cancel(handover.timer);
    const transfer = idOf(self.id, handover.serial);
    outbox.detail({ event: 'given', copy: proposal.copyId, transfer, to: proposal.to, outcome });
    if (outcome === 'confirmed') {
      handover.remaining--;
      handover.taker = proposal.to;
      if (proposal.marked && isMarked(copy)) this.holdings.setTenure(copy, isPinned(copy) ? 'pinned' : 'plain');
    } else if (outcome === 'unknown' && !handover.uncertain) {
      // A duplicate is better than a lost copy, so the giver keeps its own in place of the one in doubt.
      handover.uncertain = true;
      handover.remaining--;
    }
    this.proposeNext(handover);
  }

  private finish({ serial, remaining, taker, uncertain, proposal, done }: Handover): void {
    this.handovers.delete(serial);
    done({ remaining, taker, doubtful: uncertain ? proposal!.copyId : null });
  }

  private wait(handover: Handover, delay: Duration, then: () => void): void {
    this.ports.clock.cancel(handover.timer);
    handover.timer = this.ports.clock.after(delay, then);
  }
}
