/** One scenario and seed give one run, however the processes are scheduled. Each case keeps two cores busy. */
import { expect, test } from 'vitest';
import { ACCESS_MODE_NAMES } from '../../src/protocol/search/modes/modes.ts';
import { busyScenario } from '../fixtures/busy-scenario.ts';
import { node, runToEnd, withoutHost } from '../fixtures/programs.ts';

test.each(ACCESS_MODE_NAMES)(
  '%s: inline, and processes on busy CPUs over a link that drops and repeats',
  async (mode) => {
    const file = busyScenario({ access: { mode } });
    const inline = (await runToEnd(file, '--agents', 'inline')).summary;
    for (let core = 0; core < 2; core++) node(['-e', 'for (const end = Date.now() + 3000; Date.now() < end; );']);
    const processes = (await runToEnd(file, '--link-noise', '0.1')).summary;
    expect(withoutHost(processes)).toEqual(withoutHost(inline));
    expect(inline.requests.solved).toBeGreaterThan(30);
    expect(inline.decisions.handOver + inline.decisions.replicate).toBeGreaterThan(2);
    expect(processes.host.agents).toBe('processes');
    expect(processes.host.resent).toBeGreaterThan(20);
  },
);
