import { currentDisposer, currentFrame } from '../context/frames.js';
import { untilDone, waitAtMost } from '../context/waiting.js';
import { unknownOptions, warnOnce } from '../errors.js';
import type { Closing, ScopeState } from '../model/records.js';
import { chainOf, isWithin } from '../model/scopes.js';
import type { DisposeOptions } from '../types/container.js';
import { beginClosing } from './closing.js';

export const DONE = Promise.resolve();

/** A disposer that awaits the `dispose()` which is waiting for that disposer is let go after this long. */
const REENTRY_MS = 500;

/** Closes what a scope holds, and ends it. Later calls wait for the first, and their signals count too. */
export function dispose(scope: ScopeState, options?: DisposeOptions): Promise<void> {
  if (options) unknownOptions('dispose()', options, ['signal', 'drain']).forEach(warnOnce);
  const { closing, stage } = scope;
  const signal = options?.signal;
  scope.isDoomed = true;
  if (closing) return joinClosing(scope, closing, signal);
  if (stage === 'disposed') return DONE;

  const first = options?.drain ? beginClosing(scope, true, callingWork()) : beginClosing(scope);
  if (!first) return DONE;
  const done = signal ? untilDone(first.done, signal, () => first.giveUp(signal.reason)) : first.done;
  return fromDisposer(scope, done);
}

function joinClosing(scope: ScopeState, closing: Closing, signal: AbortSignal | undefined): Promise<void> {
  if (scope.stage === 'open') {
    (closing.callers ??= []).push(...callingWork());
    closing.onLessWork?.();
  }
  const done = untilDone(closing.done, signal, () => closing.giveUp(signal!.reason)).catch(
    (error: unknown) => {
      if (signal?.aborted) throw error;
    },
  );
  return fromDisposer(scope, done);
}

/** The scopes that the calling code is part of. A drain does not wait for the requests, jobs and overlays among them. */
function callingWork(): ScopeState[] {
  const scope = currentFrame()?.scope;
  const chain = scope ? chainOf(scope) : [];
  // A request has several scopes if it has passed the middlewares of several containers.
  return [...chain, ...chain.flatMap(({ work }) => (work ? [work, ...(work.siblings ?? [])] : []))];
}

/**
 * A disposer that awaits `dispose()` would wait for itself. So if the calling disposer is still at work after a while, its
 * promise resolves early. If that disposer has ended by then, the promise waits for the whole closing.
 */
function fromDisposer(scope: ScopeState, done: Promise<void>): Promise<void> {
  const caller = currentDisposer();
  if (!caller || !isWithin(caller.holder, scope)) return done;
  const settled = done.catch(() => {});
  return waitAtMost(REENTRY_MS, settled).then(() => (caller.state === 'closing' ? undefined : done));
}

/** Closes what a request has built, and leaves its values readable for work that outlives the response. */
export function release(scope: ScopeState): Promise<void> {
  if (scope.closing) return scope.closing.done.catch(() => {});
  return (scope.stage === 'open' && beginClosing(scope)?.done) || DONE;
}
