import { createRequire } from 'node:module';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runToEnd, scratchFile } from '../fixtures/programs.ts';
import { fixturesOf } from './fixture-files.ts';
import { RELEASES } from './releases.ts';
import { OWN_CODE_RUNS, SCENARIOS } from './workloads.ts';

// An `import` would go through vitest's transform, which slows the library down.
const { startRun } = createRequire(import.meta.url)('driftcast/emulator');

/** A run is made once, and held to every release that could make it. */
function expectReleased(name, digest, releases = RELEASES) {
  for (const release of releases) expect(digest, release.commit).toBe(fixturesOf(release).json('digests.json')[name]);
}

test.each(Object.keys(SCENARIOS))('%s', async (name) => {
  const run = await startRun(SCENARIOS[name]);
  onTestFinished(() => run.close());
  await run.runUntil();
  const { digest, requests } = run.summary();
  expect(requests.solved).toBeGreaterThan(0);
  expectReleased(name, digest);
});

test('the demo', async () => {
  expectReleased('demo', (await runToEnd('demo', '--agents', 'inline')).summary.digest);
});

describe("a user's code", () => {
  const releases = RELEASES.filter(({ runsOwnCode }) => runsOwnCode);

  test.each(Object.keys(OWN_CODE_RUNS))('%s', async (name) => {
    const [scenario, ...flags] = OWN_CODE_RUNS[name];
    const { summary } = await runToEnd(scratchFile('village.json', JSON.stringify(scenario)), ...flags);
    expect(summary.requests.solved).toBeGreaterThan(0);
    expectReleased(name, summary.digest, releases);
  });
});
