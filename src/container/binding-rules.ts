import type { BindingIdentifier } from 'inversify';
import { asPartOf, refusal } from '../errors.js';
import type { Binding, ValueBinding } from '../inversify/dependency.js';
import { nameOf, type Id } from '../keys/key.js';
import { refuseCaptured, retireBuilt } from '../lifecycle/sealed.js';
import { remove } from '../model/cells.js';
import { dependentsOf, hasDisposers } from '../model/disposers.js';
import type { Cell, ContainerState } from '../model/records.js';
import { changed } from '../model/scopes.js';

// The rules that we add to inversify's own ways of changing a container's bindings.

export function refuseSealed(container: ContainerState): void {
  if (!container.isSealed && container.stage === 'open') return;
  throw refusal(
    'SEALED',
    'the container has started and its singletons are sealed',
    'Bind them before start(), or override them in container.createChild()',
  );
}

export function alreadyBound(): Error {
  return refusal(
    'ALREADY_BOUND',
    'this container binds it already, and a singleton has one binding',
    'Remove one of the two, or override it in container.createChild()',
  );
}

export function checkBind(container: ContainerState, key: Id): void {
  if (!container.declared.has(key)) return;
  asPartOf(`${nameOf(key)} was bound`, () => {
    refuseSealed(container);
    throw alreadyBound();
  });
}

/** Hears of each binding that is about to be added, whichever way it comes. */
export function onBind(container: ContainerState, key: Id): void {
  checkBind(container, key);
  refuseCapturedKey(container, key, 'bound');
  dropOverrides(container, (other) => other === key);
}

/** A service that is still being built does not count, since it may be the very one that has a class autobound. */
function refuseCapturedKey(container: ContainerState, key: Id, verb: string): void {
  if (!container.cells || (container.kind !== 'test' && !container.overrides.length)) return;
  asPartOf(`${nameOf(key)} was ${verb}`, () =>
    refuseCaptured(container, { key, steps: [] }, ({ finished }) => finished > 0),
  );
}

/** Forgets a container's overrides of some keys, as a later `bind` or `unbind` must. */
function dropOverrides(container: ContainerState, isDropped: (key: Id) => boolean): void {
  container.overrides = container.overrides.filter(({ key }) => !isDropped(key));
  changed(container);
}

/** Our part in the removal of some of a container's bindings: it must deactivate the descendants' copies too. */
export function prepareRemoval(container: ContainerState, bindings: readonly Binding[]): void {
  for (const { serviceIdentifier } of bindings) refuseCapturedKey(container, serviceIdentifier, 'unbound');
  const dependents = dependentsOf(container);
  for (const binding of bindings) {
    // A `restore` may bring the binding back with its value, and what that depends on must still be known then.
    if (!container.snapshots.length) container.cells?.delete(binding.id);
    for (const { cells, container: descendant } of dependents) {
      for (let copy: Cell | undefined = cells?.get(binding.id); copy; copy = copy.older) {
        const isOpen =
          (copy.state === 'ready' || copy.pending) && copy.state !== 'closing' && hasDisposers(copy);
        if (!isOpen || copy.snapshot?.isRestored) continue;
        container.bindings.deactivateWith(
          binding as ValueBinding,
          copy.pending ?? copy.value,
          descendant.bindings,
        );
        remove(copy);
      }
    }
  }
}

/**
 * Does our part of an `unbind`, and says whether inversify has a part. In a child that does not bind the key itself,
 * inversify would deactivate the parent's live service.
 */
export function prepareUnbind(container: ContainerState, target: Id | BindingIdentifier): boolean {
  if (typeof target === 'object') {
    if (container.bindings.inherits('getById', target.id)) return false;
    const binding = container.bindings.byId(target.id);
    prepareRemoval(container, binding ? [binding] : []);
    return true;
  }
  if (container.declared.has(target))
    asPartOf(`${nameOf(target)} was unbound or rebound`, () => refuseSealed(container));
  refuseCapturedKey(container, target, 'unbound or rebound');
  container.declared.delete(target);
  dropOverrides(container, (key) => key === target);
  prepareRemoval(container, container.bindings.own(target));

  if (!container.parent || container.bindings.own(target).length) return true;
  container.bindings.removeHandlers(target);
  return false;
}

export function prepareUnbindAll(container: ContainerState): void {
  if (container.declared.size) asPartOf('unbindAll() was called', () => refuseSealed(container));
  retireBuilt(container);
  container.declared.clear();
  dropOverrides(container, () => true);
  prepareRemoval(container, container.bindings.all());
}

export function takeSnapshot(container: ContainerState): void {
  const { declared, overrides, snapshots } = container;
  const cells = new Set(container.cells?.values());
  snapshots.push({ cells, declared: new Map(declared), overrides: [...overrides], isRestored: false });
}

/** Our part of `restore`. With no snapshot, inversify's part reports that. */
export function prepareRestore(container: ContainerState): void {
  const snapshot = container.snapshots.at(-1);
  if (!snapshot) return;
  const { declared, overrides } = snapshot;
  const isSame =
    declared.size === container.declared.size &&
    [...declared].every(([key, each]) => container.declared.get(key) === each);
  if (!isSame) asPartOf('restore() would change the singletons', () => refuseSealed(container));

  container.snapshots.pop();
  snapshot.isRestored = true;
  retireBuilt(container, snapshot.cells);
  Object.assign(container, { declared, overrides });
}
