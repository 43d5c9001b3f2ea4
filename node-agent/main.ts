#!/usr/bin/env node
import { parseSpawnedArguments, runSpawnedAgent } from './emulated/spawned-agent.ts';
import { reportError } from './errors.ts';

async function main(): Promise<void> {
  const spawned = parseSpawnedArguments(process.argv.slice(2));
  if (spawned !== null) return runSpawnedAgent(spawned);
  const { runCommand } = await import('./cli.ts');
  return runCommand(process.argv);
}

main().catch((error: unknown) => process.exit(reportError('driftcast-agent', error)));
