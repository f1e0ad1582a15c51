import { lifecycleMethods } from '../inversify/dependency.js';
import { Host, isProtected } from '../readonly/index.js';
import { isObject, type Members, type Method } from '../readonly/kinds.js';
import { ASYNC_DISPOSE, DISPOSE } from '../symbols.js';
import { bindingOf, isCopy } from './cells.js';
import type { Cell, Dependent, ScopeState } from './records.js';
import { chainOf } from './scopes.js';

// What closes the value of a cell, and how a scope's ancestors come to know that it has such a value.

export type Disposer = (value: never) => unknown;

/**
 * The open cells that have one closable object. Two keys may give one object, and so may two requests; the last of them
 * closes it. A cell that only passes on what it was given is not listed, since it is not that object's maker.
 */
interface Makers {
  open: Cell[];
  isClosed: boolean;
}

/** Keeps the makers in a private field of their object. An entry in a WeakMap for each request would burden the collector. */
class Made extends Host {
  #makers: Makers | undefined;

  static makersOf(value: unknown): Makers | undefined {
    return isObject(value) && #makers in value ? (value as unknown as Made).#makers : undefined;
  }

  static note(object: object, makers: Makers): void {
    ((#makers in object ? object : new Made(object)) as Made).#makers = makers;
  }
}

/** Called once a cell has its value. `given` has the arguments of its factory. */
export function noteMade(cell: Cell, given: readonly unknown[] | undefined): void {
  const { made, provider } = cell;
  const { declared, lifetime } = provider;
  // A singleton always ends with its container.
  cell.isClosable =
    lifetime === 'singleton' ||
    (declared?.kind === 'service' &&
      (declared.dispose !== undefined || hasPreDestroy(cell) || ownCloserOf(made) !== undefined));
  if (!hasDisposers(cell)) return;
  mustClose(cell.holder);
  if (!isObject(made) || given?.includes(made) || isProtected(made) || (cell.used && isOverride(cell)))
    return;
  const known = Made.makersOf(made);
  if (known?.open.length) known.open.push(cell);
  else Made.note(made, { open: [cell], isClosed: false });
}

/** Whether a factory has passed on an override that it read, such as an input. Whoever set that closes it. */
function isOverride({ holder, made }: Cell): boolean {
  return chainOf(holder).some(({ overrides }) =>
    overrides.some(({ by }) => 'value' in by && by.value === made),
  );
}

/** Whether closing a cell that has its value takes any work. inversify lets a handler be added at any time. */
export function hasDisposers(cell: Cell): boolean {
  if (cell.provider.declared) return cell.isClosable;
  const binding = bindingOf(cell);
  // A child's copy of a constant is the parent's very object, and so is the parent's to close.
  if (binding.type === 'ConstantValue' && isCopy(cell)) return false;
  return hasPreDestroy(cell) || cell.holder.container.bindings.hasHandlers(binding);
}

function hasPreDestroy(cell: Cell): boolean {
  return (cell.provider.hasPreDestroy ??= preDestroyOf(cell).length > 0);
}

/** Gives the steps that close a cell's value. The cell no longer counts as open afterwards. */
export function takeDisposers(cell: Cell): readonly Disposer[] {
  const { declared } = cell.provider;
  const entry = Made.makersOf(cell.made);
  const isMaker = entry?.open.includes(cell) ?? false;
  if (isMaker) entry!.open = entry!.open.filter((other) => other !== cell);
  const steps = hasDisposers(cell) ? statedFor(cell) : [];

  if (steps.length) {
    if (!isMaker) return steps;
    if (entry!.open.some((other) => isLeftTo(other, cell))) return [];
    entry!.isClosed = true;
    return steps;
  }
  const isLast = declared?.kind === 'service' && isMaker && !entry!.open.length && !entry!.isClosed;
  const closer = isLast && ownCloserOf(cell.made);
  return closer ? [(service: Members): unknown => (service[closer] as Method)()] : [];
}

/**
 * Whether another open cell has the same object and will close it in the very same way. Two scopes that were each lent one
 * object, as by a pool that counts its users, must each give it back.
 */
function isLeftTo(other: Cell, { provider, holder }: Cell): boolean {
  const { declared, lifetime } = other.provider;
  if (lifetime === 'scoped' && other.holder !== holder) return false;
  return (
    declared?.kind === 'service' &&
    provider.declared !== undefined &&
    declared.dispose === provider.declared.dispose
  );
}

/** The steps that are stated outright: a `dispose` option, `@preDestroy` methods and `onDeactivation` handlers. */
function statedFor(cell: Cell): readonly Disposer[] {
  const { declared } = cell.provider;
  if (!declared) return cell.holder.container.bindings.deactivations(bindingOf(cell));
  if (!hasPreDestroy(cell)) return declared.dispose ? [declared.dispose] : [];
  const steps: Disposer[] = preDestroyOf(cell).map(
    (name) => (service: Members) => (service[name] as Method)(),
  );
  return declared.dispose ? [...steps, declared.dispose] : steps;
}

function preDestroyOf({ provider }: Cell): readonly (string | symbol)[] {
  return lifecycleMethods(provider.binding, 'preDestroy');
}

/** The name of the method by which a service closes itself. */
function ownCloserOf(service: unknown): string | symbol | undefined {
  try {
    const members = service as Members;
    if (typeof members[ASYNC_DISPOSE] === 'function') return ASYNC_DISPOSE;
    if (typeof members[DISPOSE] === 'function') return DISPOSE;
    return typeof members.dispose === 'function' ? 'dispose' : undefined;
  } catch {
    // A strict Proxy objects to a question about a member that it lacks.
    return undefined;
  }
}

/** Records that a scope has gained something to close, or to wait for, so that its ancestors can see to that first. */
export function mustClose(scope: ScopeState): void {
  scope.opened++;
  if (scope.entry || !scope.parent || scope.stage === 'released' || scope.stage === 'disposed') return;
  // The container must close what a request has built even if nobody ends it. Any other scope may just be dropped.
  const entry: Dependent = isUnitOfWork(scope) ? { deref: () => scope } : new WeakRef(scope);
  scope.entry = entry;
  for (let above: ScopeState | undefined = scope.parent; above; above = above.parent) {
    const dependents = (above.dependents ??= new Set());
    if (dependents.add(entry).size % SWEEP_EVERY === 0) sweep(dependents);
  }
}

const SWEEP_EVERY = 1024;
const sweptAt = new WeakMap<object, number>();

/** Forgets the scopes that were collected. It does so only when the list has doubled, which keeps the cost linear. */
function sweep(dependents: Set<Dependent>): void {
  if (dependents.size < 2 * (sweptAt.get(dependents) ?? 0)) return;
  for (const entry of dependents) if (!entry.deref()) dependents.delete(entry);
  sweptAt.set(dependents, dependents.size);
}

/** Undoes {@link mustClose}. */
export function hasClosed(scope: ScopeState): void {
  if (!scope.entry) return;
  for (let above = scope.parent; above; above = above.parent) above.dependents!.delete(scope.entry);
  scope.entry = undefined;
}

/** The scopes below one that have something to close, oldest first. */
export function dependentsOf(scope: ScopeState): ScopeState[] {
  const found: ScopeState[] = [];
  for (const entry of scope.dependents ?? []) {
    const dependent = entry.deref();
    if (dependent) found.push(dependent);
  }
  return found;
}

/** Whether a scope is that of a request, a job or an overlay, which the library opens and ends. */
export function isUnitOfWork({ kind }: ScopeState): boolean {
  return kind === 'work' || kind === 'overlay';
}
