import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { INTERFACE } from '../../../scripts/test-bed/station.ts';
import { tshark } from '../captures/tshark.ts';
import { BED_NEEDS, chain, describeNeeding, eventually, NO_ROOM, openBed } from './open-bed.ts';

describeNeeding([...BED_NEEDS, 'tcpdump', 'tshark'], "tcpdump's capture of real agents", () => {
  test('is dissected, from the handshake to the last chunk', async (context) => {
    const { folder, stations } = await openBed(context, chain(2));
    const [holder, asker] = stations;
    const capture = join(folder, 'radio.pcap');
    const options = ['-i', INTERFACE, '-U', '--immediate-mode', '-s', '1600', '-Z', 'nobody', '-w', capture];
    const tcpdump = asker.namespace.spawn(['tcpdump', ...options, 'udp port 47474']);
    let said = '';
    tcpdump.stderr.on('data', (text) => {
      said += text;
    });
    await eventually('the start of tcpdump', () => said.includes('listening on'));
    await Promise.all([holder.start(), asker.start(...NO_ROOM)]);
    const content = randomBytes(3000);
    await holder.publish('map', content);
    await asker.get('map');
    const [holderId, askerId] = await Promise.all(stations.map(async (station) => `${(await station.status()).id}`));
    await eventually('the last chunk on disk', () => readFileSync(capture).includes(content.subarray(2048)));
    tcpdump.kill('SIGTERM');
    await tcpdump;

    expect(
      await tshark(capture, [], { filter: `!driftcast || driftcast.malformed || driftcast.cut || _ws.lua.error` }),
    ).toEqual([]);
    const names = ['envelope.type', 'envelope.from', 'envelope.nonce', 'kind', 'request', 'index', 'data'];
    const rows = await tshark(
      capture,
      names.map((name) => `driftcast.${name}`),
    );
    const frames = rows.map(Object.values).map(([type, from, nonce, kind, request, index, data]) => ({
      kind: kind || type,
      from,
      nonce,
      request,
      index,
      data,
    }));
    const all = (kind, from) => frames.filter((frame) => frame.kind === kind && frame.from === from);
    expect(all('challenge', holderId).map(({ nonce }) => nonce)).toContain(all('response', askerId)[0].nonce);
    const [{ request }] = all('offer', holderId);
    expect(request).toMatch(new RegExp(`^${askerId}-\\d+$`));
    expect(all('query', askerId).map((query) => query.request)).toContain(request);
    const chunks = ['0', '1', '2'].map((index) => all('chunk', holderId).find((chunk) => chunk.index === index));
    expect(chunks.map(({ data }) => data).join('')).toBe(content.toString('hex'));
  });
});
