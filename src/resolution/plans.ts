import type { GetAllOptions, ResolutionContext } from 'inversify';
import { inContext, refusal } from '../errors.js';
import { dependencyOn, type Dependency } from '../inversify/dependency.js';
import { refuseAsync } from '../inversify/errors.js';
import { isId, nameOf, requireKey, type Id } from '../keys/key.js';
import { readPlain, valueOf, withoutThen, type Reading } from '../readonly/index.js';
import { isThenable } from '../readonly/kinds.js';
import { ambient, currentBuild, learn, newBuild, withinAsync, type Build } from '../scopes/active.js';
import type { Recipe, Source } from '../scopes/records.js';
import { isSupplied, NOTHING, sourceOf } from '../scopes/sources.js';
import type { ScopeState } from '../scopes/state.js';
import { check, notBound, refuseUnplannable } from './check.js';
import { after, withArguments } from './construct.js';
import { graphOf, recipesOf, type Graph, type Plan } from './graph.js';
import { compileRecipe } from './recipes.js';
import { readSupplied } from './singletons.js';
import { variantOf } from './variants.js';

// We plan and resolve ourselves, because inversify keeps one value for a binding in all containers, needs a container
// for each set of overrides, and cannot tell us which one a constructor runs for.

/** What `get`, `getAll` and their async twins do. */
export function get(
  scope: ScopeState,
  key: Id,
  many: boolean,
  async: boolean,
  options?: GetAllOptions,
): unknown {
  const outer = ambient.build;
  let value: unknown;
  try {
    const plan =
      (!many && !options && graphOf(scope).planner.checked?.get(key)) || prepare(scope, key, many, options);
    const build = newBuild(scope);
    if (async) return runAsync(plan, build, key);
    ambient.build = build;
    value = plan(build);
    if (value === build.ready) return value;
  } catch (error) {
    throw whileResolving(key, error);
  } finally {
    ambient.build = outer;
  }
  return isThenable(value) ? refuseAsync(key) : value;
}

function runAsync(plan: Plan, build: Build, key: Id): unknown {
  const value = withinAsync(build, () => plan(build));
  return isThenable(value)
    ? value.then(undefined, (error) => Promise.reject(whileResolving(key, error)))
    : value;
}

function whileResolving(key: Id, error: unknown): unknown {
  // A cycle through `context.get` is in no plan, and shows only as an overflow.
  if (error instanceof RangeError && error.message.includes('call stack')) {
    const fix = 'Look for a circular dependency between factories, and have one ask for the other later';
    error = refusal('CYCLE', 'the call stack overflowed', fix, { cause: error });
  }
  return inContext(error, isId(key) ? `${nameOf(key)} was resolved` : 'get() was called');
}

/** Checks that a `get` can be planned in a scope, once for each set of bindings, and gives its plan. */
export function prepare(scope: ScopeState, key: Id, many = false, options?: GetAllOptions): Plan {
  const { planner } = graphOf(scope);
  const variant =
    many || options ? variantOf(planner, dependencyOn(requireKey(key), many, options)) : undefined;
  const known = planner.checked?.get(variant ?? key);
  if (known) return known;

  const dependency = variant ?? dependencyOn(requireKey(key));
  try {
    check(scope, dependency);
  } catch (error) {
    // The service that asks is seen to need the key all the same, so a child that supplies it builds its own.
    const { built } = newBuild(scope);
    if (built) learn(built, 'used', variantOf(planner, dependency));
    throw error;
  }
  // Autobinding has changed the bindings.
  if (graphOf(scope).planner !== planner) return prepare(scope, key, many, options);
  scope.container.bindings.announcePlan(dependency);

  // A key that only an override supplies may be one of endless many, so the application must not remember it.
  const source = sourceOf(planner.scope, key);
  if (!variant && source === NOTHING) return sharedPlanOf(dependency, graphOf(sourceOf(scope, key).scope!));
  const plan = variant
    ? planOf(variant, planner)
    : sharedPlanOf(dependency, graphOf(source.scope ?? planner.scope));
  (planner.checked ??= new Map()).set(variant ?? key, plan);
  return plan;
}

/** Keeps the plan of a plain `get` where the key is bound, so that other children need not compile it again. */
function sharedPlanOf(dependency: Dependency, graph: Graph): Plan {
  let plan = graph.plans?.get(dependency.key);
  if (!plan) (graph.plans ??= new Map()).set(dependency.key, (plan = planOf(dependency, graph)));
  return plan;
}

/**
 * The plan of a dependency, for `owner` and every scope below it. It is compiled at first use. A scope that changes the
 * key is sent to a plan of its own for this one step, and shares the rest.
 */
export function planOf(dependency: Dependency, owner: Graph): Plan {
  let source: Source | undefined;
  let compiled: Plan | undefined;
  /** The owner's version, once there is a plan to go straight to. */
  let version = 0;
  const lookUp: Plan = (build) => {
    if (build.built) learn(build.built, 'used', dependency);
    const actual = sourceOf(build.scope, dependency.key);
    if (actual !== (source ??= sourceOf(owner.scope, dependency.key)))
      return redirected(dependency, actual, build)(build);
    compiled ??= compile(dependency, source, owner);
    version = owner.version;
    return compiled(build);
  };
  return (build) => (build.version === version && !build.built ? compiled!(build) : lookUp(build));
}

function redirected(dependency: Dependency, source: Source, { scope }: Build): Plan {
  const graph = graphOf(source.scope ?? scope);
  // An override gives the same to every service that injects it.
  const id = isSupplied(source) && !dependency.many ? source : dependency;
  let plan = graph.plans?.get(id);
  if (!plan) (graph.plans ??= new Map()).set(id, (plan = compile(dependency, source, graph)));
  return plan;
}

function compile(dependency: Dependency, source: Source, graph: Graph): Plan {
  const { key, many } = dependency;
  if (isSupplied(source)) {
    let reading: Reading | undefined;
    return resolving(key, () => {
      const value = withoutThen(valueOf((reading ??= readSupplied(source, []))));
      return many ? [value] : value;
    });
  }
  if (!source.binder && source.patches.length) {
    return resolving(key, ({ scope }) => {
      throw notBound(scope, key);
    });
  }

  const recipes = recipesOf(graph.scope, dependency);
  const plans = recipes.map((recipe) => withOverrides(planOfRecipe(recipe, graph), key, source));
  if (!plans.length) return unanswered(dependency);
  if (!many) return plans.length === 1 ? plans[0]! : ({ scope }) => refuseUnplannable(scope, dependency);

  // An alias gives a list of its own, which is spliced in.
  const isAlias = recipes.map(({ binding }) => binding.type === 'ServiceRedirection');
  return withArguments(plans, (values) =>
    values.flatMap((value, index) => (isAlias[index] ? value : [value])),
  );
}

/** Names the key in an error that comes up from its own step, rather than the key that `get` was given. */
function resolving(key: Id, plan: Plan): Plan {
  return (build) => {
    try {
      return plan(build);
    } catch (error) {
      throw inContext(error, `${nameOf(key)} was resolved`);
    }
  };
}

function unanswered(dependency: Dependency): Plan {
  return (build) => {
    const { scope } = build;
    if (scope.container.bindings.autobind(dependency) && recipesOf(scope, dependency).length)
      return planOf(dependency, graphOf(scope))(build);
    if (dependency.many) return [];
    return dependency.optional ? undefined : refuseUnplannable(scope, dependency);
  };
}

/** Lays overrides of parts over an ordinary binding's value, and protects one that stands in for a singleton. */
function withOverrides(plan: Plan, key: Id, { singleton, patches }: Source): Plan {
  if (!singleton && !patches.length) return plan;
  return (build) =>
    after(plan(build), build, (base) =>
      resolving(key, () => readPlain(singleton?.sharing, base, patches, []))(build),
    );
}

export function planOfRecipe(recipe: Recipe, graph: Graph): Plan {
  return compileRecipe(recipe, {
    scope: graph.scope,
    planOf: (dependency) => planOf(dependency, graph),
    contextOf,
  });
}

const contexts = new WeakMap<ScopeState, ResolutionContext>();

/** What factories and activation handlers get, to resolve more from the same scope. */
function contextOf(scope: ScopeState): ResolutionContext {
  if (!contexts.has(scope)) {
    contexts.set(scope, {
      get: (key: Id, options?: GetAllOptions) => ask(scope, key, false, false, options),
      getAll: (key: Id, options?: GetAllOptions) => ask(scope, key, true, false, options),
      getAsync: async (key: Id, options?: GetAllOptions) => ask(scope, key, false, true, options),
      getAllAsync: async (key: Id, options?: GetAllOptions) => ask(scope, key, true, true, options),
      getActivations: (key: Id) => scope.container.bindings.activations(key),
    } as ResolutionContext);
  }
  return contexts.get(scope)!;
}

/** A `get` through a context. Whatever injects the factory that asks must close before what it was given. */
function ask(scope: ScopeState, key: Id, many: boolean, async: boolean, options?: GetAllOptions): unknown {
  const value = get(scope, key, many, async, options);
  const asked = currentBuild()?.asked;
  if (asked) {
    const variant = (many || options) && variantOf(graphOf(scope).planner, dependencyOn(key, many, options));
    if (!asked.has(variant || key)) asked.set(variant || key, variant || dependencyOn(key));
  }
  return value;
}
