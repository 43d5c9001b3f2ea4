import { createRequire } from 'node:module';

/**
 * execa is over a hundred files, which a run that starts no process should not wait for. `require` reads them one at a
 * time, where `import` would open many at once and fail under a low limit on open files.
 */
export function loadExeca(): typeof import('execa') {
  return createRequire(import.meta.url)('execa');
}
