import { inContext, refusal } from '../errors.js';
import type { Dependency } from '../inversify/dependency.js';
import { nameOf } from '../keys/key.js';
import { fieldsOn } from '../model/declared-fields.js';
import { answerOf, injectedBy, walk } from '../model/graph.js';
import { dependenciesFirst } from '../model/order.js';
import type { Edge, Provider, ScopeState } from '../model/records.js';
import { shapeOf } from '../model/shapes.js';
import { isScoped, sourceOf } from '../model/sources.js';
import { check } from '../resolve/check.js';
import { captive } from '../resolve/scoped.js';
import { captiveChain } from './captive.js';

/** Singletons in the order in which they can be loaded, each with the ones among them that it must wait for. */
export type LoadOrder = Map<Provider, Provider[]>;

/** Checks some singletons and puts them in order, dependencies first. It runs no factory. */
export function loadOrder(scope: ScopeState, providers: readonly Provider[]): LoadOrder {
  const included = new Set(providers);
  const among = (found: Provider[]): Provider[] => found.filter((each) => included.has(each));
  const needs: LoadOrder = new Map(providers.map((each) => [each, among(injectedSingletons(scope, each))]));

  // What a class's fields name is loaded first too. But fields may name each other, so within a cycle they do not count.
  const named: LoadOrder = new Map(providers.map((each) => [each, among(singletonsInFields(scope, each))]));
  if ([...named.values()].some(({ length }) => length > 0)) {
    for (const group of dependenciesFirst(providers, (each) => [...needs.get(each)!, ...named.get(each)!])) {
      const inGroup = new Set(group);
      for (const each of group)
        needs.get(each)!.push(...named.get(each)!.filter((next) => !inGroup.has(next)));
    }
  }

  // Those that need nothing start in the order of their bindings.
  const needsOf = (provider: Provider): Provider[] => needs.get(provider)!;
  const groups = dependenciesFirst(
    [...providers.filter((each) => !needsOf(each).length), ...providers],
    needsOf,
  );
  const chain = cycleIn(groups, needsOf);
  if (chain) throw cycle(chain);
  return new Map(groups.flat().map((each) => [each, needsOf(each)]));
}

/** The singletons that a singleton injects, or that its injections are built from. */
export function injectedSingletons(scope: ScopeState, provider: Provider): Provider[] {
  const dependencies = injectedBy(answerOf(provider));
  for (const dependency of dependencies) requirePlannable(scope, dependency);
  return singletonsBehind(scope, dependencies, () => {
    const chain = captiveChain(scope, provider);
    if (chain) throw captive(chain);
  });
}

/** The singletons that the fields of a singleton's class name. */
function singletonsInFields(scope: ScopeState, { binding }: Provider): Provider[] {
  if (binding.type !== 'Instance') return [];
  const type = binding.implementationType;
  return singletonsBehind(scope, [...fieldsOn(type.prototype), ...fieldsOn(type)]);
}

/** The singletons that must be loaded before some edges can be followed. */
function singletonsBehind(scope: ScopeState, edges: readonly Edge[], onScoped?: () => void): Provider[] {
  const { parts, stops } = walk(scope, edges, 'needed');
  if (onScoped && [...parts.keys()].some((key) => isScoped(sourceOf(shapeOf(scope), key)))) onScoped();
  return stops.map(({ provider }) => provider).filter(({ home }) => home !== undefined);
}

function requirePlannable(scope: ScopeState, dependency: Dependency): void {
  const { key, parent } = dependency;
  try {
    check(scope, dependency);
  } catch (cause) {
    const [, chain] = /^Circular dependency found: (.*)/.exec((cause as Error).message) ?? [];
    const why = sourceOf(shapeOf(scope), key).binder
      ? 'inversify cannot plan it'
      : 'the container does not bind it';
    const error = chain
      ? cycle(chain)
      : refusal('NOT_BOUND', why, 'Bind it, and all that it injects, before start()', { cause });
    throw inContext(error, `${nameOf(parent!.key)} injects ${nameOf(key)}`);
  }
}

/** The names along one cycle, if any group of {@link dependenciesFirst} has one. */
export function cycleIn(
  groups: Provider[][],
  needsOf: (provider: Provider) => Provider[],
): string | undefined {
  const group = groups.find((each) => each.length > 1 || needsOf(each[0]!).includes(each[0]!));
  if (!group) return undefined;
  const members = new Set(group);
  const trail = new Set<Provider>();
  let next = group[0]!;
  while (!trail.has(next)) {
    trail.add(next);
    next = needsOf(next).find((need) => members.has(need))!;
  }
  const chain = [...trail, next];
  return chain
    .slice(chain.indexOf(next))
    .map(({ key }) => nameOf(key))
    .join(' -> ');
}

export function cycle(chain: string): Error {
  const fix = 'Stop injecting one of them, and read it later with @fromSingleton';
  return refusal('CYCLE', `these inject each other: ${chain}`, fix);
}
