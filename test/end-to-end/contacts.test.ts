import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Emulation } from '../../emulator/emulation.ts';
import { storyOf } from '../../emulator/inspection/tracing/story.ts';
import { explainLoss } from '../../emulator/inspection/tracing/wording.ts';
import { sceneOf } from '../../emulator/inspection/viewer/scene.ts';
import { Stage } from '../../emulator/inspection/viewer/stage.ts';
import { loadScenario } from '../../emulator/scenario/load.ts';
import { startRun } from '../../emulator/stepping/start.ts';
import { ContactBounds } from '../../emulator/study/contact-bounds.ts';
import { recorder } from '../fixtures/emulate.ts';
import { loggedRun, openLogs, readLines } from '../fixtures/logged-run.ts';
import { ROOT, scratchFile } from '../fixtures/programs.ts';

/** Contacts are [a, b, start, end]. Node 0 holds the content, and keeps it. */
function scenarioOf(contacts, keys = {}) {
  const events = contacts.flatMap(([a, b, start, end]) => [
    [start, a, b, 'up'],
    [end, a, b, 'down'],
  ]);
  const lines = events.sort(([one], [other]) => one - other).map(([t, ...rest]) => `${t} CONN ${rest.join(' ')}\n`);
  const mobility = { file: scratchFile('contacts.txt', lines.join('')) };
  return { duration: 60, mobility, demand: [], replication: { initialNodes: [0], storageTime: 10_000 }, ...keys };
}

async function play(keys, options = {}) {
  const { scenario } = await loadScenario(keys, [], () => {});
  const outcome = await new Emulation(scenario, options).run();
  expect(outcome.error).toBe(null);
  return outcome;
}

const CHAIN = [
  [0, 1, 0, 20],
  [1, 2, 0, 20],
  [2, 3, 0, 20],
  [0, 3, 50, 55],
];
const TWICE = [
  { at: 5, node: 3 },
  { at: 25, node: 3 },
];

describe('a contact trace', () => {
  it.each(['perfect', 'flooding', 'ring'])('carries %s over a chain while it lasts', async (mode) => {
    const record = recorder();
    const keys = scenarioOf(CHAIN, { access: { mode }, requests: TWICE });
    const { summary, placements } = await play(keys, { observers: [record] });
    expect(summary.requests).toMatchObject({ solved: 1, failed: 1 });
    expect(record.events.find(({ event }) => event === 'content')).toMatchObject({ replica: 0, hops: 3 });
    expect(summary.topology.withinHops).toHaveLength(3);
    expect(placements.snapshots).toEqual([]);
  });

  it("carries a program's frames", async () => {
    const keys = scenarioOf(CHAIN, {
      requests: [
        { at: 5, node: 2 },
        { at: 25, node: 3 },
      ],
      duration: 45,
    });
    const { summary } = await play(keys, { program: join(ROOT, 'examples/path-caching.mjs') });
    expect(summary.requests).toMatchObject({ issued: 2, solved: 1 });
  });

  it('lets PGB silence relays that hear each other', async () => {
    const nodes = [1, 2, 3, 4, 5, 6];
    const room = nodes.flatMap((a) => nodes.slice(a).map((b) => [a, b, 0, 60]));
    const contacts = [...room, ...[1, 2, 3, 4, 5].map((node) => [0, node, 0, 60])];
    const relays = async (pgb) => {
      const record = recorder();
      const keys = scenarioOf(contacts, { preset: 'recommended', access: { pgb }, requests: [{ at: 5, node: 6 }] });
      const { summary } = await play(keys, { observers: [record], detailed: true });
      expect(summary.requests.solved).toBe(1);
      return record.events.filter(({ event }) => event === 'relayed').length;
    };
    expect(await relays(true)).toBeLessThan(await relays(false));
  });

  it('hides two senders from each other until they meet', async () => {
    const traffic = [0, 2].map((from) => ({ from, to: 1, rate: 'saturated' }));
    const { events } = await loggedRun(
      scenarioOf(
        [
          [0, 1, 0, 9],
          [1, 2, 0, 9],
          [0, 2, 0.25, 9],
        ],
        { duration: 0.5, traffic },
      ),
    );
    const collisions = readLines(events).filter(({ reason }) => reason === 'collision');
    const [early, late] = [collisions.filter(({ t }) => t < 0.25), collisions.filter(({ t }) => t >= 0.25)];
    expect(early.every(({ hidden }) => hidden)).toBe(true);
    expect(late.some(({ hidden }) => hidden)).toBe(false);
    expect(early.length).toBeGreaterThan(2 * late.length);
  });

  it.each([
    ['access.mode', 'scanning'],
    ['demand', '[{ rate: 1, zone: { x: 5, y: 5, width: 9, height: 9 } }]'],
    ['radio.range', 50],
    ['radio.carrierSenseRange', 50],
    ['radio.model', 'log-distance'],
    ['radio.pathLossExponent', 2],
    ['radio.shadowingDb', 4],
    ['radio.captureDb', 10],
  ])('refuses %s, which needs positions', async (key, value) => {
    await expect(loadScenario(scenarioOf(CHAIN), [`${key}=${value}`])).rejects.toThrow(
      new RegExp(`${key}.*a contact trace has no positions`),
    );
  });

  it('shows the library contacts instead of positions', async () => {
    const run = await startRun(scenarioOf(CHAIN));
    onTestFinished(() => run.close());
    await run.runUntil(50);
    expect(run.state().nodes[3]).toMatchObject({ x: Number.NaN, y: Number.NaN, contacts: [0] });
    expect(() => run.move(1, { x: 0, y: 0 })).toThrow('move: a contact trace has no positions');
  });

  it('is explained and drawn from the run folder alone', async () => {
    const keys = scenarioOf(CHAIN, { requests: TWICE, traffic: [{ from: 0, to: 3, rate: 0.2 }] });
    const { folder, events, summary } = await loggedRun(keys);
    expect(summary.digest).toBe((await play(keys)).summary.digest);
    rmSync(keys.mobility.file);
    const logs = openLogs(folder);
    const lines = readLines(events);
    expect(storyOf(logs, lines.find(({ event }) => event === 'failed').request).cause.text).toMatch(
      /in contact with nobody, and next met one of that moment's replicas, node 0, at 50 s/,
    );
    expect(explainLoss(lines.find(({ reason }) => reason === 'out-of-range'))).toMatch(
      /^nodes 0 and 3 were not in contact, and next met at 50 s/,
    );
    expect(lines.filter((line) => 'x' in line || 'signalDbm' in line || 'distance' in line)).toEqual([]);
    const stages = [1, 3, 5].map((tile) => new Stage(sceneOf(logs, tile, 60).start));
    expect(stages.map(({ links }) => links.join(' '))).toEqual(['0,1 1,2 2,3', '', '0,3']);
    expect(new Set(stages[0].positionsAt(10).map(({ x }) => x)).size).toBe(4);
  });

  it.each([
    [
      'at once',
      [
        [0, 1, 0, 15],
        [1, 2, 12, 20],
      ],
      1,
      1,
    ],
    [
      'in order',
      [
        [0, 1, 0, 12],
        [1, 2, 12, 20],
      ],
      1,
      0,
    ],
    [
      'in the wrong order',
      [
        [1, 2, 0, 12],
        [0, 1, 12, 20],
      ],
      0,
      0,
    ],
    [
      'before the request',
      [
        [0, 1, 0, 5],
        [1, 2, 12, 20],
      ],
      0,
      0,
    ],
    [
      'after the wait',
      [
        [0, 1, 0, 40],
        [1, 2, 31, 40],
      ],
      0,
      0,
    ],
  ])('bounds a request whose contacts come %s', async (_, contacts, carried, connected) => {
    const bounds = new ContactBounds();
    await play(scenarioOf(contacts, { access: { wait: 20 }, requests: [{ at: 10, node: 2 }] }), {
      observers: [bounds],
    });
    expect(bounds.figures).toEqual({ requests: 1, carried, connected });
  });
});
