import { ASYNC_DISPOSE, DISPOSE } from '../symbols.js';

// Tells what kind of thing a value is. Two rules hold for the whole file:
// - Nothing uses instanceof. Jest runs a test in a realm of its own, where a Date that Node made is no instance of Date.
// - A value may be a "strict Proxy", which throws when it is asked for something that it lacks. The objects of envalid
//   and of some RPC clients do. Merely looking at such a value must not fail, so several questions are in a `try`.

export type Members = Record<PropertyKey, unknown>;
export type Method = (...args: unknown[]) => unknown;

/** Missing in a browser. It only makes some answers cheaper. */
const nodeUtil = globalThis.process?.getBuiltinModule?.('node:util');

export function isObject(value: unknown): value is Members {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** Gives a text such as `[object Date]`. Comparing that is quicker than cutting the tag out of it. */
export function labelOf(value: unknown): string {
  try {
    return Object.prototype.toString.call(value);
  } catch {
    return '[object Object]';
  }
}

/** Gives the name that the language has for a value's kind, such as `Date` or `Map`. */
export function tagOf(value: unknown): string {
  return labelOf(value).slice(8, -1);
}

/** The tag of a kind that states it in a member, as a promise does. For those, `labelOf` would build a new text each time. */
function statedTagOf(object: object): unknown {
  try {
    return (object as Members)[Symbol.toStringTag];
  } catch {
    return undefined;
  }
}

/** Stands for the prototype of a Proxy that refuses to show one. It makes the Proxy an instance of an empty class. */
const UNKNOWN_PROTOTYPE = Object.freeze({});

function prototypeOf(object: object): object | null {
  try {
    return Object.getPrototypeOf(object);
  } catch {
    return UNKNOWN_PROTOTYPE;
  }
}

/** The prototypes of an object, nearest first, without Object.prototype. */
export function prototypesOf(object: object): object[] {
  const prototypes: object[] = [];
  for (let next = prototypeOf(object); next; next = prototypeOf(next)) prototypes.push(next);
  return prototypes.slice(0, -1);
}

/** Remembers the answer to a question about an instance for all instances of its class. */
export function oncePerClass<T>(ask: (instance: object, prototype: object) => T): (instance: object) => T {
  const answers = new WeakMap<object, T>();
  return (instance) => {
    const prototype = prototypeOf(instance) ?? UNKNOWN_PROTOTYPE;
    let answer = answers.get(prototype);
    if (answer === undefined && !answers.has(prototype))
      answers.set(prototype, (answer = ask(instance, prototype)));
    return answer as T;
  };
}

const ENVIRONMENT_PROTOTYPE: unknown = Object.getPrototypeOf(globalThis.process?.env ?? {});

/** Whether an object is an object literal, an array or `process.env`, and so no class instance. */
export function isPlain(object: object): boolean {
  const prototype = prototypeOf(object);
  if (prototype === Object.prototype || prototype === Array.prototype) return true;
  if (!prototype || prototype === ENVIRONMENT_PROTOTYPE) return true;
  // Another realm has an Object.prototype and an Array.prototype of its own.
  return !prototypeOf(prototype) || Array.isArray(prototype);
}

/** The names of an object's own members, hidden ones and symbols too. The indexes of a full array come as numbers. */
export function namesOf(object: object): PropertyKey[] {
  if (Array.isArray(object)) return namesOfArray(object);
  // For a small object, these two calls together take half as long as Reflect.ownKeys.
  const names = Object.getOwnPropertyNames(object);
  const symbols = Object.getOwnPropertySymbols(object);
  return symbols.length ? [...names, ...symbols] : names;
}

/** From this length on, the strings that `Reflect.ownKeys` makes of the indexes could exhaust a small heap. */
const LONG_ARRAY = 10_000;

function namesOfArray(array: unknown[]): PropertyKey[] {
  const { length } = array;
  const names: PropertyKey[] =
    length > LONG_ARRAY && hasOnlyElements(array)
      ? new Array(length + 1).fill('length')
      : Reflect.ownKeys(array);
  if (names[length] !== 'length') {
    // A MobX array is a Proxy that has elements but does not list them.
    return 0 in array && !Object.hasOwn(array, 0) ? [...array.keys(), ...names] : names;
  }
  // The text of an index takes more memory than most elements do, and is slower to look up.
  for (let index = 0; index < length; index++) names[index] = index;
  return names;
}

/** Whether an array surely has no holes and no named members. Only Node's `inspect` lists names and skips the indexes. */
function hasOnlyElements(array: unknown[]): boolean {
  if (!nodeUtil || nodeUtil.types.isProxy(array)) return false;
  for (let index = 0; index < array.length; index++) if (!(index in array)) return false;
  const shown = nodeUtil.inspect(array, {
    showHidden: true,
    maxArrayLength: 0,
    depth: 0,
    customInspect: false,
    colors: false,
  });
  return /^\[\s*\.\.\. [\d_]+ more items,\s*\[length]: [\d_]+\s*]$/.test(shown);
}

const lookUpGetter = Reflect.get(Object.prototype, '__lookupGetter__') as Method;

/** Describes an own member. Its value is read as a reader would read it, because a Proxy may describe another value. */
export function describe(object: object, name: PropertyKey): PropertyDescriptor {
  // The engine is slow to describe an element of an array, and quick to say whether it has a getter.
  if (typeof name === 'number' && !lookUpGetter.call(object, name))
    return { value: (object as Members)[name], enumerable: true };
  const own = Object.getOwnPropertyDescriptor(object, name) ?? { enumerable: true };
  if (!('get' in own)) own.value = (object as Members)[name];
  return own;
}

export function sourceOf(fn: unknown): string {
  return Function.prototype.toString.call(fn);
}

export function isClass(value: unknown): boolean {
  return /^class\b/.test(sourceOf(value));
}

/**
 * Gives the name of a function that the runtime itself provides, and nothing for any other value. A bound function and a
 * Proxy also show "[native code]" as their source, but without their name.
 */
export function nativeNameOf(value: unknown): string | undefined {
  if (typeof value !== 'function') return undefined;
  const shown = /^function (\w*)\(\) \{\s*\[native code]/.exec(sourceOf(value))?.[1];
  return shown === value.name ? shown : undefined;
}

export function isAsyncFunction(value: unknown): boolean {
  return typeof value === 'function' && statedTagOf(value) === 'AsyncFunction';
}

export function isThenable(value: unknown): value is Promise<unknown> {
  return isObject(value) && typeof value.then === 'function';
}

/** Whether a value is a native promise. Calling `then` on any other thenable, such as a lazy query, may start work. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return isObject(value) && statedTagOf(value) === 'Promise';
}

/** Whether an object is a Proxy that reacts to every name: a mock that answers, or a strict Proxy that throws. */
export function isCatchAll(object: object): boolean {
  try {
    return (object as Members).__anyMember !== undefined;
  } catch {
    return true;
  }
}

/** Whether an object is a Proxy that may answer names which it does not list. A copy would lack those members. */
export function hasUnlistedMembers(object: object): boolean {
  if (isCatchAll(object)) return true;
  if (nodeUtil?.types.isProxy(object) === false || Array.isArray(object) || !isPlain(object)) return false;
  try {
    if (Object.keys(object).length) return false;
    // Outside Node, the only way to tell a Proxy from an empty object is that it cannot be cloned.
    globalThis.structuredClone?.(object);
    return false;
  } catch {
    return true;
  }
}

/** Names the kind of live resource that an object is, if it is one. */
export function resourceKind(object: object): string | undefined {
  const has = (name: PropertyKey): boolean =>
    name in object && typeof (object as Members)[name] === 'function';
  if (has('then')) return 'a promise';
  if (has('getReader') || has('getWriter') || (has('pipe') && has('on'))) return 'a stream';
  if ((has('on') && has('emit')) || has('dispatchEvent')) return 'an emitter';
  return has(DISPOSE) || has(ASYNC_DISPOSE) || has('dispose') ? 'a disposable' : undefined;
}

/** Whether a value is a byte array: a Buffer, a typed array, a DataView or an ArrayBuffer. */
export function isBytes(value: unknown): value is ArrayBuffer | ArrayBufferView {
  if (typeof value !== 'object') return false;
  if (ArrayBuffer.isView(value)) return true;
  const label = labelOf(value);
  return label === '[object ArrayBuffer]' || label === '[object SharedArrayBuffer]';
}

/** Copies a byte array, which JavaScript cannot freeze. Any other value comes back as it is. */
export function detached(value: unknown): unknown {
  if (!isBytes(value)) return value;
  if (!ArrayBuffer.isView(value)) return value.slice(0);
  // Buffer's own `slice` would share its memory with the result.
  if (tagOf(value) !== 'DataView') return Uint8Array.prototype.slice.call(value);
  return new DataView(value.buffer.slice(value.byteOffset, value.byteOffset + value.byteLength));
}
