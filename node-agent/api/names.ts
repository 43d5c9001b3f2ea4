import { UsageError } from '../../src/text/errors.ts';
import { isName } from '../../src/wire/air.ts';
import { MAX_NAME_BYTES } from '../../src/wire/limits.ts';

/** A name as a user gave it, in the form it has on the air. Systems differ in how they type é; the name must not. */
export function checkedName(given: string): string {
  const name = given.normalize('NFC');
  if (/[\p{Cc}\p{Cs}]/u.test(name)) throw new UsageError('a name must not contain control characters');
  if (!isName(name))
    throw new UsageError(`a name must have 1 to ${MAX_NAME_BYTES} bytes; this one has ${Buffer.byteLength(name)}`);
  return name;
}
