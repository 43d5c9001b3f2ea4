/**
 * The envelope under an encrypting key: ChaCha20-Poly1305, which is quick on a Pi. See docs/wire.md.
 *
 * Each start draws a salt, and from it a key of its own, under which the counter is the nonce. So no nonce is used twice
 * after a restart or on a clone, and nothing has to be stored.
 */
import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import { type Envelope, MAGIC, type Sealer, TAG_BYTES, TYPES, type Unsealed } from './envelope.ts';
import { MAX_FRAME_BYTES } from './limits.ts';

export const ENCRYPTED_FORMAT = 2;
export const SALT_BYTES = 12;
const CIPHER = 'chacha20-poly1305';
const COUNTER_AT = 2 + SALT_BYTES;
const CLEAR_BYTES = COUNTER_AT + 6;
const SECRET_HEADER_BYTES = 15;
const OVERHEAD_BYTES = CLEAR_BYTES + SECRET_HEADER_BYTES + TAG_BYTES;
const MAX_KNOWN_SALTS = 1024;

/** The last 12 of the clear bytes: the salt's second half, and the counter. */
const nonceIn = (bytes: Buffer): Buffer => bytes.subarray(CLEAR_BYTES - 12, CLEAR_BYTES);

export class EncryptingSealer implements Sealer {
  readonly session: number;
  private readonly ownKey: Buffer;
  /** Only of datagrams that opened, so that noise cannot push them out. */
  private readonly keysBySalt = new Map<string, Buffer>();

  constructor(
    private readonly key: Uint8Array,
    private readonly salt: Buffer = randomBytes(SALT_BYTES),
  ) {
    this.session = salt.readUIntBE(0, 6);
    this.ownKey = this.keyFor(salt);
  }

  seal({ type, from, to, counter, clock, payload }: Omit<Envelope, 'session'>): Uint8Array {
    const bytes = Buffer.allocUnsafe(OVERHEAD_BYTES + payload.length);
    bytes.set([MAGIC, ENCRYPTED_FORMAT]);
    bytes.set(this.salt, 2);
    bytes.writeUIntBE(counter, COUNTER_AT, 6);
    const secret = bytes.subarray(CLEAR_BYTES, -TAG_BYTES);
    secret[0] = TYPES.indexOf(type);
    secret.writeUInt32BE(from, 1);
    secret.writeUInt32BE(to, 5);
    secret.writeUIntBE(clock, 9, 6);
    secret.set(payload, SECRET_HEADER_BYTES);
    const cipher = createCipheriv(CIPHER, this.ownKey, nonceIn(bytes), { authTagLength: TAG_BYTES });
    cipher.setAAD(bytes.subarray(0, CLEAR_BYTES), { plaintextLength: secret.length });
    secret.set(cipher.update(secret));
    cipher.final();
    bytes.set(cipher.getAuthTag(), bytes.length - TAG_BYTES);
    return bytes;
  }

  unseal(datagram: Uint8Array): Unsealed {
    const bytes = Buffer.from(datagram.buffer, datagram.byteOffset, datagram.length);
    if (bytes[0] !== MAGIC || bytes.length > OVERHEAD_BYTES + MAX_FRAME_BYTES) return 'malformed';
    if (bytes[1] !== ENCRYPTED_FORMAT) return bytes[1] === 1 ? 'wrong-key' : 'malformed';
    if (bytes.length < OVERHEAD_BYTES) return 'malformed';
    const secret = this.open(bytes);
    if (secret === null) return 'wrong-key';
    const type = TYPES[secret[0]!];
    if (type === undefined) return 'malformed';
    return {
      type,
      from: secret.readUInt32BE(1),
      to: secret.readUInt32BE(5),
      session: bytes.readUIntBE(2, 6),
      counter: bytes.readUIntBE(COUNTER_AT, 6),
      clock: secret.readUIntBE(9, 6),
      payload: secret.subarray(SECRET_HEADER_BYTES),
    };
  }

  private open(bytes: Buffer): Buffer | null {
    const salt = bytes.toString('latin1', 2, COUNTER_AT);
    const known = this.keysBySalt.get(salt);
    const key = known ?? this.keyFor(bytes.subarray(2, COUNTER_AT));
    const sealed = bytes.subarray(CLEAR_BYTES, -TAG_BYTES);
    const decipher = createDecipheriv(CIPHER, key, nonceIn(bytes), { authTagLength: TAG_BYTES });
    decipher.setAAD(bytes.subarray(0, CLEAR_BYTES), { plaintextLength: sealed.length });
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    const secret = decipher.update(sealed);
    try {
      decipher.final();
    } catch {
      return null;
    }
    if (known === undefined) {
      if (this.keysBySalt.size >= MAX_KNOWN_SALTS) this.keysBySalt.clear();
      this.keysBySalt.set(salt, key);
    }
    return secret;
  }

  private keyFor(salt: Uint8Array): Buffer {
    return createHmac('sha256', this.key).update('driftcast envelope 2').update(salt).digest();
  }
}
