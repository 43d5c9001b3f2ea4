const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** A terminal and a wrapper such as npm may each pass on the same Ctrl-C. */
const SAME_KEYPRESS_MS = 1000;

/** Aborts at Ctrl-C, so that the work so far can be saved. A later Ctrl-C ends the program at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  for (const name of SIGNALS) {
    process.on(name, () => {
      if (!controller.signal.aborted) firstAt = performance.now();
      else if (performance.now() - firstAt > SAME_KEYPRESS_MS) process.exit(1);
      controller.abort();
    });
  }
  return controller.signal;
}
