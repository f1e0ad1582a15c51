import { copier, looksLikeData } from './data.js';
import { isClass, isObject, isPromise, prototypesOf, type Members, type Method } from './kinds.js';
import { markProtected, refuseWrite } from './mark.js';
import { binder } from './members.js';

/** The names of an object's members, own and inherited. */
function memberNames(object: object): PropertyKey[] {
  const own = Reflect.ownKeys(object).filter(
    (name) => typeof name === 'string' || Object.prototype.propertyIsEnumerable.call(object, name),
  );
  if (typeof object === 'function') return Object.keys(object);
  return [...own, ...prototypesOf(object).flatMap(Reflect.ownKeys)].filter((name) => name !== 'constructor');
}

/** Whether a value is a function and nothing more: no class, and no members of its own. */
function isBareFunction(value: unknown): boolean {
  return typeof value === 'function' && !isClass(value) && !Object.keys(value).length;
}

/**
 * Gives what readers see of a service: its exposed members, methods bound and properties live. An object with
 * behaviour found in a property gets a facade of its own, since it may point back at the service.
 */
export function facadeOf(service: object, expose?: readonly PropertyKey[]): object {
  const facades = new WeakMap<object, object>();

  const conceal = (result: unknown): unknown => {
    if (!isObject(result)) return result;
    // A promise with members of its own (a `cancel`) would lose them to `then`.
    if (isPromise(result)) return Object.keys(result).length ? result : result.then(conceal);
    return facades.get(result) ?? result;
  };
  const bind = binder(conceal);
  const copy = copier((object) => {
    if (isPromise(object)) return conceal(object) as object;
    return facades.get(object) ?? (looksLikeData(object) ? undefined : build(object as Members));
  });
  const reveal = (target: Members, name: PropertyKey): unknown => bind(copy(target[name]), target);

  /** Serves the members that a service gains later, which would otherwise read as undefined. */
  const laterMembers = (target: Members): object =>
    new Proxy(Object.create(Object.getPrototypeOf(target)), {
      get: (base, name) => (typeof name === 'symbol' || name in base ? base[name] : reveal(target, name)),
    });

  function build(target: Members, names?: readonly PropertyKey[]): object {
    const facade: object =
      typeof target === 'function'
        ? (...args: unknown[]) => conceal((target as Method)(...args))
        : Object.create(names ? Object.prototype : laterMembers(target));
    facades.set(target, facade);

    for (const name of new Set(names ?? memberNames(target))) {
      const holder = [target, ...prototypesOf(target)].find((object) => Object.hasOwn(object, name));
      const member = holder && Object.getOwnPropertyDescriptor(holder, name);
      const access: PropertyDescriptor = isBareFunction(member?.value)
        ? { value: markProtected((...args: unknown[]) => conceal((target[name] as Method)(...args))) }
        : { get: () => reveal(target, name), set: refuseWrite };
      Object.defineProperty(facade, name, { ...access, enumerable: Boolean(names ?? member?.enumerable) });
    }
    return Object.freeze(markProtected(facade));
  }

  return build(service as Members, expose);
}
