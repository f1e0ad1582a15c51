import type { IncomingMessage, ServerResponse } from 'node:http';

export type WithMethod<Name extends string> = Record<Name, (...args: never[]) => unknown>;

/** Replaces a method of one object. `around` gets a function that makes the original call. */
export function wrap<Name extends string>(
  object: WithMethod<NoInfer<Name>>,
  name: Name,
  around: (call: () => unknown) => unknown,
): void {
  const method = object[name];
  object[name] = (...args) => around(() => method.apply(object, args));
}

/**
 * Changes nothing but speed. Express replaces the prototypes of these two, after which V8 makes a new hidden class for
 * each property that is added to them, and our wrappers would cost more than the scope. An object that has lost a
 * property is a dictionary, which needs no hidden class.
 */
export function prepareToWrap(request: IncomingMessage, response: ServerResponse): void {
  // Under any other server, a dictionary is the slower of the two.
  if (Object.hasOwn(Object.getPrototypeOf(request), 'constructor')) return;
  addAgain(request, 'url');
  addAgain(response, 'sendDate');
}

function addAgain<T extends object>(object: T, name: keyof T): void {
  const value = object[name];
  delete object[name];
  object[name] = value;
}
