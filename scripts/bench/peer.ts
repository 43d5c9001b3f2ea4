/** Runs another simulator, and says what it cost. */
import { execa } from 'execa';

export interface PeerRun {
  counts: number[];
  cpuSeconds: number;
}

/** The command ends by printing `counts` and its numbers. */
export async function runPeer(...command: (string | number)[]): Promise<PeerRun> {
  const timed = ['-c', 'TIMEFORMAT="cpu %U %S"; time "$@"', 'bash', ...command.map(String)];
  const { stdout, stderr } = await execa('bash', timed, { env: { LC_ALL: 'C' } });
  const [, user, system] = /^cpu (\S+) (\S+)$/m.exec(stderr)!;
  const counts = /^counts (.+)$/m.exec(stdout)![1]!.split(' ').map(Number);
  return { counts, cpuSeconds: Number(user) + Number(system) };
}
