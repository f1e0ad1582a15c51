// scopePerRequest and scopePerFetch take the same settings: a parent, a set-up and options.
import { Scope } from '../container/scope.js';
import { orTwoCopies } from '../copies.js';
import { fault, unknownOptions, warnOnce } from '../errors.js';

/** A container, or a scope. */
export interface Parent {
  createScope(): Scope;
}

/** Refuses a wrong parent or set-up when the program starts, rather than at its first request. */
export function checkSettings(
  caller: string,
  parent: Parent,
  setUp: unknown,
  options: object | undefined,
  knownOptions: readonly string[],
): void {
  if (!(parent?.createScope?.() instanceof Scope)) {
    throw fault(
      'NO_CONTAINER',
      `${caller}() was called`,
      'not with a container or a scope',
      orTwoCopies('Pass it a SingletonContainer, and await bootstrap() if it comes from there'),
    );
  }
  if (setUp != null && typeof setUp !== 'function')
    throw new TypeError(`The set-up of ${caller}() must be a function. Its options come third.`);
  unknownOptions(caller, options, knownOptions).forEach(warnOnce);
}

/** The default of the `onError` option. */
export function warnOfFailedClose(error: AggregateError): void {
  const text = "A request's scope failed to close:";
  // Not an import, because a worker may have no node:util.
  const util = globalThis.process?.getBuiltinModule?.('node:util');
  // A text: of an error Node would print only the message, and it refuses errors made in Jest's sandbox.
  if (util) process.emitWarning(`${text} ${util.inspect(error)}`, 'SingletonWarning');
  else console.warn(text, error, ...error.errors);
}
