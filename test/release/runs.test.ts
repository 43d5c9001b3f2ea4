import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { readLines } from '../fixtures/logged-run.ts';
import { driftcast, readSummary, runToEnd, serving, withoutHost } from '../fixtures/programs.ts';
import { fixturesOf } from './fixture-files.ts';
import { RELEASES } from './releases.ts';

const readCsv = (path) => parse(readFileSync(path), { columns: true });

describe.each(RELEASES)('written by $commit', (release) => {
  const { path: fixture, json, copyOf } = fixturesOf(release);
  const traces = json('traces.json');

  test("a run's resolved scenario repeats it, with every released field of the summary, the log and the capture", async () => {
    const flags = ['--agents', 'inline', '--log', '--pcap'];
    const { summary, folder } = await runToEnd(fixture('run/resolved-scenario.json'), ...flags);
    const released = readSummary(fixture('run'));
    expect(summary).toMatchObject(withoutHost(released));
    expect(Object.keys(summary.host)).toEqual(expect.arrayContaining(Object.keys(released.host)));
    for (const name of ['events.ndjson', 'outline.ndjson']) {
      // A later release may add kinds of event.
      const lines = readLines(fixture('run', name));
      const kinds = new Set(lines.map(({ event }) => event));
      expect(readLines(join(folder, name)).filter(({ event }) => kinds.has(event))).toMatchObject(lines);
    }
    expect(readFileSync(join(folder, 'air.pcapng')).equals(readFileSync(fixture('run/air.pcapng')))).toBe(true);
  });

  test.each(Object.keys(traces))('trace %s tells what the release told', async (words) => {
    const [run, ...flags] = words.split(' ');
    const { stdout, stderr } = await driftcast('trace', fixture(run), '--json', ...flags);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toMatchObject(traces[words]);
  });

  // Its digest is not promised, since `ring` and the catalogue may change.
  if (release.hasCatalogue)
    test("the resolved scenario of users' actions runs again, to the same outcomes", async () => {
      const { summary } = await runToEnd(fixture('story-run/resolved-scenario.json'), '--agents', 'inline');
      const { scenario, actions } = json('story-run/summary.json');
      expect(summary).toMatchObject({ scenario, actions: actions.map(({ endedAt, ...result }) => result) });
    });

  test('a run opens in the viewer', async () => {
    const { url } = await serving('view', fixture('run'));
    const get = async (query) => (await fetch(new URL(`api/${query}`, url))).json();
    expect(await get('setting')).toMatchObject({ nodes: 5, description: expect.stringContaining('flooding access') });
    expect((await get('setting')).radio).toMatchObject({ standard: '802.11b', noiseDbm: null, hotspot: null });
    expect(await get('progress?samples=0')).toMatchObject({ state: 'ended', until: 30, notices: [] });
    expect((await get('scene?tile=0')).start.motion).toHaveLength(5);
    expect((await get('air?tile=1')).marks.map(({ kind }) => kind)).toContain('reply');
    expect(await get('story?request=3-0')).toMatchObject({ outcome: 'solved' });
  });

  test.each(readdirSync(fixture()).filter((name) => name.endsWith('run')))('%s opens in a report', async (name) => {
    const folder = copyOf(name);
    expect(await driftcast('report', folder)).toMatchObject({ exitCode: 0, stderr: '' });
    const page = readFileSync(join(folder, 'report.html'), 'utf8');
    expect(page).toContain(`digest ${readSummary(folder).digest.slice(0, 12)}`);
    expect(page).toContain('Replica count');
  });

  test('a sweep resumes, and is reported with the released columns and figures', async () => {
    const folder = copyOf('sweep');
    const expectReleasedCsv = () => {
      expect(readCsv(join(folder, 'runs.csv'))).toMatchObject(readCsv(fixture('sweep/runs.csv')));
      expect(readCsv(join(folder, 'results.csv'))).toEqual(
        expect.arrayContaining(readCsv(fixture('sweep/results.csv')).map((row) => expect.objectContaining(row))),
      );
      for (const name of ['runs.csv', 'results.csv']) rmSync(join(folder, name));
    };
    for (const name of ['runs.csv', 'results.csv']) rmSync(join(folder, name));
    expect(await driftcast('report', folder)).toMatchObject({ exitCode: 0, stderr: '' });
    expectReleasedCsv();
    rmSync(join(folder, 'runs/access.mode=scanning,seed=2'), { recursive: true });
    expect((await driftcast('sweep', fixture('sweep.json'), '--out', folder)).stderr).toContain(
      '4 runs, 3 done already',
    );
    expectReleasedCsv();
  });
});
