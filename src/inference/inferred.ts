import { fill, isTooLate, openCell, take } from '../cells/fill.js';
import { unlessMoved } from '../cells/moved.js';
import { buildFor } from '../context/frames.js';
import type { ValueBinding } from '../inversify/dependency.js';
import { bindingOf, isOnCallStack, tellBinding } from '../model/cells.js';
import { providerOf } from '../model/providers.js';
import type { Answer, Build, Cell, ContainerState, Plan, Provider, ScopeState } from '../model/records.js';
import { ancestorAt, disposedError } from '../model/scopes.js';
import { shapeOf } from '../model/shapes.js';
import { currentCopy, openCopy } from './copies.js';
import { holderOf } from './holders.js';
import { warnOfCopy } from './warning.js';

/** The plan of a binding with `inSingletonScope()`, for the scopes of one shape. */
export function inferredPlan(answer: Answer, make: Plan): Plan {
  const { home, id } = answer.provider;
  const binding = answer.provider.binding as ValueBinding;
  let depth: number | undefined;
  /** The cell in the binding's own container, if that is the holder. */
  let shared: Cell | undefined;
  return (build) => {
    const { cache } = binding;
    if (shared?.state === 'ready' && cache.isRight && shared.value === cache.value)
      return take(shared, build);
    const holder = ancestorAt(build.scope, (depth ??= holderOf(answer, build.scope).depth));
    const value = valueIn(holder, answer, make, build);
    if (holder === home) shared = home.cells?.get(id);
    return value;
  };
}

/** Gives the value of a binding with `inSingletonScope()` for a scope: an ancestor's if it can, else its own copy. */
export function inferredValue(answer: Answer, make: Plan, asking: Build): unknown {
  return valueIn(holderOf(answer, asking.scope), answer, make, asking);
}

function valueIn(holder: ScopeState, answer: Answer, make: Plan, asking: Build): unknown {
  const known = cellIn(holder, answer.provider);
  if (known?.finished) return take(known, asking);
  return (holder === asking.scope ? obtain : obtainAbove)(answer, holder, known, make, asking);
}

/** Building in an ancestor may reveal a dependency on one of the asker's overrides. Then the value belongs further down. */
function obtainAbove(
  answer: Answer,
  holder: ScopeState,
  known: Cell | undefined,
  make: Plan,
  asking: Build,
): unknown {
  const hasMoved = (): boolean => holderOf(answer, asking.scope) !== holder;
  const again = (): unknown => {
    const asker = asking.cell;
    const isOther = (held: Cell): boolean =>
      held.holder !== holder || held.provider.id !== answer.provider.id;
    if (asker) asker.holds = asker.holds?.filter(isOther);
    return inferredValue(answer, make, asking);
  };
  return unlessMoved(() => obtain(answer, holder, known, make, asking), hasMoved, again);
}

function cellIn(holder: ScopeState, provider: Provider): Cell | undefined {
  return holder === provider.home ? cellAtHome(provider) : currentCopy(provider, holder);
}

/** Joins the build that is under way in a holder, or starts one. */
function obtain(
  answer: Answer,
  holder: ScopeState,
  known: Cell | undefined,
  make: Plan,
  asking: Build,
): unknown {
  if (known && known.state !== 'empty') return take(known, asking);
  const { provider } = answer;
  if (
    isTooLate(answer, holder) &&
    holder.container.bindings.deactivations(provider.binding as ValueBinding).length
  )
    throw disposedError(holder);
  if (holder === provider.home) return buildAtHome(provider, make, asking);

  if (known?.isCircular) return fromAbove(answer, holder, make, asking);
  const copy = openCopy(provider, holder);
  try {
    const value = fill(copy, make, asking);
    warnOfCopy(answer, holder);
    return copy.pending ? orFromAbove(copy, answer, make, asking) : value;
  } catch (error) {
    if (!copy.isCircular) throw error;
    return fromAbove(answer, holder, make, asking);
  }
}

function orFromAbove(copy: Cell, answer: Answer, make: Plan, asking: Build): Promise<unknown> {
  return copy.pending!.catch((error: unknown) => {
    if (!copy.isCircular) throw error;
    return fromAbove(answer, copy.holder, make, asking);
  });
}

/**
 * Gives the parent's service in place of a copy that would need itself. That happens when a child rebinds a dependency of
 * the service to something that wraps the service.
 */
function fromAbove(
  answer: Answer,
  holder: ScopeState,
  make: Plan,
  { cell, loading, isAsync }: Build,
): unknown {
  return inferredValue(answer, make, buildFor(holder.parent!, cell, loading, isAsync));
}

// In the container that binds a service, inversify's binding has the last word on its value: a plain child container may
// have built it, and `restore` may have taken it away or brought it back.

/** The cell of a binding in its own container, unless the binding says that it has another value. */
export function cellAtHome(provider: Provider): Cell | undefined {
  const cell = provider.home!.cells?.get(provider.id);
  if (!cell) return undefined;
  cell.provider = provider;
  const { isRight, value } = bindingOf(cell).cache;
  const agrees = isRight && Object.is(value, cell.pending ?? cell.value);
  return agrees || isOnCallStack(cell) || cell.state === 'closed' ? cell : undefined;
}

function buildAtHome(provider: Provider, make: Plan, asking: Build): unknown {
  const home = provider.home!;
  const { isRight, value: kept } = (provider.binding as ValueBinding).cache;
  const replaced = home.cells?.get(provider.id);
  const cell = openCell(provider, home, replaced);
  cell.fields = replaced?.fields;
  const value = fill(cell, isRight ? () => kept : make, asking);
  // inversify keeps an async failure for good. One that a child has brought about must not stay with its parent.
  if (!isRight && home !== asking.scope) cell.pending?.catch(() => tellBinding(cell));
  return value;
}

/** Brings a container's cells into line with its bindings, before they are closed. */
export function catchUpWithBindings(container: ContainerState): void {
  const current = new Set<number>();
  for (const binding of container.bindings.all() as ValueBinding[]) {
    const provider = providerOf(binding, container);
    if (provider.lifetime !== 'inferred') continue;
    if (!cellAtHome(provider)) {
      if (!binding.cache.isRight) continue;
      shapeOf(container);
      buildAtHome(provider, () => undefined, buildFor(container, undefined, undefined, false));
    }
    current.add(binding.id);
  }
  for (const [id, { provider }] of container.cells ?? [])
    if (provider.home === container && provider.lifetime === 'inferred' && !current.has(id))
      container.cells!.delete(id);
}
