/**
 * Authenticated, replay-proof frames between neighbours whose clocks disagree. It opens no socket and reads no clock.
 *
 * A frame is passed on once, and only if it is fresh. Freshness is judged on the sender's own clock, whose offset from
 * ours is learnt by a challenge: frames from an unknown session, or that look old, are held until it is answered.
 */
import { isUtf8 } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { RateLimit } from '../../src/protocol/relay/rate-limit.ts';
import { type Duration, type Instant, MILLISECOND, SECOND } from '../../src/time.ts';
import type { NodeId } from '../../src/wire/air.ts';
import type { Envelope, Sealer, Unsealed } from '../../src/wire/envelope.ts';
import { keep } from './bounded-table.ts';
import { nameIn } from './device-name.ts';
import { Paths } from './paths.ts';
import { ReplayWindow } from './replay-window.ts';

export const MAX_NEIGHBOURS = 512;
export const MAX_FRAME_AGE: Duration = 3 * SECOND;
const MAX_CHALLENGES = 128;
const MAX_HELD_FRAMES = 8;
const CHALLENGE_INTERVAL: Duration = 40 * MILLISECOND;
const HANDSHAKES_PER_SECOND = 200;
const NONCE_BYTES = 12;
/** An agent of the first release never answers. */
const GREETINGS = 3;
const GREETING_INTERVAL: Duration = SECOND;

export interface Neighbour {
  readonly session: number;
  readonly window: ReplayWindow;
  /** On their clock. An earlier frame may have been taken already, under a window that is now lost. */
  readonly notBefore: Instant;
  readonly paths: Paths;
  /** Where its latest frame came from. */
  address: string;
  heardAt: Instant;
  /** Our clock less theirs, with the shortest delay seen. */
  offset: Duration;
  name: string | null;
  greetings: number;
  greetedAt: Instant;
}

interface Challenge {
  nonce: Buffer;
  firstSentAt: Instant;
  sentAt: Instant;
  held: Envelope[];
}

export interface SecureLinkParts {
  id: NodeId;
  sealer: Sealer;
  /** Without one, the link neither greets nor answers greetings. */
  name?: string;
  startedAt: Instant;
  /** A null address means broadcast. */
  transmit(address: string | null, datagram: Uint8Array): void;
  deliver(frame: Uint8Array, from: NodeId): void;
  /** A neighbour with this id has answered a challenge, so it is no replay of an earlier start. */
  foundTwin(): void;
}

/** A greeting to nobody in particular. */
export function isNotice({ type, to }: Envelope): boolean {
  return type === 'greeting' && to === 0;
}

export class SecureLink {
  readonly neighbours = new Map<NodeId, Neighbour>();
  readonly rejected = { malformed: 0, wrongKey: 0, replayed: 0, unverified: 0, sameId: 0 };
  id: NodeId;
  /** By sender and address, so that replays from elsewhere do not get in a real neighbour's way. */
  private readonly challenges = new Map<string, Challenge>();
  private readonly challengeLimit = new RateLimit(HANDSHAKES_PER_SECOND);
  private readonly responseLimit = new RateLimit(HANDSHAKES_PER_SECOND);
  private counter = 0;
  /** Frames taken before this are forgotten: by an earlier start of this agent, or from a neighbour since evicted. */
  private remembersFrom: Instant;

  constructor(private readonly parts: SecureLinkParts) {
    this.id = parts.id;
    this.remembersFrom = parts.startedAt;
  }

  /** One envelope goes to all the `addresses`. By default a broadcast reaches a neighbour whose address is not known. */
  send(
    now: Instant,
    to: NodeId | null,
    frame: Uint8Array,
    addresses: (string | null)[] = [to === null ? null : (this.neighbours.get(to)?.address ?? null)],
  ): void {
    const datagram = this.seal(now, to === null ? 'broadcast' : 'unicast', to ?? 0, frame);
    for (const address of addresses) this.parts.transmit(address, datagram);
  }

  notify(now: Instant, notice: Uint8Array, addresses: string[]): void {
    const datagram = this.seal(now, 'greeting', 0, notice);
    for (const address of addresses) this.parts.transmit(address, datagram);
  }

  isOwn(datagram: Uint8Array): boolean {
    const envelope = this.parts.sealer.unseal(datagram);
    return typeof envelope !== 'string' && envelope.session === this.parts.sealer.session;
  }

  /** Returns what the datagram held, which may be a replay: it is good for diagnosis alone. */
  receive(now: Instant, address: string, datagram: Uint8Array): Unsealed {
    const { sealer } = this.parts;
    const envelope = sealer.unseal(datagram);
    if (envelope === 'malformed') this.rejected.malformed++;
    else if (envelope === 'wrong-key') this.rejected.wrongKey++;
    else if (envelope.session === sealer.session) this.rejected.replayed++;
    else if (envelope.type !== 'broadcast' && envelope.to !== this.id && !isNotice(envelope)) return envelope;
    else if (envelope.type === 'response') this.verify(now, address, envelope);
    else if (envelope.type === 'challenge') this.respond(now, address, envelope);
    else if (!this.settle(now, address, envelope)) this.challenge(now, address, envelope);
    return envelope;
  }

  /** Passes a frame on or rejects it. False if it can be judged only after a challenge. */
  private settle(now: Instant, address: string, envelope: Envelope): boolean {
    const { type, from, session, counter, clock, payload } = envelope;
    const neighbour = this.neighbours.get(from);
    if (neighbour?.session !== session) return false;
    const sentAt = clock * MILLISECOND + neighbour.offset;
    if (!neighbour.window.isNew(counter) || clock * MILLISECOND < neighbour.notBefore) {
      const isCopy =
        !neighbour.window.isNew(counter) &&
        now - sentAt <= MAX_FRAME_AGE &&
        neighbour.paths.noteCopy(now, address, counter);
      if (!isCopy) this.rejected.replayed++;
      return true;
    }
    if (now - sentAt > MAX_FRAME_AGE) return false;
    neighbour.window.note(counter);
    neighbour.offset = Math.min(neighbour.offset, now - clock * MILLISECOND);
    neighbour.paths.noteFirst(now, address, counter);
    neighbour.address = address;
    neighbour.heardAt = now;
    keep(this.neighbours, from, neighbour, MAX_NEIGHBOURS);
    const bearsName = (type === 'greeting' || type === 'name') && !isNotice(envelope);
    if (bearsName && !isUtf8(payload)) this.rejected.malformed++;
    else if (bearsName) neighbour.name = nameIn(payload);
    else if (type !== 'greeting') this.parts.deliver(payload, from);
    this.introduce(now, from, neighbour, bearsName && type === 'greeting');
    return true;
  }

  private introduce(now: Instant, to: NodeId, neighbour: Neighbour, wasGreeted: boolean): void {
    const { name } = this.parts;
    if (name === undefined) return;
    if (wasGreeted) {
      if (this.responseLimit.allows(now)) this.transmit(now, neighbour.address, 'name', to, Buffer.from(name));
    } else if (
      neighbour.name === null &&
      neighbour.greetings < GREETINGS &&
      now - neighbour.greetedAt > GREETING_INTERVAL
    ) {
      neighbour.greetings++;
      neighbour.greetedAt = now;
      this.transmit(now, neighbour.address, 'greeting', to, Buffer.from(name));
    }
  }

  private challenge(now: Instant, address: string, envelope: Envelope): void {
    const place = `${envelope.from} ${address}`;
    let challenge = this.challenges.get(place);
    if (challenge === undefined || now - challenge.firstSentAt > MAX_FRAME_AGE) {
      challenge = { nonce: randomBytes(NONCE_BYTES), firstSentAt: now, sentAt: Number.NEGATIVE_INFINITY, held: [] };
      keep(this.challenges, place, challenge, MAX_CHALLENGES);
    }
    this.rejected[envelope.from === this.id ? 'sameId' : 'unverified']++;
    if (challenge.held.push(envelope) > MAX_HELD_FRAMES) challenge.held.shift();
    if (now - challenge.sentAt < CHALLENGE_INTERVAL || !this.challengeLimit.allows(now)) return;
    challenge.sentAt = now;
    this.transmit(now, address, 'challenge', envelope.from, challenge.nonce);
  }

  private respond(now: Instant, address: string, { from, payload }: Envelope): void {
    if (payload.length === NONCE_BYTES && this.responseLimit.allows(now))
      this.transmit(now, address, 'response', from, payload);
  }

  private verify(now: Instant, address: string, { from, session, clock, payload }: Envelope): void {
    const place = `${from} ${address}`;
    const challenge = this.challenges.get(place);
    if (challenge === undefined || !challenge.nonce.equals(payload) || now - challenge.firstSentAt > MAX_FRAME_AGE) {
      this.rejected.replayed++;
      return;
    }
    this.challenges.delete(place);
    if (from === this.id) {
      this.parts.foundTwin();
      return;
    }
    const known = this.neighbours.get(from);
    // The response was made after the challenge left, so holding it back cannot make an old frame look recent.
    const remembered = challenge.firstSentAt - Math.max(this.remembersFrom, known?.heardAt ?? 0);
    const lasting =
      known?.session === session
        ? known
        : {
            window: new ReplayWindow(),
            paths: new Paths(),
            notBefore: (clock + 1) * MILLISECOND - remembered,
            name: null,
            greetings: 0,
            greetedAt: Number.NEGATIVE_INFINITY,
          };
    const neighbour = { ...lasting, session, address, heardAt: now, offset: now - clock * MILLISECOND };
    const evicted = keep(this.neighbours, from, neighbour, MAX_NEIGHBOURS);
    if (evicted !== null) this.remembersFrom = evicted.heardAt;
    this.rejected.unverified -= challenge.held.length;
    for (const held of challenge.held) if (!this.settle(now, address, held)) this.rejected.replayed++;
  }

  private transmit(
    now: Instant,
    address: string | null,
    type: Envelope['type'],
    to: NodeId,
    payload: Uint8Array,
  ): void {
    this.parts.transmit(address, this.seal(now, type, to, payload));
  }

  private seal(now: Instant, type: Envelope['type'], to: NodeId, payload: Uint8Array): Uint8Array {
    const clock = Math.floor(now / MILLISECOND);
    return this.parts.sealer.seal({ type, from: this.id, to, counter: this.counter++, clock, payload });
  }
}
