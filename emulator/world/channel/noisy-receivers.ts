/**
 * Reception with noise. A radio locks onto a frame that starts far enough over the noise and interference. The frame is
 * then cut into stretches of constant interference, and arrives if the bits of every stretch survive.
 * All powers here are multiples of the noise's.
 */
import type { Random } from '../../../src/random.ts';
import type { Instant } from '../../../src/time.ts';
import { errorCurveOf } from '../../phy/error-rates.ts';
import { drawGain } from '../../phy/fading.ts';
import { fromDb, LOCK_DB } from '../../phy/link-quality.ts';
import { isOfdm, type Rate, type Standard } from '../../phy/standards.ts';
import type { Transmission } from './frame.ts';
import { Receivers } from './receiver.ts';
import type { Signal } from './signal.ts';
import { CARRIER_SENSE_DELAY } from './timing.ts';

const LOCK = fromDb(LOCK_DB);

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
    const { node } = signal;
    this.stretchFrom[node] = signal.frame.start;
    this.interference[node] = this.earlierLoss[node] = this.rivalPower[node] = 0;
    this.rival[node] = null;
    for (let other = signal.next; other !== null; other = other.next) {
      this.interference[node] += other.snr;
      this.noteRival(other);
    }
    if (this.canLock(signal)) this.locked[node] = signal;
    else signal.spoil('collision', this.rival[node]!);
  }

  private canLock({ node, snr }: Signal): boolean {
    return snr >= LOCK * (1 + this.interference[node]!);
  }

  private noteRival({ node, snr, frame }: Signal): void {
    if (snr <= this.rivalPower[node]!) return;
    this.rivalPower[node] = snr;
    this.rival[node] = frame;
  }

  private changeInterference({ node, frame, snr }: Signal, now: Instant, by: number): void {
    const interference = this.interference[node]!;
    this.earlierLoss[node]! += this.lossBetween(frame, this.stretchFrom[node]!, now, snr / (1 + interference));
    this.stretchFrom[node] = now;
    this.interference[node] = Math.max(0, interference + by);
  }

  /** That stretch of the frame survives with the probability exp(−loss). */
  private lossBetween({ start, end, rate }: Transmission, from: Instant, to: Instant, sinr: number): number {
    const data = start + rate.preamble;
    const headerRate = isOfdm(rate) ? this.slowestOfdm! : this.slowestDsss;
    const perBit = errorCurveOf(rate).lossPerBit(sinr);
    // The header's rate is the most robust, so it survives wherever the data's does.
    if (perBit === 0) return 0;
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
    const survivesAt = (ratio: number): boolean => this.lossBetween(frame, frame.start, frame.end, ratio) <= bearable;
    if (survivesAt(snr)) signal.spoil('collision', this.rival[node]!);
    else signal.spoil(survivesAt(snr / gain) ? 'fading' : 'noise', null);
  }
}
