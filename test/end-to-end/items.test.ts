import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { driftcast, ROOT, runToEnd, scratchFile, scratchFolder, withoutHost } from '../fixtures/programs.ts';

const ROW = { preset: 'recommended', mobility: { positions: [0, 15, 30].map((x) => [x, 0]) }, demand: [] };
const saved = (scenario) => scratchFile('scenario.json', JSON.stringify({ ...ROW, ...scenario }));
const trace = async (...args) => (await driftcast('trace', ...args)).stdout;

test('more items than a datagram holds give one run inline and as processes, over a link that drops and repeats', async () => {
  const file = saved({ duration: 2, items: { count: 1500, size: 10 }, radio: { queueLimit: 50 } });
  const inline = (await runToEnd(file, '--agents', 'inline')).summary;
  expect(inline.replicas.final).toBeGreaterThanOrEqual(1500);
  expect(withoutHost((await runToEnd(file, '--link-noise', '0.02')).summary)).toEqual(withoutHost(inline));
});

test('a program gets each item as a copy, and has no figures for transfers', async () => {
  const file = saved({ duration: 20, items: { count: 5 }, demand: [{ rate: 0.5 }] });
  const { summary } = await runToEnd(file, '--agents', 'inline', '--program', join(ROOT, 'examples/path-caching.mjs'));
  expect(summary.items.map(({ meanCopies }) => meanCopies >= 1)).toEqual(Array(5).fill(true));
  expect(summary.requests.solved).toBeGreaterThan(0);
  expect(summary.transfers).toEqual({ deliveredBytes: null, movedBytes: null });
});

test('the story of a large download is short, and says where it waited and who sent it', async () => {
  const requests = [
    { at: 1, node: 1 },
    { at: 1.1, node: 2 },
    { at: 1.5, node: 2 },
  ];
  const file = saved({ duration: 30, content: { size: 1_000_000 }, replication: { initialNodes: [0] }, requests });
  const { folder } = await runToEnd(file, '--agents', 'inline', '--log');
  const story = await trace(folder, '--request', '2-0');
  expect(story.split('\n').length).toBeLessThan(20);
  expect(story).toMatch(/waited .* at node 1\n.*received \d+ frames from node 1 over 1 hop/);
  expect(story).toMatch(/Solved after .*, by replica 1, over 1 hop: 976.6 KiB/);
  expect(await trace(folder, '--request', '2-1')).toContain('It joined request 2-0');
  expect(await trace(folder, '--kind', 'queued,joined')).toMatch(
    /queued +at node 1.*joined +the search of request 2-0/s,
  );
});

test('trace keeps to one item, and names a want of room as the cause', async () => {
  const file = saved({
    duration: 20,
    items: { count: 3, size: 20_000 },
    store: { quota: 20_000 },
    // Each node's own item fills its quota, so it can keep no other.
    actions: [0, 1, 2].flatMap((node) =>
      [0, 1, 2].map((item) => ({ at: 5 + node, node, get: `item-${item}`, keep: true })),
    ),
  });
  const { folder } = await runToEnd(file, '--agents', 'inline', '--log');
  expect(await trace(folder, '--item', 'item-1')).toContain('3 requests: 1 solved, 2 failed. 1 copy where');
  expect(await trace(folder, '--item', 'item-1', '--failed')).toContain('2 failed requests: 2 no-room');
  const events = await trace(folder, '--item', 'item-1', '--events');
  expect(events).toMatch(/ tx +offer/);
  expect(events).not.toMatch(/item-[02]/);
  expect((await driftcast('trace', folder, '--item', 'item-3')).stderr).toContain('the log has no item');
});

test('a sweep over the demand charts the bytes delivered, and a report of many items has no target or placement', async () => {
  const set = { preset: 'recommended', duration: 20, mobility: ROW.mobility, items: { count: 3 } };
  const sweep = scratchFile('sweep.json', JSON.stringify({ set, grid: { demand: [[{ rate: 0.5 }], [{ rate: 2 }]] } }));
  const out = scratchFolder();
  expect(await driftcast('sweep', sweep, '--out', out, '--threads', '1')).toMatchObject({ exitCode: 0 });
  const pageOf = async (folder) => {
    expect(await driftcast('report', folder)).toMatchObject({ exitCode: 0 });
    return readFileSync(join(folder, 'report.html'), 'utf8');
  };
  expect(await pageOf(out)).toContain('Bytes delivered per second against demand.0.rate');
  expect(readFileSync(join(out, 'results.csv'), 'utf8')).toMatch(/^2,transfers.deliveredBytes,[1-9]/m);
  const page = await pageOf((await runToEnd(saved(set), '--agents', 'inline')).folder);
  expect(page).toContain('<td>item-2</td>');
  expect(page).not.toMatch(/target|Placement/i);
});
