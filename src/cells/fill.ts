import { ambient, buildFor, currentDisposer, currentFrame, withinAsync } from '../context/frames.js';
import { claim } from '../context/owners.js';
import { inContext } from '../errors.js';
import { nameOf } from '../keys/key.js';
import { cellsOf, hold, markFailed, markReady, newCell, store, tellBinding } from '../model/cells.js';
import { hasDisposers, isUnitOfWork, mustClose, noteMade } from '../model/disposers.js';
import { allUsedBy, edgesDeclared } from '../model/graph.js';
import type { Answer, Build, Cell, Plan, Provider, ScopeState } from '../model/records.js';
import { chainOf, disposedError } from '../model/scopes.js';
import { isObject, isThenable } from '../readonly/kinds.js';
import { join } from './join.js';

// The one way to build a value that is kept, and to hand it out. A singleton, a scoped service and a service of inferred
// lifetime differ only in which scope holds the cell.

/** Gives the value of a cell that is not empty, or a promise of it. */
export function take(cell: Cell, asking: Build): unknown {
  const { holder } = cell;
  if (cell.state === 'closed' || (holder.stage === 'closing' && isWithheld(holder) && hasDisposers(cell)))
    throw disposedError(holder);
  hold(asking.cell, cell);
  return cell.finished ? (asking.ready = cell.value) : join(cell, asking);
}

/** Whether the caller is shut out once this holder begins to close. A request or a job then serves only disposers. */
function isWithheld(holder: ScopeState): boolean {
  return isUnitOfWork(holder) && !currentDisposer();
}

/** Whether it is too late for a scope to build something that must be closed. */
export function isTooLate(answer: Answer, holder: ScopeState): boolean {
  if (holder.stage !== 'open') return holder.stage !== 'closing' || isWithheld(holder);
  let above = holder.parent;
  while (above && above.stage !== 'closing') above = above.parent;
  return above !== undefined && isWithheld(holder) && wouldHoldClosing(answer, holder, above);
}

/**
 * A request may go on while its container closes, as when a disposer waits for a server. But it must not come to hold
 * something that has begun to close.
 */
function wouldHoldClosing(answer: Answer, holder: ScopeState, above: ScopeState): boolean {
  const used = allUsedBy(holder, edgesDeclared(answer, 'all'));
  const hasBegun = ({ provider, state }: Cell): boolean =>
    (state === 'closing' || state === 'closed') && used.has(provider.id);
  return chainOf(above).some((each) => each.closing?.isEvicting || cellsOf(each, hasBegun).length > 0);
}

/** Puts a new cell in a holder. It takes over what is known of the cell whose place it takes, such as one that failed. */
export function openCell(provider: Provider, holder: ScopeState, replaced: Cell | undefined): Cell {
  const cell = newCell(provider, holder);
  if (replaced) {
    cell.used = replaced.used;
    cell.older = replaced.older;
  }
  return store(cell);
}

/** Hands a cell's value to nobody from now on. The value still closes with its holder. */
export function retire(cell: Cell): void {
  const { provider, holder } = cell;
  if (holder.cells?.get(provider.id) === cell) openCell(provider, holder, undefined).older = cell;
}

/** Builds the value of a new cell. The work is done in the cell's holder, out of reach of the asker's own values. */
export function fill(cell: Cell, make: Plan, asking: Build): unknown {
  const { holder, provider } = cell;
  const { loading } = asking;
  const build = buildFor(holder, cell, loading, asking.isAsync);
  if (holder === asking.scope) build.outer = asking;
  if (loading?.holder === holder) cell.attempt = loading.attempt;
  if (asking.cell) cell.waiters = [asking.cell];
  hold(asking.cell, cell);
  cell.state = 'loading';

  const outer = ambient.build;
  let made: unknown;
  try {
    ambient.build = build;
    made = mustFollow(cell, build) ? makeFollowed(make, build) : make(build);
  } catch (error) {
    markFailed(cell);
    throw error;
  } finally {
    ambient.build = outer;
  }
  if (made === build.ready || !isThenable(made)) return (asking.ready = finish(cell, made, build));

  asking.waitsFor = provider.lifetime === 'scoped' ? provider.key : build.waitsFor;
  return whenMade(cell, made, build);
}

function makeFollowed(make: Plan, build: Build): unknown {
  const { holder, provider } = build.cell!;
  // A timer that a shared service sets while it is built must not stay in the request that happened to ask first.
  return withinAsync(build, () => make(build), holder === provider.home ? undefined : holder);
}

function whenMade(cell: Cell, made: PromiseLike<unknown>, build: Build): Promise<unknown> {
  const pending = Promise.resolve(made).then(
    (arrived) => finish(cell, arrived, build),
    (error: unknown) => {
      markFailed(cell);
      throw error;
    },
  );
  // Whoever asked may have given up, and a failure that nobody waits for must not end the process.
  pending.catch(() => {});
  cell.pending = pending;
  mustClose(cell.holder);
  tellBinding(cell);
  return pending;
}

function finish(cell: Cell, made: unknown, build: Build): unknown {
  markReady(cell, made, made);
  noteMade(cell, build.given);
  const { declared, lifetime, key, binding } = cell.provider;
  if (!declared) {
    tellBinding(cell);
    return made;
  }
  try {
    if (declared.kind === 'service' && binding.type !== 'Instance') claim(made, build);
    // A scoped service is not shared, so it needs no facade.
    if (lifetime === 'scoped' && declared.kind === 'service' && isObject(made)) return made;
    return (cell.value = declared.sharing!.protectLoaded(made, key));
  } catch (error) {
    retire(cell);
    throw inContext(error, `${nameOf(key)} was being loaded`);
  }
}

/**
 * Whether the build must be put into the async context, so that what its code reads after an `await` goes to the holder,
 * and is seen as a dependency. That is not done without need, since on Node 20 it slows every promise of the process.
 */
function mustFollow(cell: Cell, { isAsync, loading }: Build): boolean {
  const { holder, provider } = cell;
  const { binding, factory } = provider;
  const hasOtherScopes = ambient.storage !== undefined || ambient.findTestContainer !== undefined;
  if (cell === loading) {
    const isElsewhere =
      hasOtherScopes || holder.parent !== undefined || (ambient.application ?? holder) !== holder;
    if (isElsewhere || binding.type !== 'ResolvedValue') return true;
    return binding.metadata.arguments.length > 0 && factory === 'async';
  }
  if (isAsync || loading || factory === 'async') return true;
  return hasOtherScopes
    ? currentFrame()?.scope !== holder
    : provider.lifetime === 'scoped' && factory !== undefined;
}
