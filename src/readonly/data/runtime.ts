import { isObject, prototypesOf, tagOf, type Members } from '../kinds.js';

/** The tags of the objects that the language, Node and browsers have one of. A tag holds in Jest's realm too. */
const RUNTIME_TAGS = new Set([
  ...['Math', 'JSON', 'Reflect', 'Atomics', 'Intl', 'WebAssembly', 'WebAssembly.Tag', 'global', 'console'],
  ...['Crypto', 'SubtleCrypto', 'Navigator', 'LockManager', 'Storage', 'Location', 'History', 'CacheStorage'],
]);

/** Where the runtime keeps its instances that have no tag, by the name of their class, which a user's class may share. */
const UNTAGGED = new Map<string | undefined, () => unknown>([
  ['Navigator', () => Reflect.get(globalThis, 'navigator')],
  ['Scheduler', () => globalThis.process?.getBuiltinModule?.('node:timers/promises').scheduler],
  ['MockTracker', () => globalThis.process?.getBuiltinModule?.('node:test').mock],
]);

/**
 * Whether an object belongs to the whole program, as `console`, `crypto` and the prototype of a class do. Data may
 * mention such an object, but freezing it would break all other code that uses it, and a copy of it may not work.
 */
export function belongsToRuntime(object: object): boolean {
  // Jest puts an instance of its own class in the place of the console.
  if (object === globalThis || object === globalThis.console) return true;
  if (RUNTIME_TAGS.has(tagOf(object)) || isPrototype(object)) return true;
  return UNTAGGED.get(prototypesOf(object)[0]?.constructor?.name)?.() === object;
}

function isPrototype(object: object): boolean {
  const type = Object.hasOwn(object, 'constructor') && (object as Members).constructor;
  return isObject(type) && type.prototype === object;
}
