/**
 * A release's agent and libraries, built from the git history, for tests of old and new code together.
 * It uses neither today's build script nor the release's, which takes seconds and needs the tools of its day.
 */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { execa, execaSync } from 'execa';
import { describe, test } from 'vitest';
import { ROOT } from '../fixtures/programs.ts';
import { RELEASES } from './releases.ts';

/** Under node_modules, so that the old code finds the packages that it imports. */
const CACHE = join(ROOT, 'node_modules/.cache');

/** A cached build is out of date once the recipe or the installed packages change. */
function folderOf(release) {
  const hash = createHash('sha256').update(JSON.stringify(release));
  for (const file of [import.meta.filename, join(ROOT, 'package-lock.json')]) hash.update(readFileSync(file));
  return join(CACHE, `driftcast-${release.commit}-${hash.digest('hex').slice(0, 8)}`);
}

async function buildRelease({ commit, executables, libraries }, folder) {
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    await execa('git', ['archive', '-o', join(draft, 'source.tar'), commit, ':!docs', ':!test'], { cwd: ROOT });
    await execa('tar', ['xf', 'source.tar'], { cwd: draft });
    const common = {
      absWorkingDir: draft,
      outdir: 'dist',
      bundle: true,
      platform: 'node',
      target: 'node20',
      // esbuild reads no tsconfig.json under node_modules.
      tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    };
    await build({ ...common, entryPoints: executables, format: 'cjs', outExtension: { '.js': '.cjs' } });
    await build({ ...common, entryPoints: libraries, format: 'esm', packages: 'external' });
    renameSync(draft, folder);
  } catch (error) {
    // Another test file may have been quicker.
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/** The paths of a released package and of its agent program, which cannot serve `--web`. */
export async function releasedBuild(release = RELEASES[0]) {
  const folder = folderOf(release);
  if (!existsSync(folder)) await buildRelease(release, folder);
  return { folder, agent: join(folder, 'dist/driftcast-agent.cjs') };
}

/** A suite that calls `releasedBuild`. In a clone that lacks the commit it skips, but in CI it fails. */
export function describeWithRelease(title, body, { commit } = RELEASES[0]) {
  const { failed } = execaSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: ROOT, reject: false });
  if (!failed) return describe(title, body);
  const reason = `needs git, and commit ${commit} in this clone`;
  test(`${title} (${reason})`, (context) => {
    if (process.env.CI === 'true') throw new Error(`${title}: ${reason}`);
    process.stderr.write(`skipped: ${title} (${reason})\n`);
    context.skip(reason);
  });
}

/** One such suite for each release, whose row `body` is given. */
export function describeEachBuild(title, body) {
  for (const release of RELEASES) describeWithRelease(`${title} ${release.commit}`, () => body(release), release);
}
