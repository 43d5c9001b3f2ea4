import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Capture } from '../../../emulator/recording/capture/capture.ts';
import { datagram } from '../../../emulator/recording/capture/datagram.ts';
import { emulate, recorder } from '../../fixtures/emulate.ts';
import { scratchFolder } from '../../fixtures/programs.ts';
import { describeNeeding } from '../../fixtures/requirements.ts';
import { captureOf, FAULTY, transmission, tshark } from './tshark.ts';

const GOOD = '1';

describeNeeding(['tshark'], 'a capture', () => {
  test('shows hidden terminals as the channel sent them, with retries and ACKs', async () => {
    const path = join(scratchFolder(), 'air.pcapng');
    const [capture, record] = [new Capture(path), recorder()];
    const scenario = {
      duration: 0.5,
      mobility: { model: 'static', positions: [0, 18, 36].map((x) => [x, 0]) },
      radio: { rateMbps: 5.5, broadcastRateMbps: 2 },
      demand: [],
      traffic: [
        { from: 0, to: 1, bytes: 501, rate: 'saturated' },
        { from: 2, to: 1, bytes: 100, rate: 'saturated' },
        { from: 1, to: 'broadcast', bytes: 10, rate: 50 },
      ],
    };
    await emulate(scenario, { observers: [capture, record] });
    capture.close();

    const mac = (node) => (node === null ? 'ff:ff:ff:ff:ff:ff' : `02:00:00:00:00:0${node}`);
    const expected = record.frames.map(({ id, start, end, isAck, from, to, retry, rate, packet }) => ({
      'frame.number': `${id + 1}`,
      'frame.time_epoch': (start / 1e6).toFixed(9),
      'radiotap.datarate': `${rate.mbps}`,
      'wlan_radio.channel': '1',
      // Wireshark works these out from the TSFT, the rate, the preamble and the frame's length.
      'wlan_radio.start_tsf': `${start}`,
      'wlan_radio.end_tsf': `${end}`,
      'wlan.fc.type_subtype': isAck ? '0x001d' : '0x0020',
      'wlan.fc.retry': retry > 0 ? '1' : '0',
      'wlan.duration': isAck || to === null ? '0' : '314',
      'wlan.ra': mac(to),
      'wlan.ta': isAck ? '' : mac(from),
      'wlan.seq': isAck ? '' : `${packet.sequence}`,
      'wlan.fcs.status': GOOD,
    }));
    const flags = ['-o', 'wlan_radio.tsf_at_end:FALSE'];
    expect(await tshark(path, Object.keys(expected[0]), { flags })).toEqual(expected);
    expect(new Set(record.frames.map(({ rate }) => rate.mbps))).toEqual(new Set([1, 2, 5.5]));
    expect(record.frames.some(({ retry }) => retry > 0)).toBe(true);
  });

  test('spells node numbers in addresses, wraps sequence numbers, and keeps microseconds in a long run', async () => {
    const bytes = new Uint8Array(4);
    const path = captureOf([
      { bytes, from: 0, to: 319, sequence: 4095, start: 2 ** 32 - 1 },
      { bytes, from: 99_999, to: null, sequence: 65_537, start: 10_000_000_001 },
    ]);
    const rows = await tshark(path, ['wlan.sa', 'ip.src', 'wlan.da', 'ip.dst', 'wlan.seq', 'frame.time_epoch']);
    expect(rows.map(Object.values)).toEqual([
      ['02:00:00:00:00:00', '10.0.0.0', '02:00:00:00:03:19', '10.0.3.19', '4095', '4294.967295000'],
      ['02:00:00:09:99:99', '10.9.99.99', 'ff:ff:ff:ff:ff:ff', '255.255.255.255', '1', '10000.000001000'],
    ]);
  });

  test('shows a raw flow of any size as plain data with good checksums', async () => {
    const flows = Array.from({ length: 2269 }, (_, size) => ({ bytes: new Uint8Array(size), flow: 0, sequence: size }));
    const checks = ['wlan.fcs.status', 'ip.checksum.status', 'udp.checksum.status'];
    const filter = `${checks.map((check) => `${check} == ${GOOD}`).join(' && ')} && !(${FAULTY})`;
    const rows = await tshark(captureOf(flows), ['data.len'], { filter });
    expect(rows.map((row) => Number(row['data.len']))).toEqual(flows.map(({ bytes }) => bytes.length));
  });

  test('writes a UDP checksum of zero as all ones', async () => {
    // A payload that holds the checksum of the rest brings the sum to zero.
    const bytes = datagram(transmission({ bytes: new Uint8Array(2) }).packet).subarray(26, 28);
    const rows = await tshark(captureOf([{ bytes }]), ['udp.checksum', 'udp.checksum.status']);
    expect(rows.map(Object.values)).toEqual([['0xffff', GOOD]]);
  });

  test('opens when there was no frame', async () => {
    expect(await tshark(captureOf([]), [])).toEqual([]);
  });
});
