/** Reception with no noise: a frame needs the sensitivity, and survives an overlap only by capture. */
import { SENSITIVITY_DBM } from '../../phy/link-quality.ts';
import { Receivers } from './receiver.ts';
import type { Signal } from './signal.ts';
import { CARRIER_SENSE_DELAY } from './timing.ts';

export class ThresholdReceivers extends Receivers {
  /** `captureDb` is the signal-to-interference ratio at which a frame survives an overlap; null if none does. */
  constructor(
    nodes: number,
    private readonly sensingDbm: number,
    private readonly captureDb: number | null,
  ) {
    super(nodes);
  }

  protected measure(signal: Signal): boolean {
    if (signal.meanDbm < SENSITIVITY_DBM) signal.spoil('out-of-range', null);
    return signal.meanDbm >= this.sensingDbm;
  }

  protected arrived(latest: Signal): void {
    if (latest.next !== null) this.overlap(latest);
    else if (latest.loss === null) this.locked[latest.node] = latest;
  }

  private overlap(latest: Signal): void {
    for (let each: Signal | null = latest; each !== null; each = each.next) this.judge(each, latest);
    let locked = this.locked[latest.node] as Signal | null;
    // Preambles that start together drown each other before the radio has locked onto either.
    if (locked !== null && locked.loss !== null && latest.frame.start - locked.frame.start < CARRIER_SENSE_DELAY)
      locked = null;
    if (locked !== null) latest.spoil('collision', locked.frame);
    else this.locked[latest.node] = latest.loss === null ? latest : null;
  }

  private judge(signal: Signal, first: Signal): void {
    if (signal.loss !== null) return;
    let strongest: Signal | null = null;
    let milliwatts = 0;
    for (let other: Signal | null = first; other !== null; other = other.next) {
      if (other === signal) continue;
      if (strongest === null || other.meanDbm > strongest.meanDbm) strongest = other;
      if (this.captureDb !== null) milliwatts += 10 ** (other.meanDbm / 10);
    }
    if (this.captureDb === null || signal.meanDbm - 10 * Math.log10(milliwatts) < this.captureDb)
      signal.spoil('collision', strongest!.frame);
  }
}
