/**
 * One start of one node: namespaces of its own for the network, processes, mounts and host name. Their first process is
 * a small shell script. When that is killed the kernel ends all the others, daemons too, and removes the interface. It
 * is killed when the emulator ends, in whatever way.
 */
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { macAddress } from '../../packets/addresses.ts';
import { type Child, startChild } from '../child.ts';
import { ErrorOutput } from '../error-output.ts';
import type { Backplane } from './backplane.ts';
import { nodeEnvironment, nodeFolder, OUTPUT_FILE, PID_FILE } from './node-folder.ts';
import { setUpFailure } from './system.ts';

/**
 * It writes `ready`, waits for a line, runs the command, and writes its status. Then it stays, for daemons and shells.
 * Its one extra route is for multicasts and 255.255.255.255. A mesh forwards through the interface that a packet came in
 * by, so redirects and the reverse-path filter are off.
 * Some containers refuse the mounts, which only `ps`, `/sys/class/net` and daemons' pid files need.
 */
const FIRST_PROCESS = `set -e
nsenter --net="$1" ip link add wlan0 address "$2" mtu 1500 gso_max_segs 1 netns 1 type $3
shift 3
setting() { for file in /proc/sys/net/$1; do [ ! -e "$file" ] || echo $2 >"$file"; done; }
setting 'ipv[46]/conf/all/forwarding' 1
setting 'ipv4/conf/*/*_redirects' 0
setting 'ipv4/conf/*/rp_filter' 0
setting 'ipv6/conf/*/accept_dad' 0
ip -batch - <<END
address add $DRIFTCAST_ADDRESS/16 broadcast + dev wlan0
link set lo up
link set wlan0 up
route add 224.0.0.0/3 dev wlan0
END
set +e
hostname "node-$DRIFTCAST_NODE"
mount -nt proc proc /proc
mount -nt sysfs sysfs /sys
case "$DRIFTCAST_DIR $*" in /run/* | *' /run/'*) ;; *) mount -nt tmpfs tmpfs /run ;; esac
echo ready
read -r go || exit
(exec "$@") </dev/null >>${OUTPUT_FILE} 2>&1
echo $?
cat`;

export interface NodeSetting {
  runFolder: string;
  nodes: number;
  command: readonly string[];
  backplane: Backplane;
}

export class NodeNamespaces {
  /** Settles when the interface is up. */
  readonly ready: Promise<void>;
  private readonly child: Child;
  private readonly pidFile: string;
  private isKilled = false;

  /** `exited` is told the command's status, which is 128 plus the signal's number if it was killed. */
  constructor(
    readonly node: number,
    readonly tunnel: number,
    { runFolder, nodes, command, backplane }: NodeSetting,
    exited: (status: number) => void,
  ) {
    const cwd = nodeFolder(runFolder, node);
    const { user, underlay } = backplane.namespaces;
    const mac = Buffer.from(macAddress(node)).toString('hex').replace(/..\B/g, '$&:');
    const words = [
      ...[`--user=${user}`, '--preserve-credentials', 'setpriv', '--pdeathsig=KILL'],
      ...['unshare', '--net', '--pid', '--mount', '--uts', '--ipc', '--fork', '--kill-child'],
      ...['sh', '-c', FIRST_PROCESS, 'driftcast', underlay, mac, backplane.linkType(tunnel), ...command],
    ];
    mkdirSync(cwd, { recursive: true });
    appendFileSync(join(cwd, OUTPUT_FILE), '');
    this.pidFile = join(cwd, PID_FILE);
    this.child = startChild('nsenter', words, { cwd, env: nodeEnvironment(runFolder, node, nodes), detached: true });
    const { process: started, ended } = this.child;
    const errors = new ErrorOutput();
    const isUp = new Promise<void>((resolve) => {
      if (started === null) return;
      started.stderr!.on('data', (text) => errors.add(String(text)));
      createInterface(started.stdout!).on('line', (line) => (line === 'ready' ? resolve() : exited(Number(line))));
    });
    this.ready = Promise.race([isUp, ended]).then((ending) => {
      if (this.isKilled) return;
      if (ending !== undefined) throw setUpFailure(`node ${node}`, ending, errors.lastWords);
      writeFileSync(this.pidFile, `${started!.pid}\n`);
    });
  }

  runCommand(): void {
    if (!this.isKilled) this.child.process!.stdin!.write('\n');
  }

  async kill(): Promise<void> {
    if (!this.isKilled) rmSync(this.pidFile, { force: true });
    this.isKilled = true;
    this.child.process?.kill('SIGKILL');
    await this.child.ended;
  }
}
