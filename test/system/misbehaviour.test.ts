import { describe, expect, test } from 'vitest';
import { shellWord } from '../../src/text/printable.ts';
import { emulate, recorder } from '../fixtures/emulate.ts';
import { scratchFile } from '../fixtures/programs.ts';
import { describeNeeding } from '../fixtures/requirements.ts';

const SCENARIO = { nodes: 2, duration: 5, demand: [], requests: [{ at: 1, node: 1 }] };

async function failureOf(program, options = {}) {
  const error = await emulate(SCENARIO, { program, agents: 'processes', ...options }).then(
    () => new Error('the run ended well'),
    (thrown) => thrown,
  );
  expect(error.exitStatus, error.message).toBe(1);
  return error.message;
}

/** Behaves until it gets a request. */
const shellProgram = (mistake) =>
  `sh -c ${shellWord(`while read -r line; do case $line in *request*) echo 'my last words' >&2; ${mistake};; *) echo '{}';; esac; done`)}`;

describeNeeding(['sh', 'yes'], 'a command ends the run, with its node and last error output, when it', () => {
  const SOON = { agentTimeout: 0.5 };
  test.each([
    ['crashes', 'exit 3', /exited with status 3/],
    ['is killed', 'kill -s SEGV $$', /was killed by SIGSEGV/],
    ['ends early', 'exit 0', /status 0. It must answer line after line/],
    ['crashes and leaves a child on its pipes', 'sleep 60 & exit 3', /exited with status 3/],
    ['hangs', 'sleep 60', /has not answered for 0.5 s/, SOON],
    ['leaves out the line break', `printf '{}'`, /no line break to end it: \{\}/, SOON],
    ['prints something else', `echo hello; echo '{}'`, /not an answer.*\nThe line at fault: hello\n/],
    ['prints what is not JSON', `echo '{a: 1}'`, /it is not JSON.*\nThe line at fault: \{a: 1\}\n/],
    ['answers twice', String.raw`printf '{}\n{"b":2}\n'`, /a second line.*The line at fault: \{"b":2\}/s],
    ['floods its output with lines', `yes '{}'`, /a second line/],
    ['floods its output with blank lines', `yes ''`, /has not answered/, SOON],
    ['floods its output with one line', String.raw`yes | tr -d '\n'`, /over 4 MiB with no line break/],
    ['floods its error output', `yes 'my last words' >&2`, /over 4 MiB of error output/],
    ['sets a deadline in the past', `echo '{"deadline":500}'`, /deadline is 500.*not before now \(1000000\)/],
    ["solves another's request", `echo '{"outputs":[{"kind":"solved","request":"0-0"}]}'`, /"0-0", which this node/],
    [
      'never lets time advance',
      `while echo '{"deadline":1000000}'; do read -r line; done`,
      /does not let time advance.*\nThe line at fault: \{"deadline":1000000\}/,
    ],
  ])('%s', async (_, mistake, expected, options = {}) => {
    const message = await failureOf(shellProgram(mistake), options);
    expect(message).toMatch(/^at 1 s, the program of node 1 /);
    expect(message).toMatch(expected);
    expect(message).toMatch(/The last line to it: \{"now":1000000,.*Its last error output:\n.*my last words/s);
    expect(message.length).toBeLessThan(6000);
  });

  test('cannot be started', async () => {
    expect(await failureOf('./no-such-program')).toMatch(/node \d could not start .*No such command/);
    expect(await failureOf(scratchFile('mine.py', ''))).toMatch(/could not start .*Make the file executable/);
  });
});

describeNeeding(['sh'], 'a command is not at fault', () => {
  test('when the emulator itself is held up past the timeout', async () => {
    const holdUp = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 900);
    const begin = ({ scheduler }) => scheduler.at(1e6, () => setImmediate(holdUp));
    const options = { agents: 'processes', agentTimeout: 0.5, observers: [{ ...recorder(), begin }] };
    const summary = await emulate(SCENARIO, { ...options, program: shellProgram(`sleep 0.1; echo '{}'`) });
    expect(summary.complete).toBe(true);
  });

  test('for CRLF, a byte-order mark, blank lines, or a line in pieces', async () => {
    const program = shellProgram(
      String.raw`printf '\357\273\277{"outputs":[{"kind":"solved",'; sleep 0.05; printf '"request":"1-0"}]}\r\n\r\n'`,
    );
    expect((await emulate(SCENARIO, { program, agents: 'processes' })).requests.solved).toBe(1);
  });
});

describeNeeding(['python3'], 'a Python program', () => {
  test('that forgets to flush is told so', async () => {
    const program = `python3 -E ${scratchFile('mine.py', 'import sys\nfor line in sys.stdin: print("{}")')}`;
    expect(await failureOf(program, { agentTimeout: 0.2 })).toMatch(/node 0 has not answered .*flush=True/);
  });
});

const moduleWith = (mistake) =>
  `export default () => ({ now }) => { if (now < 1e6) return {}; console.log('my last words'); ${mistake} };`;

describe.each(['inline', 'processes'])('a module ends the run (%s) when it', (agents) => {
  test.each([
    ['throws', moduleWith(`throw new Error('oh no');`), /node 1 .*my last words\nError: oh no\n.*mine.mjs:1:\d+/s],
    ['exits', moduleWith('process.exit(4);'), /node 1 exited with status 4/],
    ['loops for ever', moduleWith('for (;;);'), /node 1 has not answered for 1 s.*my last words/s, 1],
    ['floods the console', moduleWith(`for (;;) console.log('x'.repeat(999));`), /node 1 wrote over 4 MiB/],
    ['creeps through time', moduleWith('return { deadline: now + 1 };'), /node 1 does not let time advance/],
    ['returns nothing', moduleWith(''), /node 1 .*returned undefined/s],
    ['is async', 'export default () => async () => ({});', /must not be async/],
    ['has no default export', 'export const start = 1;', /default export is not a function/],
    ['has a syntax error', '\nexport default (;', /mine.mjs:2\n.*SyntaxError/s],
  ])('%s', async (_, text, expected, agentTimeout = 10) => {
    expect(await failureOf(scratchFile('mine.mjs', text), { agents, agentTimeout })).toMatch(expected);
  });
});
