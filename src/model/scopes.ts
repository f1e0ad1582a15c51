import type { Container } from 'inversify';
import { refusal } from '../errors.js';
import { Bindings } from '../inversify/bindings.js';
import type { Id } from '../keys/key.js';
import type { ContainerState, ScopeState } from './records.js';

// The tree of scopes, and the one way to say that something in it has changed. A parent does not know its children, so
// each child finds out for itself that something above it has changed: see `shapeOf`.

export const tree = {
  /**
   * Advances when a scope that has children changes. A scope that finds it moved compares its parent's version, and
   * drops nothing unless that differs. A request has no children while it is set up or closed, so it never moves this.
   */
  generation: 0,
  lastVersion: 0,
};

export function newScope(parent: ScopeState | undefined, kind: ScopeState['kind']): ScopeState {
  if (parent) parent.children++;
  return {
    kind,
    parent,
    depth: parent ? parent.depth + 1 : 0,
    container: parent?.container as ContainerState,
    work: parent?.work,
    siblings: undefined,
    overrides: [],
    cells: undefined,
    forwarders: undefined,
    context: undefined,
    twins: undefined,
    stage: 'open',
    isDoomed: false,
    attempt: undefined,
    closing: undefined,
    opened: 0,
    openWork: 0,
    dependents: undefined,
    entry: undefined,
    version: ++tree.lastVersion,
    shape: undefined,
    readings: undefined,
    changes: undefined,
    isParticular: false,
    branch: undefined,
    isOver: false,
    children: 0,
    checkedAt: -1,
    parentVersion: 0,
    parentBranch: undefined,
  };
}

/** Makes the scope of a request, a job or an overlay. Its ancestors count it as under way until it has closed. */
export function openWork(parent: ScopeState, kind: 'work' | 'overlay'): ScopeState {
  const scope = newScope(parent, kind);
  if (kind === 'work') scope.work = scope;
  for (let above: ScopeState | undefined = parent; above; above = above.parent) above.openWork++;
  return scope;
}

/** `onBind` hears of each binding before it is added, and may refuse it. A plain inversify parent has no such rules. */
export function newContainer(
  face: Container,
  parent: ContainerState | undefined,
  autobinds: boolean,
  onBind?: (container: ContainerState, key: Id) => void,
): ContainerState {
  const container = newScope(parent, 'container') as ContainerState;
  const listener = {
    bindingKey: (key: Id): void => onBind?.(container, key),
    changed: (): void => changed(container),
  };
  return Object.assign(container, {
    container,
    face,
    bindings: new Bindings(face, listener, autobinds, !onBind, parent?.bindings),
    declared: new Map(),
    isSealed: false,
    life: undefined,
    snapshots: [],
    undoOnDispose: [],
  });
}

/** Drops all that was derived from a scope's overrides, bindings or stage, here and in the scopes below it. */
export function changed(scope: ScopeState): void {
  dropDerived(scope);
  if (scope.children) tree.generation++;
}

export function dropDerived(scope: ScopeState): void {
  scope.version = ++tree.lastVersion;
  scope.shape = scope.readings = scope.changes = scope.branch = undefined;
  scope.checkedAt = -1;
}

/**
 * Says that one of a scope's services has shown a dependency which it did not declare. The scopes below it must work out
 * anew which services they can share with it.
 */
export function revealed(scope: ScopeState): void {
  scope.isParticular = true;
  scope.branch = undefined;
  if (scope.children) tree.generation++;
}

export function isContainer(scope: ScopeState): scope is ContainerState {
  return scope.container === scope;
}

/** Whether a scope is a container that has ever had a binding or an activation handler. */
export function binds(scope: ScopeState): boolean {
  return isContainer(scope) && !scope.bindings.isUnused;
}

/** A scope and its ancestors, nearest first. */
export function chainOf<T extends ScopeState>(scope: T): T[] {
  const chain = [scope];
  for (let next = scope.parent; next; next = next.parent) chain.push(next as T);
  return chain;
}

/** The ancestor of a scope at some depth, or the scope itself if it lies no deeper. */
export function ancestorAt(scope: ScopeState, depth: number): ScopeState {
  while (scope.depth > depth) scope = scope.parent!;
  return scope;
}

export function isWithin(scope: ScopeState, ancestor: ScopeState): boolean {
  return ancestorAt(scope, ancestor.depth) === ancestor;
}

/** The error for a use of a scope that has ended, or of a scope below one that has. */
export function disposedError(scope: ScopeState): Error {
  const ended = chainOf(scope).find(({ stage }) => stage !== 'open') ?? scope;
  if (isContainer(ended))
    return refusal(
      'DISPOSED',
      'the container is disposed',
      'Finish this work before dispose(), or use a new container',
    );
  return refusal(
    'DISPOSED',
    ended.stage === 'disposed' ? 'its scope is disposed' : 'its scope has closed its services',
    'Await this work before the scope ends, or give it a scope of its own with container.withScope()',
  );
}
