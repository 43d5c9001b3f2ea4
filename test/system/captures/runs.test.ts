import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readLines } from '../../fixtures/logged-run.ts';
import { project, RUN } from '../../fixtures/own-code-project.ts';
import { driftcast, eventually, runToEnd, scratchFolder, withoutHost } from '../../fixtures/programs.ts';
import { describeNeeding } from '../../fixtures/requirements.ts';
import { FAULTY, tshark } from './tshark.ts';

const settings = (...pairs) => ['paper', '--agents', 'inline', ...pairs.flatMap((pair) => ['--set', pair])];
const SHORT_RUN = settings('duration=30', 'warmup=0', 'replication.initialReplicas=10', 'replication.storageTime=10');
const CHECKSUMS = 'wlan.fcs.status == 1 && (!udp || (ip.checksum.status == 1 && udp.checksum.status == 1))';
const [DATA, ACK] = ['0x0020', '0x001d'];

describeNeeding(['tshark'], 'driftcast run --pcap', () => {
  test('gives a sound capture of 320 nodes that agrees with the summary and the log', async () => {
    const { summary, folder } = await runToEnd(...SHORT_RUN, '--pcap', '--log');
    const capture = join(folder, 'air.pcapng');
    const labels = ['kind', 'request', 'transfer', 'sender'].map((name) => `driftcast.${name}`);
    const rows = await tshark(capture, ['wlan.fc.type_subtype', 'frame.number', 'frame.time_epoch', ...labels], {
      filter: `${CHECKSUMS} && !(${FAULTY})`,
    });
    const count = (type) => rows.filter((row) => row['wlan.fc.type_subtype'] === type).length;
    expect(summary.scenario.nodes).toBe(320);
    expect({ frames: count(DATA), acks: count(ACK) }).toEqual({
      frames: summary.channel.frames,
      acks: summary.channel.acks,
    });

    const events = readLines(join(folder, 'events.ndjson'));
    const sent = events.filter(({ event }) => event === 'tx');
    expect(rows.map(Object.values)).toEqual(
      sent.map(({ frame, t, message, request = '', transfer = '', node }) =>
        message === 'ack'
          ? [ACK, `${frame + 1}`, t.toFixed(9), '', '', '', '']
          : [DATA, `${frame + 1}`, t.toFixed(9), message, request, transfer, `${node}`],
      ),
    );
    expect(sent.some(({ message }) => message === 'verdict')).toBe(true);

    const { request, node } = events.find(({ event, hops }) => event === 'content' && hops > 1);
    const query = `driftcast.kind == "query" && driftcast.sender == ${node}`;
    const reply = `driftcast.kind == "reply" && driftcast.receiver == ${node}`;
    const found = await tshark(capture, ['driftcast.kind'], {
      filter: `driftcast.request == "${request}" && ((${query}) || (${reply}))`,
    });
    expect([...new Set(found.flatMap(Object.values))]).toEqual(['query', 'reply']);
  });

  test('leaves the run unchanged, and writes the same bytes each time', async () => {
    const plain = await runToEnd(...SHORT_RUN);
    const [first, second] = [await runToEnd(...SHORT_RUN, '--pcap'), await runToEnd(...SHORT_RUN, '--pcap')];
    expect(first.summary.digest).toBe(plain.summary.digest);
    expect(withoutHost(first.summary)).toEqual(withoutHost(plain.summary));
    const [one, other] = [first, second].map(({ folder }) => readFileSync(join(folder, 'air.pcapng')));
    expect(one.equals(other)).toBe(true);
  });

  test('leaves a capture that opens when the run is killed', async () => {
    const folder = join(scratchFolder(), 'run');
    const capture = join(folder, 'air.pcapng');
    // Too few frames to fill the file's buffer while the test waits, so only the timed flush can write them.
    const trickle = settings('nodes=2', 'demand=[]', 'traffic=[{from: 0, to: broadcast, bytes: 10, rate: 20}]');
    const run = driftcast('run', ...trickle, '--speed', '1', '--pcap', '--out', folder);
    const hasFrames = () => statSync(capture, { throwIfNoEntry: false })?.size > 1000;
    await eventually('the first frames', () => hasFrames() || run.exitCode !== null);
    run.kill('SIGKILL');
    const { signal, stderr } = await run;
    expect(signal, stderr).toBe('SIGKILL');
    expect((await tshark(capture, [], { filter: CHECKSUMS })).length).toBeGreaterThan(5);
  });
});

describeNeeding(['tshark'], "a program's capture", () => {
  test('is not dissected as Driftcast', async () => {
    const { say, path } = project();
    await say(`${RUN} --pcap`);
    const frames = JSON.stringify(await tshark(path('mine/air.pcapng'), ['frame.protocols', 'udp.dstport']));
    expect(frames.match(/udp:data.*?47476/g)).toHaveLength(2);
  });
});
