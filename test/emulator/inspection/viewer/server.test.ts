import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { SCENE_SECONDS } from '../../../../emulator/inspection/viewer/answers.ts';
import { Replay } from '../../../../emulator/inspection/viewer/replay.ts';
import { ViewerServer } from '../../../../emulator/inspection/viewer/server.ts';
import { Stage } from '../../../../emulator/inspection/viewer/stage.ts';
import { loadTracks } from '../../../../emulator/mobility/models/models.ts';
import { positionAt } from '../../../../emulator/mobility/track.ts';
import { loggedRun, readLines } from '../../../fixtures/logged-run.ts';
import { driftcast, scratchFile, scratchFolder, serving } from '../../../fixtures/programs.ts';

const TOWN = {
  duration: 200,
  nodes: 25,
  area: { width: 60, height: 60 },
  mobility: { pause: 5 },
  replication: { initialReplicas: 3, storageTime: 20, referenceLoad: 2, tolerance: 1 },
  demand: [{ from: 0, rate: 0.03 }],
};

async function serve(folder) {
  const server = await ViewerServer.open(0);
  onTestFinished(() => server.close());
  server.replay = new Replay(folder);
  const get = async (query) => (await fetch(`${server.url}api/${query}`)).json();
  const stageAt = async (t) => {
    const { start, changes } = await get(`scene?tile=${Math.floor(t / SCENE_SECONDS)}`);
    const stage = new Stage(start);
    for (const change of changes) if (change.t <= t) stage.apply(change);
    return stage;
  };
  const status = (path, options) =>
    new Promise((resolve, reject) => {
      request(server.url, { path, ...options }, (response) => resolve(response.resume().statusCode))
        .on('error', reject)
        .end();
    });
  return { url: server.url, get, stageAt, status };
}

test("positions and replicas at any time are the run's own", async () => {
  const { folder, summary } = await loggedRun(TOWN);
  const { stageAt } = await serve(folder);
  const tracks = await loadTracks(summary.scenario);
  for (const t of [0, 0.5, 49.999, 50, 77.7, 149.2, 200]) {
    const positions = (await stageAt(t)).positionsAt(t);
    expect(positions).toHaveLength(25);
    for (const [node, { x, y }] of positions.entries()) {
      const real = positionAt(tracks[node], t);
      expect(Math.hypot(x - real.x, y - real.y)).toBeLessThan(0.005);
    }
  }
  const series = summary.replicas.series.filter(([t]) => t % 7 === 3);
  expect(new Set(series.map(([, count]) => count)).size).toBeGreaterThan(1);
  for (const [t, count] of series) expect([t, (await stageAt(t)).copies.length]).toEqual([t, count]);
});

test('a crashed node is off until it restarts, across a snapshot', async () => {
  const { folder } = await loggedRun({
    ...TOWN,
    faults: [
      { at: 42, crash: [3] },
      { at: 63, restart: [3] },
    ],
  });
  const { stageAt } = await serve(folder);
  const offAt = async (t) => [...(await stageAt(t)).off.keys()];
  expect(await Promise.all([41.9, 42, 62.9, 63].map(offAt))).toEqual([[], [3], [3], []]);
});

test('an access point with no agent is on unless it has crashed, and frames are drawn through it', async () => {
  const { folder } = await loggedRun({
    duration: 110,
    mobility: { positions: [0, 10, -10].map((x) => [x, 0]) },
    radio: { hotspot: { agent: false } },
    access: { mode: 'flooding' },
    replication: { initialNodes: [2] },
    demand: [],
    requests: [{ at: 1.1, node: 1 }],
    faults: [
      { at: 42, crash: [0] },
      { at: 63, restart: [0] },
    ],
  });
  const { stageAt, get } = await serve(folder);
  const offAt = async (t) => [...(await stageAt(t)).off.keys()];
  expect(await Promise.all([0, 42, 55, 63, 105].map(offAt))).toEqual([[], [0], [0], [], []]);
  const way = [
    { kind: 'query', from: 1, to: 0 },
    { kind: 'held', to: 0, until: 1.2288 },
    { kind: 'query', from: 0, to: 2 },
    { kind: 'reply', from: 2, to: 0 },
    { kind: 'reply', from: 0, to: 1 },
  ];
  expect((await get('air?tile=1')).marks).toMatchObject(way);
  expect((await get('story?request=1-0')).attempts).toMatchObject([{ marks: way, path: [1, 0, 2] }]);
});

test('a lost query is marked only at a node that got no other copy', async () => {
  const requests = [{ at: 1, node: 4 }];
  const { folder, events } = await loggedRun({
    ...TOWN,
    duration: 2,
    radio: 'field',
    access: { mode: 'flooding' },
    demand: [],
    requests,
  });
  const queries = readLines(events).filter(({ message }) => message === 'query');
  const nodesOf = (kind) => new Set(queries.filter(({ event }) => event === kind).map(({ node }) => node));
  const reached = nodesOf('rx');
  const spared = [...nodesOf('lost')].filter((node) => reached.has(node) && node !== 4);
  const { marks } = await (await serve(folder)).get('air?tile=1');
  const lostAt = new Set(queries.filter(({ event }) => event === 'lost').map(({ t }) => t));
  expect(spared.length).toBeGreaterThan(0);
  expect(marks.filter(({ t, kind, to }) => kind === 'loss' && lostAt.has(t) && spared.includes(to))).toEqual([]);
  expect(marks.filter(({ kind }) => kind === 'query').map(({ to }) => to)).toEqual(expect.arrayContaining(spared));
});

test("a trace's bounds are its own, with turns between snapshots", async () => {
  const file = scratchFile('walk.csv', 'time,id,x,y\n0,0,-500,9000\n0,1,-490,9000\n10,1,-450,9030\n20,1,-490,9000\n');
  const { folder } = await loggedRun({ duration: 30, mobility: { model: 'trace', file } });
  const { bounds } = await (await serve(folder)).get('progress?samples=0');
  expect(bounds).toEqual({ left: -500, right: -450, bottom: 9000, top: 9030 });
});

test('steps visit the times of the log in order, both ways', async () => {
  const { folder, events } = await loggedRun(TOWN);
  const { get } = await serve(folder);
  const lines = readLines(events).filter(({ t, node, message }) => t > 0 && node === 4 && message !== 'ack');
  const times = [...new Set(lines.map(({ t }) => t))];
  expect(times.length).toBeGreaterThan(12);
  for (let index = 1; index < 12; index++) {
    expect((await get(`step?t=${times[index - 1]}&direction=next&node=4`)).t).toBe(times[index]);
    expect((await get(`step?t=${times[index]}&direction=previous&node=4`)).t).toBe(times[index - 1]);
  }
});

test('a damaged snapshot is bridged from the one before, with a notice', async () => {
  const { folder } = await loggedRun(TOWN);
  const before = (await (await serve(folder)).stageAt(120)).positionsAt(120);
  const path = join(folder, 'outline.ndjson');
  writeFileSync(path, readFileSync(path, 'utf8').replace('"t":100,"event":"snapshot",', '"t":100,"event":"snapshot"'));
  const { stageAt, get } = await serve(folder);
  const after = (await stageAt(120)).positionsAt(120);
  expect(after).toEqual(before.map(({ x, y }) => ({ x: expect.closeTo(x, 1), y: expect.closeTo(y, 1) })));
  expect((await get('progress?samples=0')).notices).toEqual([expect.stringContaining('lines that are not events')]);
});

test('only GET, under its own name, for its own pages and well-formed queries', async () => {
  const { url, status } = await serve((await loggedRun({ ...TOWN, duration: 10 })).folder);
  expect(new URL(url).hostname).toBe('127.0.0.1');
  expect((await fetch(url)).headers.get('content-security-policy')).toContain("default-src 'none'");
  expect(await status('/api/setting', { headers: { host: 'localhost:8000' } })).toBe(200);
  for (const host of ['other.example', '127.0.0.1.other.example'])
    expect(await status('/api/setting', { headers: { host } })).toBe(403);
  expect(await status('/api/setting', { headers: { 'sec-fetch-site': 'cross-site' } })).toBe(403);
  expect(await status('/api/setting', { method: 'POST' })).toBe(405);
  for (const path of ['/events.ndjson', '/../package.json', '/api/constructor', '//'])
    expect(await status(path)).toBe(404);
  const bad = [
    'scene',
    'scene?tile=-1',
    'air?tile=1.5',
    'air?tile=1&span=9',
    'node?t=NaN&node=1',
    'story?request=%22',
    'requests?t=1&list=all',
  ];
  for (const query of bad) expect([query, await status(`/api/${query}`)]).toEqual([query, 400]);
  for (const query of ['scene?tile=9999999999', 'requests?t=9999999999&list=failed', 'story?request=99-99'])
    expect(await status(`/api/${query}`)).toBe(200);
});

test('what cannot be shown is refused with the reason', async () => {
  expect(() => new Replay(scratchFolder())).toThrow(/no packet log. Run again with --log/);
  const device = scratchFile('a.ndjson', '{"t":1,"event":"log","format":1,"source":"device","node":1}\n');
  expect(() => new Replay(device)).toThrow(/no positions.*driftcast trace/);
  const { folder } = await loggedRun({ ...TOWN, duration: 10 });
  writeFileSync(join(folder, 'resolved-scenario.json'), '{}');
  expect(() => new Replay(folder)).toThrow(/resolved-scenario.json is not the scenario/);
  rmSync(join(folder, 'outline.ndjson'));
  expect(() => new Replay(folder)).toThrow(/no outline.ndjson/);
});

test('`view` serves until Ctrl-C, and a busy port stops a run before it writes', async () => {
  const { child, url } = await serving('view', (await loggedRun({ ...TOWN, duration: 10 })).folder);
  const out = join(scratchFolder(), 'run');
  const second = await driftcast('run', 'small', '--watch', '--port', new URL(url).port, '--out', out);
  expect([second.exitCode, second.stderr, existsSync(out)]).toEqual([2, expect.stringContaining('in use'), false]);
  child.kill('SIGINT');
  expect(await child).toMatchObject({ exitCode: 0, stdout: url });
});

test('`run --watch` with nobody looking ends, and says how to view the run', async () => {
  const out = join(scratchFolder(), 'run');
  const { exitCode, stdout, stderr } = await driftcast(
    'run',
    'small',
    '--set',
    'duration=20',
    '--agents',
    'inline',
    '--watch',
    '--out',
    out,
  );
  expect([exitCode, existsSync(join(out, 'events.ndjson'))]).toEqual([0, true]);
  expect(stdout).toMatch(/^Viewer: http:\/\/127\.0\.0\.1:\d+\/\n.*Results:/s);
  expect(stderr).toContain(`driftcast view ${out}`);
});
