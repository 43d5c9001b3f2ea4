import { describe, expect, test } from 'vitest';
import { busyScenario } from '../fixtures/busy-scenario.ts';
import { driftcast, runToEnd, scratchFolder, withoutHost } from '../fixtures/programs.ts';

describe('one scenario and seed give one run', () => {
  test('with chunked content, expiring copies and an origin that changes', async () => {
    const file = busyScenario({ content: { size: 5000, validity: 6, updateEvery: 10 }, origin: { fallback: true } });
    const inline = (await runToEnd(file, '--agents', 'inline')).summary;
    expect(withoutHost((await runToEnd(file)).summary)).toEqual(withoutHost(inline));
    expect(inline.requests.solved).toBeGreaterThan(30);
  });

  test('with faults, raw flows and a shadowed radio', async () => {
    const file = busyScenario({
      radio: { model: 'log-distance', shadowingDb: 4, captureDb: 10, broadcastRateMbps: 1 },
      origin: { fallback: true },
      traffic: [{ from: 3, to: 'broadcast', rate: 20 }],
      faults: [
        { at: 5, crash: [0, 1, 2, 3] },
        { at: 9, restart: [0, 1, 3] },
        { at: 9, crash: [1] },
        {
          at: 12,
          until: 20,
          partition: [
            [0, 4, 5, 6],
            [7, 8, 9, 10],
          ],
        },
        { at: 15, until: 30, loss: 0.2 },
      ],
    });
    const inline = (await runToEnd(file, '--agents', 'inline')).summary;
    expect(withoutHost((await runToEnd(file, '--link-noise', '0.1')).summary)).toEqual(withoutHost(inline));
    expect(inline.channel.drops['fault-loss']).toBeGreaterThan(0);
    expect(inline.channel.drops['radio-off']).toBeGreaterThan(0);
  });

  test.each([
    ['field', 'fading'],
    ['hotspot', 'not-associated'],
    [{ preset: 'hotspot', hotspot: { accessPoint: 5, agent: false } }, 'fading'],
  ])('on the radio %j', async (radio, loss) => {
    const faults = [
      { at: 5, crash: [5] },
      { at: 7, restart: [5] },
    ];
    const file = busyScenario({ radio, faults, duration: 25, content: { size: 5000 }, access: { mode: 'ring' } });
    const inline = (await runToEnd(file, '--agents', 'inline')).summary;
    expect(withoutHost((await runToEnd(file)).summary)).toEqual(withoutHost(inline));
    expect(inline.requests.solved).toBeGreaterThan(10);
    expect(inline.channel.drops[loss]).toBeGreaterThan(0);
  });

  test('at any speed, and with or without a log', async () => {
    const file = busyScenario();
    const plain = (await runToEnd(file, '--agents', 'inline')).summary;
    const paced = (await runToEnd(file, '--agents', 'inline', '--speed', '40')).summary;
    const logged = (await runToEnd(file, '--log')).summary;
    expect(withoutHost(paced)).toEqual(withoutHost(plain));
    expect(withoutHost(logged)).toEqual(withoutHost(plain));
    expect(paced.host.runSeconds).toBeGreaterThanOrEqual(1);
  });

  test('another seed gives another run', async () => {
    const first = (await runToEnd(busyScenario(), '--agents', 'inline')).summary;
    const second = (await runToEnd(busyScenario({ seed: 2 }), '--agents', 'inline')).summary;
    expect(second.digest).not.toBe(first.digest);
  });
});

test('a hotspot that does not cover its nodes says how far it reaches', async () => {
  const run = (preset) =>
    driftcast('run', preset, '--set', 'radio=hotspot', '--agents', 'inline', '--out', scratchFolder());
  expect((await run('chain')).stderr).toMatch(/off the network.*node 0, the access point, which reaches about 36 m/);
  expect((await run('idle')).stderr).not.toContain('off the network');
});
