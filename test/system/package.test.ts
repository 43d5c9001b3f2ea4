import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { node, ROOT, readSummary, scratchFolder } from '../fixtures/programs.ts';
import { describeNeeding } from '../fixtures/requirements.ts';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** Unpacks the tarball outside the checkout, beside its declared dependencies and the user's own packages. */
async function install(own = []) {
  const folder = scratchFolder();
  const home = join(folder, 'node_modules/driftcast');
  mkdirSync(home, { recursive: true });
  const { stdout } = await execa(
    'npm',
    ['pack', '--ignore-scripts', '--offline', '--json', '--pack-destination', folder],
    { cwd: ROOT },
  );
  await execa('tar', ['xzf', join(folder, JSON.parse(stdout)[0].filename), '--strip-components=1', '-C', home]);
  for (const name of [...Object.keys(manifest.dependencies), ...own]) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  }
  const run = (...args) =>
    node([join(home, manifest.bin.driftcast), 'run', 'small', '--set', 'nodes=4', '--out', 'out', ...args], {
      cwd: folder,
    });
  return { folder, home, run };
}

/** A user's project, which starts from copies of the examples. */
async function projectOfExamples() {
  const installed = await install(['vitest', '@types/node']);
  cpSync(join(installed.home, 'examples'), installed.folder, { recursive: true });
  writeFileSync(join(installed.folder, 'package.json'), '{ "type": "module" }');
  return installed;
}

const RESOLUTIONS = { nodenext: 'nodenext', bundler: 'preserve' };

async function typeCheck(folder, moduleResolution, files, options) {
  const strictly = { strict: true, noEmit: true, skipLibCheck: false, target: 'es2022' };
  const compilerOptions = { ...strictly, module: RESOLUTIONS[moduleResolution], moduleResolution, ...options };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  const { stdout, exitCode } = await node([join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', folder]);
  expect({ stdout, exitCode }).toEqual({ stdout: '', exitCode: 0 });
}

/** The flag that runs each example, and its value. */
const EXAMPLE_FLAGS = {
  'gossip.py': ['--program', 'python3 gossip.py'],
  'path-caching.mjs': ['--program', './path-caching.mjs'],
  'policy.mjs': ['--policy', './policy.mjs'],
};

describeNeeding(['npm', 'tar', 'python3'], 'the examples in the packed package', () => {
  test('all run, each in a way of its own', async () => {
    const { folder, home, run } = await projectOfExamples();
    // Those in exec/ need namespaces, and run in exec.test.ts.
    expect(readdirSync(join(home, 'examples')).sort()).toEqual(
      [...Object.keys(EXAMPLE_FLAGS), 'exec', 'overload.yaml', 'protocol.test.ts'].sort(),
    );
    const sweep = await node([join(home, 'dist/driftcast.js'), 'sweep', 'overload.yaml', '--commands'], {
      cwd: folder,
    });
    expect(sweep.stdout.trim().split('\n')).toHaveLength(6);
    const sets = ['area.width=20', 'area.height=20', 'duration=40', 'demand.0.rate=0.3', 'replication.storageTime=5'];
    const digests = new Set();
    for (const flag of [[], ...Object.values(EXAMPLE_FLAGS)]) {
      const { exitCode, stderr } = await run(...flag, ...sets.flatMap((set) => ['--set', set]), '--overwrite');
      expect(exitCode, stderr).toBe(0);
      const { requests, digest } = readSummary(join(folder, 'out'));
      expect(requests.solved).toBeGreaterThan(0);
      digests.add(digest);
    }
    expect(digests.size).toBe(4);
  });

  test("pass as a user's own tests", async () => {
    const { folder } = await projectOfExamples();
    const { stdout } = await node([join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--reporter=json'], {
      cwd: folder,
    });
    expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests: 3 });
  });

  test("type-check, where they use the package's types", async () => {
    const { folder } = await projectOfExamples();
    const files = readdirSync(folder).filter((name) => /\.(ts|mjs)$/.test(name));
    const typed = files.filter((name) => readFileSync(join(folder, name), 'utf8').includes('driftcast/emulator'));
    expect(typed).toContain('protocol.test.ts');
    await typeCheck(folder, 'nodenext', typed, { checkJs: true, types: ['node'] });
  });
});

describeNeeding(['npm', 'tar'], 'the packed package', () => {
  test("has types that stand in a strict project, without Node's own, and catch mistakes", async () => {
    const { folder } = await install();
    const lines = [
      "export * as protocol from 'driftcast';",
      "import { startRun } from 'driftcast/emulator';",
      "const run = await startRun({ access: { mode: 'ring' } });",
      'export const solved: number = run.summary().requests.solved;',
      '// @ts-expect-error',
      "await startRun({ access: { mode: 'rang' } });",
      '// @ts-expect-error',
      'run.summary().scenario.nodez;',
    ];
    writeFileSync(join(folder, 'use.mts'), lines.join('\n'));
    for (const resolution of Object.keys(RESOLUTIONS)) await typeCheck(folder, resolution, ['use.mts'], { types: [] });
  });

  test('runs agents as processes, and offers the library', async () => {
    const { folder, run } = await install();
    expect((await run()).exitCode).toBe(0);
    expect(readSummary(join(folder, 'out'))).toMatchObject({ complete: true, host: { agents: 'processes' } });
    const script = "console.log(Object.keys(await import('driftcast')).join())";
    const { stdout } = await node(['--input-type=module', '-e', script], { cwd: folder });
    expect(stdout).toBe('MemoryStore,ProtocolNode,SeededRandom,decodeFrame');
  });

  test("shows a failing agent's last error output, as text", async () => {
    const { home, run } = await install();
    writeFileSync(
      join(home, 'dist/spawned/driftcast-agent.cjs'),
      "console.error('out of \\x1b[31mluck'); process.exit(3)",
    );
    const { exitCode, stderr } = await run();
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(
      /agent \d \(pid \d+\) exited with status 3\. Its last error output:\nout of \\u001b\[31mluck/,
    );
  });
});
