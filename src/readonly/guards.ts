import { BUILTIN_WRITER, isBuiltin } from './builtins.js';
import { prototypesOf, tagOf, type Method } from './kinds.js';
import { originalOf, refuseWrite } from './mark.js';

type Protect = (value: unknown) => unknown;

/** Source text that reaches state no copy can have: #private members, compiled or not, and native slots. */
const PRIVATE_STATE = /\.#|#\w+ in |\.get\(this\)|private\w*\(this\b|\[native code\]/i;

const guardsByPrototype = new WeakMap<object, PropertyDescriptorMap>();

/** Makes a member of a copy run on the original, which alone has the private state. */
function onOriginal(member: Method): Method {
  return function (this: unknown, ...args) {
    const original = originalOf(this);
    const result = member.apply(original, args.map(originalOf));
    return result === original ? this : result;
  };
}

/** An accessor that stays live, protects what it returns, and refuses writes. */
export function guardAccessor(get: Method | undefined, protect: Protect): PropertyDescriptor {
  return {
    get(): unknown {
      return protect(get?.call(this));
    },
    set: refuseWrite,
  };
}

/** Like {@link guardAccessor}, for an own accessor, which may be native (an error's `stack`). */
export function guardOwnAccessor(get: Method | undefined, protect: Protect): PropertyDescriptor {
  return guardAccessor(get && PRIVATE_STATE.test(`${get}`) ? onOriginal(get) : get, protect);
}

/**
 * The properties that shadow whatever an instance inherits that could change it or leak its insides. They go on the
 * instance, not on a new prototype, so that strict deep equality still sees the same class.
 */
export function inheritedGuards(instance: object, protect: Protect): PropertyDescriptorMap {
  const nearest = Object.getPrototypeOf(instance) as object;
  let guards = guardsByPrototype.get(nearest);
  if (guards) return guards;

  guardsByPrototype.set(nearest, (guards = Object.create(null) as PropertyDescriptorMap));
  let baseIsPrivate = false;
  for (const prototype of prototypesOf(instance).reverse()) {
    if (Array.isArray(prototype)) continue;
    const builtin = isBuiltin(instance) && prototype.constructor.name === tagOf(instance);
    const throughSuper: boolean = baseIsPrivate;

    for (const name of Reflect.ownKeys(prototype)) {
      if (name === 'constructor') continue;
      const { value, get, set } = Object.getOwnPropertyDescriptor(prototype, name)!;
      const member = get ?? value;
      const text = typeof member === 'function' && !builtin ? `${member}` : '';
      const isPrivate: boolean = PRIVATE_STATE.test(text) || (throughSuper && /\bsuper\b/.test(text));
      baseIsPrivate ||= isPrivate;

      if (get || set) guards[name] = guardAccessor(isPrivate ? onOriginal(member) : member, protect);
      else if (isPrivate) guards[name] = { value: onOriginal(member) };
      else if (builtin && BUILTIN_WRITER.test(String(name))) guards[name] = { value: refuseWrite };
      else if (typeof value === 'object') guards[name] = guardAccessor(() => value, protect);
      else delete guards[name];
    }
  }
  return guards;
}
