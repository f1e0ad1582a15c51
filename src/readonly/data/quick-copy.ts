import { isExempt } from '../exempt.js';
import { hasUnlistedMembers, type Members } from '../kinds.js';
import { isProtected, markProtected } from '../mark.js';

/** Keeps the search for an object that occurs twice short, and the recursion shallow. */
const MOST_OBJECTS = 100;

/**
 * Gives what `protect` would for a small tree such as JSON can hold, at a third of the cost, and nothing for any other
 * value. Each request overrides its session, and copying that would otherwise be half of the request.
 */
export function quickCopy(source: unknown, met: object[] = []): object | undefined {
  if (typeof source !== 'object' || !source) return undefined;
  if (isProtected(source)) return source;
  const prototype: unknown = Object.getPrototypeOf(source);
  const isList = prototype === Array.prototype && Array.isArray(source);
  if (!isList && prototype !== Object.prototype) return undefined;
  if (met.includes(source) || met.push(source) > MOST_OBJECTS) return undefined;

  // Nothing may be hidden from `Object.keys`, but for the length of a list.
  const names = Object.keys(source);
  if (isList && (names.length !== source.length || (names.at(-1) ?? '-1') !== `${source.length - 1}`))
    return undefined;
  if (Object.getOwnPropertyNames(source).length !== names.length + Number(isList)) return undefined;
  if (Object.getOwnPropertySymbols(source).length || isExempt(source) || hasUnlistedMembers(source))
    return undefined;

  const copy = (isList ? [] : {}) as Members;
  for (const name of names) {
    // An assignment to an inherited name, such as `__proto__`, would not make a member.
    if (name in copy || !('value' in Object.getOwnPropertyDescriptor(source, name)!)) return undefined;
    let value = (source as Members)[name];
    if (Object(value) === value && !(value = quickCopy(value, met))) return undefined;
    copy[name] = value;
  }
  return Object.freeze(markProtected(copy));
}
