import { ASYNC_DISPOSE, DISPOSE } from '../symbols.js';

// Nothing here uses instanceof: under Jest, values made by Node belong to another realm.

export type Members = Record<PropertyKey, unknown>;
export type Method = (...args: unknown[]) => unknown;

export function isObject(value: unknown): value is Members {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

export function tagOf(value: unknown): string {
  try {
    return Object.prototype.toString.call(value).slice(8, -1);
  } catch {
    // A strict Proxy may object to the question.
    return 'Object';
  }
}

/** The prototypes of an object, nearest first, without Object.prototype. */
export function prototypesOf(object: object): object[] {
  const prototypes: object[] = [];
  for (let next = Object.getPrototypeOf(object); next; next = Object.getPrototypeOf(next))
    prototypes.push(next);
  return prototypes.slice(0, -1);
}

const ENVIRONMENT_PROTOTYPE: unknown = Object.getPrototypeOf(globalThis.process?.env ?? {});

/** Whether an object is an object literal, an array or `process.env`, and so no class instance. */
export function isPlain(object: object): boolean {
  const prototype = Object.getPrototypeOf(object);
  if (!prototype || prototype === ENVIRONMENT_PROTOTYPE) return true;
  return !Object.getPrototypeOf(prototype) || Array.isArray(prototype);
}

/** The names of an object's own members. */
export function namesOf(object: object): PropertyKey[] {
  const names = Reflect.ownKeys(object);
  // A MobX array has its elements without listing them.
  const unlisted = Array.isArray(object) && 0 in object && !Object.hasOwn(object, 0);
  return unlisted ? [...object.keys(), ...names] : names;
}

/** Describes one of those members. The value is read as a reader would, since a Proxy may describe another. */
export function describe(object: object, name: PropertyKey): PropertyDescriptor {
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

/** The name of a function that the runtime itself provides. A bound function or a Proxy shows another than it has. */
export function nativeNameOf(value: unknown): string | undefined {
  if (typeof value !== 'function') return undefined;
  const shown = /^function (\w*)\(\) \{\s*\[native code]/.exec(sourceOf(value))?.[1];
  return shown === value.name ? shown : undefined;
}

export function isThenable(value: unknown): value is Promise<unknown> {
  return isObject(value) && typeof value.then === 'function';
}

/** Whether a value is a native promise. Other thenables may start work when `then` is called. */
export function isPromise(value: unknown): value is Promise<unknown> {
  // A strict Proxy objects to the reading of a member that it lacks.
  return isObject(value) && Symbol.toStringTag in value && value[Symbol.toStringTag] === 'Promise';
}

/** Whether an object is a proxy that answers, or objects to, every name. */
export function isCatchAll(object: object): boolean {
  try {
    return (object as Members).__anyMember !== undefined;
  } catch {
    return true;
  }
}

/** Whether an object is a Proxy that may answer names which it does not list. */
export function hasUnlistedMembers(object: object): boolean {
  if (isCatchAll(object)) return true;
  if (Array.isArray(object) || !isPlain(object)) return false;
  if (Object.keys(object).length) return false;
  try {
    // Without a module of Node's, only this tells a Proxy from an empty object.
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

export function isBytes(value: unknown): value is ArrayBuffer | ArrayBufferView {
  return typeof value === 'object' && (ArrayBuffer.isView(value) || tagOf(value).endsWith('ArrayBuffer'));
}

/** Copies a byte array, which JavaScript cannot freeze. Any other value comes back as it is. */
export function detached(value: unknown): unknown {
  if (!isBytes(value)) return value;
  if (!ArrayBuffer.isView(value)) return value.slice(0);
  // Buffer's own slice shares memory.
  if (tagOf(value) !== 'DataView') return Uint8Array.prototype.slice.call(value);
  return new DataView(value.buffer.slice(value.byteOffset, value.byteOffset + value.byteLength));
}
