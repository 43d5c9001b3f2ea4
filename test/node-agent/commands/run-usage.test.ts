import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { AGENT, node, scratchFolder } from '../../fixtures/programs.ts';

const ON = '--interface no-such-if0';

test.each([
  ['--open', 'name an interface'],
  [ON, 'give the shared key'],
  [`${ON} --key-file none`, 'no such file'],
  [`${ON} --key-file none --open`, 'exclude each other'],
  [`${ON} --open --mode perfect`, 'needs a location service'],
  [`${ON} --open --mode scanning`, 'needs a position'],
  [`${ON} --open --seat 1`, 'needs --emulator'],
  [`${ON} --open --quota lots`, 'Expected a size'],
  [`${ON} --open --config none`, 'no such file'],
])('run %s exits 2 and writes nothing', async (flags, message) => {
  const cwd = scratchFolder();
  const { exitCode, stdout, stderr } = await node([AGENT, 'run', ...flags.split(' '), '--data', join(cwd, 'd')], {
    cwd,
  });
  expect([exitCode, stdout, readdirSync(cwd)]).toEqual([2, '', []]);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});
