import { inContext } from '../errors.js';
import { ambient } from '../scopes/active.js';
import { disposedError, isContainer, type ScopeState } from '../scopes/state.js';
import { openIn } from './close-order.js';
import { closeAll, newOutcome, report } from './close.js';
import { releasesWithin } from './release.js';
import { untilDone, waitAtMost } from './waiting.js';

const DONE = Promise.resolve();
const AT_ONCE: ScopeState['disposal'] = { done: DONE, giveUp() {} };

/** Closes what a scope holds, and ends it. Later calls wait for the first, and their signals count too. */
export function dispose(scope: ScopeState, signal?: AbortSignal): Promise<void> {
  const isFirst = !scope.disposal;
  if (isFirst && holdsNothing(scope)) {
    scope.disposal = AT_ONCE;
    end(scope);
    return DONE;
  }
  const { done, giveUp } = scope.disposal ?? begin(scope);
  return untilDone(done, signal, () => giveUp(signal!.reason)).catch((error: unknown) => {
    if (isFirst || signal?.aborted) throw error;
  });
}

/** Most requests build nothing to keep, and end with no promise of their own. */
function holdsNothing(scope: ScopeState): boolean {
  if ((isContainer(scope) && scope.attempt) || releasesWithin(scope).length) return false;
  return (!scope.instances && !scope.binds) || !openIn(scope).length;
}

function begin(scope: ScopeState): NonNullable<ScopeState['disposal']> {
  let abort: { cause: unknown } | undefined;
  let wake!: () => void;
  const aborted = new Promise<void>((resolve) => (wake = resolve));
  const wait = (work: Promise<unknown>): Promise<unknown> => Promise.race([work, aborted]);

  const close = async (): Promise<void> => {
    // Not `if`: a caller whose start() failed may have started again at once.
    while (isContainer(scope) && scope.attempt && !abort) {
      scope.attempt.interrupt(inContext(disposedError(), 'start() was under way'));
      await wait(scope.attempt.done.catch(() => {}));
    }
    // Reads still work while closing: disposers, and the requests that they wait for, need their singletons.
    scope.enter('closing');
    const calls: Promise<void>[] = [];
    const outcome = newOutcome();
    // Requests' copies depend on what is closed here. More may end meanwhile, as when a disposer closes the server.
    const requests = (): Promise<unknown> => Promise.all(releasesWithin(scope).map(({ done }) => done));
    if (releasesWithin(scope).length) await wait(requests());
    await closeAll(scope, outcome, (call) => (calls.push(call), wait(call.then(requests))));
    // The disposers that were called after the abort get one turn of the event loop.
    if (abort) {
      await waitAtMost(0, Promise.all(calls));
      for (const release of releasesWithin(scope))
        for (const open of release.outcome.unfinished) outcome.unfinished.add(open);
    }
    end(scope);
    report(outcome, abort);
  };
  const giveUp = (cause: unknown): void => {
    abort ??= { cause };
    wake();
  };
  // A disposer may call dispose() again, so this is on record before the first of them runs.
  let settle!: (outcome: Promise<void>) => void;
  const disposal = (scope.disposal = { done: new Promise<void>((resolve) => (settle = resolve)), giveUp });
  settle(close());
  return disposal;
}

/** Lets go of all that a scope has, since objects and async work that outlive it still point at it. */
function end(scope: ScopeState): void {
  scope.overrides = [];
  scope.instances = undefined;
  scope.enter('disposed');
  scope.refresh();
  if (!isContainer(scope)) return;
  scope.snapshots.length = 0;
  for (const undo of scope.undoOnDispose.splice(0)) undo();
  if (ambient.application === scope) ambient.application = undefined;
}
