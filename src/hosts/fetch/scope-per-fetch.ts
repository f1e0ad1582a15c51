import { release, scopeForRequest, type Scope } from '../../container/scope.js';
import { fault } from '../../errors.js';
import { ambient } from '../../context/frames.js';
import { isThenable } from '../../readonly/kinds.js';
import { checkSettings, warnOfFailedClose, type Parent } from '../settings.js';
import { followBody } from './follow-body.js';
import { hasStream } from './has-stream.js';

/** The options of `scopePerFetch`. */
export interface ScopePerFetchOptions<Incoming extends Request = Request> {
  /** Is told when something that a request's scope built fails to close. By default that is a warning. */
  readonly onError?: (error: AggregateError, request: Incoming) => void;
}

/** Wraps a fetch handler, so that each call of it runs in a scope of its own. `scopePerFetch` makes one. */
export type Scoped<Incoming extends Request = Request> = <
  Own extends Incoming,
  Rest extends unknown[],
  Result,
>(
  handler: (request: Own, ...rest: Rest) => Result,
) => (request: Own, ...rest: Rest) => Promise<Sent<Awaited<Result>>>;

/** A response with a body is made again, so it is no longer of the handler's subclass. */
type Sent<Result> = Result extends Response ? Response : Result;

/** The scopes of a request. It has more than one if it passes through wrappers for different containers. */
interface Visit {
  readonly opened: Opened[];
  /** The scope that was entered last. */
  scope: Scope;
  /** The outermost handler has returned. If the request comes again, as a retry does, it starts afresh. */
  isAnswered: boolean;
}

interface Opened {
  readonly scope: Scope;
  readonly onError: (error: AggregateError, request: never) => void;
}

// A property, because an entry in a WeakMap for each request burdens the garbage collector.
const VISIT = Symbol();
type Visited = Request & { [VISIT]?: Visit };

/**
 * Gives the scope that `scopePerFetch` made for a request.
 *
 * @example
 * scopeOf(request).get(Page);
 */
export function scopeOf(request: Request): Scope {
  const visit = (request as Visited | undefined)?.[VISIT];
  if (visit) return visit.scope;
  throw fault(
    'NO_CONTAINER',
    'scopeOf() was called',
    'this request has no scope',
    'Wrap the handler with the result of scopePerFetch(), and pass the very request that it was given, not a copy; with Hono, that is c.req.raw',
  );
}

/**
 * Makes a wrapper for fetch handlers. It gives each request a scope of its own, runs the handler and its streamed body
 * in that scope, and closes what the scope built when the body is over.
 *
 * @example
 * const scoped = scopePerFetch(container, async (scope, request) => scope.override(Session, await sessionOf(request)));
 * export default { fetch: scoped(app.fetch) };
 */
export function scopePerFetch<Incoming extends Request = Request>(
  container: Parent,
  setUp?: (scope: Scope, request: Incoming) => unknown,
  options?: ScopePerFetchOptions<Incoming>,
): Scoped<Incoming> {
  checkSettings('scopePerFetch', container, setUp, options, ['onError']);
  ambient.servesRequests = true;
  const onError = options?.onError ?? warnOfFailedClose;

  return ((handler: (...args: unknown[]) => unknown) => {
    if (typeof handler !== 'function')
      throw new TypeError('The result of scopePerFetch() wraps a handler: write scoped(app.fetch).');

    return async function (this: unknown, request: Incoming & Visited, ...rest: unknown[]): Promise<unknown> {
      requireRequest(request);
      const outer = request[VISIT]?.isAnswered ? undefined : request[VISIT];
      const opened = outer?.opened ?? [];
      // A second wrapper keeps the first one's values: it adds to that scope if it can, and otherwise takes them over.
      const earlier = opened.map(({ scope }) => scope);
      const scope = scopeForRequest(container, earlier);
      if (!earlier.includes(scope)) opened.push({ scope, onError });
      const visit = (request[VISIT] = outer ?? { opened, scope, isAnswered: false });
      visit.scope = scope;

      const handle = async (): Promise<unknown> => {
        // Each turn of the promise queue is a measurable part of a request, and `return await` takes fewer than `return`.
        const ready = setUp?.(scope, request);
        if (isThenable(ready)) await ready;
        return await handler.call(this, request, ...rest);
      };
      // Only the outermost wrapper knows which response is sent, so it closes every scope.
      if (outer) return scope.run(handle);

      let response: unknown;
      try {
        response = await scope.run(handle);
        if (hasStream(response))
          return followBody(request, response, visit.scope, () => close(opened, request));
      } catch (error) {
        await close(opened, request);
        throw error;
      } finally {
        visit.isAnswered = true;
      }
      await close(opened, request);
      return response;
    };
  }) as Scoped<Incoming>;
}

function requireRequest(request: Request): void {
  if (typeof request?.arrayBuffer === 'function') return;
  throw new TypeError(
    "A handler from scopePerFetch() takes a Request first. For Node's own requests, use scopePerRequest() from safer-singletons/http.",
  );
}

async function close(opened: readonly Opened[], request: Request): Promise<void> {
  for (const { scope, onError } of opened.toReversed()) {
    try {
      await release(scope);
    } catch (error) {
      onError(error as AggregateError, request as never);
    }
  }
}
