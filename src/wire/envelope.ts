/** What wraps a frame on a real network: who sent it, to whom and when, under an HMAC. See docs/wire.md. */
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { NodeId } from './air.ts';
import { MAX_FRAME_BYTES } from './limits.ts';

export const ENVELOPE_FORMAT = 1;
/** No MessagePack value starts with this byte, so an envelope is never taken for a bare frame. */
export const MAGIC = 0xc1;
const HEADER_BYTES = 29;
export const TAG_BYTES = 16;
export const MAX_ENVELOPE_BYTES = HEADER_BYTES + MAX_FRAME_BYTES + TAG_BYTES;

export const TYPES = ['broadcast', 'unicast', 'challenge', 'response', 'greeting', 'name'] as const;

export interface Envelope {
  type: (typeof TYPES)[number];
  from: NodeId;
  /** 0 in a broadcast. */
  to: NodeId;
  /** 48 random bits, drawn at each start of the sender. */
  session: number;
  /** Counts the envelopes of a session. */
  counter: number;
  /** Milliseconds on the sender's monotonic clock. */
  clock: number;
  /** An air frame, a challenge's nonce, or the sender's name. */
  payload: Uint8Array;
}

export type Unsealed = Envelope | 'malformed' | 'wrong-key';

/** One start of one agent, with its key. */
export interface Sealer {
  readonly session: number;
  /** No counter may be given twice. */
  seal(envelope: Omit<Envelope, 'session'>): Uint8Array;
  /** Never throws. */
  unseal(datagram: Uint8Array): Unsealed;
}

function tagOf(key: Uint8Array, signed: Uint8Array): Uint8Array {
  return createHmac('sha256', key).update(signed).digest().subarray(0, TAG_BYTES);
}

export function seal(key: Uint8Array, { type, from, to, session, counter, clock, payload }: Envelope): Uint8Array {
  const end = HEADER_BYTES + payload.length;
  const bytes = Buffer.allocUnsafe(end + TAG_BYTES);
  bytes.set([MAGIC, ENVELOPE_FORMAT, TYPES.indexOf(type)]);
  bytes.writeUInt32BE(from, 3);
  bytes.writeUInt32BE(to, 7);
  bytes.writeUIntBE(session, 11, 6);
  bytes.writeUIntBE(counter, 17, 6);
  bytes.writeUIntBE(clock, 23, 6);
  bytes.set(payload, HEADER_BYTES);
  bytes.set(tagOf(key, bytes.subarray(0, end)), end);
  return bytes;
}

/** Never throws. The payload aliases the input. */
export function unseal(key: Uint8Array, datagram: Uint8Array): Unsealed {
  const bytes = Buffer.from(datagram.buffer, datagram.byteOffset, datagram.length);
  const end = bytes.length - TAG_BYTES;
  const type = TYPES[bytes[2] ?? -1];
  // An encrypted envelope is under another key, whichever that is.
  if (bytes[0] === MAGIC && bytes[1] === 2) return 'wrong-key';
  if (end < HEADER_BYTES || bytes.length > MAX_ENVELOPE_BYTES) return 'malformed';
  if (bytes[0] !== MAGIC || bytes[1] !== ENVELOPE_FORMAT || type === undefined) return 'malformed';
  if (!timingSafeEqual(tagOf(key, bytes.subarray(0, end)), bytes.subarray(end))) return 'wrong-key';
  return {
    type,
    from: bytes.readUInt32BE(3),
    to: bytes.readUInt32BE(7),
    session: bytes.readUIntBE(11, 6),
    counter: bytes.readUIntBE(17, 6),
    clock: bytes.readUIntBE(23, 6),
    payload: bytes.subarray(HEADER_BYTES, end),
  };
}

export function signingSealer(key: Uint8Array): Sealer {
  const session = randomBytes(6).readUIntBE(0, 6);
  return {
    session,
    seal: (envelope) => seal(key, { ...envelope, session }),
    unseal: (datagram) => unseal(key, datagram),
  };
}
