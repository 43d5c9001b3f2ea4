import { pino } from 'pino';
import { TOKEN_VARIABLE } from '../src/wire/link.ts';
import { createProgram, numberOption } from './command-line.ts';
import { EmulatorLink } from './emulated/emulator-link.ts';
import { runInLockStep } from './emulated/lock-step-agent.ts';
import { UsageError } from './errors.ts';

export async function runCommand(argv: string[]): Promise<void> {
  const program = createProgram('driftcast-agent', 'One Driftcast node.');
  program
    .command('run')
    .description('run the node')
    .requiredOption('--emulator <host:port>', `join an emulator's run, with its token in ${TOKEN_VARIABLE}`)
    .option('--seat <node>', 'the node to play', numberOption(0, 0xffff_ffff, 'whole'))
    .action(async (options: { emulator: string; seat?: number }) => {
      const [, address, port] = /^([\d.]+):(\d{1,5})$/.exec(options.emulator) ?? [];
      if (address === undefined) throw new UsageError('--emulator takes ADDRESS:PORT, such as 127.0.0.1:40000');
      const link = await EmulatorLink.open({ address, port: Number(port) }, process.env[TOKEN_VARIABLE] ?? '');
      const welcome = await link.join(options.seat ?? null);
      pino(process.stderr).info({ seat: welcome.seat }, 'joined the run');
      runInLockStep(link, welcome);
    });
  await program.parseAsync(argv);
}
