import { expect, test } from 'vitest';
import { playHistory } from './history.ts';

/** For a thorough search: FIRST=1 HISTORIES=100000 npx vitest run promises */
const FIRST = Number(process.env.FIRST ?? 1);
const HISTORIES = Number(process.env.HISTORIES ?? 400);

test('random histories keep the promises', { timeout: HISTORIES * 500 }, () => {
  const totals = {};
  for (let seed = FIRST; seed < FIRST + HISTORIES; seed++)
    for (const [what, count] of Object.entries(playHistory(seed))) totals[what] = (totals[what] ?? 0) + count;
  for (const [what, count] of Object.entries(totals)) expect(count, what).toBeGreaterThan(0);
  for (const what of ['delivered', 'replaced', 'renumbered', 'withdrawn', 'evicted', 'stalled', 'waited'])
    expect(totals[what], what).toBeGreaterThan(HISTORIES / 50);
});
