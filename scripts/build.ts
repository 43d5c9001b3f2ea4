/** Builds dist/: the two programs, the viewer's page, the two libraries and their types. */

import { execFileSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { type BuildOptions, build, type Metafile } from 'esbuild';
import { cacheOf, compileBundle } from '../emulator/driftcast/spawned/cached-bundle.ts';
import { scenarioShape } from '../emulator/scenario/shape.ts';
import manifest from '../package.json' with { type: 'json' };
import { buildPage } from './build-page.ts';

/** These are bundled into the emulator: finding and loading their two hundred files took longer than a short run. */
const LOADED_BY_SHORT_RUNS = ['commander', 'csv-parse', 'flatqueue', 'msgpackr', 'saxes', 'yaml', 'zod'];

const common: BuildOptions = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };
const compact: BuildOptions = { minifyWhitespace: true, lineLimit: 200 };
const external = Object.keys(manifest.dependencies).filter((name) => !LOADED_BY_SHORT_RUNS.includes(name));

/** The licences of the packages inside a bundle, which must travel with it. */
function licencesOf({ inputs }: Metafile): string {
  const folders = new Set(Object.keys(inputs).map((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]));
  const notices = [...folders].flatMap((folder) => {
    const file = folder && readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return file ? [`${folder.split('node_modules/').at(-1)}\n\n${readFileSync(join(folder, file), 'utf8')}`] : [];
  });
  return `\n/*! Bundled packages\n\n${notices.join('\n\n').replaceAll('*/', '* /')}*/\n`;
}

/** One file, which needs no node_modules but those named as `external`. */
async function buildStandalone(entry: string, outfile: string, options: BuildOptions): Promise<void> {
  const { metafile } = await build({ ...common, entryPoints: [entry], outfile, ...options, metafile: true });
  appendFileSync(outfile, licencesOf(metafile));
}

/** A bundle is read a byte to a character. esbuild escapes what is in strings, but not in regular expressions. */
function inAscii(code: string): string {
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** With the bytecode of every function, and not only of those that run at once. */
function writeCache(bundle: string): void {
  setFlagsFromString('--no-lazy');
  const script = compileBundle(bundle);
  // V8 refuses a cache that was made under other flags.
  setFlagsFromString('--lazy');
  writeFileSync(cacheOf(bundle), script.createCachedData());
}

/** The agent that the emulator spawns: a bundle for cached-bundle.ts, its bytecode, and the file that starts it. */
async function buildSpawnedAgent(): Promise<void> {
  const bundle = 'dist/spawned/driftcast-agent.bundle';
  const launcher = 'dist/spawned/driftcast-agent.cjs';
  const { metafile } = await build({
    ...common,
    ...compact,
    entryPoints: ['emulator/driftcast/spawned/main.ts'],
    outfile: bundle,
    format: 'cjs',
    external,
    banner: { js: "(function (require, launcherImport) { 'use strict';" },
    footer: { js: '})' },
    legalComments: 'none',
    metafile: true,
  });
  writeFileSync(bundle, inAscii(readFileSync(bundle, 'utf8')));
  writeCache(resolve(bundle));
  await build({ ...common, entryPoints: ['emulator/driftcast/spawned/launcher.ts'], outfile: launcher, format: 'cjs' });
  appendFileSync(launcher, licencesOf(metafile));
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  // Names are kept, so that a stack trace from a device can be read.
  buildStandalone('node-agent/commands/main.ts', 'dist/driftcast-agent.cjs', {
    // What Debian and Raspberry Pi OS Bookworm ship.
    target: 'node18',
    define: { BUILT_PAGE: JSON.stringify(await buildPage()) },
    format: 'cjs',
    ...compact,
  }),
  buildSpawnedAgent(),
  buildStandalone('emulator/hosting/programs/runner/main.ts', 'dist/spawned/program-runner.cjs', {
    format: 'cjs',
    external,
  }),
  buildStandalone('emulator/commands/main.ts', 'dist/driftcast.cjs', {
    ...compact,
    format: 'cjs',
    external,
    define: { 'import.meta.url': '__filename', BUILT_SHAPE: JSON.stringify(JSON.stringify(scenarioShape)) },
  }),
  build({ ...common, entryPoints: ['emulator/commands/launcher.ts'], outfile: 'dist/driftcast.js', format: 'esm' }),
  buildStandalone('emulator/study/sweeps/worker.ts', 'dist/sweep-worker.js', {
    ...compact,
    format: 'esm',
    external,
    // Some of the bundled packages are CommonJS, and ask for Node's own modules with `require`.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  }),
  build({
    ...common,
    entryPoints: ['library/index.ts', 'library/emulator.ts'],
    outdir: 'dist',
    chunkNames: 'library/[name]-[hash]',
    format: 'esm',
    splitting: true,
    packages: 'external',
  }),
  build({
    ...common,
    entryPoints: ['index.html', 'main.ts', 'style.css', 'icon.svg'].map(
      (name) => `emulator/inspection/viewer/page/${name}`,
    ),
    outdir: 'dist/viewer',
    platform: 'browser',
    target: 'es2023',
    format: 'esm',
    loader: { '.html': 'copy', '.svg': 'copy' },
  }),
]);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.library.json'], {
  stdio: 'inherit',
});
