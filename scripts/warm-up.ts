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
const trace = join(folder, 'movements.tcl');
writeFileSync(trace, '$node_(0) set X_ 0\n$node_(1) set X_ 9\n$ns_ at 1 "$node_(1) setdest 5 5 1"\n');
const RUNS = [
  ['small', '--set', 'duration=120', '--set', 'access.mode=flooding'],
  ['--set', 'duration=10', '--set', `mobility.file=${JSON.stringify(trace)}`],
];
for (const [index, words] of RUNS.entries()) {
  process.argv.splice(
    2,
    Number.POSITIVE_INFINITY,
    'run',
    ...words,
    '--agents',
    'inline',
    '--out',
    join(folder, `${index}`),
  );
  script.runInThisContext()(requireWithoutFlags, bundle);
}
