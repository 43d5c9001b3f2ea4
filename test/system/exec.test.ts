import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { EMULATOR, eventually, isAlive, ROOT, readSummary, scratchFolder, serving } from '../fixtures/programs.ts';
import { describeNeeding } from '../fixtures/requirements.ts';

const AS_NOBODY = ['--reuid=65534', '--regid=65534', '--clear-groups'];
/** Under root the runs are `nobody`'s, if that user can read Node and the clone. */
const AS_USER =
  spawnSync('setpriv', [...AS_NOBODY, process.execPath, EMULATOR, '--version']).status === 0
    ? ['setpriv', ...AS_NOBODY]
    : [];
const row = (...xs) => ({ model: 'static', positions: xs.map((x) => [x, 0]) });

function driftcast(cwd, words, wrapper = []) {
  const [file, ...rest] = [...AS_USER, ...wrapper, process.execPath, EMULATOR, ...words];
  const child = execa(file, rest, { cwd, reject: false, timeout: 100_000, env: { HOME: cwd } });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await child;
  });
  return child;
}

function userFolder() {
  const folder = scratchFolder();
  chmodSync(folder, 0o777);
  return folder;
}

/** Starts a run in which every node runs this script. */
function start(scenario, script, flags = [], wrapper = []) {
  const cwd = userFolder();
  writeFileSync(join(cwd, 'nodes.json'), JSON.stringify({ mobility: row(0, 10), ...scenario }));
  writeFileSync(join(cwd, 'node.sh'), script);
  const run = join(cwd, 'run');
  const file = (node, name = 'output.log') => join(run, 'nodes', String(node), name);
  return {
    cwd,
    run,
    child: driftcast(cwd, ['run', 'nodes.json', '--exec', 'sh node.sh', '--out', 'run', ...flags], wrapper),
    output: (node) => (existsSync(file(node)) ? readFileSync(file(node), 'utf8') : ''),
    shell: (node, ...words) => driftcast(cwd, ['shell', 'run', String(node), ...words]),
  };
}

/** Every process that descends from this one. */
function descendantsOf(pid) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  return children.flatMap((child) => [Number(child), ...descendantsOf(child)]);
}

describeNeeding(['Linux', 'ip', 'unshare', 'setpriv', 'ping', 'curl', 'iperf3'], '--exec', () => {
  test('a node has its addresses, folder and variables, and reaches only its neighbours', async () => {
    const script = `
      echo $DRIFTCAST_NODE of $DRIFTCAST_NODES at $DRIFTCAST_ADDRESS in $DRIFTCAST_DIR and $(pwd)
      for to in 10.77.0.2 10.77.0.3 fe80::ff:fe00:1%wlan0; do ping -c 1 -w 2 $to >/dev/null && echo reached $to; done
      ping -c 2 -w 2 ff02::1%wlan0 | grep -o 'from fe80::ff:fe00:1'; exit $((DRIFTCAST_NODE * 3))`;
    const { child, run, output } = start({ duration: 8, mobility: row(0, 10, 50) }, script);
    const { exitCode, stdout, stderr } = await child;
    expect(exitCode).toBe(0);
    expect(stderr).toContain('cannot be replayed');
    expect(output(0)).toContain(`0 of 3 at 10.77.0.1 in ${run}/nodes/0 and ${run}/nodes/0\n`);
    expect(output(0)).toContain('reached 10.77.0.2\nreached fe80::ff:fe00:1%wlan0\nfrom fe80::ff:fe00:1');
    expect(stdout).toContain('1 ended with status 3');
    expect(readSummary(run).host.commands.statuses.slice(0, 2)).toEqual([0, 3]);
  });

  test("nodes cannot reach the machine's own loopback, and have no other interface or route", async () => {
    let visits = 0;
    const server = createServer((socket) => socket.end(`HTTP/1.0 200 OK\r\n\r\n${++visits}`));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close());
    const fetch = `curl --noproxy '*' -sm 2 127.0.0.1:${server.address().port}`;
    const { child, output } = start(
      { duration: 2 },
      `${fetch}; echo $?; ip -o link | cut -d ' ' -f 2 | cut -d @ -f 1; ip route | cut -d ' ' -f 1-3`,
    );
    await child;
    expect(output(0)).toBe('7\nlo:\nwlan0\n10.77.0.0/16 dev wlan0\n224.0.0.0/3 dev wlan0\n');
    expect((await execa('sh', ['-c', fetch])).stdout).toBe('1');
  });

  test('a crash kills daemons too, and a restart runs the command again in the same folder', async () => {
    const script =
      'flock -n lock echo free; setsid flock lock sleep 100 & sleep 0.5; ping -c 1 -w 3 10.77.0.1 | grep -o "1 received"';
    const faults = [
      { at: 3, crash: [1] },
      { at: 4, restart: [1] },
    ];
    const { child, output } = start({ duration: 9, faults }, script);
    await child;
    expect(output(1)).toBe('free\n1 received\n'.repeat(2));
  });

  test('on a hotspot, clients that cannot hear each other talk through an access point that runs nothing', async () => {
    const radio = { standard: '802.11g', hotspot: { accessPoint: 0, agent: false } };
    const { child, output } = start(
      { duration: 4, radio, mobility: row(15, 0, 30) },
      'echo ran; ping -c 1 -w 3 10.77.0.3',
    );
    await child;
    expect(output(0)).toBe('');
    expect(output(1)).toMatch(/ttl=64/);
  });

  test("a sender's queue fills and drops, and no more arrives than the air carries", async () => {
    const script =
      'if [ $DRIFTCAST_NODE = 0 ]; then iperf3 -s; else sleep 1; iperf3 -c 10.77.0.1 -u -b 30M -l 1000 -t 2 -J; fi';
    const { child, run, output } = start({ duration: 7 }, script);
    await child;
    expect(readSummary(run).channel.drops['queue-full']).toBeGreaterThan(1000);
    expect(JSON.parse(output(1)).end.sum_received.bits_per_second).toBeLessThan(5e6);
    expect(JSON.parse(output(1)).end.sum_received.bytes).toBeGreaterThan(500_000);
  });

  test('a command that fails everywhere ends the run with its output', async () => {
    expect(await start({ duration: 90 }, 'echo no such option; exit 2').child).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/failed on every node.*status 2.*\n.*no such option/),
    });
  });

  test.each(['SIGKILL', 'SIGINT'])('no process outlives %s, and then no shell can enter', async (signal) => {
    const { child, output, shell } = start({ duration: 90 }, 'setsid sleep 90 & echo up; exec sleep 90');
    await eventually('the commands', () => output(0) && output(1));
    expect(await shell(1, 'sh', '-c', 'ip -br address show wlan0; echo $DRIFTCAST_NODE; exit 7')).toMatchObject({
      exitCode: 7,
      stdout: expect.stringMatching(/10.77.0.2\/16.*\n1$/),
    });
    expect((await shell(2)).stderr).toContain('has no node 2');
    const processes = descendantsOf(child.pid);
    expect(processes.length).toBeGreaterThanOrEqual(9);
    child.kill(signal);
    await eventually('the end of all', () => !processes.some(isAlive));
    expect((await shell(1, 'true')).stderr).toContain('node 1 is not up');
  });

  test('where no namespace may be made, it says what to do', async () => {
    const limited = ['unshare', '-Ur', 'sh', '-c', 'echo 0 >/proc/sys/user/max_user_namespaces; exec "$@"', 'sh'];
    expect(await start({ duration: 5 }, 'true', [], limited).child).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('Raise user.max_user_namespaces'),
    });
    // A user with no id in its namespace is refused as one is where namespaces are blocked.
    expect((await start({ duration: 5 }, 'true', [], ['unshare', '-U']).child).stderr).toContain(
      'User namespaces are blocked',
    );
  });

  test('it warns if the machine did not keep up', async () => {
    const { child, output } = start({ duration: 4 }, 'echo up; exec ping -q -f -l 30000 -s 1400 -b 10.77.255.255');
    await eventually('the commands', () => output(0));
    expect((await child).stderr).toMatch(/did not keep up.* [1-9][\d,]* frames were lost before the channel/);
  });

  test('the live viewer and trace show its frames', async () => {
    const folder = scratchFolder();
    const flags = ['--set', 'nodes=2', '--set', 'area={width: 5, height: 5}', '--set', 'duration=5', '--out', folder];
    const { url, output } = await serving('run', ...flags, '--watch', '--exec', 'ping -c 2 10.77.0.1');
    const marks = async () => (await (await fetch(new URL('api/air?tile=0', url))).json()).marks ?? [];
    await eventually('frames in the viewer', async () => (await marks()).length > 3);
    await eventually('the end', () => output.stdout.includes('Results'));
    const { stdout } = await execa(process.execPath, [EMULATOR, 'trace', folder, '--node', '1']);
    expect(stdout).toMatch(/tx +data to node 0[\s\S]*the command ended with status 0/);
  });
});

describeNeeding(['Linux', 'ip', 'unshare', 'setpriv', 'ping', 'babeld', 'iperf3', 'tshark'], 'the examples', () => {
  async function example(name, ...flags) {
    const [cwd, path] = [userFolder(), join(ROOT, 'examples/exec', name)];
    expect(
      (await driftcast(cwd, ['run', `${path}.yaml`, '--exec', `sh ${path}.sh`, '--out', '.', ...flags])).exitCode,
    ).toBe(0);
    return cwd;
  }

  test('Babel routes TCP over three hops, and through another relay when one walks away', async () => {
    const run = await example('mesh', '--pcap');
    expect(readFileSync(join(run, 'nodes/3/output.log'), 'utf8')).toMatch(/ttl=62[\s\S]*iperf Done/);
    const checks = ['tcp', 'udp', 'ip'].flatMap((protocol) => ['-o', `${protocol}.check_checksum:TRUE`]);
    const read = async (filter, ...fields) =>
      (
        await execa(
          'tshark',
          [
            '-r',
            join(run, 'air.pcapng'),
            ...checks,
            '-Y',
            filter,
            '-T',
            'fields',
            ...fields.flatMap((field) => ['-e', field]),
          ],
          { lines: true },
        )
      ).stdout;
    const lastHops = await read('tcp.len > 1000 && wlan.ra == 02:00:00:00:00:00', 'tcp.stream', 'wlan.ta');
    expect([...new Set(lastHops)]).toEqual(['1\t02:00:00:00:00:01', '1\t02:00:00:00:00:04']);
    expect(await read('tcp.checksum.status == 0 || udp.checksum.status == 0 || _ws.malformed', 'frame.number')).toEqual(
      [],
    );
  });

  test('deployed agents share a folder over four hops', async () => {
    const fetched = join(await example('share'), 'nodes/4/manual');
    for (const name of readdirSync(join(ROOT, 'docs')).filter((file) => file.endsWith('.md')))
      expect(readFileSync(join(fetched, name)).equals(readFileSync(join(ROOT, 'docs', name))), name).toBe(true);
  });
});
