/**
 * Caches the bytecode of the emulator's functions that a short run calls. That of all functions is four times as
 * much, and takes nearly as long to load as it saves. The build runs this, with the bundle's path.
 */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cacheOf, compileBundle } from '../src/system/cached-bundle.ts';

const bundle = process.argv[2]!;
const folder = mkdtempSync(join(tmpdir(), 'driftcast-build-'));
const script = compileBundle(bundle);
const require = createRequire(bundle);
/** V8 refuses a cache that was made under other flags than those that it starts with. */
const requireWithoutFlags = (name: string): unknown =>
  name === 'node:v8' ? { setFlagsFromString: (): void => {} } : require(name);

process.on('exit', () => {
  rmSync(folder, { recursive: true });
  writeFileSync(cacheOf(bundle), script.createCachedData());
});
const sets = ['duration=120', 'access.mode=flooding', 'replication.initialReplicas=3'].flatMap((set) => ['--set', set]);
process.argv.splice(2, 1, 'run', 'small', '--agents', 'inline', '--out', folder, ...sets);
script.runInThisContext()(requireWithoutFlags, bundle);
