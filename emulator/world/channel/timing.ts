/** The timing of the DCF under one standard, in microseconds. Each constant's name in IEEE 802.11 is beside it. */
import type { Duration } from '../../../src/time.ts';
import { ACK_BYTES, ackRateOf, airtime, type Rate, type Standard } from '../../phy/standards.ts';

/** How long a signal must be on the air before carrier sense notices it. */
export const CARRIER_SENSE_DELAY: Duration = 4;
/** aCWmax */
export const MAX_CONTENTION_WINDOW = 1023;
/** dot11ShortRetryLimit: attempts in all. */
export const ATTEMPT_LIMIT = 7;

/** The ACK that answers a data frame. */
export interface Ack {
  readonly rate: Rate;
  readonly airtime: Duration;
  /** The data frame's Duration field: others keep quiet for this long after it. */
  readonly reservation: Duration;
  /** AckTimeout: by then the sender has heard the ACK's header, if there is an ACK. */
  readonly timeout: Duration;
}

export class Timing {
  readonly slot: Duration;
  readonly sifs: Duration;
  readonly difs: Duration;
  readonly eifs: Duration;
  readonly minWindow: number;
  private readonly acks: Map<Rate, Ack>;

  constructor(standard: Standard, hasAccessPoint: boolean) {
    const { sifs, rates } = standard;
    this.slot = hasAccessPoint ? standard.slotWithAccessPoint : standard.slot;
    this.sifs = sifs;
    this.difs = sifs + 2 * this.slot;
    this.eifs = sifs + airtime(ACK_BYTES, rates[0]!) + this.difs;
    this.minWindow = standard.minWindow;
    const ackAt = (rate: Rate): Ack => {
      const length = airtime(ACK_BYTES, rate);
      return { rate, airtime: length, reservation: sifs + length, timeout: sifs + this.slot + rate.preamble };
    };
    this.acks = new Map(rates.map((rate) => [rate, ackAt(ackRateOf(standard, rate))]));
  }

  ackOf(dataRate: Rate): Ack {
    return this.acks.get(dataRate)!;
  }

  /** What one frame takes on an idle medium: DIFS, the mean backoff, the frame and its ACK. */
  exchange(bytesOnAir: number, rate: Rate): Duration {
    return this.difs + (this.minWindow / 2) * this.slot + airtime(bytesOnAir, rate) + this.ackOf(rate).reservation;
  }
}
