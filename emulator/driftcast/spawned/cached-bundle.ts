/**
 * Runs a CommonJS bundle from the bytecode that the build left beside it. Otherwise each of hundreds of spawned agents
 * would parse the bundle, and compile every function at its first call.
 */
import type { Script } from 'node:vm';

// An `import` of these would load the parts of them that Node leaves until first use.
const { readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const vm = process.getBuiltinModule('node:vm');

/** Bytecode fits only the Node that made it. With any other, the bundle is compiled as usual. */
export function cacheOf(bundle: string): string {
  return `${bundle}.${process.version}-${process.platform}-${process.arch}.cache`;
}

/** The bundle is one function, of `require` and of what import-module.ts needs. */
export function compileBundle(bundle: string, cachedData?: Buffer): Script {
  return new vm.Script(readFileSync(bundle, 'latin1'), { filename: bundle, cachedData });
}

function readCache(bundle: string): Buffer | undefined {
  try {
    return readFileSync(cacheOf(bundle));
  } catch {
    return undefined;
  }
}

export function runBundle(bundle: string): void {
  const main = compileBundle(bundle, readCache(bundle)).runInThisContext();
  main(createRequire(bundle), (url: string) => import(url));
}
