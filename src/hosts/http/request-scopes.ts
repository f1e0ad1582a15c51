import type { IncomingMessage, ServerResponse } from 'node:http';
import { release, scopeForRequest, type Scope } from '../../container/scope.js';
import { fault } from '../../errors.js';
import type { Parent } from '../settings.js';
import { ResponseWatch } from './response-watch.js';
import { wrap } from './wrap.js';

/** What one call of `scopePerRequest` has settled for all its requests. */
export interface Settings<Request> {
  readonly parent: Parent;
  readonly graceMs: number;
  onError(error: AggregateError, request: Request): void;
}

/** The scopes of one request: one for each container whose middleware the request has passed. */
class RequestScopes {
  readonly #request: IncomingMessage;
  readonly #opened: { settings: Settings<IncomingMessage>; scope: Scope; isReleased: boolean }[] = [];
  readonly #watch: ResponseWatch;
  /** The scope of the middleware that ran last. `scopeOf` gives it. */
  current!: Scope;

  constructor(request: IncomingMessage, response: ServerResponse) {
    this.#request = request;
    this.#watch = new ResponseWatch(request, response, () => void this.#release());
    // Node emits these objects' events in the async context of the socket, whichever context added the listener.
    for (const emitter of [request, response])
      wrap(emitter, 'emit', (args, emit) => this.current.run(() => emit(...args)));
    const hasOwnSocket = response.socket && request.httpVersionMajor === 1;
    if (!hasOwnSocket) keepScopeInWriteCallbacks(response);
  }

  enter(settings: Settings<IncomingMessage>): Scope {
    // A second middleware keeps the first one's values: it adds to that scope if it can, and otherwise takes them over.
    const earlier = this.#opened.map(({ scope }) => scope);
    const scope = scopeForRequest(settings.parent, earlier);
    if (!earlier.includes(scope)) {
      this.#opened.push({ settings, scope, isReleased: false });
      if (this.#watch.isOver) void this.#release();
    }
    this.#watch.limitWait(settings.graceMs);
    return (this.current = scope);
  }

  /** Closes what the scopes have built, the newest scope first, since its services may use those of an older one. */
  async #release(): Promise<void> {
    // Not at once: the response's other listeners, and the lines after its end(), may still use the services.
    await undefined;
    for (const opened of this.#opened.toReversed()) {
      if (opened.isReleased) continue;
      opened.isReleased = true;
      try {
        await release(opened.scope);
      } catch (error) {
        // In a task of its own, so that an onError that throws does not leave the other scopes open.
        void Promise.resolve().then(() => opened.settings.onError(error as AggregateError, this.#request));
      }
    }
  }
}

const WRITING_METHODS = ['write', 'end', 'writeContinue', 'writeProcessing', 'writeEarlyHints'];

/**
 * A response that shares its socket, as a pipelined one does, is sent when another response has finished. Node then
 * calls its write callbacks in that other request's async context, where they would read that request's values.
 */
function keepScopeInWriteCallbacks(response: ServerResponse): void {
  const { AsyncResource } = process.getBuiltinModule('node:async_hooks');
  const inCallersContext = (arg: unknown): unknown =>
    typeof arg === 'function' ? AsyncResource.bind(arg as () => void) : arg;
  for (const name of WRITING_METHODS)
    wrap(response, name, (args, call) => call(...args.map(inCallersContext)));
}

// A property, because an entry in a WeakMap for each request burdens the garbage collector.
const SCOPES = Symbol();
type Entered = IncomingMessage & { [SCOPES]?: RequestScopes };

/** Gives a request its scope below the middleware's container, and arranges for that scope to close with the response. */
export function enterScope<Request extends IncomingMessage>(
  request: Request,
  response: ServerResponse,
  settings: Settings<Request>,
): Scope {
  return ((request as Entered)[SCOPES] ??= new RequestScopes(request, response)).enter(settings);
}

/**
 * Gives the scope that `scopePerRequest` made for a request.
 *
 * @example
 * scopeOf(request).get(Controller);
 */
export function scopeOf(request: IncomingMessage): Scope {
  const scope = (request as Entered)[SCOPES]?.current;
  if (scope) return scope;
  throw fault(
    'NO_CONTAINER',
    'scopeOf() was called',
    'this request has no scope',
    'Put the middleware from scopePerRequest() before this handler; with Fastify, pass request.raw',
  );
}
