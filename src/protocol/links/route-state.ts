/**
 * What an upload's rounds show of its route. The only feedback is the fetch that follows each round, which tells what
 * was lost and how long the round's end was queued. The route is empty of this upload between rounds, so each round
 * shows apart the queue that others keep and the one that it added itself.
 */
import { type Duration, MILLISECOND, NEVER } from '../../time.ts';

/** In a chain, at best one hop in three can transmit at a time. */
export const HOPS_SHARING_THE_AIR = 3;
/** For each hop: what a round trip may take before any is known to have been quicker, and how much it may vary. */
const ROUND_TRIP_PER_HOP: Duration = 4 * MILLISECOND;
const JITTER_PER_HOP: Duration = 4 * MILLISECOND;
/** A busy device delays rounds however slowly they are sent. The allowance for that noise fades with each round. */
const MOST_NOISE: Duration = 150 * MILLISECOND;
const NOISE_FADES = 0.95;
/** Loss beyond the radio's own means an overflow above this share, or above the second if others fill the queue. */
const BEARABLE_LOSS = 0.02;
const BEARABLE_LOSS_AMONG_OTHERS = 0.25;
const SMOOTHING = 1 / 4;

export interface RoundReport {
  /** In chunks. */
  sent: number;
  lost: number;
  /** The lost chunks that were in long runs, which a full buffer makes and a radio seldom does. */
  lostInBursts: number;
  /** From the first frame to the last, as they were sent. */
  span: Duration;
  /** The same span as the frames arrived, if the receiver has told it. */
  took: Duration | undefined;
  /** From the last frame to the next fetch. Null if that fetch came after a timeout instead. */
  tail: Duration | null;
}

/** The part of a round's rate that the route carried, and the part that would have been its fair share. */
export interface Excess {
  carried: number;
  fair: number;
  overflowed: boolean;
}

export class RouteState {
  private shortestTail: Duration = NEVER;
  /** The queue that others keep: its smoothed mean, and how much it varies. */
  private others: Duration = 0;
  private variation: Duration = 0;
  private noise: Duration = 0;
  /** The share that is lost at any rate. */
  private radioLoss: number | null = null;

  /** An upload that `yields` counts other traffic's queue as its own, and so takes only the capacity left over. */
  constructor(
    private readonly hops: number,
    private readonly yields: boolean,
  ) {}

  /** With its usual delays. */
  get roundTrip(): Duration {
    return (this.shortestTail === NEVER ? 0 : this.shortestTail) + this.others + this.noise;
  }

  /** Whether one bad round can be trusted, since the route has shown no noise or loss of its own. */
  get isSteady(): boolean {
    return this.noise + this.variation < JITTER_PER_HOP && (this.radioLoss ?? 0) < BEARABLE_LOSS;
  }

  /** Null unless the round was too fast. A round `isCareful` at a rate known to fit, so its delay and loss are noise. */
  judge({ sent, lost, lostInBursts, span, took, tail }: RoundReport, isCareful: boolean): Excess | null {
    const jitter = JITTER_PER_HOP * Math.min(this.hops, HOPS_SHARING_THE_AIR);
    this.shortestTail = Math.min(this.shortestTail, tail ?? NEVER);
    const queue = Math.max(
      0,
      tail === null ? (took ?? 0) - span : tail - Math.min(this.shortestTail, this.hops * ROUND_TRIP_PER_HOP),
    );
    const own = took === undefined || this.yields ? queue : Math.max(0, Math.min(queue, took - span));
    // A round that arrives in less time than it was sent in had its start delayed.
    if (tail !== null && took !== undefined && !this.yields) this.noteOthers(Math.max(queue - own, span - took));
    const allowed = Math.max(jitter + this.noise, this.others + this.variation);
    const overflow = this.overflowOf((lost - lostInBursts) / sent, sent, isCareful) + lostInBursts / sent;
    const isAmongOthers = this.others > Math.max(own, jitter);
    const overflowed = overflow > (isAmongOthers ? BEARABLE_LOSS_AMONG_OTHERS : BEARABLE_LOSS);
    this.noise *= NOISE_FADES;
    if (!overflowed && own <= allowed) return null;
    // A steady queue is a rival's, and must not pass for noise.
    if (isCareful && this.variation >= this.others / 2) this.noise = Math.min(MOST_NOISE, Math.max(this.noise, own));
    return {
      overflowed,
      carried: ((overflowed ? 1 - overflow : 1) * span) / (span + own + 1),
      fair: this.others > jitter + 2 * this.variation ? (own + this.others) / (2 * own + 1) : 1,
    };
  }

  private noteOthers(queue: Duration): void {
    this.variation += SMOOTHING * (Math.abs(queue - this.others) - this.variation);
    this.others += SMOOTHING * (queue - this.others);
  }

  /** The share of scattered loss that chance and the radio do not explain. */
  private overflowOf(share: number, sent: number, isCareful: boolean): number {
    const usual = this.radioLoss ?? share;
    const overflow = share > usual + 4 * Math.sqrt((usual * (1 - usual) + 1 / sent) / sent) ? share - usual : 0;
    this.radioLoss = isCareful && share > usual ? share : Math.min(usual, usual + (SMOOTHING / 2) * (share - usual));
    return overflow;
  }
}
