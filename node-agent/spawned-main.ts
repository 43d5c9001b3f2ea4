/** The agent as the emulator spawns it: `main.ts` without the command line, which hundreds would parse for nothing. */
import './emulated/frugal-engine.ts';
import { parseSpawnedArguments, runSpawnedAgent } from './emulated/spawned-agent.ts';
import { reportError, UsageError } from './errors.ts';

const spawned = parseSpawnedArguments(process.argv.slice(2));
const running =
  spawned === null ? Promise.reject(new UsageError('only the emulator starts this file')) : runSpawnedAgent(spawned);
running.catch((error: unknown) => process.exit(reportError('driftcast-agent', error)));
