import { afterEach, expect, test, vi } from 'vitest';
import { get, publish, withdraw } from '../../../node-agent/commands/items.ts';
import { MAX_NAMES } from '../../../src/protocol/ports/listings.ts';
import { scratchFile } from '../../fixtures/programs.ts';
import { disk, heal } from '../store/faulty-disk.ts';
import { open, recordOf } from '../store/stored.ts';
import { loneAgent } from './lone-agent.ts';

vi.mock('node:fs/promises', async (original) => (await import('../store/faulty-disk.ts')).faulty(await original()));
afterEach(() => {
  heal();
  vi.restoreAllMocks();
});

async function said(command) {
  const writes = [process.stdout, process.stderr].map((each) =>
    vi.spyOn(each, 'write').mockReturnValue(true).mockClear(),
  );
  await command();
  return writes.flatMap((write) => write.mock.calls.map(([part]) => String(Buffer.from(part)))).join('');
}

const listed = (name) => ({ ...recordOf(name, 'x'), withdrawn: false, id: 1, publisher: 1, supersedes: [], age: 0 });

test('an entry is on the disk when a publish or a withdraw is answered', async () => {
  const { data } = await loneAgent();
  const onDisk = async () => (await open(data)).restoredEntries;
  expect(await said(() => publish('map', scratchFile('in', 'x'), { data }))).toContain('No copy is elsewhere yet');
  expect(await onDisk()).toMatchObject([{ item: { version: 1 }, withdrawn: false }]);
  expect(await said(() => withdraw('map', { data }))).toContain('Withdrew map');
  expect(await onDisk()).toMatchObject([{ item: { version: 2 }, withdrawn: true }]);
  await expect(get('map', { data })).rejects.toThrow('it has been withdrawn');
  expect(await said(() => withdraw('mpa', { data }))).toContain('No item named mpa was known');
});

test('a get waits for its entry, and a catalogue that cannot be written is said to be so', async () => {
  const { agent, data, store } = await loneAgent();
  await agent.publish('map', [Buffer.from('x')], 1, null);
  store.list(listed('map'));
  await said(() => get('map', { data }));
  expect((await open(data)).restoredEntries).toMatchObject([{ id: 1 }]);
  disk.gate = (operation) => {
    if (operation === 'truncate') throw Object.assign(new Error('full'), { code: 'ENOSPC', syscall: 'write' });
  };
  store.list(listed('map'));
  expect(await said(() => get('map', { data }))).toContain('Got map');
  await expect(withdraw('map', { data })).rejects.toThrow(/catalogue cannot be written.*no space/);
});

test('--wait-for-copy fails with the reason, and the item stays published', async () => {
  const radio = { name: 'wlan0', address: null, problem: 'it is down', key: null };
  const radioStatus = () => ({ radio, position: null, neighbours: [], counters: {} });
  const { agent, data } = await loneAgent(100, {}, { radioStatus });
  const command = () => publish('map', scratchFile('in', 'x'), { data, waitForCopy: 0.1 });
  await expect(said(command)).rejects.toMatchObject({ exitStatus: 1, message: expect.stringContaining('off the air') });
  expect(agent.status.items).toMatchObject([{ pinned: true, spareAt: null }]);
});

test("a full catalogue and the paper's modes are clear errors", async () => {
  const { agent, data } = await loneAgent();
  const entries = Array.from({ length: MAX_NAMES }, (_, index) => listed(`n${index}`));
  agent.live.act((node, now) => node.restoreCatalogue(now, entries));
  await expect(publish('map', scratchFile('in', 'x'), { data })).rejects.toThrow('catalogue is full: it has 32,768');
  await expect(withdraw('map', { data })).rejects.toThrow('catalogue is full');
  expect(agent.status.catalogue.names).toBe(MAX_NAMES);
  const paper = await loneAgent(100, { mode: 'flooding' });
  await expect(withdraw('map', { data: paper.data })).rejects.toThrow('--mode ring');
});
