/** Builds a program for ns-3. */
import { join } from 'node:path';
import { execa } from 'execa';

export const NO_NS3 = 'skipped, since ns-3 or g++ is not installed (Debian: apt-get install libns3-dev g++)';

const LIBRARIES = ['wifi', 'propagation', 'mobility', 'network', 'core'].map((name) => `-lns3-${name}`);

export async function hasNs3(): Promise<boolean> {
  const input = '#include <ns3/wifi-mode.h>\n';
  return !(await execa('g++', ['-std=c++17', '-E', '-x', 'c++', '-'], { input, stdout: 'ignore', reject: false }))
    .failed;
}

/** Returns the path of the program, which is in `folder`. */
export async function compileForNs3(source: string, folder: string): Promise<string> {
  const program = join(folder, 'ns3-job');
  await execa('g++', ['-std=c++17', '-O2', join(import.meta.dirname, source), '-o', program, ...LIBRARIES]);
  return program;
}
