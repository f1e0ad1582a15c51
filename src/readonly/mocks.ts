import { isCatchAll, isThenable } from './kinds.js';

const wrappers = new WeakMap<object, object>();

/** Hides the `then` of a value that must not be awaited, always behind the same wrapper. */
export function withoutThen(value: unknown): unknown {
  if (!isThenable(value)) return value;
  if (!wrappers.has(value)) {
    const get = (mock: object, name: PropertyKey): unknown =>
      name === 'then' ? undefined : Reflect.get(mock, name);
    wrappers.set(value, new Proxy(value, { get }));
  }
  return wrappers.get(value);
}

/** Makes a factory's result safe to await. A mock that has every member has a `then` too, which never calls back. */
export function awaitable(value: unknown): unknown {
  return isThenable(value) && isCatchAll(value) ? withoutThen(value) : value;
}
