import type { Newable } from 'inversify';
import { ambient, currentFrame, newBuild, within, withinAsync } from '../context/frames.js';
import { claim } from '../context/owners.js';
import { fieldsOf, fieldsOn, searchFields } from '../model/declared-fields.js';
import type { Build, Plan } from '../model/records.js';
import { withoutThen } from '../readonly/index.js';
import {
  isAsyncFunction,
  isCatchAll,
  isClass,
  isPromise,
  isThenable,
  type Members,
  type Method,
} from '../readonly/kinds.js';

// The steps that plans are put together from. A step gives a promise only if it must wait for one.

/** Goes on with a value, at once or when it arrives, as part of the same build. */
export function after<T>(value: unknown, build: Build, next: (value: T) => unknown): unknown {
  return isThenable(value)
    ? value.then((arrived) => within(build, () => next(arrived as T)))
    : next(value as T);
}

/** Gives up on a value. If it is a promise that fails, that must not end the process as an unhandled rejection. */
export function abandon(value: unknown): void {
  if (isPromise(value)) value.catch(() => {});
}

/** Calls `use` with the values of some plans, once they have all arrived. */
export function withArguments(plans: readonly Plan[], use: (args: unknown[], build: Build) => unknown): Plan {
  return (build) => {
    // A loop, because `map` would make a closure for each service that is built.
    const args = new Array<unknown>(plans.length);
    let waits = false;
    try {
      for (let index = 0; index < plans.length; index++) {
        const value = (args[index] = plans[index]!(build));
        if (value !== build.ready && isThenable(value)) waits = true;
      }
    } catch (error) {
      args.forEach(abandon);
      throw error;
    }
    return waits ? whenArrived(args, build, use) : use(args, build);
  };
}

function whenArrived(
  args: unknown[],
  build: Build,
  use: (args: unknown[], build: Build) => unknown,
): unknown {
  return after(Promise.all(args), build, (arrived: unknown[]) => use(arrived, build));
}

/**
 * Calls a constructor with the values of some plans, and makes the building scope the owner of the new object.
 * `complete` does what more the class needs.
 */
export function constructing(
  type: Newable,
  plans: readonly Plan[],
  complete?: (instance: Members, build: Build) => unknown,
): Plan {
  // The first object shows whether the others need any more work.
  let isBare = false;
  const finish = (instance: Members, build: Build): unknown => {
    if (isBare) return (build.ready = instance);
    // A constructor that returns an object of another class may return any.
    const isOfType = Object.getPrototypeOf(instance) === type.prototype;
    isBare = !complete && isOfType && !fieldsOf(instance).length && !isThenable(instance);
    if (!isBare) claim(instance, build, fieldsOf, isOfType ? fieldsOn(type.prototype) : undefined);
    return complete ? complete(instance, build) : instance;
  };
  const construct = (args: unknown[], build: Build): unknown => finish(new type(...args) as Members, build);
  const count = plans.length;
  if (count > 3) return withArguments(plans, construct);

  // This is the hot path of `get`. Most constructors take few arguments, and a list of them, or a call to a helper,
  // costs as much as the rest of building a service.
  const [first, second, third] = plans as [Plan, Plan, Plan];
  return (build) => {
    let a: unknown, b: unknown, c: unknown;
    let waits = false;
    try {
      if (count > 0 && (a = first(build)) !== build.ready && isThenable(a)) waits = true;
      if (count > 1 && (b = second(build)) !== build.ready && isThenable(b)) waits = true;
      if (count > 2 && (c = third(build)) !== build.ready && isThenable(c)) waits = true;
    } catch (error) {
      [a, b].forEach(abandon);
      throw error;
    }
    if (waits) return whenArrived([a, b, c].slice(0, count), build, construct);
    const instance =
      count === 0 ? new type() : count === 1 ? new type(a) : count === 2 ? new type(a, b) : new type(a, b, c);
    return isBare ? (build.ready = instance) : finish(instance as Members, build);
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
  const plans = properties.map((assign) => (): unknown => assign(instance, build));
  let ready = withArguments(plans, () => undefined)(build);
  for (const name of methods) ready = after(ready, build, () => postConstruct(type, instance, name));
  return after(ready, build, () =>
    methods.length ? claim(instance, build, searchFields, fieldsOn(type.prototype)) : instance,
  );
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
export function owned(value: unknown, build: Build, find = fieldsOf): unknown {
  if (!isThenable(value)) return claim(value, build, find);
  return isCatchAll(value)
    ? withoutThen(value)
    : Promise.resolve(value).then((arrived) => claim(arrived, build, find));
}

/** Makes each call of a `toFactory` function a build of its scope, which then owns the product. */
export function owningFactory(factory: unknown, { scope, cell }: Build): unknown {
  // A class cannot be called, and a proxy would cut it off from its private statics.
  if (typeof factory !== 'function' || isClass(factory)) return factory;
  return new Proxy(factory, {
    apply(target, self, args): unknown {
      const build = newBuild(scope);
      build.factory = cell;
      const own = (product: unknown): unknown => claim(product, build);
      const call = (): unknown => Reflect.apply(target, self, args);
      if (isAsyncFunction(target))
        return withinAsync(build, () => (call() as Promise<unknown>).then(own), currentFrame()?.scope);

      const product = within(build, call);
      if (!isPromise(product)) return own(product);
      // This promise may be kept or have members of its own, so it is handed on as it is, and only listened to.
      // Listening hides an unhandled rejection. The application is spared that, as an object with no owner reads from it anyway.
      if (scope !== ambient.application) product.then(own, () => {});
      return product;
    },
  });
}
