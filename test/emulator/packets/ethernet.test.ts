import { expect, test } from 'vitest';
import { macAddress } from '../../../emulator/packets/addresses.ts';
import { addresseeOf, finishChecksum, ipv4AddressOf } from '../../../emulator/packets/ethernet.ts';
import { below, SeededRandom } from '../../../src/random.ts';

test('addresses', () => {
  expect([0, 254, 255, 65_533].map(ipv4AddressOf)).toEqual(['10.77.0.1', '10.77.0.255', '10.77.1.0', '10.77.255.254']);
  for (const node of [0, 9, 10, 319, 65_533, null]) expect(addresseeOf(Buffer.from(macAddress(node)))).toBe(node);
  expect(addresseeOf(Buffer.from('333300000001', 'hex'))).toBeNull();
  expect(addresseeOf(Buffer.from('02000000000a', 'hex'))).toBeNaN();
});

/** The UDP checksum after `finishChecksum`, in a datagram from 10.77.0.1:1 to 10.77.0.2:2 whose payload is 0x0003. */
function finished(checksum, fragment = '0000') {
  const ip = `4500001e0000${fragment}401100000a4d00010a4d0002`;
  const frame = Buffer.from(`${'00'.repeat(12)}0800${ip}00010002000a${checksum}0003`, 'hex');
  finishChecksum(frame);
  return frame.toString('hex', 40, 42);
}

test("a checksum that was left to the card is finished, and a sender's own stays", () => {
  // The pseudo-header sums to 0x14b8, and the rest to 0x0010.
  expect(finished('14b8')).toBe('eb37');
  expect(['eb37', '0000', '1234'].map((own) => finished(own))).toEqual(['eb37', '0000', '1234']);
  expect(finished('14b8', '2000')).toBe('14b8');
});

test('no frame makes it throw', () => {
  const random = new SeededRandom(1, 'frames');
  for (let round = 0; round < 5000; round++) {
    const bytes = [0, 6, 17, 0x45, 0x4f];
    const frame = Buffer.from(Array.from({ length: 14 + below(random, 80) }, () => bytes[below(random, bytes.length)]));
    frame.writeUInt16BE(round % 2 ? 0x0800 : 0x86dd, 12);
    expect(() => finishChecksum(frame)).not.toThrow();
  }
});
