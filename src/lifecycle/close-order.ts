import { dependencyOn, type ValueBinding } from '../inversify/dependency.js';
import type { Id } from '../keys/key.js';
import { isThenable } from '../readonly/kinds.js';
import { edgesOf, edgesSeen, isKept, walk } from '../resolution/graph.js';
import { holderOf } from '../resolution/holders.js';
import { EMPTY, instanceIn, isClosable } from '../resolution/instances.js';
import { newBuild } from '../scopes/active.js';
import type { Built, Edge, Instance, Recipe, Singleton } from '../scopes/records.js';
import { isSupplied, sourceOf } from '../scopes/sources.js';
import { isContainer, type ScopeState } from '../scopes/state.js';
import { dependenciesFirst } from './order.js';

/** Something that a scope must close: a singleton, or a singleton-scoped service. */
export interface Open {
  readonly key: Id;
  readonly built: Built;
  readonly bindingId?: number;
  /** It has not arrived yet. */
  readonly isPending: boolean;
  edges(): Edge[];
  close(): Promise<unknown>;
  /** Makes a later use of it `DISPOSED`. */
  end(): void;
}

/** The singleton-scoped services that a scope holds, whether we built them or a plain child container did. */
function instancesOf(scope: ScopeState): Instance[] {
  const instances: Instance[] = [];
  for (const binding of scope.binds ? (scope.container.bindings.all() as ValueBinding[]) : []) {
    if (!binding.cache?.isRight) continue;
    const recipe = { binding, home: scope.container, dependency: dependencyOn(binding.serviceIdentifier) };
    instances.push(instanceIn(scope, recipe, newBuild(scope)));
  }
  for (const versions of scope.instances?.values() ?? []) {
    for (const each of versions) if (each.recipe.home !== scope) instances.push(each);
  }
  return instances;
}

/** What a scope has yet to close: singletons, then ordinary services, each in the order of completion. */
export function openIn(scope: ScopeState, isIncluded: (instance: Instance) => boolean = () => true): Open[] {
  const singletons = isContainer(scope) ? [...scope.singletons.values()].filter(isOpenSingleton) : [];
  const instances = instancesOf(scope).filter((each) => isOpenInstance(each) && isIncluded(each));
  return [
    ...singletons.map(openSingleton).sort(byCompletion),
    ...instances.map(openInstance).sort(byCompletion),
  ];
}

/** Puts dependents first. Where nothing orders two, they close in the reverse of the given order. */
export function closeOrder(scope: ScopeState, open: Open[]): Open[] {
  if (open.length < 2) return open;

  const byKey = groupBy(open, ({ key }) => key);
  const byBinding = groupBy(open, ({ bindingId }) => bindingId);
  // What has nothing to close, or has not been built, is passed through: a disposer may still reach what lies behind it.
  const isHeldAbove = (recipe: Recipe): boolean =>
    isKept(recipe) &&
    !scope.instances?.has(recipe.binding.id) &&
    (scope.disposed || holderOf(recipe, scope) !== scope);
  const stopsAt = (recipe: Recipe): boolean => byBinding.has(recipe.binding.id) || isHeldAbove(recipe);
  const dependenciesOf = (dependent: Open): Open[] => {
    const { parts, stops } = walk(scope, dependent.edges(), 'all', stopsAt);
    // A later change may have cut the way to what a copy was given.
    const held = new Set(dependent.built.holds);
    for (const { holds } of held) for (const next of holds ?? []) held.add(next);
    const recipes = [...stops, ...[...held].map(({ recipe }) => recipe)];
    // The walk ends at a singleton or an override, with no recipe.
    const supplied = [...parts.keys()].filter((key) => isSupplied(sourceOf(scope, key)));
    return [
      ...supplied.flatMap((key) => byKey.get(key) ?? []),
      ...recipes.flatMap(({ binding }) => byBinding.get(binding.id) ?? []),
    ].sort(byCompletion);
  };
  // Only fields and factories can make a cycle. Within one, what was injected finished first, and so closes last.
  return dependenciesFirst(open, dependenciesOf)
    .flatMap((group) => group.sort(byCompletion))
    .reverse();
}

function groupBy<Name>(open: Open[], nameOf: (each: Open) => Name): Map<Name, Open[]> {
  const groups = new Map<Name, Open[]>();
  for (const each of open) groups.set(nameOf(each), [...(groups.get(nameOf(each)) ?? []), each]);
  return groups;
}

function byCompletion(a: Open, b: Open): number {
  return Math.sign(a.built.finished - b.built.finished) || 0;
}

function isOpenSingleton({ loaded }: Singleton): boolean {
  return loaded?.stage === 'open';
}

function openSingleton(singleton: Singleton): Open {
  const loaded = singleton.loaded!;
  return {
    key: singleton.key,
    built: loaded,
    isPending: false,
    edges: () => edgesSeen(loaded, 'all'),
    close: async () => loaded.close?.(),
    end: () => void (singleton.loaded = undefined),
  };
}

/** One that is still being built is waited for even with nothing to close, since it may go on to build others. */
function isOpenInstance(instance: Instance): boolean {
  const { isRight, value } = instance.store.cache;
  return instance.stage === 'open' && isRight && (isClosable(instance) || isThenable(value));
}

function openInstance(instance: Instance): Open {
  const { holder, recipe, store } = instance;
  const { value } = store.cache;
  const isPending = isThenable(value);
  const steps = isClosable(instance) ? holder.container.bindings.deactivations(recipe.binding) : [];
  const deactivate = async (arrived: unknown): Promise<void> => {
    for (const step of steps) await step(arrived as never);
  };
  return {
    key: recipe.binding.serviceIdentifier,
    built: instance,
    bindingId: recipe.binding.id,
    isPending,
    edges: () => [...edgesOf(holder, recipe, 'all'), ...edgesSeen(instance, 'all')],
    // A service that failed to build has nothing to close.
    close: () => (isPending ? Promise.resolve(value).then(deactivate, () => {}) : deactivate(value)),
    end(): void {
      if (!steps.length) return;
      instance.stage = 'closed';
      store.cache = EMPTY;
    },
  };
}
