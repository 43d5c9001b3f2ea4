/** The summary, log, trace, sweep and report, for a user's program or policy. */
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { decodeFrame } from '../../src/wire/air.ts';
import { readLines } from '../fixtures/logged-run.ts';
import { DRIFTCAST_WORDS, LOOKALIKE, project, RUN } from '../fixtures/own-code-project.ts';
import { EMULATOR, eventually, isAlive, readSummary } from '../fixtures/programs.ts';
import { describeNeeding } from '../fixtures/requirements.ts';

test("a program's summary and report name it, and leave out what is Driftcast's", async () => {
  const { say, path, pageText } = project();
  const said = await say(RUN);
  await say('report mine');
  for (const text of [said, pageText('mine/report.html')]) {
    expect(text).toContain('program mimic.mjs');
    expect(text).not.toMatch(DRIFTCAST_WORDS);
  }
  expect(readSummary(path('mine'))).toMatchObject({
    ownCode: { kind: 'program', name: 'mimic.mjs' },
    requests: { solved: 1, redundancy: null, failures: { constructor: 1 } },
    replicas: { target: null, final: 1 },
    decisions: null,
    workload: null,
  });
});

test("a program's log has its notes and no reading of its frames, and trace says only that", async () => {
  const { say, path } = project();
  await say(`${RUN} --log`);
  const lines = readLines(path('mine/events.ndjson'));
  expect(lines[0].ownCode).toEqual(readSummary(path('mine')).ownCode);
  expect(decodeFrame(LOOKALIKE)).not.toBeNull();
  const sent = lines.filter(({ event }) => event === 'tx');
  expect(sent.map(({ message, request, transfer }) => [message, request ?? transfer])).toEqual([
    ['data', undefined],
    ['data', undefined],
  ]);
  expect(await say('trace mine --request 1-0')).toMatch(
    /note +ack _from="afar" deep="\[\[\[\[1\]\]\]\]" _level=60 .*\n\nSolved after [^,]*$/,
  );
  expect(await say('trace mine --failed')).toMatch(/2-0 +constructor +the program gave this reason/);
  expect(await say('trace mine --kind ack')).toBe('');
  expect(await say('trace mine')).not.toMatch(/notice|undefined|NaN/);
});

test('a report sets programs and policies side by side, and two versions of one too', async () => {
  const { say, path, pageText, csv } = project();
  await say(RUN);
  expect(await say('run row.json --agents inline --policy keep.mjs --out kept')).not.toContain('threshold');
  await say('report kept');
  expect(pageText('kept/report.html')).not.toContain('threshold');
  await say('run row.json --agents inline --out built-in');
  appendFileSync(path('mimic.mjs'), '// edited\n');
  await say(`${RUN}-edited`);
  await say('report mine mine-edited kept built-in');
  const version = [expect.stringMatching(/^mimic\.mjs #\w{6}$/), '', ''];
  expect(csv('runs.csv').map((row) => [row.program, row['replication.policy'], row['replicas.target']])).toEqual([
    ['Driftcast', 'keep.mjs', '0'],
    ['Driftcast', 'threshold', '0'],
    version,
    version,
  ]);
  expect(pageText('report.html')).toMatch(/Figure +Driftcast, keep\.mjs +Driftcast, threshold +mimic/);
});

test("a sweep resumes only its own program's runs, and is compared with Driftcast's", async () => {
  const { say, start, path, csv } = project();
  const sweep = 'sweep sweep.json --out mine';
  const refusal = async (line) => (await start(...line.split(' '))).stderr;
  expect(await say(`${sweep} --program mimic.mjs`)).toContain('2 of 4 runs are left out');
  expect(await say(`${sweep} --program mimic.mjs`)).toContain('2 done already');
  expect(await refusal(sweep)).toContain('holds a run of the program mimic.mjs');
  appendFileSync(path('mimic.mjs'), '// edited\n');
  expect(await refusal(`${sweep} --program mimic.mjs`)).toContain('another version of mimic.mjs');

  await say('sweep sweep.json --out built-in');
  expect(await refusal('sweep sweep.json --out built-in --policy keep.mjs')).toContain('a run of Driftcast as it is');
  expect(await say('report mine built-in')).not.toContain('warning');
  const rows = csv('results.csv').filter(({ metric }) => metric === 'requests.solvingRatio');
  expect(rows.map((row) => [row.program, row['access.mode'], row.n])).toEqual([
    ['Driftcast', 'flooding', '2'],
    ['Driftcast', 'perfect', '2'],
    ['mimic.mjs', '', '2'],
  ]);
});

test("a sweep's commands give its results, even with a policy whose module remembers", async () => {
  const { cwd, say, csv } = project();
  await say('sweep sweep.json --policy keep.mjs --threads 1 --out here');
  const input = await say('sweep sweep.json --policy keep.mjs --commands --out there');
  await execa('sh', ['-e'], { cwd, input: `driftcast() { "${process.execPath}" "${EMULATOR}" "$@"; }\n${input}` });
  await say('report there');
  expect(csv('there/runs.csv')).toEqual(csv('here/runs.csv'));
});

describeNeeding(['Linux'], 'a sweep of a command', () => {
  test('ends its processes when interrupted, even those that hang', async () => {
    const { start, path } = project();
    writeFileSync(path('hang.sh'), 'echo $$ >> pids\nexec sleep 100\n');
    const child = start('sweep', 'sweep.json', '--program', 'sh hang.sh', '--threads', '1');
    const pids = () => (existsSync(path('pids')) ? readFileSync(path('pids'), 'utf8').trim().split('\n') : []);
    await eventually('two processes', () => pids().length >= 2);
    child.kill('SIGINT');
    expect((await child).stderr).toContain('interrupted after 0 of 2 runs');
    expect(pids().filter(isAlive)).toEqual([]);
  });
});
