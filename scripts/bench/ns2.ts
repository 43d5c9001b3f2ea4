/** Runs ns-2, and says what it cost. */
import { join } from 'node:path';
import { execa } from 'execa';
import { type PeerRun, runPeer } from './peer.ts';

export const NO_NS2 = 'skipped, since ns-2 is not installed (Debian: apt-get install ns2)';

export async function hasNs2(): Promise<boolean> {
  return !(await execa('bash', ['-c', 'command -v ns'], { reject: false })).failed;
}

export function runNs2(script: string, ...args: (string | number)[]): Promise<PeerRun> {
  return runPeer('ns', join(import.meta.dirname, script), ...args);
}
