import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cacheOf } from '../../../src/system/cached-bundle.ts';
import { node, ROOT, scratchFile } from '../../fixtures/programs.ts';

const inFreshNode = (script) =>
  node(
    [
      '--import',
      'tsx',
      '--input-type=module',
      '-e',
      `import * as cached from './src/system/cached-bundle.ts'; ${script}`,
    ],
    { cwd: ROOT },
  );

test.each(['dist/driftcast.bundle', 'dist/spawned/driftcast-agent.bundle'])(
  'Node takes the cache of %s',
  async (file) => {
    const bundle = JSON.stringify(join(ROOT, file));
    const { stdout } = await inFreshNode(`import { readFileSync } from 'node:fs';
    process.stdout.write(String(cached.compileBundle(${bundle}, readFileSync(cached.cacheOf(${bundle}))).cachedDataRejected));`);
    expect(stdout).toBe('false');
  },
);

test("a bundle runs with no cache, and with another's", async () => {
  const [bare, mismatched] = [1, 2].map((number) =>
    scratchFile('mine.bundle', `(() => process.stdout.write('${number}'))`),
  );
  writeFileSync(cacheOf(mismatched), readFileSync(cacheOf(join(ROOT, 'dist/driftcast.bundle'))));
  const { stdout } = await inFreshNode(`${JSON.stringify([bare, mismatched])}.forEach(cached.runBundle);`);
  expect(stdout).toBe('12');
});
