import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ApiClient } from '../../../node-agent/api/client.ts';
import { DataFolder } from '../../../node-agent/store/data-folder.ts';
import { UsageError } from '../../../src/text/errors.ts';
import { node, scratchFile, scratchFolder } from '../../fixtures/programs.ts';
import { describeNeeding } from '../../fixtures/requirements.ts';

const newFolder = () => new DataFolder(join(scratchFolder(), 'data'));

/** Acts under the pid of another process. */
function as(pid, work) {
  const own = process.pid;
  Object.defineProperty(process, 'pid', { value: pid });
  try {
    work();
  } finally {
    Object.defineProperty(process, 'pid', { value: own });
  }
}

test('a new folder is private, and keeps its id and token', () => {
  const folder = newFolder();
  folder.claim();
  const { id, token } = folder;
  folder.claim();
  expect([folder.id, folder.token]).toEqual([id, token]);
  expect(readdirSync(folder.path).sort()).toEqual(['agent.json', 'running.json', 'token']);
  expect(['', 'token'].map((file) => statSync(join(folder.path, file)).mode & 0o077)).toEqual([0, 0]);
});

test('a second agent is refused until the first has died', async () => {
  const [folder, first] = [newFolder(), node(['-e', 'process.stdin.resume()'])];
  as(first.pid, () => folder.claim());
  expect(() => folder.claim()).toThrow(`another agent (pid ${first.pid})`);
  first.kill('SIGKILL');
  await first;
  folder.claim();
  expect(folder.running.pid).toBe(process.pid);
});

test('a second agent is refused while the first is still claiming', () => {
  const folder = newFolder();
  const announce = vi.spyOn(folder, 'announce').mockImplementation(() => {
    as(process.ppid, () => expect(() => new DataFolder(folder.path).claim()).toThrow('another agent'));
  });
  folder.claim();
  expect(announce).toHaveBeenCalledOnce();
});

test('a pid that another process has since been given holds nothing', () => {
  const folder = new DataFolder(scratchFolder());
  const running = { format: 1, pid: process.ppid, started: 'an earlier boot', port: 1 };
  writeFileSync(join(folder.path, 'running.json'), JSON.stringify(running));
  writeFileSync(join(folder.path, `claim.${process.ppid}.00000000`), '');
  folder.claim();
  expect(readdirSync(folder.path)).toHaveLength(3);
});

test('damaged files are usage errors, and mean that no agent runs', () => {
  expect(() => new DataFolder(scratchFile('file', '')).claim()).toThrow('Choose another with --data');
  const folder = new DataFolder(scratchFolder());
  const property = fc.property(fc.oneof(fc.json(), fc.uint8Array()), (content) => {
    for (const file of ['agent.json', 'running.json']) writeFileSync(join(folder.path, file), content);
    writeFileSync(join(folder.path, 'token'), content.slice(0, 15));
    expect(() => folder.id).toThrow(UsageError);
    expect(() => folder.token).toThrow(UsageError);
    expect(folder.running).toBeNull();
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

const HOUR_MS = 3_600_000;

/** Plays another system, and returns the pid of a process that has just begun. */
function simulate(platform) {
  const { pid } = node(['-e', 'process.stdin.resume()']);
  const own = process.platform;
  Object.defineProperty(process, 'platform', { value: platform });
  onTestFinished(() => {
    Object.defineProperty(process, 'platform', { value: own });
    vi.unstubAllEnvs();
    vi.unstubAllGlobals();
  });
  // The agent is a CommonJS bundle, in which it has `require`.
  vi.stubGlobal('require', createRequire(import.meta.url));
  if (platform === 'win32') {
    const root = scratchFolder();
    const folder = join(root, 'System32/WindowsPowerShell/v1.0');
    const script = `#!/bin/sh\nprintf '${new Date().toISOString().slice(0, -1)}0000Z\\r\\n'\n`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'powershell.exe'), script, { mode: 0o755 });
    vi.stubEnv('SystemRoot', root);
  }
  return pid;
}

function folderWith(file, content, ageMs) {
  const folder = new DataFolder(scratchFolder());
  const writtenAt = new Date(Date.now() - ageMs);
  writeFileSync(join(folder.path, file), JSON.stringify(content));
  utimesSync(join(folder.path, file), writtenAt, writtenAt);
  return folder;
}

const released = (pid) => ({ format: 1, pid, started: '', port: 1 });
const claimOf = (pid) => `claim.${pid}.${createHash('sha256').digest('hex').slice(0, 8)}`;

for (const platform of ['darwin', 'win32']) {
  describeNeeding(['Linux', 'ps'], `on a simulated ${platform}`, () => {
    test('a reused pid does not block the start', () => {
      const pid = simulate(platform);
      for (const folder of [
        folderWith('running.json', { ...released(pid), born: Date.now() - HOUR_MS }, 0),
        folderWith('running.json', { ...released(pid), born: Date.now() + HOUR_MS }, -HOUR_MS),
        folderWith('running.json', released(pid), HOUR_MS),
        folderWith(claimOf(pid), '', HOUR_MS),
      ]) {
        expect(folder.running).toBeNull();
        folder.claim();
        expect(readdirSync(folder.path).sort()).toEqual(['agent.json', 'running.json', 'token']);
      }
    });

    test('a live agent holds its folder, released or not, and writes what a released command expects', () => {
      const [pid, own] = [simulate(platform), newFolder()];
      as(pid, () => own.claim());
      const written = JSON.parse(readFileSync(join(own.path, 'running.json'), 'utf8'));
      expect(written).toEqual({ format: 1, pid, started: '', port: 0, born: expect.closeTo(Date.now(), -5) });
      for (const folder of [own, folderWith('running.json', released(pid), 0), folderWith(claimOf(pid), '', 0)])
        expect(() => folder.claim()).toThrow(`another agent (pid ${pid})`);
    });
  });
}

describeNeeding(['Linux', 'ps'], 'off Linux', () => {
  test('a command does not take a reused pid for the agent', async () => {
    const folder = folderWith('running.json', released(simulate('darwin')), HOUR_MS);
    writeFileSync(join(folder.path, 'token'), 'x'.repeat(32));
    await expect(ApiClient.connect(folder.path)).rejects.toThrow('no agent is running');
  });

  test('where the system does not say when a process began, a live pid still holds the folder', () => {
    const pid = simulate('win32');
    vi.stubEnv('SystemRoot', scratchFolder());
    expect(folderWith('running.json', released(pid), HOUR_MS).running.pid).toBe(pid);
  });
});
