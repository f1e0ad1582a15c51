import { refusal } from '../errors.js';
import { isExempt } from './exempt.js';
import { isClass, isObject, isPlain, type Members, type Method } from './kinds.js';
import { isProtected, markProtected } from './mark.js';

/**
 * Protects a value that its owner may still change: a service, or what plain inversify binds. Such a value is protected
 * anew at each read, so a read of a path goes as far as it can in the original and protects only the part at the end.
 */
export interface Changing {
  /** Gives what readers see of the value, or of any part of it. */
  protect(value: unknown): unknown;
  /** Whether a path may take this step in the original. If not, the object is protected first and the step taken in that. */
  canEnter(object: object, step: string): boolean;
}

/** Takes one step of a path. A missing step gives `undefined`. */
export function memberOf(value: unknown, step: string): unknown {
  if (value === undefined || value === null) return undefined;
  const member = (value as Members)[step];
  if (!(step in Object.prototype) || Object.hasOwn(value, step)) return member;
  if (step === 'constructor') {
    throw refusal('INVALID_PATH', 'that constructor is inherited', 'Name a member of the singleton');
  }
  // In a record, `toString` names an entry that is missing, and not the method that every object inherits.
  return isPlain(value) ? undefined : member;
}

/** Whether a step will give the same value for ever, so that the result may be cached. */
export function isFixedMember(value: unknown, step: string): boolean {
  if (!isObject(value)) return true;
  // Not `Object.isFrozen`, which looks at every member of a wide record.
  if (!isProtected(value) || Object.isExtensible(value)) return false;
  const own = Object.getOwnPropertyDescriptor(value, step);
  return own ? own.writable === false : isPlain(value);
}

/** Whether `Object.keys` lists a member once it is overridden: as it listed the original, and always for a new member. */
export function isListed(source: object, name: PropertyKey): boolean {
  return Object.getOwnPropertyDescriptor(source, name)?.enumerable ?? !(name in source);
}

/** Keeps each bound method, so that two reads give the same function, as `off(listener)` after `on(listener)` needs. */
export class BoundMethods {
  readonly #byObject = new WeakMap<object, WeakMap<object, unknown>>();

  of(method: object, self: object, bind: () => unknown): unknown {
    let methods = this.#byObject.get(self);
    if (!methods) this.#byObject.set(self, (methods = new WeakMap()));
    if (!methods.has(method)) methods.set(method, bind());
    return methods.get(method);
  }
}

const bound = new BoundMethods();

/**
 * Binds a method of data, or of a test's double, to its object. Any other value comes back as it is. Unlike `bind`, a
 * Proxy keeps the function's own members, such as the `mock` of a Jest function.
 */
export function bindMethod(member: unknown, self: unknown): unknown {
  if (typeof member !== 'function' || !isObject(self) || isProtected(member)) return member;
  return bound.of(member, self, () => {
    const apply = (method: Method, _: unknown, args: unknown[]): unknown => Reflect.apply(method, self, args);
    return isClass(member) || isExempt(member)
      ? member
      : markProtected(new Proxy(member as Method, { apply }));
  });
}
