import { nameOf, type Id } from '../keys/key.js';
import type { Change } from './records.js';
import type { ContainerState, ScopeState } from './state.js';

/** The bound keys by name. A container's list of changes is another object after each change. */
const namesByChanges = new WeakMap<readonly Change[], Map<string, Id>>();

/** A bound key with the name of a key that is not bound. It is likely the same key, from a module that ran twice. */
export function namesakeOf(scope: ScopeState, key: Id): Id | undefined {
  const name = nameOf(key);
  for (let next: ContainerState | undefined = scope.container; next; next = next.parent) {
    const namesake = next.binds ? boundNames(next).get(name) : undefined;
    if (namesake !== undefined) return namesake;
  }
  return undefined;
}

// Each request may override a key that the application leaves unbound, so this must not search the application.
function boundNames(container: ContainerState): Map<string, Id> {
  let names = namesByChanges.get(container.changes());
  if (!names) {
    names = new Map(
      container.bindings.all().map(({ serviceIdentifier }) => [nameOf(serviceIdentifier), serviceIdentifier]),
    );
    namesByChanges.set(container.changes(), names);
  }
  return names;
}
