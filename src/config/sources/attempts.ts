import { Fault } from '../fault.js';
import type { Settings } from '../options.js';

const FIRST_BACKOFF_MS = 250;
/** Bounds `Retry-After` too: a server must not hold up a start for an hour. */
const MAX_WAIT_MS = 5000;
/** Node fires a longer timer at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Runs `attempt` until it succeeds, fails for good or has no retries left. */
export async function withRetries<T>({ retries, signal }: Settings, attempt: () => Promise<T>): Promise<T> {
  for (let count = 1; ; count++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Fault) || error.details.retryAfterMs === undefined) throw error;
      if (count > retries) {
        const reason = count === 1 ? error.reason : `${error.reason} (${count} attempts)`;
        throw new Fault(error.code, reason, error.fix, error.details);
      }
      // The random part keeps processes that failed together from coming back together.
      const backoffMs = FIRST_BACKOFF_MS * 2 ** (count - 1) * (1 - Math.random() / 4);
      await sleep(Math.min(Math.max(backoffMs, error.details.retryAfterMs), MAX_WAIT_MS), signal);
    }
  }
}

/** Runs `work` under the time limit and the caller's signal. Its own signal fires at the end, to free what it opened. */
export async function withTimeLimit<T>(
  { timeoutMs, signal }: Settings,
  work: (ended: AbortSignal) => Promise<T>,
): Promise<T> {
  const end = new AbortController();
  const timeOut = async (): Promise<never> => {
    await sleep(Math.min(timeoutMs, MAX_TIMER_MS), end.signal);
    const reason = `it did not arrive in full within ${timeoutMs} ms`;
    throw new Fault('TIMEOUT', reason, 'Check the source, or raise timeoutMs', { retryAfterMs: 0 });
  };
  try {
    return await untilAborted(signal, () => Promise.race([work(end.signal), timeOut()]));
  } finally {
    end.abort();
  }
}

/** Rejects with the signal's reason as soon as it aborts, without waiting for `work`. */
export function untilAborted<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) return abort();
    signal?.addEventListener('abort', abort, { once: true });
    work()
      .finally(() => signal?.removeEventListener('abort', abort))
      .then(resolve, reject);
  });
}

async function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  try {
    await untilAborted(signal, () => new Promise((resolve) => (timer = setTimeout(resolve, ms))));
  } finally {
    clearTimeout(timer);
  }
}
