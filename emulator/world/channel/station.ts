/** Each node's MAC: its queue and the DCF's frame exchange of data, ACK and retry. No RTS/CTS, no fragmentation. */
import type { Random } from '../../../src/random.ts';
import { type Instant, NEVER } from '../../../src/time.ts';
import { Backoffs } from './backoff.ts';
import type { Packet, SenderLoss, Transmission } from './frame.ts';
import type { Receivers } from './receiver.ts';
import type { Signal } from './signal.ts';
import type { Timeline } from './timeline.ts';
import { ATTEMPT_LIMIT, CARRIER_SENSE_DELAY, type Timing } from './timing.ts';

/** What the stations need of the channel. */
export interface Medium {
  readonly scheduler: Timeline;
  readonly queueLimit: number;
  readonly timing: Timing;
  transmitData(packet: Packet, retry: number): Transmission;
  transmitAck(data: Transmission): Transmission;
  /** A unicast's sender has got its ACK, or has stopped waiting for it. */
  attempted(frame: Transmission, wasAcknowledged: boolean): void;
  /** The station is done with a packet: sent, acknowledged, or given up for the reason named. */
  finished(packet: Packet, loss: SenderLoss | null): void;
}

/** What a station needs only to send. What it needs to overhear a frame is in arrays, which stay in the CPU's cache. */
interface Sender {
  readonly queue: Packet[];
  /** Packets queued so far, which numbers the next. */
  sequence: number;
  retry: number;
  /** The data frame on the air or awaiting its ACK. */
  exchange: Transmission | null;
  /** Set when a signal starts too shortly before this station's turn for it to notice. */
  committed: boolean;
  readonly tryAccess: () => void;
}

/** Returns the queue's new length. No packet overtakes one whose attempts have begun. */
function insert({ queue, retry, exchange }: Sender, packet: Packet): number {
  if (!packet.isUrgent) return queue.push(packet);
  let place = exchange !== null || retry > 0 ? 1 : 0;
  while (packet.beacon === null && queue[place]?.isUrgent) place++;
  queue.splice(place, 0, packet);
  return queue.length;
}

export class Stations {
  private readonly scheduler: Timeline;
  private readonly backoffs: Backoffs;
  private readonly senders: Sender[];
  private readonly isOff: Uint8Array;
  /** When `tryAccess` is due; earlier plans that are still scheduled are ignored. */
  private readonly accessAt: Float64Array;

  /** With one random stream for each station. */
  constructor(
    private readonly medium: Medium,
    private readonly receivers: Receivers,
    randoms: Random[],
  ) {
    this.scheduler = medium.scheduler;
    this.backoffs = new Backoffs(medium.timing, randoms);
    this.isOff = new Uint8Array(randoms.length);
    this.accessAt = new Float64Array(randoms.length).fill(NEVER);
    this.senders = randoms.map((_, node) => ({
      queue: [],
      sequence: 0,
      retry: 0,
      exchange: null,
      committed: false,
      tryAccess: () => this.tryAccess(node),
    }));
  }

  isOn(node: number): boolean {
    return this.isOff[node] === 0;
  }

  nextSequence(node: number): number {
    return this.senders[node]!.sequence++;
  }

  enqueue(packet: Packet): void {
    const node = packet.from;
    const sender = this.senders[node]!;
    const { queue } = sender;
    // A saturated flow's one packet stands for a backlog, and urgent packets have a buffer of their own.
    const limit = packet.expiresAt === NEVER ? Number.POSITIVE_INFINITY : this.medium.queueLimit;
    if (queue.length >= limit) this.dropExpired(sender);
    if (!this.isOn(node) || queue.length >= limit) {
      this.medium.finished(packet, this.isOn(node) ? 'queue-full' : 'sender-off');
    } else if (insert(sender, packet) === 1 && sender.exchange === null) {
      this.backoffs.frameQueued(node, this.scheduler.now);
      this.planAccess(node);
    }
  }

  switchOn(node: number): void {
    this.isOff[node] = 0;
  }

  switchOff(node: number): void {
    const sender = this.senders[node]!;
    this.isOff[node] = 1;
    this.accessAt[node] = NEVER;
    sender.exchange = null;
    sender.committed = false;
    sender.retry = 0;
    this.backoffs.restart(node, this.scheduler.now, false);
    for (const packet of sender.queue.splice(0)) this.medium.finished(packet, 'sender-off');
  }

  signalStarts({ start, end }: Transmission, signal: Signal): void {
    const { node } = signal;
    if (!this.receivers.signalStarts(signal)) return;
    const noticed = start + CARRIER_SENSE_DELAY;
    if (this.accessAt[node]! < noticed) this.commitIfDue(node, noticed);
    this.backoffs.carrierSensed(node, start, end);
  }

  /** Settles the signal's fate, which the caller then reads from `signal.loss`. */
  signalEnds(frame: Transmission, signal: Signal): void {
    if (!this.receivers.signalEnds(signal)) return;
    const { node, loss } = signal;
    const now = frame.end;
    this.backoffs.receptionEnded(node, now, loss === null);
    if (loss === null && frame.to !== null) {
      if (frame.ack !== null) this.backoffs.reserve(node, now, now + frame.ack.reservation);
      if (frame.to === node) this.addressed(node, frame);
    }
    // A good frame cancels an EIFS, which can bring this station's turn forward.
    if (this.accessAt[node] !== NEVER && !this.senders[node]!.committed) this.planAccess(node);
  }

  transmissionEnded(frame: Transmission): void {
    this.receivers.stopSending(frame);
    if (frame !== this.senders[frame.from]!.exchange) return;
    if (frame.ack === null) this.endExchange(frame.from, true);
    else this.awaitAck(frame, frame.end + frame.ack.timeout, true);
  }

  private commitIfDue(node: number, noticed: Instant): void {
    const turn = this.backoffs.endsAt(node);
    if (turn >= noticed) return;
    if (turn > this.accessAt[node]!) this.scheduleAccess(node, turn);
    this.senders[node]!.committed = true;
  }

  private addressed(node: number, frame: Transmission): void {
    const { medium } = this;
    const { isAck, packet, end } = frame;
    if (!isAck)
      this.scheduler.at(end + medium.timing.sifs, () => this.isOn(node) && this.started(medium.transmitAck(frame)));
    else if (this.senders[node]!.exchange?.packet === packet) this.endExchange(node, true);
  }

  private awaitAck(frame: Transmission, until: Instant, mayExtend: boolean): void {
    const node = frame.from;
    // An OFDM ACK ends before its timeout, and the medium is then free.
    this.backoffs.reserve(
      node,
      this.scheduler.now,
      mayExtend ? Math.min(until, frame.end + frame.ack!.reservation) : until,
    );
    this.scheduler.at(until, () => {
      if (frame !== this.senders[node]!.exchange) return;
      // A frame that began within the timeout may be the ACK, so it is heard to its end.
      const arriving = mayExtend ? this.receivers.following(node) : null;
      if (arriving !== null && arriving.start <= frame.end + this.medium.timing.sifs)
        return this.awaitAck(frame, arriving.end, false);
      this.backoffs.reserve(node, until, until);
      this.endExchange(node, false);
    });
  }

  private started(frame: Transmission): Transmission {
    this.backoffs.reserve(frame.from, frame.start, frame.end);
    this.receivers.startSending(frame);
    return frame;
  }

  private endExchange(node: number, succeeded: boolean): void {
    const sender = this.senders[node]!;
    if (sender.exchange!.ack !== null) this.medium.attempted(sender.exchange!, succeeded);
    const willRetry = !succeeded && sender.retry + 1 < ATTEMPT_LIMIT;
    sender.retry = willRetry ? sender.retry + 1 : 0;
    this.backoffs.restart(node, this.scheduler.now, willRetry);
    // While `exchange` is set, a packet queued in answer to this one does not count as finding an empty queue.
    if (!willRetry) this.medium.finished(sender.queue.shift()!, succeeded ? null : 'retry-limit');
    sender.exchange = null;
    if (sender.queue.length > 0) this.planAccess(node);
  }

  private planAccess(node: number): void {
    const at = Math.max(this.scheduler.now, this.backoffs.endsAt(node));
    if (at < this.accessAt[node]!) this.scheduleAccess(node, at);
  }

  private scheduleAccess(node: number, at: Instant): void {
    this.accessAt[node] = at;
    this.scheduler.at(at, this.senders[node]!.tryAccess);
  }

  private tryAccess(node: number): void {
    const { now } = this.scheduler;
    if (now !== this.accessAt[node]) return;
    const sender = this.senders[node]!;
    const mayStart = sender.committed || this.backoffs.endsAt(node) <= now;
    this.accessAt[node] = NEVER;
    sender.committed = false;
    if (!mayStart) {
      this.planAccess(node);
      return;
    }
    this.dropExpired(sender);
    if (sender.queue.length > 0)
      sender.exchange = this.started(this.medium.transmitData(sender.queue[0]!, sender.retry));
  }

  private dropExpired(sender: Sender): void {
    const { queue } = sender;
    const first = sender.exchange === null ? 0 : 1;
    while (queue.length > first && queue[first]!.expiresAt < this.scheduler.now) {
      if (first === 0) sender.retry = 0;
      this.medium.finished(queue.splice(first, 1)[0]!, 'queue-expired');
    }
  }
}
