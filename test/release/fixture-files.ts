/** The files that a release wrote, under fixtures/COMMIT. Large ones are kept gzipped. */
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { scratchFolder } from '../fixtures/programs.ts';

const LARGE_BYTES = 100_000;

const pathsIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));

export function fixturesOf({ commit }) {
  const path = (...parts) => join(import.meta.dirname, 'fixtures', commit, ...parts);
  return {
    path,
    json: (name) => JSON.parse(readFileSync(path(name), 'utf8')),

    /** A scratch copy of a folder, as the release left it. */
    copyOf(name) {
      const folder = join(scratchFolder(), basename(name));
      cpSync(path(name), folder, { recursive: true });
      for (const file of pathsIn(folder).filter((each) => each.endsWith('.gz'))) {
        writeFileSync(file.slice(0, -'.gz'.length), gunzipSync(readFileSync(file)));
        rmSync(file);
      }
      return folder;
    },

    compress() {
      for (const file of pathsIn(path()).filter((each) => statSync(each).size > LARGE_BYTES)) {
        writeFileSync(`${file}.gz`, gzipSync(readFileSync(file)));
        rmSync(file);
      }
    },
  };
}
