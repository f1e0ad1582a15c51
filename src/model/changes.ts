import type { BindingActivation } from 'inversify';
import type { Id } from '../keys/key.js';
import type { Change, ContainerState, ScopeState } from './records.js';
import { binds } from './scopes.js';
import { shapeOf } from './shapes.js';

/** All by which a scope itself differs from its parent. */
export function changesOf(scope: ScopeState): readonly Change[] {
  if (!binds(scope)) return scope.overrides;
  const { container } = scope;
  const { bindings } = container;
  return [
    ...scope.overrides,
    ...bindings.all().map(({ serviceIdentifier: key, id }) => ({ key, steps: [], by: id })),
    ...bindings
      .activatedKeys()
      .flatMap((key) => ownHandlers(container, key).map((by) => ({ key, steps: [], by }))),
  ];
}

/** The changes of a scope and its ancestors, up to but without `home`. The list is not changed afterwards. */
export function changesBelow(home: ScopeState, scope: ScopeState): readonly Change[] {
  if (scope === home) return [];
  shapeOf(scope);
  if (scope.changes?.home !== home)
    scope.changes = { home, list: changesOf(scope).concat(changesBelow(home, scope.parent!)) };
  return scope.changes.list;
}

/** The activation handlers that a container adds to those of its ancestors. */
export function ownHandlers({ bindings, parent }: ContainerState, key: Id): readonly BindingActivation[] {
  return bindings.activations(key).slice(parent?.bindings.activations(key).length);
}

/** The changes that only one of two lists has. */
export function differencesOf(before: readonly Change[], now: readonly Change[]): Change[] {
  const without = (changes: readonly Change[], others: readonly Change[]): Change[] => {
    const known = new Set(others.map(({ by }) => by));
    return changes.filter(({ by }) => !known.has(by));
  };
  return [...without(before, now), ...without(now, before)];
}
