import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Capture } from '../../../emulator/recording/capture/capture.ts';
import type { Transmission } from '../../../emulator/world/channel/frame.ts';
import { emulate, recorder } from '../../fixtures/emulate.ts';
import { scratchFolder } from '../../fixtures/programs.ts';
import { describeNeeding } from '../../fixtures/requirements.ts';
import { FAULTY, tshark } from './tshark.ts';

const SOUND = `wlan.fcs.status == 1 && (!udp || (ip.checksum.status == 1 && udp.checksum.status == 1)) && !(${FAULTY})`;
const mac = (node: number | null): string => (node === null ? 'ff:ff:ff:ff:ff:ff' : `02:00:00:00:00:0${node}`);
const flag = (isSet: boolean): string => `${Number(isSet)}`;

/** Nodes 1 and 2 lie on either side of node 0. Node 1 asks for node 2's item, and sends it a flow. */
async function captured(radio: object): Promise<{ path: string; frames: Transmission[] }> {
  const path = join(scratchFolder(), 'air.pcapng');
  const [capture, record] = [new Capture(path), recorder()];
  const scenario = {
    duration: 1,
    mobility: { model: 'static', positions: [10, 0, 20].map((x) => [x, 0]) },
    radio,
    replication: { initialNodes: [2] },
    demand: [],
    requests: [{ at: 0.25, node: 1 }],
    traffic: [{ from: 1, to: 2, bytes: 501, rate: 200 }],
  };
  await emulate(scenario, { observers: [capture, record] });
  capture.close();
  return { path, frames: record.frames };
}

describeNeeding(['tshark'], 'a capture', () => {
  test.each([
    ['802.11b', 2412, 1, 'driftcast-hub'],
    ['802.11g', 2412, 1, 'hub'],
    ['802.11a', 5180, 36, 'driftcast'],
    ['802.11p', 5890, 178, 'driftcast'],
  ])('of %s has each rate, signal and airtime, and sound beacons', async (standard, frequency, channel, ssid) => {
    const { path, frames } = await captured({ preset: 'hotspot', standard, shadowingDb: 0 });
    const expected = frames.map(({ rate, signalDbm, ack, packet: { beacon } }) => ({
      'radiotap.datarate': `${rate.mbps}`,
      'radiotap.dbm_antsignal': `${Math.round(signalDbm!)}`,
      'radiotap.dbm_antnoise': '-94',
      'radiotap.channel.freq': `${frequency}`,
      'radiotap.channel.flags.ofdm': flag(rate.codeRate !== null),
      'radiotap.channel.flags.cck': flag(rate.codeRate === null),
      'radiotap.channel.flags.5ghz': flag(frequency > 5000),
      'radiotap.channel.flags.half': flag(standard === '802.11p'),
      'wlan.duration': `${ack?.reservation ?? 0}`,
      'wlan.ssid': beacon ? Buffer.from(ssid).toString('hex') : '',
      'wlan.ds.current_channel': beacon ? `${channel}` : '',
    }));
    expect(await tshark(path, Object.keys(expected[0]!), { filter: SOUND })).toEqual(expected);
    expect(new Set(frames.map(({ rate }) => rate)).size).toBeGreaterThan(2);
    // Wireshark knows neither the timing of a 10 MHz channel nor 802.11g's signal extension.
    if (standard === '802.11p') return;
    const durations = (await tshark(path, ['wlan_radio.duration'])).flatMap(Object.values);
    expect(durations).toEqual(frames.map(({ start, end, rate }) => `${end - start - rate.extension}`));
  });

  test("of a hotspot has each frame's direction and far end, and announces held broadcasts", async () => {
    const { path } = await captured({ standard: '802.11g', hotspot: { agent: false } });
    const fields = ['driftcast.kind', 'wlan.fc.ds', 'wlan.bssid', 'wlan.sa', 'wlan.da', 'ip.src', 'ip.dst'];
    const rows = await tshark(path, fields, { filter: 'driftcast.request == "1-0" && wlan.fc.retry == 0' });
    expect(rows.map(Object.values)).toEqual([
      ['query', '0x01', mac(0), mac(1), mac(null), '10.0.0.1', '255.255.255.255'],
      ['query', '0x02', mac(0), mac(1), mac(null), '10.0.0.1', '255.255.255.255'],
      ['reply', '0x01', mac(0), mac(2), mac(1), '10.0.0.2', '10.0.0.1'],
      ['reply', '0x02', mac(0), mac(2), mac(1), '10.0.0.2', '10.0.0.1'],
    ]);
    const tim = ['wlan.fixed.beacon', 'wlan.tim.dtim_count', 'wlan.tim.dtim_period', 'wlan.tim.bmapctl.multicast'];
    const beacons = await tshark(path, tim, { filter: 'wlan.fc.type_subtype == 8 && frame.time_epoch < 0.5' });
    expect(beacons.map((row) => Object.values(row).join(' '))).toEqual([
      '100 1 2 0',
      '100 0 2 0',
      '100 1 2 0',
      '100 0 2 1',
    ]);
  });
});
