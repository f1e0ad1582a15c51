import type { IncomingMessage, ServerResponse } from 'node:http';
import { inspect } from 'node:util';
import type { Scope } from '../../container/scope.js';
import { ambient } from '../../context/frames.js';
import { checkSettings, warnOfFailedClose, type Parent } from '../settings.js';
import { checkedGrace } from './grace.js';
import { enterScope } from './request-scopes.js';

/** The options of `scopePerRequest`. */
export interface ScopePerRequestOptions<Request extends IncomingMessage = IncomingMessage> {
  /** Is told when something that a request's scope built fails to close. By default that is a process warning. */
  readonly onError?: (error: AggregateError, request: Request) => void;
  /**
   * Once a request's connection is gone, how many milliseconds its handler has left to end the response. After that the
   * request's services are closed all the same. By default there is no limit, so a request that nobody ends stays open.
   */
  readonly graceMs?: number;
}

type Next = (error?: Error) => void;

/**
 * Makes a middleware that gives each request a scope of its own, runs all that follows in it, and closes what it built
 * once the handler has ended the response.
 *
 * @example
 * const setUp = async (scope, request) => scope.override(Session, await sessionOf(request));
 * app.use(scopePerRequest(container, setUp, { graceMs: 30_000 }));
 */
export function scopePerRequest<Request extends IncomingMessage = IncomingMessage>(
  container: Parent,
  setUp?: (scope: Scope, request: Request) => unknown,
  options?: ScopePerRequestOptions<Request>,
): (request: Request, response: ServerResponse, next: Next) => void {
  checkSettings('scopePerRequest', container, setUp, options, ['onError', 'graceMs']);
  ambient.servesRequests = true;
  const settings = {
    parent: container,
    onError: options?.onError ?? warnOfFailedClose,
    graceMs: checkedGrace(options?.graceMs),
  };

  // The middleware must return nothing: Fastify would take a promise for a second call of `next`.
  return (request, response, next) => {
    checkArguments(request, response);
    const scope = enterScope(request, response, settings);
    scope.run(() => proceed(() => setUp?.(scope, request), next));
  };
}

/** A mock will do for either argument, as long as we can tell when the response has ended. */
function checkArguments(request: unknown, response: Partial<ServerResponse> | undefined): void {
  if (typeof request !== 'object' || !request)
    throw new TypeError(
      'The middleware of scopePerRequest() was given no request. Pass it (request, response, next).',
    );
  if (typeof response?.end === 'function' && typeof response.on === 'function') return;
  throw new TypeError(
    "The middleware of scopePerRequest() was given a response without end() and on(), so it cannot tell when to close the request's services. " +
      "Pass Node's own response: reply.raw in Fastify, context.res in Koa. In a test, give the mock both methods, or use withScope().",
  );
}

/** Calls `next` once, after the set-up. An error that `next` itself throws is the handler's, so it is not caught here. */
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
  // Another library's thenable may call back in another request's scope. A native promise around it keeps this one's.
  Promise.resolve(result).then(
    () => next(),
    (error) => next(asFailure(error)),
  );
}

/** A set-up can throw `undefined`. Passed on to `next`, that would mean success, and let in a request that has no values. */
function asFailure(thrown: unknown): Error {
  return (thrown as Error) || new Error(`The set-up of a request's scope failed with ${inspect(thrown)}.`);
}
