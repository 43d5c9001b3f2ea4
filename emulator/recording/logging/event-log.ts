/** Writes events.ndjson: one pino line for each transmission, reception, loss and decision, in order of time. */

import { type Logger, pino } from 'pino';
import type { ProtocolEvent } from '../../../src/protocol/ports/events.ts';
import { BufferedFile } from '../../../src/system/buffered-file.ts';
import { type Instant, toSeconds } from '../../../src/time.ts';
import { LOG_FORMAT, type LogEvent } from '../../../src/wire/log-event.ts';
import { nextMeeting } from '../../mobility/meetings.ts';
import type { Packet, ReceptionLoss, SenderLoss, Transmission } from '../../world/channel/frame.ts';
import type { Observer, RadioChange } from '../../world/observer.ts';
import type { World } from '../../world/world.ts';
import type { OwnCode } from '../results/own-code.ts';
import { coversPlace, type EventFilter, isEverything, kindTest } from './event-filter.ts';
import type { Interpreter, Label } from './interpreter.ts';
import { readableNote } from './line-shape.ts';
import { Outline } from './outline.ts';

/** A killed run loses no more than this, and a live viewer is no further behind. */
const FLUSH_MS = 200;

export interface LogOptions {
  interpreter: Interpreter;
  filter?: EventFilter;
  ownCode?: OwnCode | undefined;
}

const tenths = (value: number): number => Math.round(value * 10) / 10;

/** A packet's own ends, if an access point makes them differ from its hop's. */
function endsOf({ from, to, source, destination }: Packet): Partial<Pick<Packet, 'source' | 'destination'>> {
  return from === source && to === destination ? {} : { source, destination };
}

export class EventLog implements Observer {
  private readonly file: BufferedFile;
  private readonly logger: Logger;
  private readonly outline: Outline;
  private readonly isWanted: ReturnType<typeof kindTest>;
  private readonly labels = new WeakMap<Packet, Label & { flow?: number }>();
  private readonly interpreter: Interpreter;
  private readonly filter: EventFilter;
  private readonly flusher: NodeJS.Timeout;
  private failure: unknown = null;
  private world!: World;

  constructor(paths: { events: string; outline: string }, { interpreter, filter = {}, ownCode }: LogOptions) {
    this.interpreter = interpreter;
    this.filter = filter;
    this.file = new BufferedFile(paths.events);
    this.logger = pino({ base: null, timestamp: false }, this.file);
    this.outline = new Outline(paths.outline, ownCode);
    this.isWanted = kindTest(filter);
    this.flusher = setInterval(() => this.flush(), FLUSH_MS).unref();
    const header = {
      t: 0,
      event: 'log',
      format: LOG_FORMAT,
      source: 'emulator',
      filter: isEverything(filter) ? null : filter,
      ownCode,
    };
    this.logger.info(header);
    this.outline.write(header);
    this.flush();
  }

  begin(world: World): void {
    this.world = world;
    this.outline.begin(world);
  }

  transmitted(frame: Transmission): void {
    const { id, start, from, to, retry, isAck, packet } = frame;
    if (!this.covers(start, from)) return;
    // Ten beacons a second would bury a quiet network's frames.
    if (packet.beacon?.releases === false && !this.filter.kinds?.includes('beacon')) return;
    const { field } = this.world;
    const bytes = isAck ? 0 : packet.bytes.length;
    const place = field.contacts === null && { x: tenths(field.x(from)), y: tenths(field.y(from)) };
    this.write({
      t: toSeconds(start),
      node: from,
      event: 'tx',
      frame: id,
      to,
      retry,
      bytes,
      airtime: frame.end - start,
      ...place,
      ...this.describe(frame),
      ...(packet.beacon && { dtimCount: packet.beacon.dtimCount, releases: packet.beacon.releases }),
    });
  }

  received(frame: Transmission, node: number, signalDbm: number, isDuplicate: boolean): void {
    if (!this.covers(frame.end, node)) return;
    const duplicate = isDuplicate || undefined;
    this.write({
      t: toSeconds(frame.end),
      node,
      event: 'rx',
      frame: frame.id,
      from: frame.from,
      signalDbm: this.shownSignal(signalDbm),
      duplicate,
      ...this.describe(frame),
    });
  }

  lost(
    frame: Transmission,
    node: number,
    reason: ReceptionLoss,
    culprit: Transmission | null,
    signalDbm: number | null,
  ): void {
    if (!this.covers(frame.end, node)) return;
    const { field, channel, scenario } = this.world;
    const line: LogEvent = {
      t: toSeconds(frame.end),
      node,
      event: 'lost',
      frame: frame.id,
      from: frame.from,
      reason,
      signalDbm: this.shownSignal(signalDbm),
      noiseDbm: scenario.radio.noiseDbm ?? undefined,
      duplicate: (!frame.isAck && frame.packet.delivered) || undefined,
      ...this.describe(frame),
    };
    field.advance(frame.end);
    if (reason === 'out-of-range') {
      if (field.contacts === null) line.distance = tenths(field.distance(frame.from, node));
      else line.nextContact = nextMeeting(field.contacts, frame.from, new Set([node]), toSeconds(frame.start));
    }
    if (culprit !== null) {
      line.withFrame = culprit.id;
      line.withNode = culprit.from;
      line.withMessage = this.label(culprit.packet, culprit.isAck).message;
      if (reason === 'collision') line.hidden = !channel.senses(frame.from, culprit.from);
    }
    this.write(line);
  }

  held(now: Instant, packet: Packet, until: Instant): void {
    if (this.covers(now, packet.from))
      this.write({
        t: toSeconds(now),
        node: packet.from,
        event: 'held',
        until: toSeconds(until),
        ...endsOf(packet),
        ...this.label(packet, false),
      });
  }

  abandoned(now: Instant, packet: Packet, reason: SenderLoss): void {
    if (this.covers(now, packet.from))
      this.write({
        t: toSeconds(now),
        node: packet.from,
        event: 'lost',
        to: packet.to,
        reason,
        duplicate: packet.delivered || undefined,
        ...(reason === 'not-associated' && this.unassociated(now, packet)),
        ...endsOf(packet),
        ...this.label(packet, false),
      });
  }

  reported(now: Instant, node: number, event: ProtocolEvent | { event: 'note' }): void {
    const t = toSeconds(now);
    if (event.event === 'note') {
      if (this.covers(now, node)) this.write({ t, node, event: 'note', ...readableNote(event) });
      return;
    }
    this.outline.note(t, node, event);
    const next = this.interpreter.follow?.(event);
    if (!this.covers(now, node)) return;
    this.write({ t, node, ...event });
    if (next && this.isWanted(next)) this.write({ t, node, event: next.event, ...next.fields(this.world, node) });
  }

  switched(now: Instant, node: number, change: RadioChange): void {
    this.outline.note(toSeconds(now), node, { event: change });
    if (this.covers(now, node)) this.write({ t: toSeconds(now), node, event: change });
  }

  /** The last line tells a whole log from one that was cut off. */
  close(endedAt: number): void {
    clearInterval(this.flusher);
    this.logger.info({ t: endedAt, event: 'end' });
    this.outline.write({ t: endedAt, event: 'end' });
    this.file.close();
    this.outline.file.close();
  }

  /** Asked first, so that no line is built for what the filter leaves out. */
  private covers(now: Instant, node: number): boolean {
    if (this.failure !== null) throw this.failure;
    return coversPlace(this.filter, toSeconds(now), node);
  }

  private write(line: LogEvent): void {
    if (this.isWanted(line)) this.logger.info(line);
  }

  /** A timer has nobody to throw to, so a failure waits for the next event. */
  private flush(): void {
    try {
      this.file.flush();
      this.outline.file.flush();
    } catch (error) {
      this.failure = error;
    }
  }

  /** Which end of a hop is the client, and what keeps it from its access point. */
  private unassociated(now: Instant, { from, to }: Packet): Partial<LogEvent> {
    const { scenario, field, channel, faults } = this.world;
    const { accessPoint } = scenario.radio.hotspot!;
    const client = from === accessPoint ? to! : from;
    field.advance(now);
    return {
      client,
      off: [accessPoint, client].find((node) => !channel.isOn(node)),
      partitioned: faults.separates(accessPoint, client) || undefined,
      distance: field.contacts === null ? tenths(field.distance(accessPoint, client)) : undefined,
    };
  }

  /** A contact trace has no signal strengths. */
  private shownSignal(dbm: number | null): number | undefined {
    return dbm === null || this.world.field.contacts !== null ? undefined : tenths(dbm);
  }

  /** What every line about a frame on the air says. An ACK belongs to one hop. */
  private describe({ packet, isAck, rate }: Transmission): Partial<LogEvent> {
    const way = !isAck && { ...endsOf(packet), heldFor: packet.heldFor || undefined };
    return { rateMbps: rate.mbps, ...way, ...this.label(packet, isAck) };
  }

  private label(packet: Packet, isAck: boolean): Label {
    if (packet.beacon !== null) return { message: 'beacon' };
    let label = this.labels.get(packet);
    if (label === undefined) {
      const { flow, bytes, destination } = packet;
      label = flow === null ? this.interpreter.label(bytes, destination) : { message: 'flow', flow };
      this.labels.set(packet, label);
    }
    return isAck ? { ...label, message: 'ack' } : label;
  }
}
