import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { defineConfig } from 'vitest/config';

/**
 * The tests that need namespaces, a browser, tshark, packing or the whole machine, those that wait in real time, and
 * those that replay whole runs as processes or reproduce published figures. Every other test is in the quick suite.
 */
const SYSTEM = 'test/system/**/*.test.ts';

const ROOT = import.meta.dirname.replaceAll(sep, '/');

/** vi.mock reaches only modules that vitest loads after it, so a file that calls it needs a process of its own. */
const MOCKING = readdirSync(join(ROOT, 'test'), { recursive: true, encoding: 'utf8' })
  .map((name) => `test/${name.replaceAll(sep, '/')}`)
  .filter((path) => path.endsWith('.test.ts') && readFileSync(join(ROOT, path), 'utf8').includes('vi.mock('));

/**
 * The other quick files share their processes, so the product is loaded and warmed up once in each. Node loads it
 * through tsx: vitest's own loader turns every import into a getter, which makes an emulation half as slow again.
 * tsx's hook for CommonJS is left out, since it breaks the product's `require` of execa.
 */
const SHARING = {
  isolate: false,
  execArgv: ['--import', 'tsx/esm'],
  server: { deps: { external: [new RegExp(`^${ROOT.replace(/\W/g, '\\$&')}/(?!test/|examples/)`)] } },
};

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    unstubEnvs: true,
    restoreMocks: true,
    // Node would read these certificates at each of the hundreds of starts, and no test leaves the machine.
    env: { NODE_EXTRA_CA_CERTS: '' },
    projects: [
      { name: 'quick', include: ['{test,examples}/**/*.test.ts'], exclude: [SYSTEM, ...MOCKING], ...SHARING },
      { name: 'quick-mocking', include: MOCKING, exclude: [SYSTEM] },
      { name: 'system', include: [SYSTEM] },
    ].map((test) => ({ extends: true, test })),
  },
});
