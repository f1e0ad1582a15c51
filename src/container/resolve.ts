import type { GetAllOptions, ResolutionContext } from 'inversify';
import { fault } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import { readPlain, withoutThen } from '../readonly/index.js';
import { isCatchAll, isThenable } from '../readonly/kinds.js';
import { newBuild, within, withinAsync, type Build } from './ambient.js';
import { after, all, construct, constructBare, owningFactory } from './construct.js';
import { refuseAsync } from './inversify/bindings.js';
import type { Dependency, Recipe, ValueBinding } from './inversify/recipe.js';
import { isCovered, layersOf, readLayers, saying, valueOf } from './layers.js';
import { claim } from './ownership.js';
import type { Scope } from './scope.js';
import { shared } from './sharing.js';

// inversify plans and we follow the plan, because its own resolver keeps one value for a binding in all containers,
// and cannot tell us which container a constructor runs for.

function asked(key: Id): string {
  return `${nameOf(key)} was resolved`;
}

/** What `get`, `getAll` and their async twins do. */
export function request(
  scope: Scope,
  key: Id,
  many: boolean,
  async: boolean,
  options?: GetAllOptions,
): unknown {
  const dependency =
    (!many && !options && scope.warm?.plans.get(key)) || scope.plan(key, asked(key), many, options);
  const build = newBuild(scope, async);
  if (async) return withinAsync(build, () => follow(dependency, build));
  const value = follow(dependency, build);
  return isThenable(value) ? refuseAsync(key) : value;
}

/** Follows a plan from its root. */
export function follow(dependency: Dependency, build: Build): unknown {
  build.learned?.dependencies.add(dependency);
  try {
    return within(build, () => resolve(dependency, build));
  } catch (cause) {
    // A cycle through `context.get` is in no plan, and shows only as an overflow.
    if (!(cause instanceof RangeError && cause.message.includes('call stack'))) throw cause;
    const fix = 'Look for a circular dependency between factories, and have one ask for the other later';
    throw fault('CYCLE', asked(dependency.key), 'the call stack overflowed', fix, { cause });
  }
}

function resolve({ key, many, recipes }: Dependency, build: Build): unknown {
  if (many) return resolveAll(key, recipes, build);
  const recipe = recipes[0];
  if (!recipe) return undefined;
  // The commonest case goes the short way: a root has no overrides, and a bare class needs no other step.
  return recipe.bareClass && !build.scope.parent
    ? constructBare(recipe.bareClass, argumentsOf(recipe, build), build)
    : resolveKey(key, recipe, build);
}

function resolveAll(key: Id, recipes: readonly Recipe[], build: Build): unknown {
  const lists = recipes.map((recipe) => {
    const value = resolveKey(key, recipe, build);
    const isAlias = recipe.binding.type === 'ServiceRedirection';
    return isAlias ? value : all([value]);
  });
  return after(all(lists), build, (values: unknown[][]) => values.flat());
}

/** Gives the value of one binding, with the container's overrides laid over it. */
function resolveKey(key: Id, recipe: Recipe, build: Build): unknown {
  const { scope } = build;
  if (!scope.parent && !recipe.placeholder) return resolveRecipe(recipe, build);

  const known = recipe.placeholder && scope.warm?.readings.get(recipe);
  if (known) return withoutThen(valueOf(known));

  const what = asked(key);
  const layers = layersOf(scope, key, what);
  if (recipe.placeholder || isCovered(layers, [])) {
    const reading = readLayers(layers, [], what);
    // The placeholder of a path override may hide a binding that an ancestor added later.
    if (!reading) return resolveKey(key, plainRecipe(scope, key, what), build);
    if (recipe.placeholder) scope.cache(what).readings.set(recipe, reading);
    return withoutThen(valueOf(reading));
  }

  const value = resolveRecipe(recipe, build);
  if (!layers.singleton && !layers.patches.length) return value;
  return after(value, build, (base) =>
    saying(what, () => readPlain(layers.singleton?.sharing, base, layers.patches, [])),
  );
}

/** The recipe of a key that is bound with plain inversify. */
export function plainRecipe(scope: Scope, key: Id, what: string): Recipe {
  for (const each of scope.chain()) {
    const recipe = each.bindings.isBound(key) && each.plan(key, what).recipes[0];
    if (recipe && !recipe.placeholder) return recipe;
  }
  const name = nameOf(key);
  const bound = scope
    .chain()
    .flatMap((each) => each.bindings.own().map((binding) => binding.serviceIdentifier));
  const fix = bound.some((other) => other !== key && nameOf(other) === name)
    ? 'It binds a different key of that name: make the key once, and import it on both sides'
    : `Call container.bindSingleton(${name}).toData() or .toService(); in a test, override ${name} in a child`;
  throw fault('NOT_BOUND', what, `the container does not bind ${name}`, fix);
}

/** Gives the value of one binding, as often as its scope says. */
export function resolveRecipe(recipe: Recipe, build: Build): unknown {
  const { binding } = recipe;
  if (binding.type === 'ServiceRedirection') return resolve(recipe.args[0]!, build);
  if (binding.scope === 'Transient') return make(recipe, build);
  if (binding.scope === 'Singleton') {
    return !build.scope.parent && binding.cache.isRight ? binding.cache.value : shared(recipe, build, make);
  }
  const requests = (build.requests ??= new Map());
  if (!requests.has(binding.id)) requests.set(binding.id, make(recipe, build));
  return requests.get(binding.id);
}

function make(recipe: Recipe, build: Build): unknown {
  const binding = recipe.binding as ValueBinding;
  const value = create(binding, recipe, build);
  if (!binding.onActivation && !recipe.activated) return value;

  const handlers = build.scope.bindings.activations(binding.serviceIdentifier);
  const activated = [binding.onActivation ?? [], handlers]
    .flat()
    .reduce(
      (last, handler) => after(last, build, (current) => handler(contextOf(build.scope), current as never)),
      value,
    );
  return owned(activated, build);
}

function create(binding: ValueBinding, recipe: Recipe, build: Build): unknown {
  switch (binding.type) {
    case 'Instance':
      return after(argumentsOf(recipe, build), build, (args: unknown[]) =>
        construct(binding.implementationType, args, recipe, build, resolve),
      );
    case 'ResolvedValue':
      return after(argumentsOf(recipe, build), build, (args: unknown[]) =>
        owned(binding.factory(...args), build),
      );
    case 'DynamicValue':
      return owned(binding.value(contextOf(build.scope)), build);
    case 'Factory':
      return after(binding.factory(contextOf(build.scope)), build, (factory) =>
        owningFactory(factory, build.scope),
      );
    case 'ConstantValue':
      return owned(binding.value, build);
  }
}

function argumentsOf({ args }: Recipe, build: Build): unknown[] | Promise<unknown[]> {
  // A loop, because `map` would make a closure for each service.
  const values = new Array<unknown>(args.length);
  for (let index = 0; index < args.length; index++) {
    const arg = args[index];
    values[index] = arg && resolve(arg, build);
  }
  return all(values);
}

function owned(value: unknown, build: Build): unknown {
  if (!isThenable(value)) return claim(value, build);
  return isCatchAll(value)
    ? withoutThen(value)
    : Promise.resolve(value).then((arrived) => claim(arrived, build));
}

const contexts = new WeakMap<Scope, ResolutionContext>();

/** What factories and activation handlers get, to resolve more from the same container. */
function contextOf(scope: Scope): ResolutionContext {
  if (!contexts.has(scope)) {
    contexts.set(scope, {
      get: (key: Id, options?: GetAllOptions) => request(scope, key, false, false, options),
      getAll: (key: Id, options?: GetAllOptions) => request(scope, key, true, false, options),
      getAsync: async (key: Id, options?: GetAllOptions) => request(scope, key, false, true, options),
      getAllAsync: async (key: Id, options?: GetAllOptions) => request(scope, key, true, true, options),
      getActivations: (key: Id) => scope.bindings.activations(key),
    } as ResolutionContext);
  }
  return contexts.get(scope)!;
}
