import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { node, ROOT, readSummary, scratchFolder } from '../fixtures/programs.ts';
import { describeNeeding } from '../fixtures/requirements.ts';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** Unpacks the tarball outside the checkout, beside its declared dependencies and no others. */
async function install() {
  const folder = scratchFolder();
  const home = join(folder, 'node_modules/driftcast');
  mkdirSync(home, { recursive: true });
  const { stdout } = await execa(
    'npm',
    ['pack', '--ignore-scripts', '--offline', '--json', '--pack-destination', folder],
    { cwd: ROOT },
  );
  await execa('tar', ['xzf', join(folder, JSON.parse(stdout)[0].filename), '--strip-components=1', '-C', home]);
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  }
  const run = (...args) =>
    node([join(home, manifest.bin.driftcast), 'run', 'small', '--set', 'nodes=4', '--out', 'out', ...args], {
      cwd: folder,
    });
  return { folder, home, run };
}

describeNeeding(['npm', 'tar'], 'the packed package', () => {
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
