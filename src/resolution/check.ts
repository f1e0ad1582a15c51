import { refusal } from '../errors.js';
import type { Binding, Dependency } from '../inversify/dependency.js';
import { throwPlanningError } from '../inversify/errors.js';
import { nameOf, requireKey, type Id } from '../keys/key.js';
import { ambient } from '../scopes/active.js';
import { namesakeOf } from '../scopes/namesakes.js';
import { isSupplied, sourceOf } from '../scopes/sources.js';
import type { ScopeState } from '../scopes/state.js';
import { injectedBy, recipesOf } from './graph.js';

/** Whether a binding has its value, or a scope has a copy of it at hand. */
function isBuilt(scope: ScopeState, binding: Binding): boolean {
  if ('cache' in binding && binding.cache.isRight) return true;
  return scope
    .chain()
    .some(({ instances }) => instances?.get(binding.id)?.some(({ store }) => store.cache.isRight));
}

/** Whether inversify's planner has no part in a key. The rest of a key that is overridden in part is our error. */
function isOurs(scope: ScopeState, key: Id): boolean {
  const source = sourceOf(scope, key);
  return isSupplied(source) || (!source.binder && source.patches.length > 0);
}

/**
 * Throws inversify's error for a missing, ambiguous or circular dependency, before anything is built. It autobinds on
 * the way. What a built service once needed is of no concern.
 */
export function check(scope: ScopeState, root: Dependency): void {
  const met = new Map<number, 'on the way' | 'passed'>();
  const isSound = (dependency: Dependency): boolean => {
    if (isOurs(scope, requireKey(dependency.key))) return true;
    let recipes = recipesOf(scope, dependency);
    if (!recipes.length && scope.container.bindings.autobind(dependency))
      recipes = recipesOf(scope, dependency);
    if (!dependency.many && (recipes.length ? recipes.length > 1 : !dependency.optional)) return false;

    // No short cuts: the rest must be autobound, lest inversify name one of them as the fault.
    const verdicts = recipes.map((recipe) => {
      const { binding } = recipe;
      if (met.has(binding.id) || isBuilt(scope, binding)) return met.get(binding.id) !== 'on the way';
      met.set(binding.id, 'on the way');
      const isWhole = injectedBy(recipe).map(isSound).every(Boolean);
      met.set(binding.id, 'passed');
      return isWhole;
    });
    return verdicts.every(Boolean);
  };
  // A constraint may end what looks like a cycle, so inversify has the last word.
  if (!isSound(root)) askInversify(scope, root, true);
}

function askInversify(scope: ScopeState, dependency: Dependency, spareBuilt: boolean): void {
  throwPlanningError(dependency, (key) => {
    const bindings = sourceOf(scope, key).binder?.bindings.own(key) ?? [];
    const [only, second] = bindings;
    if (isOurs(scope, key)) return undefined;
    // As a constant, it needs nothing.
    return spareBuilt && only && !second && isBuilt(scope, only)
      ? [{ ...only, type: 'ConstantValue' } as Binding]
      : bindings;
  });
}

/** Throws for a dependency that turns out to have no single binding, although the plan passed in another scope. */
export function refuseUnplannable(scope: ScopeState, dependency: Dependency): never {
  let root = dependency;
  while (root.parent) root = root.parent;
  if (sourceOf(scope, root.key).binder) askInversify(scope, root, false);
  askInversify(scope, dependency, false);
  throw notBound(scope, dependency.key);
}

export function notBound(scope: ScopeState, key: Id): Error {
  const name = nameOf(key);
  const fix =
    (namesakeOf(scope, key) ?? key) !== key
      ? 'It binds a different key of that name: make the key once, and import it on both sides'
      : `Call container.bindSingleton(${name}).toData() or .toService(); in a test, override ${name} in a child`;
  // Binding a guest in its place would turn this error into a wrong value.
  const perRequest = `If each request sets ${name}, leave it unbound: this code runs before scopePerRequest(), or has lost its request`;
  const why = `the container does not bind ${name}`;
  return refusal('NOT_BOUND', why, ambient.servesRequests ? `${perRequest}. If not: ${fix}` : fix);
}
