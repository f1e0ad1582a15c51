/** Waits for some work, but no longer than `ms` of real time. */
export async function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  const threads = globalThis.process?.getBuiltinModule?.('node:worker_threads');
  if (!threads)
    return void (await Promise.race([work, new Promise((resolve) => loadedTimeout(resolve, ms))]));

  // Test runners fake every timer, but not this wait. It does not keep the process alive, as an open port does.
  const { port1 } = new threads.MessageChannel();
  port1.ref();
  const { value } = Atomics.waitAsync(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms + 1);
  await Promise.race([work, value]);
  port1.close();
}

/** For a browser. It is taken before a test can fake it. */
const loadedTimeout = globalThis.setTimeout;

/** Calls `onAbort` if a signal has aborted, or aborts before some work ends. */
export async function untilDone<T>(
  work: Promise<T>,
  signal: AbortSignal | undefined,
  onAbort: () => void,
): Promise<T> {
  if (signal?.aborted) onAbort();
  signal?.addEventListener('abort', onAbort);
  try {
    return await work;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
