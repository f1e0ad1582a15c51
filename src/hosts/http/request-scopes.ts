import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Scope } from '../../container/scope.js';
import { fault } from '../../errors.js';
import { wrap } from './wrap.js';

/** A container, or a scope. */
export interface Parent {
  createScope(): Scope;
}

/** The scope that a request has of one parent. It has several if it passes applications with a container each. */
interface Entry {
  readonly parent: Parent;
  readonly scope: Scope;
  readonly previous: Entry | undefined;
}

// A property, because an entry in a WeakMap for each request burdens the garbage collector.
const LATEST = Symbol();
type Entered = IncomingMessage & { [LATEST]?: Entry };

/**
 * Gives the scope that `scopePerRequest` made for a request.
 *
 * @example
 * scopeOf(request).get(Controller);
 */
export function scopeOf(request: IncomingMessage): Scope {
  const entry = (request as Entered)[LATEST];
  if (entry) return entry.scope;
  throw fault(
    'NO_CONTAINER',
    'scopeOf() was called',
    'this request has no scope',
    'Put the middleware from scopePerRequest() before this handler; with Fastify, pass request.raw',
  );
}

/** The scope that an earlier middleware made of this parent, if there is one. */
export function findScope(request: Entered, parent: Parent): Scope | undefined {
  let entry = request[LATEST];
  while (entry && entry.parent !== parent) entry = entry.previous;
  return entry?.scope;
}

/** Makes a scope the request's: `scopeOf` gives it, and the listeners on the request and the response run in it. */
export function enterScope(request: Entered, response: ServerResponse, parent: Parent, scope: Scope): void {
  const previous = request[LATEST];
  request[LATEST] = { parent, scope, previous };
  if (previous) return;
  // Node emits their events in the async context of the socket, whichever context added the listener.
  for (const emitter of [request, response]) wrap(emitter, 'emit', (emit) => scopeOf(request).run(emit));
}
