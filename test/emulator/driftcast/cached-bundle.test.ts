import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cacheOf } from '../../../emulator/driftcast/spawned/cached-bundle.ts';
import { node, ROOT, scratchFile } from '../../fixtures/programs.ts';

const inFreshNode = (script) =>
  node(
    [
      '--import',
      'tsx',
      '--input-type=module',
      '-e',
      `import * as cached from './emulator/driftcast/spawned/cached-bundle.ts'; ${script}`,
    ],
    { cwd: ROOT },
  );

const BUNDLE = join(ROOT, 'dist/spawned/driftcast-agent.bundle');

test("Node takes the cache of the spawned agent's bundle", async () => {
  const bundle = JSON.stringify(BUNDLE);
  const { stdout } = await inFreshNode(`import { readFileSync } from 'node:fs';
    process.stdout.write(String(cached.compileBundle(${bundle}, readFileSync(cached.cacheOf(${bundle}))).cachedDataRejected));`);
  expect(stdout).toBe('false');
});

test("a bundle runs with no cache, and with another's", async () => {
  const [bare, mismatched] = [1, 2].map((number) =>
    scratchFile('mine.bundle', `(() => process.stdout.write('${number}'))`),
  );
  writeFileSync(cacheOf(mismatched), readFileSync(cacheOf(BUNDLE)));
  const { stdout } = await inFreshNode(`${JSON.stringify([bare, mismatched])}.forEach(cached.runBundle);`);
  expect(stdout).toBe('12');
});
