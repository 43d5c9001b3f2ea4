/** What `driftcast run` checks and says about the wall clock and agents started by hand. */
import { writeFileSync } from 'node:fs';
import { isIPv4 } from 'node:net';
import { WINDOW } from '../../src/protocol/relay/pgb.ts';
import type { Endpoint } from '../../src/system/udp.ts';
import { UsageError } from '../../src/text/errors.ts';
import { counted, timeSpan } from '../../src/text/format.ts';
import { printable, shellWord } from '../../src/text/printable.ts';
import { toSeconds } from '../../src/time.ts';
import type { RunFolder } from '../recording/results/run-folder.ts';
import type { Summary } from '../recording/results/summary.ts';
import type { Scenario } from '../scenario/schema.ts';
import type { RunFlags } from './run.ts';

/** In seconds. For unmodified programs, a longer lag is several times a frame's airtime. */
const BEARABLE_LAG = 0.004;

/** Returns where to listen. */
export function checkRealTime({ clock, seats, speed, listen }: RunFlags, scenario: Scenario): Endpoint {
  const { nodes, replication, items } = scenario;
  const address = listen === undefined || listen.host === 'localhost' ? '127.0.0.1' : listen.host;
  const onSeat = replication.initialNodes?.find((node) => node >= nodes - seats);
  if (!isIPv4(address))
    throw new UsageError('--listen takes an IPv4 address of this machine, or 0.0.0.0 for all of them');
  if (seats > 0 && clock !== 'wall')
    throw new UsageError('--seats needs --clock wall, since an agent started by hand keeps real time');
  if (seats > nodes) throw new UsageError(`--seats is ${seats}, but the scenario has only ${nodes} nodes`);
  if (onSeat !== undefined)
    throw new UsageError(`replication.initialNodes has node ${onSeat}, which --seats leaves empty at the start`);
  if (replication.initialReplicas > nodes - seats)
    throw new UsageError(`--seats leaves too few nodes for the ${replication.initialReplicas} initial replicas`);
  if (items !== undefined && seats === nodes) throw new UsageError('--seats leaves no node to publish the items');
  if (clock === 'wall' && speed !== 1 && speed !== Number.POSITIVE_INFINITY)
    throw new UsageError('--clock wall runs in real time, so it takes no --speed');
  return { address, port: listen?.port ?? 0 };
}

export function offerSeats(
  seats: number,
  { endpoint, token }: { endpoint: Endpoint; token: string },
  folder: RunFolder,
): void {
  if (seats === 0) return;
  writeFileSync(folder.file('token'), `${token}\n`, { flag: 'wx', mode: 0o600 });
  const command = `driftcast-agent run --emulator ${endpoint.address}:${endpoint.port} --token-file ${shellWord(folder.file('token'))}`;
  process.stderr.write(`To take a seat: ${printable(command)}\n`);
}

/** Past one window of PGB, a node hears too late that another has relayed, and the protocol behaves differently. */
export function lagWarning({ host: { lag, commands } }: Summary): string {
  const worst = lag === null ? 0 : Math.max(lag.p95, lag.agents.p95);
  if (commands !== undefined) {
    if (worst <= BEARABLE_LAG && commands.overruns === 0) return '';
    return (
      `warning: this machine did not keep up: the 95th percentile of lag is ${timeSpan(worst)}, and ` +
      `${counted(commands.overruns, 'frame')} were lost before the channel. Use fewer nodes, or less traffic.\n`
    );
  }
  if (worst <= toSeconds(WINDOW)) return '';
  return (
    `warning: this machine did not keep up: the 95th percentile of lag is ${timeSpan(worst)}, and relays are chosen within ` +
    `${timeSpan(toSeconds(WINDOW))}. Latencies and frame counts are too high. Use fewer nodes, or the virtual clock.\n`
  );
}
