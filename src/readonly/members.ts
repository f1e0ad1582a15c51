import { refusal } from '../errors.js';
import { isExempt } from './exempt.js';
import { isClass, isObject, isPlain, type Members, type Method } from './kinds.js';
import { isProtected, markProtected } from './mark.js';

/** How to read a value that its owner may still change, without protecting more of it than a path asks for. */
export interface Changing {
  /** Gives what readers see of the value, or of any part of it. */
  protect(value: unknown): unknown;
  /** Whether taking a step and protecting its result is the same as protecting the object and taking the step. */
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
  // A record has no entry called `toString`.
  return isPlain(value) ? undefined : member;
}

/** Whether a step will give the same value for ever, so that the result may be cached. */
export function isFixedMember(value: unknown, step: string): boolean {
  if (!isObject(value)) return true;
  if (!isProtected(value) || !Object.isFrozen(value)) return false;
  const own = Object.getOwnPropertyDescriptor(value, step);
  return own ? 'value' in own : isPlain(value);
}

/** Remembers one result for each method of each object, so that a bound method has one identity. */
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
 * Binds a method of data or of a double to its object. Other values pass as they are. It binds with a proxy so that the
 * method keeps its own members, as a mock function must.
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
