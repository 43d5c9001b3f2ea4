/** Runs ns-2, and says what it cost. */
import { join } from 'node:path';
import { execa } from 'execa';

export const NO_NS2 = 'skipped, since ns-2 is not installed (Debian: apt-get install ns2)';

export async function hasNs2(): Promise<boolean> {
  return !(await execa('bash', ['-c', 'command -v ns'], { reject: false })).failed;
}

/** A coordinate for ns-2, which refuses a destination on the border of its grid. */
export function inside(metres: number): string {
  return (metres + 0.5).toFixed(4);
}

/** The script ends by printing `counts` and its numbers. */
export async function runNs2(
  script: string,
  ...args: (string | number)[]
): Promise<{ counts: number[]; cpuSeconds: number }> {
  const command = ['ns', join(import.meta.dirname, script), ...args.map(String)];
  const { stdout, stderr } = await execa('bash', ['-c', 'TIMEFORMAT="cpu %U %S"; time "$@"', 'bash', ...command], {
    env: { LC_ALL: 'C' },
  });
  const [, user, system] = /^cpu (\S+) (\S+)$/m.exec(stderr)!;
  const counts = /^counts (.+)$/m.exec(stdout)![1]!.split(' ').map(Number);
  return { counts, cpuSeconds: Number(user) + Number(system) };
}
