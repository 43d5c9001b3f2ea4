/**
 * Reception with noise. A radio locks onto a frame that starts far enough over the noise and interference. The frame is
 * then cut into stretches of constant interference, and arrives if the bits of every stretch survive.
 * All powers here are multiples of the noise's.
 */
import type { Random } from '../../../src/random.ts';
import type { Instant } from '../../../src/time.ts';
import { type ErrorCurve, errorCurveOf } from '../../phy/error-rates.ts';
import { drawGain } from '../../phy/fading.ts';
import { fromDb, LOCK_DB } from '../../phy/link-quality.ts';
import { isOfdm, type Rate, type Standard } from '../../phy/standards.ts';
import type { Transmission } from './frame.ts';
import { Receivers } from './receiver.ts';
import type { Signal } from './signal.ts';
import { CARRIER_SENSE_DELAY } from './timing.ts';

const LOCK = fromDb(LOCK_DB);
/** A frame with more loss than this survives less than once in 2³², which no draw gives. */
const HOPELESS = 32 * Math.LN2;

export interface Noise {
  dbm: number;
  /** Nakagami's m; null for no fading. */
  fading: number | null;
  fadingRandom: Random;
  errorRandom: Random;
}

export class NoisyReceivers extends Receivers {
  /** By node, for the frame that it follows: when the stretch began, its interference, and the loss of those before. */
  private readonly stretchFrom: Float64Array;
  private readonly interference: Float64Array;
  private readonly earlierLoss: Float64Array;
  /** By node: the bit errors at the rate of the frame followed. */
  private readonly curve: (ErrorCurve | null)[];
  /** By node: the strongest frame that has overlapped the one followed, and its power. */
  private readonly rival: (Transmission | null)[];
  private readonly rivalPower: Float64Array;
  private readonly sensed: number;
  /** The PHY header goes at the slowest DSSS or OFDM rate. */
  private readonly slowestDsss: Rate;
  private readonly slowestOfdm: Rate | undefined;

  constructor(
    nodes: number,
    sensingDbm: number,
    { rates }: Standard,
    private readonly noise: Noise,
  ) {
    super(nodes);
    this.stretchFrom = new Float64Array(nodes);
    this.interference = new Float64Array(nodes);
    this.earlierLoss = new Float64Array(nodes);
    this.curve = new Array(nodes).fill(null);
    this.rival = new Array(nodes).fill(null);
    this.rivalPower = new Float64Array(nodes);
    this.sensed = fromDb(sensingDbm - noise.dbm);
    this.slowestDsss = rates[0]!;
    this.slowestOfdm = rates.find(isOfdm);
  }

  override signalEnds(signal: Signal): boolean {
    const locked = this.locked[signal.node] as Signal | null;
    if (locked !== null) this.changeInterference(locked, signal.frame.end, locked === signal ? 0 : -signal.snr);
    if (locked === signal && signal.loss === null) this.judge(signal);
    return super.signalEnds(signal);
  }

  protected measure(signal: Signal): boolean {
    const { dbm, fading, fadingRandom } = this.noise;
    const mean = fromDb(signal.meanDbm - dbm);
    if (fading !== null) signal.gain = drawGain(fadingRandom, fading);
    signal.snr = mean * signal.gain;
    if (signal.snr < LOCK) signal.loss = mean < LOCK ? 'out-of-range' : 'fading';
    return signal.snr >= this.sensed;
  }

  protected arrived(latest: Signal): void {
    const { node, frame } = latest;
    const locked = this.locked[node] as Signal | null;
    if (locked !== null) {
      this.changeInterference(locked, frame.start, latest.snr);
      this.noteRival(latest);
      // Preambles that start together can drown each other before the radio has locked onto either.
      if (frame.start - locked.frame.start >= CARRIER_SENSE_DELAY || this.canLock(locked)) {
        latest.spoil('collision', locked.frame);
        return;
      }
      locked.spoil('collision', this.rival[node]!);
      this.locked[node] = null;
    }
    if (latest.loss === null) this.tryToLock(latest);
  }

  private tryToLock(signal: Signal): void {
    const { node, frame } = signal;
    let interference = 0;
    let strongest = signal.next;
    for (let other = signal.next; other !== null; other = other.next) {
      interference += other.snr;
      if (other.snr > strongest!.snr) strongest = other;
    }
    this.interference[node] = interference;
    if (!this.canLock(signal)) {
      signal.spoil('collision', strongest!.frame);
      return;
    }
    this.locked[node] = signal;
    this.curve[node] = errorCurveOf(frame.rate);
    this.stretchFrom[node] = frame.start;
    this.earlierLoss[node] = 0;
    this.rival[node] = strongest?.frame ?? null;
    this.rivalPower[node] = strongest?.snr ?? 0;
  }

  private canLock({ node, snr }: Signal): boolean {
    return snr >= LOCK * (1 + this.interference[node]!);
  }

  private noteRival(signal: Signal): void {
    const { node, snr } = signal;
    if (snr <= this.rivalPower[node]!) return;
    this.rivalPower[node] = snr;
    this.rival[node] = signal.frame;
  }

  private changeInterference(locked: Signal, now: Instant, by: number): void {
    const { node, snr } = locked;
    const interference = this.interference[node]!;
    if (this.earlierLoss[node]! <= HOPELESS)
      this.earlierLoss[node]! += this.lossBetween(locked, this.stretchFrom[node]!, now, snr / (1 + interference));
    this.stretchFrom[node] = now;
    this.interference[node] = Math.max(0, interference + by);
  }

  /** That stretch of a frame that is being followed survives with the probability exp(−loss). */
  private lossBetween(locked: Signal, from: Instant, to: Instant, sinr: number): number {
    const perBit = this.curve[locked.node]!.lossPerBit(sinr);
    // The header's rate is the most robust, so it survives wherever the data's does.
    if (perBit === 0) return 0;
    const { start, end, rate } = locked.frame;
    const data = start + rate.preamble;
    const headerRate = isOfdm(rate) ? this.slowestOfdm! : this.slowestDsss;
    const ofHeader = Math.min(to, data) - Math.max(from, data - rate.header);
    const ofData = Math.min(to, end - rate.extension) - Math.max(from, data);
    const headerLoss = ofHeader > 0 ? ofHeader * headerRate.mbps * errorCurveOf(headerRate).lossPerBit(sinr) : 0;
    return headerLoss + Math.max(0, ofData) * rate.mbps * perBit;
  }

  /** One draw decides, and names as the cause whichever of interference and fading the frame would have survived without. */
  private judge(signal: Signal): void {
    const { node, frame, snr, gain } = signal;
    const loss = this.earlierLoss[node]!;
    if (loss === 0) return;
    const bearable = -Math.log(1 - this.noise.errorRandom.next());
    if (loss <= bearable) return;
    const survivesAt = (ratio: number): boolean => this.lossBetween(signal, frame.start, frame.end, ratio) <= bearable;
    if (survivesAt(snr)) signal.spoil('collision', this.rival[node]!);
    else signal.spoil(survivesAt(snr / gain) ? 'fading' : 'noise', null);
  }
}
