import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { isInRange, rangeInWords } from '../../scripts/node-version.js';
import { EMULATOR, node, ROOT, scratchFile, scratchFolder } from '../fixtures/programs.ts';
import { describeNeeding } from '../fixtures/requirements.ts';

const PROGRAM = ['--program', `sh -c 'while read -r line; do echo {}; done'`];
const brief = (nodes) => ['--set', `nodes=${nodes}`, '--set', 'duration=1', '--set', 'warmup=0'];

const withOpenFiles = (limit, ...words) =>
  execa('sh', ['-c', `ulimit -n ${limit} && exec "$@"`, 'sh', process.execPath, ...words], {
    reject: false,
    timeout: 60_000,
    killSignal: 'SIGKILL',
  });

describeNeeding(['sh'], 'with few open files', () => {
  test('agents are refused before any starts, at one file each', async () => {
    const out = join(scratchFolder(), 'run');
    const { exitCode, stderr } = await withOpenFiles(64, EMULATOR, 'run', 'small', '--out', out);
    expect(exitCode).toBe(2);
    expect(stderr).toMatch(/^driftcast: .*40 processes needs (\d\d) open files, and the limit is 64.*ulimit -n \1,.*$/);
    expect(existsSync(out)).toBe(false);
  });

  test('the limit that is named is enough', async () => {
    const words = [EMULATOR, 'run', ...brief(20), ...PROGRAM, '--log', '--pcap', '--out', join(scratchFolder(), 'run')];
    const [, limit] = /ulimit -n (\d+)/.exec((await withOpenFiles(64, ...words)).stderr);
    expect(await withOpenFiles(limit, ...words)).toMatchObject({ exitCode: 0 });
  });

  test.each([
    ['a command', PROGRAM, 40],
    ['agents', [], 72],
  ])('a run of %s that loses them after the check ends cleanly', async (_, program, stolen) => {
    const thief = scratchFile(
      'thief.cjs',
      `process.on('newListener', (name) => {
        if (name === 'SIGTERM') for (let count = 0; count < ${stolen}; count++) require('node:fs').openSync('/dev/null');
      });`,
    );
    const words = ['run', ...brief(20), ...program, '--out', join(scratchFolder(), 'run')];
    const { exitCode, stderr } = await withOpenFiles(110, '--require', thief, EMULATOR, ...words);
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/could not start .*EMFILE.*ulimit -n \d+/);
    expect(stderr).not.toMatch(/\n\s+at /);
  });
});

describeNeeding(['Linux', 'sh'], 'with no memory available', () => {
  test.each([
    ['agents', [], 2],
    ['a command', PROGRAM, 1],
  ])('--no-memory-check starts %s all the same', async (_, program, status) => {
    const full = scratchFile('full.cjs', `require('node:os').freemem = () => 0;`);
    const run = (...flags) =>
      node(['--require', full, EMULATOR, 'run', ...brief(2), ...program, '--out', scratchFolder(), ...flags]);
    expect(await run()).toMatchObject({ exitCode: status, stderr: expect.stringContaining('--no-memory-check') });
    expect(await run('--no-memory-check')).toMatchObject({ exitCode: 0 });
  });
});

const read = (name) => readFileSync(join(ROOT, name), 'utf8');
const { engines } = JSON.parse(read('package.json'));

test('every version of Node that is promised suits every dependency, and the manual names them', () => {
  const needs = Object.entries(JSON.parse(read('package-lock.json')).packages).filter(
    ([, { engines, optional }]) => /\d/.test(engines?.node ?? '') && !optional,
  );
  for (const version of engines.node.match(/[\d.]+/g))
    expect(needs.filter(([, each]) => !isInRange(version, each.engines.node)).map(([name]) => name)).toEqual([]);
  expect(read('docs/running.md')).toContain(`Node.js ${rangeInWords(engines.node)}`);
  const versions = ['18.20.0', '20.18.3', '20.19.0', '21.7.0', '22.11.0', '22.12.0', '23.1.0', '25.0.0'];
  expect(versions.filter((version) => isInRange(version, engines.node))).toEqual(['20.19.0', '22.12.0', '25.0.0']);
});

test('setting up with an older Node says which is needed', async () => {
  const old = scratchFile('old.cjs', `Object.defineProperty(process.versions, 'node', { value: '20.5.0' });`);
  const cwd = join(scratchFile('package.json', JSON.stringify({ engines })), '..');
  const { exitCode, stderr } = await node(['--require', old, join(ROOT, 'scripts/set-up.js')], { cwd });
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(/^Driftcast needs Node.js 20.19\+, 22.12\+ or 24\+, and this is 20.5.0/);
});
