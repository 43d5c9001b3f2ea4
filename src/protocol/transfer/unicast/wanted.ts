/** Which chunks a fetch asks for: up to 64 by index, and then runs of further ones. */
import type { MessageOfKind } from '../../../wire/air.ts';
import { MAX_CHUNKS_PER_FETCH, MAX_CHUNKS_PER_ROUND, MAX_RUNS } from '../../../wire/limits.ts';

type Wanted = Pick<MessageOfKind<'fetch'>, 'chunks' | 'more'>;

/** Takes as many as fit of the indexes, which must rise. `more` says in turn how many to skip and how many to send. */
export function packWanted(indexes: Iterable<number>): Required<Wanted> {
  const chunks: number[] = [];
  const more: number[] = [];
  let count = 0;
  let next = 0;
  for (const index of indexes) {
    if (count++ === MAX_CHUNKS_PER_ROUND) break;
    if (chunks.length < MAX_CHUNKS_PER_FETCH) chunks.push(index);
    else if (index === next && more.length > 0) more[more.length - 1]!++;
    else if (more.length < 2 * MAX_RUNS && index - next <= 0xffff) more.push(index - next, 1);
    else break;
    next = index + 1;
  }
  return { chunks, more };
}

export function unpackWanted({ chunks, more = [] }: Wanted): number[] {
  const indexes = [...chunks];
  let next = chunks.at(-1)! + 1;
  for (let run = 0; run + 1 < more.length; run += 2) {
    next += more[run]!;
    for (const end = next + more[run + 1]!; next < end && indexes.length < MAX_CHUNKS_PER_ROUND; ) indexes.push(next++);
  }
  return indexes;
}
