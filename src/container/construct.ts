import type { Newable } from 'inversify';
import { isPromise, isThenable, type Members, type Method } from '../readonly/kinds.js';
import { isAsyncFunction, newBuild, within, withinAsync, type Build } from './ambient.js';
import type { Dependency, Recipe } from './inversify/recipe.js';
import { claim } from './ownership.js';
import type { Scope } from './scope.js';

export type Resolve = (dependency: Dependency, build: Build) => unknown;

/** Goes on with a value, at once or when it arrives, as part of the same build. */
export function after<T>(value: unknown, build: Build, next: (value: T) => unknown): unknown {
  return isThenable(value)
    ? value.then((arrived) => within(build, () => next(arrived as T)))
    : next(value as T);
}

export function all(values: unknown[]): unknown[] | Promise<unknown[]> {
  return values.some(isThenable) ? Promise.all(values) : values;
}

/** Makes an instance of a class that needs only its constructor's arguments. */
export function constructBare(type: Newable, args: unknown[] | Promise<unknown[]>, build: Build): unknown {
  if (Array.isArray(args)) return claim(new type(...args), build);
  return after(args, build, (arrived: unknown[]) => constructBare(type, arrived, build));
}

/** Makes an instance of a class in inversify's order: constructor, injected properties, `@postConstruct`. */
export function construct(
  type: Newable,
  args: unknown[],
  recipe: Recipe,
  build: Build,
  resolve: Resolve,
): unknown {
  const instance = claim(new type(...args), build) as Members;
  if (!recipe.properties.length && !recipe.postConstruct.length) return instance;

  const assignments = recipe.properties
    .filter(([, { many, recipes }]) => many || recipes.length)
    .map(([name, property]) =>
      after(resolve(property, build), build, (value) => void (instance[name] = value)),
    );
  const ready = recipe.postConstruct.reduce<unknown>(
    (done, name) => after(done, build, () => postConstruct(type, instance, name)),
    all(assignments),
  );
  return after(ready, build, () => instance);
}

function postConstruct(type: Newable, instance: Members, name: string | symbol): unknown {
  // Programs may match on this text, so it is the one that inversify gives.
  const fail = (cause: unknown): never => {
    const method = `"${String(name)}" @postConstruct decorated method on class "${type.name}"`;
    throw new Error(`Unexpected error found when calling ${method}`, { cause });
  };
  try {
    const result = (instance[name] as Method)();
    return isThenable(result) ? result.then(undefined, fail) : undefined;
  } catch (error) {
    return fail(error);
  }
}

/** Makes each call of a `toFactory` function a build of its container, which then owns the product. */
export function owningFactory(factory: unknown, scope: Scope): unknown {
  if (typeof factory !== 'function') return factory;
  return new Proxy(factory, {
    apply(target, self, args): unknown {
      const build = newBuild(scope, false);
      const own = (product: unknown): unknown => claim(product, build);
      const call = (): unknown => {
        const product: unknown = Reflect.apply(target, self, args);
        return isPromise(product) ? product.then(own) : own(product);
      };
      return isAsyncFunction(target) ? withinAsync(build, call) : within(build, call);
    },
  });
}
