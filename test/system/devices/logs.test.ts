import { join } from 'node:path';
import { expect, test } from 'vitest';
import { driftcast } from '../../fixtures/programs.ts';
import { BED_NEEDS, chain, describeNeeding, NO_ROOM, openBed } from './open-bed.ts';

describeNeeding(BED_NEEDS, "devices' packet logs", () => {
  test('are read together, and tell a request over two hops and one that fails', async (context) => {
    const { air, stations } = await openBed(context, chain(3));
    const logs = stations.map(({ data }) => join(data, 'events.ndjson'));
    const flags = (index) => [
      '--log',
      logs[index],
      '--max-hops',
      '4',
      '--attempts',
      '3',
      ...(index > 0 ? NO_ROOM : []),
    ];
    await Promise.all(stations.map((station, index) => station.start(...flags(index))));
    await stations[0].publish('map', Buffer.alloc(3000));
    await stations[2].get('map');
    await air.connect(chain(3).slice(1));
    await expect(stations[2].get('map')).rejects.toThrow();

    const trace = async (...args) =>
      (await driftcast('trace', ...stations.map(({ data }) => data), '--json', ...args)).stdout;
    const [holder, relay, asker] = await Promise.all(stations.map(async (station) => (await station.status()).id));
    const story = JSON.parse(await trace('--request', JSON.parse(await trace('--kind', 'solved')).request));
    const attempt = story.attempts.find(({ cause }) => cause === null);
    expect(attempt.hearers).toMatchObject([
      { node: relay, did: 'relayed' },
      { node: holder, did: 'offered' },
    ]);
    expect(attempt.hops).toContainEqual(
      expect.objectContaining({ message: 'chunk', from: relay, to: asker, loss: null }),
    );
    expect(JSON.parse(await trace('--failed'))).toMatchObject({ node: asker, cause: { code: 'no-replica-in-reach' } });
  });
});
