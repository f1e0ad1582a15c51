import { ambient } from '../context/frames.js';
import { inContext, refusal } from '../errors.js';
import { holderOf } from '../inference/holders.js';
import type { Binding, Dependency, ValueBinding } from '../inversify/dependency.js';
import { throwPlanningError } from '../inversify/errors.js';
import { nameOf, requireKey, type Id } from '../keys/key.js';
import { answerOf, injectedBy } from '../model/graph.js';
import { namesakeOf } from '../model/namesakes.js';
import { answersOf } from '../model/providers.js';
import type { Answer, ScopeState, Source } from '../model/records.js';
import { shapeOf } from '../model/shapes.js';
import { declaredInForce, isCovered, sourceOf } from '../model/sources.js';

/** The providers that accept a dependency in a scope. If there is none, a class is autobound where the options say so. */
export function answersIn(scope: ScopeState, dependency: Dependency): readonly Answer[] {
  const source = sourceOf(shapeOf(scope), dependency.key);
  const answers = answersOf(source, dependency);
  if (answers.length || !scope.container.bindings.autobind(dependency, source.binder !== undefined))
    return answers;
  return answersOf(sourceOf(shapeOf(scope), dependency.key), dependency);
}

/** Whether a scope would be given a service of inferred lifetime without building it. */
function isBuilt(scope: ScopeState, answer: Answer): boolean {
  const { lifetime, binding, home, id } = answer.provider;
  if (lifetime !== 'inferred') return false;
  const { isRight } = (binding as ValueBinding).cache;
  let hasCopy = false;
  for (let next = scope; next !== home && !hasCopy; next = next.parent!)
    hasCopy = next.cells?.has(id) ?? false;
  if (!isRight && !hasCopy) return false;
  const holder = holderOf(answer, scope);
  return holder === home ? isRight : (holder.cells?.get(id)?.state ?? 'empty') !== 'empty';
}

/**
 * Whether we answer for a key without inversify's planner: it is bound with one of the two binders, or overridden. That
 * includes an unbound key of which only a path is overridden, since our error for the rest of it is clearer.
 */
export function isOurs(source: Source): boolean {
  return (
    declaredInForce(source) !== undefined || (source.binder ? isCovered(source) : source.layers.length > 0)
  );
}

/**
 * Throws inversify's error for a missing, ambiguous or circular dependency, before anything is built. It autobinds on
 * the way. What a built service once needed is of no concern.
 */
export function check(scope: ScopeState, root: Dependency): void {
  const isOnTheWay = new Map<number, boolean>();
  const isSound = (dependency: Dependency): boolean => {
    if (isOurs(sourceOf(shapeOf(scope), requireKey(dependency.key)))) return true;
    const answers = answersIn(scope, dependency);
    if (!dependency.many && (answers.length ? answers.length > 1 : !dependency.optional)) return false;

    // This goes on after a fault. The other classes must be autobound, or inversify would name one of them as the fault.
    let isWhole = true;
    for (const answer of answers) {
      const { id } = answer.provider;
      if (isOnTheWay.get(id)) isWhole = false;
      if (isOnTheWay.has(id) || isBuilt(scope, answer)) continue;
      isOnTheWay.set(id, true);
      for (const next of injectedBy(answer)) if (!isSound(next)) isWhole = false;
      isOnTheWay.set(id, false);
    }
    return isWhole;
  };
  // A constraint may end what looks like a cycle, so inversify has the last word.
  if (!isSound(root)) askInversify(scope, root, true);
}

/** Like {@link check}, for what a provider of the two binders injects. An unbound key is then our own error. */
export function checkInjection(scope: ScopeState, dependency: Dependency): void {
  try {
    check(scope, dependency);
  } catch (error) {
    const { key, parent } = dependency;
    const isUnbound = !sourceOf(shapeOf(scope), key).binder;
    throw inContext(
      isUnbound ? notBound(scope, key) : error,
      `${nameOf(parent!.key)} injects ${nameOf(key)}`,
    );
  }
}

function askInversify(scope: ScopeState, dependency: Dependency, spareBuilt: boolean): void {
  throwPlanningError(dependency, (key) => {
    const source = sourceOf(shapeOf(scope), key);
    if (isOurs(source)) return undefined;
    const [only, second] = source.providers;
    // A built service is shown as a constant, so that the planner does not look at its dependencies.
    return spareBuilt && only && !second && isBuilt(scope, answerOf(only))
      ? [{ ...only.binding, type: 'ConstantValue' } as Binding]
      : source.providers.map(({ binding }) => binding);
  });
}

/** Throws for a dependency that turns out to have no single binding, although the check had passed. */
export function refuseUnplannable(scope: ScopeState, dependency: Dependency): never {
  let root = dependency;
  while (root.parent) root = root.parent;
  if (sourceOf(shapeOf(scope), root.key).binder) askInversify(scope, root, false);
  askInversify(scope, dependency, false);
  throw notBound(scope, dependency.key);
}

export function notBound(scope: ScopeState, key: Id): Error {
  const name = nameOf(key);
  const fix =
    (namesakeOf(scope, key) ?? key) !== key
      ? 'It binds a different key of that name: make the key once, and import it on both sides'
      : `Call container.bindSingleton(${name}).toData() or .toService(); in a test, override ${name} in a child`;
  // If each request sets the key, the usual advice is harmful: a bound stand-in would turn this error into a wrong value.
  const perRequest = `If each request sets ${name}, leave it unbound: this code runs before scopePerRequest(), or has lost its request`;
  const why = `the container does not bind ${name}`;
  return refusal('NOT_BOUND', why, ambient.servesRequests ? `${perRequest}. If not: ${fix}` : fix);
}
