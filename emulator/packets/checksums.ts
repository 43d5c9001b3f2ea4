/** The checksums of 802.11, IP and UDP. */

const REVERSED_POLYNOMIAL = 0xedb88320;

const CRC_OF_BYTE = Int32Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? REVERSED_POLYNOMIAL : 0);
  return remainder;
});

/** The CRC-32 of IEEE 802. `node:zlib` has it only from Node 20.15. */
export function crc32(bytes: Uint8Array): number {
  let remainder = -1;
  for (let index = 0; index < bytes.length; index++)
    remainder = (remainder >>> 8) ^ CRC_OF_BYTE[(remainder ^ bytes[index]!) & 0xff]!;
  return ~remainder >>> 0;
}

/** RFC 1071, over the bytes and any further 16-bit words, which are given as their sum. */
export function internetChecksum(bytes: Uint8Array, furtherWords = 0): number {
  let sum = furtherWords;
  for (let index = 0; index < bytes.length; index += 2) sum += 256 * bytes[index]! + (bytes[index + 1] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}
