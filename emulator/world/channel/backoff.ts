/**
 * Channel access under the DCF (IEEE 802.11, 10.3): when each station may next transmit. The backoff is computed, not
 * ticked: slots are taken off only when the medium turns busy. Every frame comes here for every station that it
 * reaches, so a station's state is a few neighbouring numbers in one array, and not an object.
 */
import { below, type Random } from '../../../src/random.ts';
import type { Instant } from '../../../src/time.ts';
import { CARRIER_SENSE_DELAY, MAX_CONTENTION_WINDOW, type Timing } from './timing.ts';

const LONG_AGO: Instant = Number.NEGATIVE_INFINITY;

const WINDOW = 0;
const SLOTS = 1;
/** No slot counts before this. */
const COUNTS_FROM = 2;
/** The current or last busy spell: sensed carrier, the NAV, or this station's own exchange. */
const BUSY_FROM = 3;
const BUSY_UNTIL = 4;
/** The end of the last frame that was locked onto, if it then failed. */
const ERROR_AT = 5;
const STRIDE = 6;

export class Backoffs {
  private readonly state: Float64Array;

  /** With one random stream for each station. */
  constructor(
    private readonly timing: Timing,
    private readonly randoms: Random[],
  ) {
    this.state = new Float64Array(randoms.length * STRIDE).fill(LONG_AGO);
    for (let at = 0; at < this.state.length; at += STRIDE) {
      this.state[at + WINDOW] = timing.minWindow;
      this.state[at + SLOTS] = 0;
    }
  }

  /** When the station may transmit, if the medium stays as it is. */
  endsAt(node: number): Instant {
    return this.startsAt(node) + this.state[node * STRIDE + SLOTS]! * this.timing.slot;
  }

  /** A frame has come to an empty queue. On an idle medium it goes out DIFS later, with no backoff. */
  frameQueued(node: number, now: Instant): void {
    const { state } = this;
    const at = node * STRIDE;
    this.countDown(node, now);
    if (state[at + SLOTS]! > 0) return;
    if (now >= state[at + BUSY_FROM]! && now < state[at + BUSY_UNTIL]!) this.draw(node, now);
    else state[at + COUNTS_FROM] = now + this.timing.difs;
  }

  /** Another station's signal starts now. The backoff freezes once it is noticed. */
  carrierSensed(node: number, now: Instant, until: Instant): void {
    this.freeze(node, now + CARRIER_SENSE_DELAY - 1, now + CARRIER_SENSE_DELAY, until);
  }

  /** The medium is taken from now: by the NAV, by this station's transmission, or by its wait for an ACK. */
  reserve(node: number, now: Instant, until: Instant): void {
    this.freeze(node, now, now, until);
  }

  receptionEnded(node: number, now: Instant, succeeded: boolean): void {
    this.state[node * STRIDE + ERROR_AT] = succeeded ? LONG_AGO : now;
  }

  /** Every transmission is followed by a backoff, from a window that doubles with each failure. */
  restart(node: number, now: Instant, willRetry: boolean): void {
    const at = node * STRIDE + WINDOW;
    this.state[at] = willRetry ? Math.min(2 * this.state[at]! + 1, MAX_CONTENTION_WINDOW) : this.timing.minWindow;
    this.draw(node, now);
  }

  private startsAt(node: number): Instant {
    const { state } = this;
    const at = node * STRIDE;
    return Math.max(
      state[at + COUNTS_FROM]!,
      state[at + BUSY_UNTIL]! + this.timing.difs,
      state[at + ERROR_AT]! + this.timing.eifs,
    );
  }

  private draw(node: number, now: Instant): void {
    const { state } = this;
    const at = node * STRIDE;
    state[at + SLOTS] = below(this.randoms[node]!, state[at + WINDOW]! + 1);
    state[at + COUNTS_FROM] = now;
  }

  private freeze(node: number, lastIdle: Instant, from: Instant, until: Instant): void {
    const { state } = this;
    const at = node * STRIDE;
    if (state[at + SLOTS]! > 0) this.countDown(node, lastIdle);
    if (from > state[at + BUSY_UNTIL]!) state[at + BUSY_FROM] = from;
    if (until > state[at + BUSY_UNTIL]!) state[at + BUSY_UNTIL] = until;
  }

  private countDown(node: number, until: Instant): void {
    const { state } = this;
    const at = node * STRIDE;
    const slots = state[at + SLOTS]!;
    const start = this.startsAt(node);
    if (until <= start || slots === 0) return;
    const elapsed = Math.min(slots, Math.floor((until - start) / this.timing.slot));
    state[at + SLOTS] = slots - elapsed;
    state[at + COUNTS_FROM] = start + elapsed * this.timing.slot;
  }
}
