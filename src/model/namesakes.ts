import { nameOf, type Id } from '../keys/key.js';
import type { ContainerState, ScopeState } from './records.js';

/** The bound keys of each container by name, as they were at one version of it. */
const known = new WeakMap<ContainerState, { readonly version: number; readonly names: Map<string, Id> }>();

/** A bound key with the name of a key that is not bound. It is likely the same key, from a module that ran twice. */
export function namesakeOf(scope: ScopeState, key: Id): Id | undefined {
  const name = nameOf(key);
  for (let next: ContainerState | undefined = scope.container; next; next = next.parent) {
    const namesake = next.bindings.isUnused ? undefined : boundNames(next).get(name);
    if (namesake !== undefined) return namesake;
  }
  return undefined;
}

// Each request may override a key that the application leaves unbound, so this must not search the application.
function boundNames(container: ContainerState): Map<string, Id> {
  const { version, bindings } = container;
  let entry = known.get(container);
  if (entry?.version !== version) {
    const names = new Map(bindings.all().map(({ serviceIdentifier: key }) => [nameOf(key), key]));
    known.set(container, (entry = { version, names }));
  }
  return entry.names;
}
