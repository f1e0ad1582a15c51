import { ambient, outside } from '../context/frames.js';
import { inContext } from '../errors.js';
import { catchUpWithBindings, cellAtHome } from '../inference/inferred.js';
import { cellsOf, isOnCallStack } from '../model/cells.js';
import { dependentsOf, hasClosed, isUnitOfWork } from '../model/disposers.js';
import type { Cell, ScopeState } from '../model/records.js';
import { binds, changed, chainOf, disposedError, isContainer } from '../model/scopes.js';
import { closeOrder, isOpen, Uses } from './close-order.js';
import { Closer, type Steps } from './closer.js';

// The one way to close a scope. It is the same for a container, a request that has been answered and a failed start.

/** Begins to close a scope. If there is nothing to close or wait for, it ends the scope at once and gives nothing. */
export function beginClosing(scope: ScopeState, drains = false, callers?: ScopeState[]): Closer | undefined {
  const isBusy = scope.attempt || scope.dependents?.size || scope.twins || scope.siblings || drains;
  const open = isBusy ? undefined : openCellsOf(scope);
  if (open?.length === 0) return void leave(scope);

  // A disposer may call dispose() again, so this is on record before the first of them runs.
  const closer = (scope.closing = new Closer());
  closer.callers = callers;
  closer.run(closeScope(scope, closer, drains, open));
  return closer;
}

function openCellsOf(scope: ScopeState): Cell[] {
  if (binds(scope)) catchUpWithBindings(scope.container);
  return cellsOf(scope, isOpen);
}

function* closeScope(scope: ScopeState, closer: Closer, drains: boolean, open: Cell[] | undefined): Steps {
  // The signal's listeners belong to no request, even if a request has called dispose().
  if (isContainer(scope)) outside(() => scope.life?.abort());
  if (scope.attempt) yield* endAttempt(scope, closer);
  if (drains) yield* drain(scope, closer);

  // Reads still work while closing: disposers, and the requests that they wait for, need their singletons.
  if (scope.stage === 'open') scope.stage = 'closing';
  if (isContainer(scope) || scope.shape?.loads) changed(scope);
  // The later scopes of a request use the services of its first.
  if (scope.siblings?.some(isUnderWay)) yield* closeBelow(closer, scope.siblings.filter(isUnderWay));
  // While these steps wait, a service may be used for the first time.
  for (let opened = -1; opened !== scope.opened; open = undefined) {
    yield* closeCells(scope, closer, undefined, open);
    opened = scope.opened;
    if (scope.twins) yield* closeTwins(scope, closer);
    if (scope.dependents?.size && scope.isDoomed) yield* closeDependents(scope, closer, () => true);
    if (closer.abort) yield closer.lastTurn();
  }
  if (closer.abort) noteUnfinished(scope, closer);
  scope.closing = undefined;
  leave(scope);
  closer.report();
}

/** An overlay's twins close after its own services, whose disposers may use a twin or make one. */
function* closeTwins(overlay: ScopeState, closer: Closer): Steps {
  const twins = [...overlay.twins!.values()]
    .map(({ twin }) => twin)
    .filter(({ stage }) => stage !== 'disposed');
  for (const twin of twins) twin.isDoomed = true;
  yield* closeBelow(closer, twins);
}

function* endAttempt(scope: ScopeState, closer: Closer): Steps {
  // Not `if`: a caller whose start() failed may have started again at once.
  while (scope.attempt) {
    // Once the signal has aborted, the undoing of that start must not wait for ever either.
    scope.attempt.interrupt(
      inContext(disposedError(scope), 'start() was under way'),
      closer.abort !== undefined,
    );
    if (closer.abort) return;
    yield scope.attempt.done.catch(() => {});
  }
}

function* drain(scope: ScopeState, closer: Closer): Steps {
  while (!closer.abort && workUnderWay(scope, closer) > 0)
    yield new Promise<void>((resolve) => (closer.onLessWork = resolve));
  const left = workUnderWay(scope, closer);
  if (left > 0)
    closer.errors.push(
      new Error(`${left} of its requests and jobs had not ended when the signal aborted.`, closer.abort),
    );
}

/** Other closings that this one was waiting for are unfinished too: those of requests, and that of a failed start. */
function noteUnfinished(scope: ScopeState, { unfinished, abandoned = [] }: Closer): void {
  const known = new Set(unfinished);
  const cells = [
    ...[scope, ...dependentsOf(scope)].flatMap((each) => cellsOf(each)),
    ...abandoned.flatMap((closing) => closing.unfinished),
  ];
  for (const cell of new Set(cells)) if (cell.state === 'closing' && !known.has(cell)) unfinished.push(cell);
}

function workUnderWay(scope: ScopeState, { callers = [] }: Closer): number {
  const excused = new Set(
    callers.flatMap((each) => [each, ...[...(each.twins?.values() ?? [])].map(({ twin }) => twin)]),
  );
  return (
    scope.openWork -
    [...excused].filter((each) => each !== scope && isUnderWay(each) && chainOf(each).includes(scope)).length
  );
}

function isUnderWay(scope: ScopeState): boolean {
  return isUnitOfWork(scope) && (scope.stage === 'open' || scope.stage === 'closing');
}

/** Closes a scope's cells in turn, each before those that it uses. A failed start passes `only`, and waits for no build. */
export function* closeCells(
  scope: ScopeState,
  closer: Closer,
  only?: (cell: Cell) => boolean,
  known?: Cell[],
): Steps {
  let uses: Uses | undefined;
  // A disposer may use a service for the first time. Then the order is worked out again.
  for (let opened = -1; opened !== scope.opened; known = undefined) {
    const open = known ?? (only ? openCellsOf(scope).filter(only) : openCellsOf(scope));
    opened = scope.opened;
    // A constructor or a factory that is on the call stack has begun this closing. Its value will be there in a moment.
    if (open.some(isOnCallStack)) {
      yield Promise.resolve();
      opened = -1;
      continue;
    }
    for (const cell of closeOrder(scope, open)) {
      if (scope.dependents?.size)
        yield* closeDependents(scope, closer, (each) => (uses ??= new Uses()).has(each, cell.provider));
      if (opened !== scope.opened) break;
      if (isOpen(cell) && !isUnbound(cell) && closer.close(cell, !only || !cell.pending)) yield undefined;
    }
  }
}

/** Whether inversify has deactivated a service meanwhile, because a disposer has unbound it. */
function isUnbound(cell: Cell): boolean {
  const { provider, holder } = cell;
  if (provider.lifetime !== 'inferred' || holder !== provider.home) return false;
  return !provider.home.bindings.byId(provider.id) || cellAtHome(provider) !== cell;
}

/** Waits for the scopes below that are closing already, and closes the open requests and jobs for which `mustGo` holds. */
function* closeDependents(
  scope: ScopeState,
  closer: Closer,
  mustGo: (dependent: ScopeState) => boolean,
): Steps {
  const isEvicted = (each: ScopeState): boolean => !each.closing && isUnitOfWork(each) && mustGo(each);
  do {
    const dependents = dependentsOf(scope).filter((each) => each.closing || isEvicted(each));
    if (!dependents.length) return;
    closer.isEvicting = dependents.some(({ closing }) => !closing);
    yield* closeBelow(closer, dependents.reverse());
    closer.isEvicting = false;
  } while (!closer.abort);
}

/** Closes some scopes side by side. Their failures are this closing's to report, unless another call has begun theirs. */
function* closeBelow(closer: Closer, scopes: readonly ScopeState[]): Steps {
  const begun: Closer[] = [];
  const ends = scopes.map((each) => {
    if (each.closing) return each.closing.done.catch(() => {});
    const closing = beginClosing(each);
    if (closing) begun.push(closing);
    return closing?.done.catch(() => void closer.errors.push(...closing.errors));
  });
  if (!closer.abort) yield Promise.all(ends);
  // Their remaining disposers must be called now, before those of what they depend on.
  if (closer.abort && begun.length) {
    for (const closing of begun) closing.giveUp(closer.abort.cause);
    closer.abandoned = begun.concat(closer.abandoned ?? []);
    yield Promise.resolve().then();
  }
}

/** Ends a scope whose cells are closed. A disposed one lets go of all it has, since objects that outlive it point at it. */
function leave(scope: ScopeState): void {
  const wasUnderWay = isUnderWay(scope);
  hasClosed(scope);
  scope.stage = scope.isDoomed ? 'disposed' : 'released';
  if (wasUnderWay) {
    for (let above = scope.parent; above; above = above.parent) {
      above.openWork--;
      above.closing?.onLessWork?.();
    }
  }
  if (!scope.isDoomed) return;

  scope.overrides = [];
  scope.cells = scope.twins = scope.forwarders = undefined;
  changed(scope);
  if (scope.parent) scope.parent.children--;
  if (!isContainer(scope)) return;
  scope.snapshots.length = 0;
  for (const undo of scope.undoOnDispose.splice(0)) undo();
  if (ambient.application === scope) ambient.application = undefined;
}
