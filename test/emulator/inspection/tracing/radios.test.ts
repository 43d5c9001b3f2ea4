import { expect, test } from 'vitest';
import { buildStory, type Story, storyOf } from '../../../../emulator/inspection/tracing/story.ts';
import { storyLines } from '../../../../emulator/inspection/tracing/story-text.ts';
import { eventLine } from '../../../../emulator/inspection/tracing/wording.ts';
import type { LogEvent } from '../../../../src/wire/log-event.ts';
import { loggedRun, openLogs, readLines } from '../../../fixtures/logged-run.ts';

const at = (...places: number[]): object => ({ model: 'static', positions: places.map((x) => [x, 0]) });
const hotspot = (keys: object): object => ({ hotspot: { accessPoint: 1, agent: false, ...keys } });
const once = (keys: object): object => ({ mode: 'flooding', attempts: 1, ...keys });

/** Node 0 asks at 0.01 s, and node 2 holds the copy. Node 1 lies between them, and is an access point that runs nothing. */
async function run(changes: object, filter?: object): Promise<{ story: Story; text: string; lines: LogEvent[] }> {
  const scenario = {
    duration: 4,
    mobility: at(0, 15, 30),
    radio: hotspot({}),
    replication: { initialNodes: [2] },
    demand: [],
    requests: [{ at: 0.01, node: 0 }],
    access: once({}),
    ...changes,
  };
  const { folder, events } = await loggedRun(scenario, filter);
  const story = storyOf(openLogs(folder), '0-0')!;
  return { story, text: storyLines(story).join('\n'), lines: readLines(events) };
}

test("a hotspot request's story has each message once, and the wait for a beacon", async () => {
  const { text, lines } = await run({});
  expect(text.split('\n').slice(3)).toEqual([
    '  0 asked: held 196 ms by the access point',
    '  └─ 2 served',
    '  reply 2 → access point (for 0): arrived',
    '  reply access point (from 2) → 0: arrived',
    '',
    expect.stringMatching(/^Solved after 19\d ms, by replica 2, over 1 hop/),
    'The access point held its query for 196 ms, until a DTIM beacon.',
  ]);
  const frames = lines.filter(({ message }) => message === 'query' || message === 'beacon');
  expect(frames.map((line) => eventLine(line).slice(14).replace(/ +/g, ' '))).toEqual([
    'node 0 tx query to node 1 (0 → all), frame 0, 11 Mbit/s [request 0-0 #1]',
    'node 1 rx query from node 0 (0 → all), frame 0, 11 Mbit/s, -78.3 dBm [request 0-0 #1]',
    'node 1 held query (0 → all), for the DTIM beacon at 0.204800 s [request 0-0 #1]',
    'node 1 tx beacon to all, frame 3, 1 Mbit/s, releasing the held broadcasts',
    'node 1 tx query to all (0 → all), frame 4, 1 Mbit/s, held 194 ms [request 0-0 #1]',
    'node 2 rx query from node 1 (0 → all), frame 4, 1 Mbit/s, -78.3 dBm, held 194 ms [request 0-0 #1]',
  ]);
});

test('every beacon is logged only if the filter names them', async () => {
  const { lines } = await run({ duration: 0.5 }, { kinds: ['beacon'] });
  expect(lines.slice(1, -1).map(({ dtimCount }) => dtimCount)).toEqual([1, 0, 1, 0]);
});

test('an access point that holds the copy answers before any beacon', async () => {
  const { story, text } = await run({ radio: hotspot({ agent: true }), replication: { initialNodes: [1] } });
  expect(story.attempts[0]!.hearers[0]).toMatchObject({ node: 1, from: 0, did: 'served' });
  expect(text).toMatch(/reply 1 → 0: arrived[^$]*over 1 hop\.$/);
});

test('of the attempts that one beacon releases, the first brought the content', async () => {
  const { story } = await run({ access: once({ attempts: 3, timeout: 0.09 }) });
  expect(story.attempts.map(({ cause }) => cause?.code)).toEqual([undefined, 'too-late', 'too-late']);
});

const NOISY = { standard: '802.11g', model: 'log-distance', noiseDbm: -94, rateMbps: 54, broadcastRateMbps: 1 };
const PAIR = { mobility: at(0, 20), replication: { initialNodes: [1] } };

test.each([
  ['held', /reply was 99.5 ms too late, because .* held the query for 196 ms/, { access: once({ timeout: 0.1 }) }],
  [
    'held',
    // The replica misses the asker's copy, and hears node 3's a beacon later.
    /held the query for 39\d ms/,
    {
      mobility: at(0, 15, 30, 20),
      access: once({ timeout: 0.22 }),
      faults: [{ at: 0, until: 0.3, partition: [[0, 1, 3], [2]] }],
    },
  ],
  ['held', /still held the query of node 0 for the DTIM beacon at 10.0/, { radio: hotspot({ dtim: 10 }) }],
  [
    'dtim-buffer-full',
    /too many broadcasts/,
    { radio: hotspot({ buffer: 1 }), traffic: [{ from: 2, to: 'broadcast', bytes: 10, rate: 20 }] },
  ],
  ['not-associated', /node 0 was not associated .* 25 m away/, { mobility: at(0, 25, 30) }],
  ['not-associated', /no replica was associated/, { mobility: at(0, 15, 40) }],
  ['not-associated', /since node 1 had crashed/, { faults: [{ at: 0, crash: [1] }] }],
  ['fault-loss', /did not get through the access point/, { faults: [{ at: 0, loss: 1 }] }],
  ['radio-off', /between the access point and node 2/, { faults: [{ at: 0.1, crash: [2] }] }],
  ['noise', /was -82 dBm, 12.0 dB over the noise, too weak for 54 Mbit/, { ...PAIR, radio: NOISY }],
])('%s: %s', async (code, text, changes) => {
  expect((await run(changes)).story.cause).toMatchObject({ code, text: expect.stringMatching(text) });
});

test('a fade is named, but is no loss if it takes the retry of a frame that had arrived', async () => {
  const radio = { ...NOISY, rateMbps: 18, fading: 1 };
  const { lines } = await run({ ...PAIR, radio, duration: 0.3, traffic: [{ from: 1, to: 0, bytes: 10, rate: 1000 }] });
  const fades = lines.filter(({ reason, message }) => reason === 'fading' && message === 'flow');
  const hopAfter = (isRetry: boolean): string | undefined => {
    const fade = fades.find(({ duplicate = false }) => duplicate === isRetry)!;
    const start = { t: 0, node: 0, event: 'attempt', attempt: 1 };
    const events = [start, { ...fade, event: 'rx', duplicate: false }, fade];
    const story = buildStory(start, null, events, { filter: null, devices: null, ownCode: undefined });
    return storyLines(story).find((line) => line.includes('flow 1 → 0'));
  };
  expect(hopAfter(false)).toMatch(/faded to -[\d.]+ dBm, [\d.]+ dB \w+ the noise, too weak for 18 Mbit/);
  expect(hopAfter(true)).toMatch(/: arrived$/);
});
