/// <reference lib="esnext.disposable" preserve="true" />
import type { GetOptions, OptionalGetOptions, ServiceIdentifier } from 'inversify';
import { dispose } from '../lifecycle/dispose.js';
import { releaseBuilt } from '../lifecycle/release.js';
import { get } from '../resolution/plans.js';
import { ambient, runIn } from '../scopes/active.js';
import { adopt } from '../scopes/owners.js';
import { ScopeState } from '../scopes/state.js';
import type { DisposeOptions, Override } from '../types/container.js';
import type { Key } from '../types/key.js';
import type { CheckedPath, Path, ValueAt } from '../types/path.js';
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
  constructor(parent: ScopeState) {
    this.#state = new ScopeState(parent);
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
    return new Scope(this.#state);
  }

  /** Closes what this scope built, dependents first. Only the first call reports failures. */
  dispose(options?: DisposeOptions): Promise<void> {
    return dispose(this.#state, options?.signal);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/** Makes the scope of a request. A test container below the parent takes its place, as it does for the parent's objects. */
export function scopeForRequest(parent: Pick<Scope, 'createScope'>): Scope {
  const scope = parent.createScope();
  const test = ambient.findTestContainer?.(stateOf(scope).parent);
  return test ? new Scope(test) : scope;
}

/** Closes what a scope has built, and leaves the rest of it readable for work that outlives a response. */
export function release(scope: Scope): Promise<void> {
  return releaseBuilt(stateOf(scope));
}
