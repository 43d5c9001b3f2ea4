/** What a run's processes take from the machine, and what to tell a user whose machine refuses it. */

export const MEGABYTE = 1024 * 1024;
/** An agent's share of memory at the end of a long run, with the kernel's tables for it. */
export const BYTES_PER_AGENT = 18 * MEGABYTE;
/** For the link, the logs, the watchdog, and the pipes of a process that is being started. */
const SPARE_DESCRIPTORS = 20;
/** More than Node holds by itself, for when they cannot be counted. */
export const OWN_DESCRIPTORS = 32;
/** Node's threads, without the four that it starts for reading files. */
const NODE_THREADS = 7;

/** The emulator's descriptors for one process, and that process's threads. A command may have more. */
const FOOTPRINTS = {
  agent: { descriptors: 1, threads: NODE_THREADS },
  module: { descriptors: 3, threads: NODE_THREADS + 4 },
  command: { descriptors: 3, threads: 1 },
};

/** A run's processes: Driftcast's agents, or a `--program` of either kind. */
export interface Crowd {
  kind: keyof typeof FOOTPRINTS;
  count: number;
}

export const descriptorsFor = ({ kind, count }: Crowd): number =>
  count * FOOTPRINTS[kind].descriptors + SPARE_DESCRIPTORS;

/** The watchdog's are included. */
export const threadsFor = ({ kind, count }: Crowd): number => count * FOOTPRINTS[kind].threads + NODE_THREADS;

export const gigabytes = (bytes: number): string => `${(bytes / MEGABYTE / 1024).toFixed(1)} GB`;

/** What needs no higher limit. It completes a sentence. */
export const wayOut = ({ kind }: Crowd): string =>
  kind === 'command' ? 'use fewer nodes' : 'add --agents inline, which gives the same results in one process';

/** Names the limit that the words of a failed start, or of a process that died, point to. Null if there is none. */
export function adviceOn(words: string, crowd: Crowd): string | null {
  const descriptors = descriptorsFor(crowd) + OWN_DESCRIPTORS;
  const otherwise = `or ${wayOut(crowd)}`;
  if (/\bEMFILE\b|too many open files/.test(words))
    return `The limit on open files is too low: raise it with ulimit -n ${descriptors} or more, ${otherwise}`;
  if (/\bENFILE\b/.test(words))
    return `The whole system is out of open files: raise fs.file-max (kern.maxfiles on macOS), ${otherwise}`;
  if (/spawn .*EAGAIN|(pthread|uv_thread)_create|(cannot|can't) fork|fork: /i.test(words)) {
    return (
      `The system allows no more processes, and the run needs room for at least ${threadsFor(crowd)}, counting ` +
      `threads: raise ulimit -u or the container's pids.max, ${otherwise}`
    );
  }
  if (!/\bENOMEM\b|out of memory|cannot allocate memory|bad_alloc/i.test(words)) return null;
  const need = crowd.kind === 'command' ? '' : `, and the run needs about ${gigabytes(crowd.count * BYTES_PER_AGENT)}`;
  return `Memory has run out${need}: free some, raise ulimit -v or the container's limit, ${otherwise}`;
}
