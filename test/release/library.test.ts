import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { node, ROOT, scratchFolder } from '../fixtures/programs.ts';
import { describeEachBuild, releasedBuild } from './released-build.ts';
import { RELEASES } from './releases.ts';

const PROGRAMS = RELEASES.flatMap(({ programs }) => programs);

/** A user's project, in which the name `driftcast` leads to this package. */
function projectWith(driftcast) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(driftcast, join(folder, 'node_modules/driftcast'));
  symlinkSync(join(ROOT, 'node_modules/@types'), join(folder, 'node_modules/@types'));
  cpSync(join(import.meta.dirname, 'own-code'), folder, { recursive: true });
  for (const name of PROGRAMS) cpSync(join(import.meta.dirname, `library/${name}.ts`), join(folder, `${name}.mts`));
  return folder;
}

async function outputOf(program, driftcast) {
  const cwd = projectWith(driftcast);
  await build({ absWorkingDir: cwd, entryPoints: [`${program}.mts`], outfile: 'built.mjs' });
  const { stdout, stderr } = await node(['built.mjs'], { cwd });
  return stdout + stderr;
}

test.each(PROGRAMS)("the program %s runs with today's library", async (program) => {
  expect(await outputOf(program, ROOT)).toBe('passed');
});

test("the programs type-check against today's types", async () => {
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2023', '--types', 'node'];
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  const checked = await node([compiler, ...flags, ...PROGRAMS.map((name) => `${name}.mts`)], {
    cwd: projectWith(ROOT),
  });
  expect(checked).toMatchObject({ stdout: '', exitCode: 0 });
});

// This fails if a program is edited to suit a later library.
describeEachBuild('the library of', (release) => {
  test.each(release.programs)('runs %s too', async (program) => {
    expect(await outputOf(program, (await releasedBuild(release)).folder)).toBe('passed');
  });
});
