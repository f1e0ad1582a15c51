import type { BindingIdentifier } from 'inversify';
import { fault } from '../errors.js';
import { nameOf, toId, type Id } from '../keys/key.js';
import { sharingOf, type SharingOptions } from '../readonly/index.js';
import { isClass } from '../readonly/kinds.js';
import { isReadByAField } from './declared-fields.js';
import type { Binding } from './inversify/recipe.js';
import { saying } from './layers.js';
import { addPlaceholder, dropOverrides } from './overrides.js';
import { disposedFault, type Scope, type Singleton } from './scope.js';

export function refuseSealed(scope: Scope, what: string): void {
  if (scope.state === 'new') return;
  throw fault(
    'SEALED',
    what,
    'the container has started and its singletons are sealed',
    'Bind them before start(), or override them in container.createChild()',
  );
}

function alreadyBound(key: Id): Error {
  return fault(
    'ALREADY_BOUND',
    `${nameOf(key)} was bound`,
    'this container binds it already, and a singleton has one binding',
    'Remove one of the two, or override it in container.createChild()',
  );
}

export function checkBindSingleton(scope: Scope, key: Id): void {
  const what = `${nameOf(key)} was bound`;
  if (scope.disposed) throw disposedFault(what);
  refuseSealed(scope, what);
  if (scope.singletons.has(key) || scope.bindings.bindsOrdinarily(key)) throw alreadyBound(key);
}

export function addSingleton(
  scope: Scope,
  key: Id,
  kind: Singleton['kind'],
  create: unknown,
  options: Partial<Pick<Singleton, 'inject' | 'dispose'>> & SharingOptions = {},
): void {
  checkBindSingleton(scope, key);
  if (typeof create !== 'function' || isClass(create)) {
    const [why, made] =
      typeof create === 'function' ? ['a class', `new ${create.name}()`] : ['not a function', 'value'];
    const fix = `Write ${kind === 'data' ? 'toData' : 'toService'}(() => ${made})`;
    throw fault('LOAD_FAILED', `${nameOf(key)} was bound`, `its factory is ${why}`, fix);
  }
  const inject = (options.inject ?? []).map((each) => toId(each, `${nameOf(key)} injects a singleton`));
  const sharing = saying(`${nameOf(key)} was bound`, () => sharingOf(kind, options));
  dropOverrides(scope, key);
  const { dispose } = options;
  scope.singletons.set(key, {
    key,
    scope,
    kind,
    create: create as Singleton['create'],
    inject,
    sharing,
    dispose,
    needs: [],
  });
  addPlaceholder(scope, key);
}

export function checkBind(scope: Scope, key: Id): void {
  if (!scope.singletons.has(key)) return;
  refuseSealed(scope, `${nameOf(key)} was bound`);
  throw alreadyBound(key);
}

/** Hears of each ordinary binding once it is in place, whichever way it came. */
export function onBind(scope: Scope, binding: Binding): void {
  const key = binding.serviceIdentifier;
  if (scope.singletons.has(key)) scope.bindings.remove(binding);
  checkBind(scope, key);
  dropOverrides(scope, key);
}

/**
 * Does our part of an `unbind`, and says whether inversify has a part. In a child that does not bind the key itself,
 * inversify would deactivate the parent's live service.
 */
export function prepareUnbind(scope: Scope, target: Id | BindingIdentifier): boolean {
  if (typeof target === 'object') return !scope.bindings.inherits('getById', target.id);
  if (scope.singletons.has(target)) refuseSealed(scope, `${nameOf(target)} was unbound or rebound`);
  dropOverrides(scope, target);
  scope.singletons.delete(target);
  return !scope.parent || scope.bindings.own(target).length > 0;
}

export function prepareUnbindAll(scope: Scope): void {
  if (scope.singletons.size) refuseSealed(scope, 'unbindAll() was called');
  scope.singletons.clear();
  scope.overrides.clear();
}

/** Our part of `snapshot`. The result does our part of `restore`. */
export function takeSnapshot(scope: Scope): () => void {
  const singletons = new Map(scope.singletons);
  const overrides = new Map(scope.overrides);
  return () => {
    const same =
      singletons.size === scope.singletons.size &&
      [...singletons].every(([key, each]) => scope.singletons.get(key) === each);
    if (!same) refuseSealed(scope, 'restore() would change the singletons');
    Object.assign(scope, { singletons, overrides });
  };
}

/** A plain child resolves without us, so its objects would quietly read the values of some other container. */
export function refusePlainChildren(scope: Scope): void {
  const refuse = (what: string): never => {
    throw fault(
      'NOT_A_CHILD',
      what,
      'fields cannot follow a plain Container',
      'Make the child with container.createChild()',
    );
  };
  scope.bindings.watchPlainChildren(
    () => scope.parent && refuse('A plain Container was made below a child'),
    (key) => {
      if (scope.singletons.has(key) || isReadByAField(key))
        refuse(`${nameOf(key)} was rebound in a plain child Container`);
    },
  );
}
