/** A holder's uploads: which are served at once, whose turn it is, and who is told to wait. */
import { type Duration, MILLISECOND } from '../../../time.ts';
import type { MessageOfKind } from '../../../wire/air.ts';
import { RecentRate } from '../../links/recent-rate.ts';
import type { Timer } from '../../ports/clock.ts';
import { idOf } from '../../ports/events.ts';
import { chunkCount, tagOf } from '../../ports/item.ts';
import type { Ports } from '../../ports/ports.ts';
import type { Budget } from '../budget.ts';
import type { Source } from '../transport.ts';
import { FIRST_ROUND } from './pace.ts';
import { FORGOTTEN_AFTER, firstInLine, mustGiveWay, placeOf } from './turns.ts';
import { Upload } from './upload.ts';
import { unpackWanted } from './wanted.ts';

/** Uploads that need no turn: those of a few chunks, and those whose fetch has no `more`. */
export const MAX_UPLOADS_AT_ONCE = 16;
export const MAX_IN_LINE = 256;
/** How long a turn is kept after a round, for the next fetch to come. */
const TURN_KEPT: Duration = 500 * MILLISECOND;

type Fetch = MessageOfKind<'fetch'>;

export class Uploads {
  /** By request, the least recently asked first. An upload is kept between its rounds for the sake of its pace. */
  private readonly known = new Map<string, Upload>();
  private readonly atOnce = new Set<Upload>();
  private readonly line = new Set<Upload>();
  private readonly recentRate = new RecentRate();
  private current: Upload | null = null;
  private timer: Timer | null = null;

  constructor(
    private readonly ports: Ports<'clock' | 'outbox'>,
    private readonly budget: Budget,
  ) {}

  /** Users' large downloads that are being served, or are waiting. */
  get backlog(): number {
    return this.line.size + Number(this.current?.isBackground === false);
  }

  receiveFetch(fetch: Fetch, source: Source | null): void {
    const { outbox } = this.ports;
    const wanted = unpackWanted(fetch);
    const item = source?.item;
    const isHeld = item?.version === fetch.version && (fetch.tag ?? tagOf(item)) === tagOf(item);
    if (!isHeld || wanted.some((index) => index >= chunkCount(item))) {
      outbox.discard(fetch, 'no-copy');
      return;
    }
    const upload = this.uploadFor(fetch, source!);
    upload.asked(fetch, wanted);
    // Only `more` shows that the asker and every relay understand a `wait`.
    if (fetch.more !== undefined && wanted.length > FIRST_ROUND) {
      this.contend(upload);
      return;
    }
    this.deactivate(upload);
    if (this.atOnce.size < MAX_UPLOADS_AT_ONCE) {
      this.atOnce.add(upload);
      upload.startRound();
    } else {
      outbox.discard(fetch, 'rate-limit');
    }
  }

  receiveCancel({ route, serial }: MessageOfKind<'cancel'>): void {
    this.forget(idOf(route[0]!, serial));
  }

  private uploadFor(fetch: Fetch, source: Source): Upload {
    const key = idOf(fetch.route[0]!, fetch.serial);
    const earlier = this.known.get(key);
    const goesOn = earlier?.source.item === source.item && earlier.route.length === fetch.route.length;
    if (!goesOn) this.forget(key);
    this.known.delete(key);
    this.forgetSilent();
    const upload = goesOn
      ? earlier
      : new Upload(this.ports, this.budget, this.recentRate, fetch, source, this.roundEnded);
    this.known.set(key, upload);
    return upload;
  }

  private contend(upload: Upload): void {
    const { clock } = this.ports;
    this.atOnce.delete(upload);
    if (upload === this.current) {
      const next = firstInLine(this.line, clock.now);
      if (next === null || !mustGiveWay(upload, next, clock.now)) {
        clock.cancel(this.timer);
        upload.startRound();
        return;
      }
      upload.since = clock.now;
      this.giveTurn(next);
    }
    if (this.current === null) {
      this.giveTurn(upload);
      return;
    }
    // An upload past the limit gets no place in line, but its `wait` still shows that the item is here.
    if (this.line.size < MAX_IN_LINE) this.line.add(upload);
    upload.tellToWait(placeOf(upload, this.line, clock.now));
  }

  private giveTurn(upload: Upload | null): void {
    const { clock } = this.ports;
    clock.cancel(this.timer);
    this.current = upload;
    if (upload === null) return;
    this.line.delete(upload);
    upload.since = clock.now;
    upload.startRound();
  }

  private readonly roundEnded = (upload: Upload, isOver: boolean): void => {
    const { clock } = this.ports;
    this.atOnce.delete(upload);
    if (upload !== this.current) return;
    clock.cancel(this.timer);
    this.timer = clock.after(isOver ? 0 : TURN_KEPT, () => {
      this.forgetSilent();
      upload.stop();
      this.deactivate(upload);
    });
  };

  private deactivate(upload: Upload): void {
    this.atOnce.delete(upload);
    this.line.delete(upload);
    if (upload === this.current) this.giveTurn(firstInLine(this.line, this.ports.clock.now));
  }

  private forgetSilent(): void {
    const { now } = this.ports.clock;
    for (const [key, upload] of this.known) {
      if (now - upload.askedAt < FORGOTTEN_AFTER && this.known.size < 4 * MAX_IN_LINE) return;
      if (upload !== this.current) this.forget(key);
    }
  }

  private forget(key: string): void {
    const upload = this.known.get(key);
    if (upload === undefined) return;
    this.known.delete(key);
    upload.stop();
    this.deactivate(upload);
  }
}
