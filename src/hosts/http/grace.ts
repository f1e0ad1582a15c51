/** What each running grace timer will call. */
const waiting = new Set<() => void>();

const expireAll = (): void => waiting.forEach((expire) => expire());

/**
 * Calls `callback` after `graceMs`, and gives a function that cancels the call. The timer does not keep the process
 * alive. If the process runs out of work first, no handler is left that could end a response, so the call comes then.
 */
export function afterGrace(graceMs: number, callback: () => void): () => void {
  const timer = setTimeout(expire, graceMs).unref();
  if (!waiting.size) process.on('beforeExit', expireAll);
  waiting.add(expire);

  function cancel(): void {
    clearTimeout(timer);
    waiting.delete(expire);
    if (!waiting.size) process.off('beforeExit', expireAll);
  }

  function expire(): void {
    cancel();
    callback();
  }

  return cancel;
}

/** `setTimeout` takes anything longer for 1 ms. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** Gives the `graceMs` option, with `Infinity` for none. A bad value would make the timer fire at once. */
export function checkedGrace(graceMs: unknown = Infinity): number {
  if (typeof graceMs === 'number' && graceMs >= 0 && (graceMs <= LONGEST_DELAY || graceMs === Infinity))
    return graceMs;
  throw new TypeError(
    `The graceMs of scopePerRequest() must be a number of milliseconds from 0 to ${LONGEST_DELAY}. Leave it out to wait for ever.`,
  );
}
