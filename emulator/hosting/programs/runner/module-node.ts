/** One start of a node from a module. It takes and gives lines, so that no object is ever shared with the emulator. */
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import type { Program } from '../../../../src/program/exchange.ts';

const FORM = 'Write: export default function () { return (wake) => ({ outputs: [], deadline: null }); }';

export type ModuleNode = (line: string) => string;

/** A mistake in the module's form, for which a stack trace would show only the runner. */
class WrongForm extends Error {}

/** The error from `import` does not say where the mistake is, and `node --check` does. */
async function placeOfSyntaxError(url: string): Promise<WrongForm | null> {
  const { execaSync } = await import('execa');
  const { exitCode, stderr } = execaSync(process.execPath, ['--check', fileURLToPath(url)], { reject: false });
  return exitCode === 1 ? new WrongForm(stderr.replace(/\s*Node\.js v.*\s*$/, '')) : null;
}

export async function startNode(url: string): Promise<ModuleNode> {
  const { default: start }: { default?: Program } = await import(url).catch(async (error: unknown) => {
    throw (error instanceof SyntaxError && (await placeOfSyntaxError(url))) || error;
  });
  if (typeof start !== 'function') throw new WrongForm(`The module's default export is not a function. ${FORM}`);
  const wake = await start();
  if (typeof wake !== 'function') throw new WrongForm(`The module's default export returned no function. ${FORM}`);
  return (line) => {
    const answer = wake(JSON.parse(line));
    // JSON would turn each of these into an answer that seems fine, or into no line at all.
    if (answer instanceof Promise) throw new WrongForm('A wake-up returned a promise. It must not be async.');
    if (typeof answer !== 'object' || answer === null || Array.isArray(answer))
      throw new WrongForm(`A wake-up returned ${inspect(answer)}. ${FORM}`);
    if (Number.isNaN(answer.deadline)) throw new WrongForm('A wake-up returned NaN as its deadline.');
    return JSON.stringify(answer);
  };
}

/** Sends all that the module prints, `console.log` included, to its error output, and ends at any uncaught error. */
export function divertOutput(write: (text: string) => void): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.write = (chunk: string | Uint8Array): boolean => {
      if (chunk.length > 0) write(typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString());
      return true;
    };
  }
  process.on('uncaughtException', (error) => {
    const text = error instanceof WrongForm ? error.message : inspect(error);
    const isOurs = (line: string): boolean => /^\s+at .*(node:|program-runner)/.test(line) && !line.endsWith('{');
    const lines = text.split('\n').filter((line) => !isOurs(line));
    write(`${lines.join('\n').replace(/\?instance=\d+/g, '')}\n`);
    process.exit(1);
  });
}
