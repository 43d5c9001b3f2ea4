/**
 * Congestion control for one upload: the rate and length of its rounds.
 *
 * A round may add as much of a queue as other traffic keeps, so as to compete with TCP; alone, it may add next to
 * nothing. The rate is sought as in BIC TCP, by closing in on the one that last failed, since a chain of radios carries
 * far less just past its limit than just under it.
 */
import { type Duration, MILLISECOND, SECOND } from '../../../time.ts';
import { CHUNK_BYTES, MAX_CHUNKS_PER_ROUND } from '../../../wire/limits.ts';
import { type Excess, HOPS_SHARING_THE_AIR, type RoundReport, RouteState } from '../../links/route-state.ts';

/** In bytes a second over one hop: a slow Wi-Fi link. */
const FIRST_RATE = 500_000;
const LOWEST_RATE = 10_000;
export const FIRST_ROUND = 16;
/** The route is idle for a round trip after each round, so a round lasts many. */
const ROUND_TRIPS_PER_ROUND = 30;
const SHORTEST_ROUND: Duration = 200 * MILLISECOND;
const LONGEST_ROUND: Duration = SECOND;
/** The part of the way to the failed rate that each good round goes. */
const APPROACH = 1 / 3;
/** The approach stops short of the failed rate by this share, since a rate may fail only now and then. */
const MARGIN = 0.05;
/** Near the failed rate, steps start this small, and grow with each good round. */
const LEAST_STEP = 0.02;
const STEP_GROWTH = 1.5;
/** One bad round may be chance, so it leaves this much of the step. */
const STEP_KEPT = 0.4;
/** A chain that carries less than this part of a round's rate has collapsed, and the steps then start smaller still. */
const COLLAPSE = 0.92;
const LEAST_STEP_AFTER_A_COLLAPSE = 0.0005;
/** One round's queues are a rough measure of its share, so fairness cuts the rate to no less than this. */
const FAIR_BACK_OFF = 0.8;
/** Whatever the cause of the loss, no more than this is sent for each byte that arrives. */
const MOST_SENT_PER_DELIVERED = 4;

export class Pace {
  /** In bytes a second. */
  rate: number;
  roundChunks = FIRST_ROUND;
  private readonly route: RouteState;
  private readonly hopsSharingTheAir: number;
  /** The last round's rate, if it went well. */
  private provenRate = 0;
  /** A little under the rate that last failed. */
  private goal = 0;
  /** What the route carried when a round last failed. */
  private carriedRate = 0;
  private step = 1;
  private wasAllLost = false;

  constructor(hops: number, yields: boolean, oneHopRate: number) {
    this.route = new RouteState(hops, yields);
    this.hopsSharingTheAir = Math.min(hops, HOPS_SHARING_THE_AIR);
    this.rate = Math.max(LOWEST_RATE, Math.min(FIRST_RATE, oneHopRate) / this.hopsSharingTheAir);
  }

  /** What the node's next upload may start from. */
  get oneHopRate(): number {
    return this.rate * this.hopsSharingTheAir;
  }

  observe(round: RoundReport): void {
    const { sent, lost, span } = round;
    const { wasAllLost, rate } = this;
    // A few stragglers say nothing of the rate.
    if (sent < FIRST_ROUND / 2) return;
    // One round of which nothing arrived may only have crossed a fetch on the way.
    this.wasAllLost = lost === sent;
    if (this.wasAllLost && !wasAllLost) return;
    const isCareful = rate <= this.carriedRate * (1 + MARGIN);
    const excess = this.wasAllLost ? null : this.route.judge(round, isCareful);
    const wasTimed = round.tail !== null || round.took !== undefined;
    if (excess !== null) this.backOff(excess, isCareful);
    // A round that this node could not send in time has not tried the rate.
    else if (wasTimed && span < (1.25 * sent * CHUNK_BYTES * SECOND) / rate) this.speedUp();
    const share = (sent - lost) / sent;
    const most =
      share * MOST_SENT_PER_DELIVERED < 1 ? rate * Math.max(0.5, share * MOST_SENT_PER_DELIVERED) : this.rate;
    this.rate = Math.max(LOWEST_RATE, Math.min(most, this.rate));
    const length = Math.min(LONGEST_ROUND, Math.max(SHORTEST_ROUND, ROUND_TRIPS_PER_ROUND * this.route.roundTrip));
    const chunks = Math.round((length * this.rate) / SECOND / CHUNK_BYTES);
    this.roundChunks = Math.max(FIRST_ROUND, Math.min(2 * this.roundChunks, chunks, MAX_CHUNKS_PER_ROUND));
  }

  private backOff({ carried, fair, overflowed }: Excess, wasCareful: boolean): void {
    const { rate } = this;
    const hasCollapsed =
      this.hopsSharingTheAir === HOPS_SHARING_THE_AIR && carried < COLLAPSE && !wasCareful && this.route.isSteady;
    const kept = overflowed && this.route.isSteady ? 0 : STEP_KEPT;
    const most = 1 - MARGIN;
    // What a collapsed chain carries is far under what it could.
    const safe = Math.max(carried, this.provenRate / rate || (hasCollapsed ? most : 0));
    this.rate = rate * Math.max(0.5, Math.min(safe, Math.max(FAIR_BACK_OFF, fair), most));
    this.goal = rate * most;
    this.carriedRate = Math.min(this.rate, rate * carried);
    this.provenRate = 0;
    this.step = hasCollapsed ? LEAST_STEP_AFTER_A_COLLAPSE : Math.max(LEAST_STEP, this.step * kept);
  }

  private speedUp(): void {
    const { rate } = this;
    const approach = APPROACH * (this.goal - rate);
    this.provenRate = rate;
    if (approach < this.step * rate) this.step = Math.min(1, this.step * STEP_GROWTH);
    this.rate += Math.max(approach, this.step * rate);
  }
}
