/** An agent that the emulator started. Hundreds run at once, so this path loads as little as it can. */
import { TOKEN_VARIABLE } from '../../src/wire/link.ts';
import { EmulatorLink } from './emulator-link.ts';
import { runInLockStep } from './lock-step-agent.ts';

export interface SpawnedSeat {
  port: number;
  seat: number;
}

export function spawnedArguments({ port, seat }: SpawnedSeat): string[] {
  return ['run', '--emulator', `127.0.0.1:${port}`, '--seat', String(seat), '--supervised'];
}

/** Recognises exactly the command line that `spawnedArguments` makes. */
export function parseSpawnedArguments(given: string[]): SpawnedSeat | null {
  const seat = { port: Number(given[2]?.split(':')[1]), seat: Number(given[4]) };
  return spawnedArguments(seat).join('\0') === given.join('\0') ? seat : null;
}

export async function runSpawnedAgent({ port, seat }: SpawnedSeat): Promise<void> {
  // The kernel closes this pipe however the emulator ends, so no agent outlives it.
  process.stdin.on('close', () => process.exit(0)).resume();
  const link = await EmulatorLink.open({ address: '127.0.0.1', port }, process.env[TOKEN_VARIABLE] ?? '');
  runInLockStep(link, await link.join(seat));
}
