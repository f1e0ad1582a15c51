import type { ValueBinding } from '../inversify/dependency.js';
import type { Cell, Provider, ScopeState, Source } from './records.js';
import { ancestorAt } from './scopes.js';

/** A cell that is not in its holder yet. */
export function newCell(provider: Provider, holder: ScopeState): Cell {
  return {
    provider,
    holder,
    state: 'empty',
    value: undefined,
    made: undefined,
    pending: undefined,
    isClosable: false,
    finished: 0,
    attempt: undefined,
    holds: undefined,
    waiters: undefined,
    used: undefined,
    fields: undefined,
    asked: undefined,
    isCircular: false,
    changes: undefined,
    snapshot: undefined,
    goodAt: 0,
    older: undefined,
  };
}

/** Makes a cell the one that its holder has for its provider. */
export function store(cell: Cell): Cell {
  (cell.holder.cells ??= new Map()).set(cell.provider.id, cell);
  return cell;
}

/** Takes a cell out of its holder, which may then build the value again. */
export function remove(cell: Cell): void {
  const { holder, provider, older } = cell;
  let newer = holder.cells?.get(provider.id);
  if (newer === cell) return void (older ? store(older) : holder.cells!.delete(provider.id));
  while (newer && newer.older !== cell) newer = newer.older;
  if (newer) newer.older = older;
}

/** All the cells of a scope, replaced ones too, or those of them that pass a test. */
export function cellsOf(scope: ScopeState, test?: (cell: Cell) => boolean): Cell[] {
  const cells: Cell[] = [];
  if (!scope.cells) return cells;
  for (const newest of scope.cells.values())
    for (let cell: Cell | undefined = newest; cell; cell = cell.older)
      if (!test || test(cell)) cells.push(cell);
  return cells;
}

/** Records that `asker` was given a cell's value, if `asker` is a scope's copy. Only a copy can go out of date. */
export function hold(asker: Cell | undefined, cell: Cell): void {
  if (!asker?.changes) return;
  if (asker.holds) asker.holds.push(cell);
  else asker.holds = [cell];
}

/** Whether a cell's constructor or factory is running at this moment, further up the call stack. */
export function isOnCallStack({ state, pending }: Cell): boolean {
  return state === 'loading' && !pending;
}

let lastFinished = 0;

export function markReady(cell: Cell, made: unknown, value: unknown): void {
  cell.made = made;
  cell.value = value;
  cell.pending = cell.waiters = undefined;
  cell.finished = ++lastFinished;
  // A cell that began to close while it was loading has its disposer waiting for this value.
  if (cell.state === 'loading') cell.state = 'ready';
}

export function markFailed(cell: Cell): void {
  cell.state = 'empty';
  cell.pending = cell.waiters = undefined;
}

/** For sorting cells, oldest first. One that is not finished counts as the newest. */
export function byCompletion(a: Cell, b: Cell): number {
  return Math.sign((a.finished || Infinity) - (b.finished || Infinity)) || 0;
}

/**
 * Writes a cell's value into inversify's own binding, if the cell is the one that the binding's container has. That is where
 * `unbind`, `snapshot` and a plain child container look for it.
 */
export function tellBinding(cell: Cell): void {
  const { provider, holder, state, pending, value } = cell;
  if (provider.lifetime !== 'inferred' || holder !== provider.home || holder.cells?.get(provider.id) !== cell)
    return;
  bindingOf(cell).cache =
    state === 'empty' || state === 'closed'
      ? { isRight: false, value: undefined }
      : { isRight: true, value: pending ?? value };
}

/** The cell of a singleton, once all the singletons that were loaded with it have succeeded. */
export function loadedCellOf(source: Source, scope: ScopeState): Cell | undefined {
  const cell = singletonHolderOf(source, scope)?.cells?.get(source.declared!.id);
  return cell?.attempt?.isLoaded ? cell : undefined;
}

/** The scope that holds a singleton: the one in which `loadSingletons` loaded it, or else its container. */
export function singletonHolderOf({ loadedAt, binder }: Source, scope: ScopeState): ScopeState | undefined {
  return loadedAt === undefined ? binder : ancestorAt(scope, loadedAt);
}

/** Whether a cell is a scope's own version of a service of inferred lifetime. */
export function isCopy({ provider, holder }: Cell): boolean {
  return provider.lifetime === 'inferred' && holder !== provider.home;
}

export function bindingOf({ provider }: Cell): ValueBinding {
  return provider.binding as ValueBinding;
}
