/** Runs a contact trace for some seeds, and prints what was solved beside the bounds of docs/mobility.md. */
import { Emulation } from '../emulator/emulation.ts';
import { loadScenario } from '../emulator/scenario/load.ts';
import { ContactBounds } from '../emulator/study/contact-bounds.ts';
import { messageOf, UsageError } from '../src/text/errors.ts';
import { columns, decimal, percent } from '../src/text/format.ts';

async function countsOf(source: string, sets: string[]): Promise<number[]> {
  const { scenario } = await loadScenario(source, sets);
  const bounds = new ContactBounds();
  const { summary, error } = await new Emulation(scenario, { observers: [bounds] }).run();
  if (error !== null) throw error;
  if (summary.contacts === undefined) throw new UsageError(`${source} has no contact trace as its mobility.file`);
  const { requests, connected, carried } = bounds.figures;
  return [requests, summary.requests.solved, connected, carried];
}

function rowOf(label: string, [requests = 0, ...counts]: number[]): string[] {
  return [label, decimal(requests), ...counts.map((count) => `${decimal(count)} (${percent(count / requests)})`)];
}

async function main([source, seeds, ...sets]: string[]): Promise<void> {
  if (source === undefined || !/^[1-9]\d*$/.test(seeds ?? ''))
    throw new UsageError('usage: tsx scripts/contact-bounds.ts SCENARIO SEEDS [KEY=VALUE ...]');
  const runs: number[][] = [];
  for (let seed = 1; seed <= Number(seeds); seed++) runs.push(await countsOf(source, [...sets, `seed=${seed}`]));
  const totals = runs.reduce((sums, counts) => sums.map((sum, index) => sum + counts[index]!));
  const rows = [...runs.map((counts, index) => rowOf(String(index + 1), counts)), rowOf('all', totals)];
  process.stdout.write(`${columns([['seed', 'requests', 'solved', 'connected', 'carried'], ...rows]).join('\n')}\n`);
}

await main(process.argv.slice(2)).catch((error: unknown) => {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = 1;
});
