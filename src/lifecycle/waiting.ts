/** Taken before a test can fake it. */
const loadedTimers = { setTimeout: globalThis.setTimeout, clearTimeout: globalThis.clearTimeout };

/** Waits for some work, but no longer than `ms` of real time. */
export function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  // Jest can fake the global timers before this module loads, but leaves Node's module alone. Others fake both, later.
  const clocks = [loadedTimers, globalThis.process?.getBuiltinModule?.('node:timers') ?? loadedTimers];
  return new Promise((resolve) => {
    for (const { setTimeout, clearTimeout } of clocks) {
      const timer = setTimeout(resolve, ms);
      void work.then(() => resolve(clearTimeout(timer)));
    }
  });
}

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
