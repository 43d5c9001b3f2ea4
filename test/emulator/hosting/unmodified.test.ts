import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { checkSystem } from '../../../emulator/hosting/namespaces/system.ts';
import { commandOf } from '../../../emulator/hosting/namespaces/unmodified-program.ts';
import { driftcast, scratchFolder } from '../../fixtures/programs.ts';

test('another system, or a missing tool, is named with what to do', () => {
  expect(() => checkSystem('darwin')).toThrow(/needs Linux.*virtual machine/);
  expect(() => checkSystem('linux', scratchFolder())).toThrow('needs the tool ip. Install the package iproute2');
});

test('words that name a file here become absolute, and others stay', () => {
  expect(commandOf("node package.json docs 'a b'")).toEqual(['node', resolve('package.json'), 'docs', 'a b']);
});

test.each([
  ['', /needs a command/],
  ['no-such-tool', /no-such-tool, which is not installed/],
  ['package.json', /write .\/package.json/],
  ['./gone.sh', /which is no file/],
  ['node a | b', /--exec is started with no shell/],
])('the command %j is refused', (text, reason) => expect(() => commandOf(text)).toThrow(reason));

test.each([
  ['--agents', 'inline'],
  ['--clock', 'virtual'],
])('%s %s cannot go with --exec', async (flag, value) => {
  const { exitCode, stderr } = await driftcast('run', '--exec', 'true', flag, value, '--out', scratchFolder());
  expect(exitCode).toBe(2);
  expect(stderr).toContain(flag);
});
