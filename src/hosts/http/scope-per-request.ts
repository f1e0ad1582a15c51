import type { IncomingMessage, ServerResponse } from 'node:http';
import { inspect } from 'node:util';
import { release, Scope, scopeForRequest } from '../../container/scope.js';
import { orTwoCopies } from '../../copies.js';
import { fault, unknownOptions, warnOnce } from '../../errors.js';
import { ambient } from '../../scopes/active.js';
import { enterScope, findScope, type Parent } from './request-scopes.js';
import { whenOver } from './response-over.js';
import { prepareToWrap } from './wrap.js';

/** The options of `scopePerRequest`. */
export interface ScopePerRequestOptions<Request extends IncomingMessage = IncomingMessage> {
  /** Is told when something that a request's scope built fails to close. By default that is a process warning. */
  readonly onError?: (error: AggregateError, request: Request) => void;
}

type Next = (error?: Error) => void;

/**
 * Makes a middleware that gives each request a scope of its own, runs all that follows in it, and closes what it built
 * once the handler has ended the response.
 *
 * @example
 * app.use(scopePerRequest(container, async (scope, request) => scope.override(Session, await sessionOf(request))));
 */
export function scopePerRequest<Request extends IncomingMessage = IncomingMessage>(
  container: Parent,
  setUp?: (scope: Scope, request: Request) => unknown,
  options?: ScopePerRequestOptions<Request>,
): (request: Request, response: ServerResponse, next: Next) => void {
  if (!(container?.createScope?.() instanceof Scope)) {
    throw fault(
      'NO_CONTAINER',
      'scopePerRequest() was called',
      'not with a container or a scope',
      orTwoCopies('Pass it a SingletonContainer, and await bootstrap() if it comes from there'),
    );
  }
  if (typeof (setUp ?? warn) !== 'function')
    throw new TypeError('The set-up of scopePerRequest() must be a function. Its options come third.');
  unknownOptions('scopePerRequest', options, ['onError']).forEach(warnOnce);
  ambient.servesRequests = true;
  const onError = options?.onError ?? warn;

  function open(request: Request, response: ServerResponse): Scope {
    const scope = scopeForRequest(container);
    whenOver(request, response, () => {
      // Not at once: the response's other listeners, and the lines after its end(), may still use the services.
      Promise.resolve(scope)
        .then(release)
        .catch((error: AggregateError) => onError(error, request));
    });
    return scope;
  }

  // It must return nothing: Fastify would take a promise for a second call of `next`.
  return (request, response, next) => {
    prepareToWrap(request, response);
    // A second middleware adds to the first one's scope. A new scope would silently lack the first one's overrides.
    const scope = findScope(request, container) ?? open(request, response);
    enterScope(request, response, container, scope);
    scope.run(() => proceed(() => setUp?.(scope, request), next));
  };
}

/** Calls `next` once, after the set-up. What `next` itself throws is no failure of the set-up. */
function proceed(setUp: () => unknown, next: Next): void {
  let result: unknown;
  try {
    result = setUp();
  } catch (error) {
    next(asFailure(error));
    return;
  }
  if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function') {
    next();
    return;
  }
  // A thenable of another library may call back in the scope of another request, and a native promise never does.
  Promise.resolve(result).then(
    () => next(),
    (error) => next(asFailure(error)),
  );
}

/** `next(undefined)` means success, and would let a request through without its values. */
function asFailure(thrown: unknown): Error {
  return (thrown as Error) || new Error(`The set-up of a request's scope failed with ${inspect(thrown)}.`);
}

/** A text, because Node prints only the message of an error, and refuses one from another realm, as Jest's are. */
function warn(error: AggregateError): void {
  process.emitWarning(`A request's scope failed to close: ${inspect(error)}`, 'SingletonWarning');
}
