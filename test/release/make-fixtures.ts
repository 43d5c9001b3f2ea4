/** Makes fixtures/COMMIT with a built checkout of that release: `npx tsx test/release/make-fixtures.ts COMMIT CHECKOUT`. */
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { execa } from 'execa';
import { eventually, readSummary } from '../fixtures/programs.ts';
import { fixturesOf } from './fixture-files.ts';
import { RELEASES } from './releases.ts';
import { AS_DEVICES, openRow } from './seats.ts';
import {
  BLOCK_BYTES,
  bytesOf,
  FILM,
  OWN_CODE_RUNS,
  PUBLISHED,
  REPLACED,
  SCENARIOS,
  STORY,
  TRIP,
  VILLAGE,
} from './workloads.ts';

const release = RELEASES.find(({ commit }) => commit === process.argv[2]);
const [emulator, agent] = ['driftcast.js', 'driftcast-agent.cjs'].map((name) => resolve(process.argv[3], 'dist', name));
const { path, compress } = fixturesOf(release);
const scratch = mkdtempSync(join(tmpdir(), 'driftcast-'));
const scratchFolder = () => mkdtempSync(join(scratch, 'folder-'));
const node = (args, options) => execa('node', args, { reject: false, ...options });
const driftcast = (...args) => execa('node', [emulator, ...args], { cwd: path() });
const releasedRow = (xs, seats, settings) => openRow(xs, seats, settings, { emulator, node, scratchFolder });
const write = (name, value) => writeFileSync(path(name), `${JSON.stringify(value, null, 2)}\n`);

function scenarioFile(scenario) {
  writeFileSync(join(scratch, 'scenario.json'), JSON.stringify(scenario));
  return join(scratch, 'scenario.json');
}

async function digestOf(source, ...flags) {
  await driftcast('run', source, ...flags, '--out', join(scratch, 'run'), '--overwrite');
  return readSummary(join(scratch, 'run')).digest;
}

async function makeDigests() {
  const digests = {};
  for (const [name, scenario] of Object.entries({ ...SCENARIOS, demo: null }))
    digests[name] = await digestOf(scenario === null ? name : scenarioFile(scenario), '--agents', 'inline');
  if (release.runsOwnCode)
    for (const [name, [scenario, ...flags]] of Object.entries(OWN_CODE_RUNS))
      digests[name] = await digestOf(scenarioFile(scenario), ...flags);
  write('digests.json', digests);
}

function aboutFirstRequest(run) {
  const [, request] = /"event":"request","request":"(\d+-\d+)"/.exec(readFileSync(path(run, 'events.ndjson'), 'utf8'));
  return `${run} --request ${request}`;
}

async function makeRuns() {
  const scenario = scenarioFile({
    duration: 30,
    mobility: { model: 'static', positions: [0, 15, 30, 45, 200].map((x) => [x, 0]) },
    access: { mode: 'flooding', attempts: 2 },
    replication: { initialNodes: [0], storageTime: 10, referenceLoad: 1, tolerance: 0, keepLast: true },
    demand: [],
    requests: [3, 4, 2].map((node, index) => ({ at: index + 1, node })),
    traffic: [{ from: 1, to: 2, bytes: 20, rate: 0.1 }],
  });
  await driftcast('run', scenario, '--agents', 'inline', '--log', '--pcap', '--out', 'run');
  const questions = ['--failed', '--request 3-0', '--request 4-0', '--copy 0-0'].map((flags) => `run ${flags}`);
  if (release.hasCatalogue) {
    await driftcast('run', scenarioFile(STORY), '--agents', 'inline', '--log', '--out', 'story-run');
    questions.push(aboutFirstRequest('story-run'));
  }
  if (release.runsOwnCode) {
    const flags = ['--program', '../../own-code/program.mjs', '--agents', 'inline', '--log', '--out', 'program-run'];
    await driftcast('run', scenarioFile({ ...VILLAGE, duration: 10, faults: [] }), ...flags);
    questions.push(aboutFirstRequest('program-run'));
  }
  const traces = {};
  for (const words of questions)
    traces[words] = JSON.parse((await driftcast('trace', ...words.split(' '), '--json')).stdout);
  write('traces.json', traces);
}

async function makeSweep() {
  const set = { duration: 60, nodes: 12, area: { width: 40, height: 40 }, demand: [{ rate: 0.05 }] };
  write('sweep.json', { set, grid: { 'access.mode': ['flooding', 'scanning'] }, seeds: 2 });
  await driftcast('sweep', 'sweep.json', '--out', 'sweep');
}

async function makeKeys() {
  for (const [kind, flags] of Object.entries(release.keys))
    await execa('node', [agent, 'keygen', ...flags, path(`${kind}.key`)]);
}

/** Notes in status.json and list.json what the owner of the data folder holds and lists, and stops it. */
async function leave(owner) {
  const { items, partial, replaced } = await owner.json('status');
  write('status.json', {
    items,
    partial,
    replaced: replaced?.map((each) => ({ ...each, path: relative(path('data'), each.path) })),
  });
  if (release.hasCatalogue) write('list.json', await owner.json('list'));
  await owner.stop();
  // It names a process of the machine that made it.
  rmSync(path('data/running.json'), { force: true });
}

/** The owner publishes its own items, and is stopped when the other node has handed it the run's content. */
async function makeDataFolder() {
  const row = await releasedRow([0, 10], 1, {
    content: { size: 1500 },
    access: { mode: 'flooding', attempts: 1 },
    replication: { initialNodes: [0], policy: 'fixed', storageTime: 5 },
  });
  const owner = await row.seat(1, agent, path('data'));
  for (const [name, content] of Object.entries(PUBLISHED)) await owner.publish(name, content);
  await eventually('the handover', () => owner.copyOf('content'));
  await leave(owner);
  await row.end();
}

/** Adds all that came with the catalogue. A spare goes to a neighbour, and the row is far - near - owner. */
async function extendDataFolder() {
  // On this radio the film's last block takes a second, in which its download can be cut short.
  const row = await releasedRow([0, 15, 30], 3, { ...AS_DEVICES, radio: { rateMbps: 2 } });
  const [near, owner] = [await row.seat(1, agent), await row.seat(2, agent, path('data'))];
  const publish = async (guest, name, content, query) => {
    await guest.publish(name, content, query);
    await eventually(`a spare of ${name}`, async () => (await guest.copyOf(name)).spareAt !== null);
  };
  await publish(near, 'spare', bytesOf(2000));
  await publish(owner, 'atlas', bytesOf(BLOCK_BYTES + 1), '?validFor=3600');
  for (const name of ['plan', 'mistake', 'twice']) await publish(owner, name, REPLACED);
  await publish(owner, 'twice', bytesOf(10));
  await owner.withdraw('mistake');

  const far = await row.seat(0, agent);
  await eventually('the plan being listed', () => far.listed('plan'));
  const fromFar = { plan: bytesOf(30), kept: bytesOf(20_000), film: FILM, regret: bytesOf(40) };
  for (const [name, content] of Object.entries(fromFar)) await publish(far, name, content);
  await far.withdraw('regret');
  await eventually('the withdrawal', async () => (await owner.json('list')).withdrawn.includes('regret'));
  await owner.get('kept', '?keep=true');

  const cut = new AbortController();
  owner.call('GET', 'items/film', { signal: cut.signal }).catch(() => {});
  await eventually('a block', async () => (await owner.json('requests')).requests[0]?.receivedBytes > BLOCK_BYTES);
  cut.abort();
  await eventually('the draft', async () => (await owner.json('status')).partial[0]?.receivedBytes === BLOCK_BYTES);
  await leave(owner);
  await Promise.all([near.stop(), far.stop()]);
  await row.end();
}

async function makeFetchedFolder() {
  const row = await releasedRow([0], 1, AS_DEVICES);
  const guest = await row.seat(0, agent);
  for (const [name, text] of Object.entries(TRIP)) await guest.publish(`trip/${name}`, text);
  const { failed, stderr } = await guest.command(['get', '-r', 'trip', '-o', path('fetched')]);
  if (failed) throw new Error(stderr);
  await guest.stop();
  await row.end();
}

rmSync(path(), { recursive: true, force: true });
mkdirSync(path(), { recursive: true });
const withCatalogue = release.hasCatalogue ? [extendDataFolder, makeFetchedFolder] : [];
for (const make of [makeDataFolder, ...withCatalogue, makeKeys, makeDigests, makeRuns, makeSweep]) await make();
compress();
rmSync(scratch, { recursive: true });
