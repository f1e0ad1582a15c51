/// <reference lib="esnext.disposable" preserve="true" />
import type { GetOptions, OptionalGetOptions, ServiceIdentifier } from 'inversify';
import { runIn } from '../context/frames.js';
import { adopt } from '../context/owners.js';
import { dispose, release as releaseState } from '../lifecycle/dispose.js';
import { loadSingletons } from '../lifecycle/load-singletons.js';
import type { ScopeState } from '../model/records.js';
import { newScope } from '../model/scopes.js';
import { get } from '../resolve/plans.js';
import type { DisposeOptions, Override } from '../types/container.js';
import type { Key } from '../types/key.js';
import type { CheckedPath, Path, ValueAt } from '../types/path.js';
import { openRequest } from '../work/requests.js';
import { runWork } from '../work/verbs.js';
import { override } from './override.js';

let stateOf: (scope: Scope) => ScopeState;

/**
 * A child that overrides but cannot bind, and so costs next to nothing. `createScope()` makes one.
 *
 * @example
 * await using scope = container.createScope().override(Session, session);
 * await scope.run(() => scope.get(Controller).handle());
 */
export class Scope {
  readonly #state: ScopeState;

  static {
    stateOf = (scope) => scope.#state;
  }

  /** @internal */
  constructor(state: ScopeState) {
    this.#state = state;
  }

  /** Replaces one part of a singleton for this scope and its descendants. */
  override<T, const P extends Path>(
    key: Key<T>,
    path: CheckedPath<T, P>,
    value: NoInfer<Override<ValueAt<T, P>>>,
  ): this;
  /** Replaces a whole singleton for this scope and its descendants. */
  override<T>(key: Key<T>, value: NoInfer<Override<T>>): this;
  override(key: unknown, ...args: unknown[]): this {
    override(this.#state, key, args);
    return this;
  }

  /** Resolves a key with this scope's values. */
  get<T>(key: ServiceIdentifier<T>, options: OptionalGetOptions): T | undefined;
  get<T>(key: ServiceIdentifier<T>, options?: GetOptions): T;
  get(key: ServiceIdentifier, options?: GetOptions): unknown {
    return get(this.#state, key, false, false, options);
  }

  /** Like `get`, for a service that is built asynchronously. */
  getAsync<T>(key: ServiceIdentifier<T>, options: OptionalGetOptions): Promise<T | undefined>;
  getAsync<T>(key: ServiceIdentifier<T>, options?: GetOptions): Promise<T>;
  async getAsync(key: ServiceIdentifier, options?: GetOptions): Promise<unknown> {
    return get(this.#state, key, false, true, options);
  }

  /** Calls `fn` with this as the active scope. On Node the scope follows `await`, timers and callbacks. */
  run<T>(fn: () => T): T {
    return runIn(this.#state, fn);
  }

  /** Makes this scope the owner of an object built elsewhere, so that its fields read from here. */
  adopt<T extends object>(object: T): T {
    adopt(object, this.#state);
    return object;
  }

  /** Makes a scope below this one. */
  createScope(): Scope {
    return new Scope(newScope(this.#state, 'scope'));
  }

  /** Runs `work` as a new unit of work below this scope, and then disposes the scope that it made for that. */
  withScope<T>(setUp: (scope: Scope) => unknown, work: (scope: Scope) => T): Promise<Awaited<T>> {
    return runWork(this.#state, faceOf, setUp, work) as Promise<Awaited<T>>;
  }

  /** Runs the factories of these singletons, by default of all, and of what they inject, with this scope's overrides. */
  async loadSingletons(...keys: Key[]): Promise<this> {
    await loadSingletons(this.#state, keys);
    return this;
  }

  /** Closes what this scope built, dependents first. Only the first call reports failures. */
  dispose(options?: DisposeOptions): Promise<void> {
    return dispose(this.#state, options);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/** @internal */
export function faceOf(state: ScopeState): Scope {
  return new Scope(state);
}

/**
 * Goes on with the current work under other values, as for a transaction. `setUp` overrides them in a new scope below the
 * active one, `work` runs in it, and then that scope is disposed.
 *
 * @example
 * pool.transaction((tx) => withOverrides((scope) => scope.override(Db, tx), work));
 */
export function withOverrides<T>(
  setUp: (scope: Scope) => unknown,
  work: (scope: Scope) => T,
): Promise<Awaited<T>> {
  return runWork(undefined, faceOf, setUp, work) as Promise<Awaited<T>>;
}

const statesOfParents = new WeakMap<object, ScopeState>();

/** Gives the scope of a request. It is one of the `earlier` ones, from other middlewares, if that lies below the parent too. */
export function scopeForRequest(parent: Pick<Scope, 'createScope'>, earlier: readonly Scope[]): Scope {
  let receiver = statesOfParents.get(parent);
  // All that a parent shows of itself is the scopes that it makes.
  if (!receiver) statesOfParents.set(parent, (receiver = stateOf(parent.createScope()).parent!));
  const state = openRequest(receiver, earlier.map(stateOf));
  return earlier.find((each) => stateOf(each) === state) ?? new Scope(state);
}

/** Closes what a scope has built, and leaves the rest of it readable for work that outlives a response. */
export function release(scope: Scope): Promise<void> {
  return releaseState(stateOf(scope));
}
