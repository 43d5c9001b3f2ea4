import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { REFERENCE_PAGE, withCurrentTables } from '../../../scripts/scenario-reference.ts';

test('docs/scenarios.md is current; if not, run `npx tsx scripts/scenario-reference.ts`', () => {
  const page = readFileSync(REFERENCE_PAGE, 'utf8');
  expect(page).toContain('| `access.maxHops` | `5` |');
  expect(page).toBe(withCurrentTables(page));
});
