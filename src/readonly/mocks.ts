import { isCatchAll, isThenable } from './kinds.js';

const wrappers = new WeakMap<object, object>();

/** Hides a value's `then`, so that `await` passes the value on and does not call it. One value always gets one wrapper. */
export function withoutThen(value: unknown): unknown {
  if (!isThenable(value)) return value;
  if (!wrappers.has(value)) {
    const get = (mock: object, name: PropertyKey): unknown =>
      name === 'then' ? undefined : Reflect.get(mock, name);
    wrappers.set(value, new Proxy(value, { get }));
  }
  return wrappers.get(value);
}

/** Makes a factory's result safe to await. A mock that answers every name has a `then` too, and awaiting it would hang. */
export function awaitable(value: unknown): unknown {
  return isThenable(value) && isCatchAll(value) ? withoutThen(value) : value;
}
