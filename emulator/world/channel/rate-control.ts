/**
 * The rate of each unicast, chosen for each pair from its ACKs alone, in the manner of Linux's Minstrel. A sender keeps
 * a moving average of each rate's success, and ranks the rates by the throughput that it gives. One packet in ten draws
 * another rate, and tries it once if it could be better. Retries step down a chain, so that a wrong choice costs time
 * and not the packet.
 */
import { below, type Random } from '../../../src/random.ts';
import { type Duration, type Instant, MILLISECOND, SECOND } from '../../../src/time.ts';
import type { Rate } from '../../phy/standards.ts';
import type { Timing } from './timing.ts';

/** Minstrel's own: how often the averages are updated, the weight of the past, and the share of packets that sample. */
const UPDATE_INTERVAL: Duration = 100 * MILLISECOND;
const WEIGHT_OF_THE_PAST = 0.75;
const SAMPLED_SHARE = 0.1;
/** Minstrel ranks rates by a frame of this size, and counts a rate that succeeds less often than this as useless. */
const TYPICAL_BYTES = 1200;
const USELESS = 0.1;
/** Among rates that succeed more often than this, the most reliable is the one with the most throughput. */
const RELIABLE = 0.95;
/** Linux forgets an ad hoc neighbour after this long. */
const FORGOTTEN_AFTER: Duration = 60 * SECOND;

/** What one sender knows of one neighbour. Rates are indexes, slowest first. */
class Neighbour {
  /** The smoothed share of attempts that succeed; NaN until the rate has been tried. */
  readonly success: number[];
  readonly attempts: number[];
  readonly acks: number[];
  /** The rate for each attempt at a packet: twice each of the best, the second best and the most reliable, then the slowest. */
  chain: number[];

  /** With nothing known, it starts in the middle. */
  constructor(
    rates: number,
    public updatedAt: Instant,
  ) {
    this.success = new Array(rates).fill(Number.NaN);
    this.attempts = new Array(rates).fill(0);
    this.acks = new Array(rates).fill(0);
    this.chain = [rates >> 1, rates >> 2, 0].flatMap((rate) => [rate, rate]);
  }
}

export class RateControl {
  /** By sender, and then by neighbour. */
  private readonly neighbours: Map<number, Neighbour>[] = [];
  /** By rate: frames a microsecond if none failed. */
  private readonly capacity: number[];

  constructor(
    private readonly rates: readonly Rate[],
    timing: Timing,
    private readonly random: Random,
  ) {
    this.capacity = rates.map((rate) => 1 / timing.exchange(TYPICAL_BYTES, rate));
  }

  choose(now: Instant, from: number, to: number, retry: number): Rate {
    const neighbour = this.neighbourOf(now, from, to);
    if (retry > 0) return this.rates[neighbour.chain[retry] ?? 0]!;
    if (now - neighbour.updatedAt >= UPDATE_INTERVAL) this.update(neighbour, now);
    const best = neighbour.chain[0]!;
    if (this.random.next() >= SAMPLED_SHARE) return this.rates[best]!;
    // A rate that would lose to the best even with no failure is not worth a try.
    const sample = below(this.random, this.rates.length);
    return this.rates[this.capacity[sample]! > this.throughputOf(neighbour, best) ? sample : best]!;
  }

  attempted(from: number, to: number, rate: Rate, wasAcknowledged: boolean): void {
    const neighbour = this.neighbours[from]!.get(to)!;
    const index = this.rates.indexOf(rate);
    neighbour.attempts[index]!++;
    if (wasAcknowledged) neighbour.acks[index]!++;
  }

  private neighbourOf(now: Instant, from: number, to: number): Neighbour {
    this.neighbours[from] ??= new Map();
    const known = this.neighbours[from];
    const neighbour = known.get(to);
    if (neighbour !== undefined && now - neighbour.updatedAt < FORGOTTEN_AFTER) return neighbour;
    for (const [other, { updatedAt }] of known) if (now - updatedAt >= FORGOTTEN_AFTER) known.delete(other);
    return known.set(to, new Neighbour(this.rates.length, now)).get(to)!;
  }

  private throughputOf({ success }: Neighbour, rate: number): number {
    return success[rate]! >= USELESS ? success[rate]! * this.capacity[rate]! : 0;
  }

  private update(neighbour: Neighbour, now: Instant): void {
    const { success, attempts, acks } = neighbour;
    neighbour.updatedAt = now;
    for (const [rate, count] of attempts.entries()) {
      const [past, present] = [success[rate]!, acks[rate]! / count];
      if (count > 0)
        success[rate] = Number.isNaN(past) ? present : WEIGHT_OF_THE_PAST * past + (1 - WEIGHT_OF_THE_PAST) * present;
    }
    attempts.fill(0);
    acks.fill(0);
    // The sort is stable, so rates that are useless or untried rank slowest first.
    const ranked = [...success.keys()].sort(
      (a, b) => this.throughputOf(neighbour, b) - this.throughputOf(neighbour, a),
    );
    const reliability = (rate: number): number => Math.min(RELIABLE, success[rate] || 0);
    const mostReliable = ranked.reduce((most, rate) => (reliability(rate) > reliability(most) ? rate : most));
    neighbour.chain = [ranked[0]!, ranked[1]!, mostReliable].flatMap((rate) => [rate, rate]);
  }
}
