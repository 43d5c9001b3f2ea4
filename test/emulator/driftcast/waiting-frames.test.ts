import { expect, test } from 'vitest';
import { ACCESS_MODE_NAMES } from '../../../src/protocol/search/modes/modes.ts';
import { emulate } from '../../fixtures/emulate.ts';
import { withoutHost } from '../../fixtures/programs.ts';

const busy = {
  nodes: 80,
  area: { width: 100, height: 100 },
  duration: 60,
  replication: { initialReplicas: 6, storageTime: 10 },
};

const CASES = {
  ...Object.fromEntries(ACCESS_MODE_NAMES.map((mode) => [mode, { access: { mode } }])),
  'ring with signal strengths': { access: { mode: 'ring' }, device: { signal: true } },
  'ring with positions': { access: { mode: 'ring' }, device: { position: true } },
  'copies that return to a zone': {
    access: { mode: 'ring' },
    mobility: { pause: 10 },
    replication: { policy: 'seeking', initialReplicas: 6, storageTime: 30 },
    demand: [{ rate: 0.1, zone: { x: 0, y: 0, width: 50, height: 50 } }],
    duration: 200,
  },
  'no PGB': { access: { pgb: false } },
  'floods that overlap': { demand: [{ rate: 1 }], duration: 10, access: { maxHops: 3 } },
  'fast nodes, whose sector changes while a frame waits': {
    access: { mode: 'scanning' },
    mobility: { speed: [20, 30], pause: 0 },
  },
  'one hop': { access: { maxHops: 1 } },
  'queues that outlast duplicate detection': {
    demand: [{ rate: 4 }, { from: 12, rate: 0 }],
    radio: { rateMbps: 1, queueLifetime: 100 },
    access: { mode: 'flooding', attempts: 1 },
  },
};

test.each(Object.keys(CASES))(
  'frames that wait, or go straight to the node, save wake-ups and leave the run as it was: %s',
  async (name) => {
    const scenario = { ...busy, demand: [{ rate: 0.05 }], ...CASES[name] };
    const prompt = await emulate(scenario, { inlineDelivery: 'prompt' });
    const direct = await emulate(scenario);
    expect(withoutHost(direct)).toEqual(withoutHost(prompt));
    const hinted = await emulate(scenario, { inlineDelivery: 'hinted' });
    expect(withoutHost(hinted)).toEqual(withoutHost(prompt));
    expect(hinted.host.wakeUps).toBeLessThan(0.9 * prompt.host.wakeUps);
  },
);
