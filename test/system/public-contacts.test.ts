/** Each case starts over a hundred processes. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runToEnd, scratchFile } from '../fixtures/programs.ts';
import { describeNeeding, SHARED } from '../fixtures/requirements.ts';

describeNeeding(['../shared'], 'a public contact trace', () => {
  it.each([
    ['haggle-intel.dat', 128],
    ['sociopatterns-infectious.txt', 107],
  ])('%s runs the same inline and as processes', async (name, nodes) => {
    const mobility = { file: join(SHARED, 'data/contacts', name) };
    const keys = { preset: 'recommended', duration: 300, mobility, access: { wait: 60 }, demand: [{ rate: 0.003 }] };
    const file = scratchFile('scenario.json', JSON.stringify({ ...keys, replication: { initialReplicas: 30 } }));
    const { summary } = await runToEnd(file, '--agents', 'inline');
    expect(summary.scenario.nodes).toBe(nodes);
    expect(summary.requests.solved).toBeGreaterThan(0);
    expect((await runToEnd(file, '--agents', 'processes')).summary.digest).toBe(summary.digest);
  });
});
