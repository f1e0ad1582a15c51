type Method = (...args: unknown[]) => unknown;

/**
 * Replaces a method of one object with `around`, which gets the arguments and a function that calls the original.
 * A mock that lacks the method is left alone.
 */
export function wrap(object: object, name: string, around: (args: unknown[], call: Method) => unknown): void {
  const methods = object as Record<string, Method>;
  const method = methods[name];
  if (typeof method !== 'function') return;
  const call: Method = (...args) => method.apply(object, args);
  const wrapper: Method = (...args) => around(args, call);
  // The method may be a spy. Inheriting its properties keeps `expect(response.end).toHaveBeenCalled()` working.
  if (Object.hasOwn(object, name)) Object.setPrototypeOf(wrapper, method);
  methods[name] = wrapper;
}

/** Calls `callback` after each call of one object's method. */
export function afterCall(object: object, name: string, callback: () => void): void {
  wrap(object, name, (args, call) => {
    const result = call(...args);
    callback();
    return result;
  });
}
