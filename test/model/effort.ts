// Measures effort by counting and not by timing, so that a test of it gives the same result on any machine.
import { AsyncLocalStorage, createHook } from 'node:async_hooks';

/**
 * What `work` makes and does. Whatever the core works out, such as a shape, a plan or an order of closing, it keeps in
 * new `collections`. It finds an object's fields by `searches` of its members, and enters the async context in `frames`.
 */
export async function effortOf(work) {
  const counts = { collections: 0, references: 0, promises: 0 };
  const real = { Map, Set, WeakMap, WeakRef };
  for (const [name, type] of Object.entries(real)) {
    const kind = type === WeakRef ? 'references' : 'collections';
    globalThis[name] = new Proxy(type, {
      construct: (target, args) => (counts[kind]++, Reflect.construct(target, args)),
    });
  }
  const hook = createHook({ init: (_, type) => void (type === 'PROMISE' && counts.promises++) });
  const { ownKeys } = Reflect;
  const { run } = AsyncLocalStorage.prototype;
  let [searches, frames] = [0, 0];
  Reflect.ownKeys = (object) => (searches++, ownKeys(object));
  AsyncLocalStorage.prototype.run = function (...args) {
    frames++;
    return run.apply(this, args as never);
  };
  try {
    hook.enable();
    const result = work();
    if (result instanceof Promise) await result;
    return { ...counts, searches, frames };
  } finally {
    hook.disable();
    Object.assign(globalThis, real);
    Reflect.ownKeys = ownKeys;
    AsyncLocalStorage.prototype.run = run;
  }
}

/** The effort of `work` once it has been done a few times. */
export async function warmEffortOf(work) {
  for (let round = 0; round < 3; round++) await work();
  return effortOf(work);
}
