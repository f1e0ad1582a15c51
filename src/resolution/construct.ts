import type { Newable } from 'inversify';
import { withoutThen } from '../readonly/index.js';
import { isCatchAll, isClass, isPromise, isThenable, type Members, type Method } from '../readonly/kinds.js';
import { ambient, isAsyncFunction, newBuild, within, withinAsync, type Build } from '../scopes/active.js';
import { fieldsOf } from '../scopes/declared-fields.js';
import { claim } from '../scopes/owners.js';
import type { ScopeState } from '../scopes/state.js';
import type { Plan } from './graph.js';

// The steps that plans are put together from. A step gives a promise only if it must wait for one.

/** Goes on with a value, at once or when it arrives, as part of the same build. */
export function after<T>(value: unknown, build: Build, next: (value: T) => unknown): unknown {
  return isThenable(value)
    ? value.then((arrived) => within(build, () => next(arrived as T)))
    : next(value as T);
}

export function all(values: unknown[]): unknown[] | Promise<unknown[]> {
  return values.some(isThenable) ? Promise.all(values) : values;
}

/** Calls `use` with the values of some plans, once they have all arrived. */
export function withArguments(plans: readonly Plan[], use: (args: unknown[], build: Build) => unknown): Plan {
  return (build) => {
    // A loop, because `map` would make a closure for each service that is built.
    const args = new Array<unknown>(plans.length);
    let mustWait = false;
    for (let index = 0; index < plans.length; index++) {
      if (isThenable((args[index] = plans[index]!(build)))) mustWait = true;
    }
    return mustWait ? whenArrived(args, build, use) : use(args, build);
  };
}

function whenArrived(
  args: unknown[],
  build: Build,
  use: (args: unknown[], build: Build) => unknown,
): unknown {
  return after(Promise.all(args), build, (arrived: unknown[]) => use(arrived, build));
}

/** Calls a constructor, and makes the building scope the owner of the new object. */
export function constructing(type: Newable): (args: unknown[], build: Build) => unknown {
  let mayHaveFields = true;
  return (args, build) => {
    const instance = new type(...args) as object;
    if (!mayHaveFields) return instance;
    // A constructor that returns an object of another class may return any.
    mayHaveFields = fieldsOf(instance).length > 0 || Object.getPrototypeOf(instance) !== type.prototype;
    return claim(instance, build);
  };
}

/** Gives an injected property its value. */
export type Assign = (instance: Members, build: Build) => unknown;

/** Finishes a new object in inversify's order: injected properties, then the `@postConstruct` methods. */
export function initialise(
  type: Newable,
  instance: Members,
  properties: readonly Assign[],
  methods: readonly (string | symbol)[],
  build: Build,
): unknown {
  let ready: unknown = all(properties.map((assign) => assign(instance, build)));
  for (const name of methods) ready = after(ready, build, () => postConstruct(type, instance, name));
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

/** Makes the building scope the owner of what a function of the user's gave, at once or when it arrives. */
export function owned(value: unknown, build: Build): unknown {
  if (!isThenable(value)) return claim(value, build);
  return isCatchAll(value)
    ? withoutThen(value)
    : Promise.resolve(value).then((arrived) => claim(arrived, build));
}

/** Makes each call of a `toFactory` function a build of its scope, which then owns the product. */
export function owningFactory(factory: unknown, scope: ScopeState): unknown {
  // A class cannot be called, and a proxy would cut it off from its private statics.
  if (typeof factory !== 'function' || isClass(factory)) return factory;
  return new Proxy(factory, {
    apply(target, self, args): unknown {
      const build = newBuild(scope);
      const own = (product: unknown): unknown => claim(product, build);
      const call = (): unknown => Reflect.apply(target, self, args);
      if (isAsyncFunction(target)) return withinAsync(build, () => (call() as Promise<unknown>).then(own));

      const product = within(build, call);
      if (!isPromise(product)) return own(product);
      // This promise may be kept or have members of its own, so it is handed on as it is, and only listened to.
      // That counts as handling it, so it is left alone where a product with no owner reads the same values.
      if (scope !== ambient.application) product.then(own, () => {});
      return product;
    },
  });
}
