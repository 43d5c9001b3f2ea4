/** Agent programs of any release as guests of a real-time run, which connects them over loopback and needs no root. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EMULATOR, eventually, node, readSummary, scratchFolder } from '../fixtures/programs.ts';

/** Today's emulator, in a test. make-fixtures.ts has a release's, and its own way to clean up. */
const IN_A_TEST = { emulator: EMULATOR, node, scratchFolder };

/** Waits until the process has written this to standard error. */
function listenTo(child) {
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  return (pattern) =>
    eventually(`a line like ${pattern}`, () => {
      if (child.exitCode !== null) throw new Error(`the process ended with status ${child.exitCode}: ${said}`);
      return pattern.exec(said);
    });
}

async function startGuest(node, agent, data, flags) {
  const child = node([agent, 'run', ...flags, '--data', data]);
  const [, api] = await listenTo(child)(/"api":"([^"]+)"/);
  const headers = { authorization: `Bearer ${readFileSync(join(data, 'token'), 'utf8').trim()}` };
  const call = async (method, route, options = {}) => {
    const response = await fetch(`${api}/v1/${route}`, { method, headers, ...options });
    if (!response.ok) throw new Error(`${method} ${route}: ${await response.text()}`);
    return Buffer.from(await response.arrayBuffer());
  };
  const json = async (route) => JSON.parse(await call('GET', route));
  return {
    call,
    json,
    get: (name, query = '') => call('GET', `items/${name}${query}`),
    publish: (name, body, query = '') => call('PUT', `items/${name}${query}`, { body }),
    withdraw: (name) => call('POST', `withdrawals/${name}`),
    copyOf: async (name) => (await json('status')).items.find((item) => item.name === name),
    listed: async (name) => (await json('list')).items.find((item) => item.name === name),
    /** Runs a command of `driftcast-agent`, by default the guest's own build of it. */
    command: (words, program = agent) => node([program, ...words, '--data', data]),
    async stop() {
      child.kill('SIGTERM');
      await child;
    },
  };
}

/** Starts a run with a node at each of `xs`, in a row. A radio reaches 20 m. The last `seats` nodes are for guests. */
export async function openRow(xs, seats, settings, { emulator, node, scratchFolder } = IN_A_TEST) {
  const folder = scratchFolder();
  const mobility = { model: 'static', positions: xs.map((x) => [x, 0]) };
  const scenario = { duration: 100, warmup: 0, mobility, demand: [], ...settings };
  writeFileSync(join(folder, 'row.json'), JSON.stringify(scenario));
  const flags = ['--clock', 'wall', '--agents', 'inline', '--seats', `${seats}`, '--out', 'run'];
  const run = node([emulator, 'run', 'row.json', ...flags], { cwd: folder });
  const [, address] = await listenTo(run)(/--emulator (\S+) --token-file/);
  const joining = ['--emulator', address, '--token-file', join(folder, 'run/token')];
  return {
    seat: (seat, agent, data = scratchFolder()) => startGuest(node, agent, data, [...joining, '--seat', `${seat}`]),
    async end() {
      run.kill('SIGINT');
      await run;
      return readSummary(join(folder, 'run'));
    },
  };
}

/** Guests run as devices do, with a catalogue if their release has one, and the scenario has no item of its own. */
export const AS_DEVICES = { access: { mode: 'ring' }, replication: { policy: 'fixed', initialReplicas: 0 } };
