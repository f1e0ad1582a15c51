import type { BindingIdentifier } from 'inversify';
import { asPartOf, fault, refusal, unknownOptions, warnOnce } from '../errors.js';
import type { ValueBinding } from '../inversify/dependency.js';
import { nameOf, toId, type Id } from '../keys/key.js';
import { sharingOf, type SharingOptions } from '../readonly/index.js';
import { isClass } from '../readonly/kinds.js';
import { forget } from '../resolution/instances.js';
import { get } from '../resolution/plans.js';
import type { Singleton } from '../scopes/records.js';
import type { ContainerState } from '../scopes/state.js';

const OPTIONS = { data: ['inject', 'immutable'], service: ['inject', 'expose', 'facade', 'dispose'] };

function refuseSealed(container: ContainerState): void {
  if (container.stage === 'new') return;
  throw refusal(
    'SEALED',
    'the container has started and its singletons are sealed',
    'Bind them before start(), or override them in container.createChild()',
  );
}

function alreadyBound(): Error {
  return refusal(
    'ALREADY_BOUND',
    'this container binds it already, and a singleton has one binding',
    'Remove one of the two, or override it in container.createChild()',
  );
}

export function checkBindSingleton(container: ContainerState, key: Id): void {
  asPartOf(`${nameOf(key)} was bound`, () => {
    container.requireLive();
    refuseSealed(container);
    if (container.bindings.own(key).length) throw alreadyBound();
  });
}

export function addSingleton(
  container: ContainerState,
  key: Id,
  kind: Singleton['kind'],
  create: unknown,
  options: Partial<Pick<Singleton, 'inject' | 'dispose'>> & SharingOptions = {},
): void {
  const name = nameOf(key);
  checkBindSingleton(container, key);
  if (typeof create !== 'function' || isClass(create)) {
    const [why, made] =
      typeof create === 'function' ? ['a class', `new ${create.name}()`] : ['not a function', 'value'];
    const fix = `Write ${kind === 'data' ? 'toData' : 'toService'}(() => ${made})`;
    throw fault('LOAD_FAILED', `${name} was bound`, `its factory is ${why}`, fix);
  }
  unknownOptions(`The binding of ${name}`, options, OPTIONS[kind]).forEach(warnOnce);
  if (!Array.isArray(options.inject ?? []))
    throw fault(
      'LOAD_FAILED',
      `${name} was bound`,
      'its inject option is not a list',
      'Write { inject: [key] }',
    );
  const inject = asPartOf(`${name} injects a singleton`, () =>
    (options.inject ?? []).map((each) => toId(each)),
  );
  const sharing = asPartOf(`${name} was bound`, () => sharingOf(kind, options));
  const { dispose } = options;

  // The placeholder comes first, since a singleton's key refuses any further binding.
  container.bindings.addPlaceholder(key, () => get(container, key, false, false));
  const factory = create as Singleton['create'];
  container.singletons.set(key, {
    key,
    container,
    kind,
    create: factory,
    inject,
    sharing,
    dispose,
    needs: [],
  });
}

export function checkBind(container: ContainerState, key: Id): void {
  if (!container.singletons.has(key)) return;
  asPartOf(`${nameOf(key)} was bound`, () => {
    refuseSealed(container);
    throw alreadyBound();
  });
}

/** Hears of each binding that is about to be added, whichever way it comes. */
export function onBind(container: ContainerState, key: Id): void {
  checkBind(container, key);
  dropOverrides(container, (other) => other === key);
}

/** Forgets a container's overrides of some keys, as a later `bind` or `unbind` must. */
function dropOverrides(container: ContainerState, isDropped: (key: Id) => boolean): void {
  container.overrides = container.overrides.filter(({ key }) => !isDropped(key));
  container.changed();
}

/** Has the removal of some of a container's bindings deactivate its descendants' copies too. */
export function includeCopies(
  container: ContainerState,
  isRemoved: (binding: ValueBinding) => boolean,
): void {
  for (const entry of container.copies) {
    const copy = entry.deref();
    if (!copy || !isRemoved(copy.recipe.binding)) continue;
    container.copies.delete(entry);
    // A restore may have taken the binding away, and its handlers with it.
    const { id, serviceIdentifier } = copy.recipe.binding;
    const binding = container.bindings.own(serviceIdentifier).find((each) => each.id === id);
    if (!binding || copy.stage !== 'open' || !copy.store.cache.isRight || copy.snapshot?.isRestored) continue;
    container.bindings.deactivateWith(
      binding as ValueBinding,
      copy.store.cache.value,
      copy.holder.container.bindings,
    );
    forget(copy);
  }
}

/**
 * Does our part of an `unbind`, and says whether inversify has a part. In a child that does not bind the key itself,
 * inversify would deactivate the parent's live service.
 */
export function prepareUnbind(container: ContainerState, target: Id | BindingIdentifier): boolean {
  if (typeof target === 'object') {
    includeCopies(container, ({ id }) => id === target.id);
    return !container.bindings.inherits('getById', target.id);
  }
  if (container.singletons.has(target))
    asPartOf(`${nameOf(target)} was unbound or rebound`, () => refuseSealed(container));
  container.singletons.delete(target);
  dropOverrides(container, (key) => key === target);
  includeCopies(container, ({ serviceIdentifier }) => serviceIdentifier === target);

  if (!container.parent || container.bindings.own(target).length) return true;
  container.bindings.removeHandlers(target);
  return false;
}

export function prepareUnbindAll(container: ContainerState): void {
  if (container.singletons.size) asPartOf('unbindAll() was called', () => refuseSealed(container));
  container.singletons.clear();
  dropOverrides(container, () => true);
  includeCopies(container, () => true);
}

export function takeSnapshot(container: ContainerState): void {
  const { singletons, overrides, snapshots } = container;
  snapshots.push({ singletons: new Map(singletons), overrides, isRestored: false });
}

/** Our part of `restore`. With no snapshot, inversify's part reports that. */
export function prepareRestore(container: ContainerState): void {
  const snapshot = container.snapshots.at(-1);
  if (!snapshot) return;
  const { singletons, overrides } = snapshot;
  const isSame =
    singletons.size === container.singletons.size &&
    [...singletons].every(([key, each]) => container.singletons.get(key) === each);
  if (!isSame) asPartOf('restore() would change the singletons', () => refuseSealed(container));

  container.snapshots.pop();
  snapshot.isRestored = true;
  Object.assign(container, { singletons, overrides });
}
