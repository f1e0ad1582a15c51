import { fault } from '../errors.js';
import { isClass, isObject, isPlain, type Members, type Method } from './kinds.js';
import { isProtected, markProtected } from './mark.js';

/** Takes one step of a path. A missing step gives `undefined`. */
export function memberOf(value: unknown, step: string, what: string): unknown {
  if (value === undefined || value === null) return undefined;
  const member = (value as Members)[step];
  if (!(step in Object.prototype) || Object.hasOwn(value, step)) return member;
  if (step === 'constructor') {
    throw fault('INVALID_PATH', what, 'that constructor is inherited', 'Name a member of the singleton');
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

/**
 * Makes a function that binds a method to its object, always to the same result. Other values pass as they are.
 * It binds with a proxy so that the method keeps its own members, as a mock function must.
 */
export function binder(
  onResult: (result: unknown) => unknown = (result) => result,
): (member: unknown, self: unknown) => unknown {
  const bound = new WeakMap<object, WeakMap<object, unknown>>();
  return (member, self) => {
    if (typeof member !== 'function' || !isObject(self) || isProtected(member)) return member;
    const methods = bound.get(self) ?? new WeakMap<object, unknown>();
    if (!methods.has(member)) {
      const apply = (method: Method, _: unknown, args: unknown[]): unknown =>
        onResult(Reflect.apply(method, self, args));
      bound.set(
        self,
        methods.set(member, isClass(member) ? member : markProtected(new Proxy(member, { apply }))),
      );
    }
    return methods.get(member);
  };
}

export const bindMethod = binder();
