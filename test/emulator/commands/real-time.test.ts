import { expect, test } from 'vitest';
import { lagWarning } from '../../../emulator/commands/real-time.ts';

const warningAt = (emulator, agents) => lagWarning({ host: { lag: { p95: emulator, agents: { p95: agents } } } });

test("lag beyond one of PGB's windows, in the emulator or the agents, gets a warning", () => {
  expect(warningAt(0.004, 0.004)).toBe('');
  expect(warningAt(0.0041, 0)).toContain('did not keep up');
  expect(warningAt(0, 0.25)).toContain('250 ms');
  expect(lagWarning({ host: { lag: null } })).toBe('');
});
