import { Fault } from '../fault.js';
import type { Settings } from '../options.js';

const FIRST_BACKOFF_MS = 250;
/** The longest wait between attempts, even if `Retry-After` asks for more: a server must not hold up a start for an hour. */
const MAX_WAIT_MS = 5000;
/** The longest delay that `setTimeout` takes. With a longer one it fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Work that can be cut short. `ended` aborts on success, failure or time-out, so that the work closes what it opened. */
export type Work<T> = (ended: AbortSignal) => Promise<T>;

/** Runs `attempt` until it succeeds, fails for good or has no retries left. */
export async function withRetries<T>({ retries, signal }: Settings, attempt: () => Promise<T>): Promise<T> {
  for (let count = 1; ; count++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Fault) || error.details.retryAfterMs === undefined) throw error;
      if (count > 1) error.message = error.message.replace('. ', ` (${count} attempts). `);
      if (count > retries) throw error;
      // The random part keeps processes that failed together from coming back together.
      const backoffMs = FIRST_BACKOFF_MS * 2 ** (count - 1) * (1 - Math.random() / 4);
      const waitMs = Math.min(Math.max(backoffMs, error.details.retryAfterMs), MAX_WAIT_MS);
      await untilAborted(signal, (ended) => sleep(waitMs, ended));
    }
  }
}

export function withTimeLimit<T>({ timeoutMs, signal }: Settings, work: Work<T>): Promise<T> {
  const message = `it did not arrive in full within ${timeoutMs} ms. Check the source, or raise timeoutMs.`;
  const timeOut: Work<never> = async (ended) => {
    await sleep(Math.min(timeoutMs, MAX_TIMER_MS), ended);
    throw new Fault('TIMEOUT', message, { retryAfterMs: 0 });
  };
  return untilAborted(signal, (ended) => Promise.race([work(ended), timeOut(ended)]));
}

/** Rejects with the signal's reason as soon as it aborts, without waiting for `work`. */
export function untilAborted<T>(signal: AbortSignal | undefined, work: Work<T>): Promise<T> {
  const end = new AbortController();
  return new Promise<T>((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) return abort();
    signal?.addEventListener('abort', abort);
    end.signal.onabort = () => signal?.removeEventListener('abort', abort);
    work(end.signal).then(resolve, reject);
  }).finally(() => end.abort());
}

function sleep(ms: number, ended: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    ended.addEventListener('abort', () => clearTimeout(timer));
  });
}
