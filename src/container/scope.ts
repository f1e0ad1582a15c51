import type { Container, GetAllOptions } from 'inversify';
import { fault } from '../errors.js';
import type { Id } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import type { Patch, Sharing } from '../readonly/index.js';
import { Bindings } from './inversify/bindings.js';
import type { Binding, Dependency, Recipe, ValueBinding } from './inversify/recipe.js';

/** What `bindSingleton` declared, and what `start()` made of it. */
export interface Singleton {
  readonly key: Id;
  readonly scope: Scope;
  readonly kind: 'data' | 'service';
  readonly create: (...injected: unknown[]) => unknown;
  readonly inject: readonly Id[];
  readonly sharing: Sharing;
  readonly dispose?: (service: unknown) => unknown;
  /** The singletons of the same container that must be loaded first. */
  needs: readonly Singleton[];
  loaded?: { readonly value: unknown; readonly close?: () => unknown };
}

/** What a container knows of an `inSingletonScope()` service that it built. */
export interface Instance {
  /** Holds the value, if this is a child's own copy. Otherwise the binding itself does. */
  readonly copy?: ValueBinding;
  /** Whether a copy is still made of what the child would give it now. */
  readonly checks: (() => boolean)[];
  readonly learned: Learned;
  /** It was built for a singleton's factory, during `start()`. */
  readonly forStart: boolean;
  /** Its place in the order of completion; infinite until then. */
  finished: number;
}

/** The dependencies that no plan shows, seen while a service was built. */
export interface Learned {
  readonly dependencies: Set<Dependency>;
  readonly reads: Set<Part>;
  readonly fields: Set<Part>;
}

/** All that decides a key's value in one container. */
export interface Layers {
  /** The overrides, oldest first. */
  readonly patches: readonly Patch[];
  /** The nearest container that binds the key. */
  readonly binder?: Scope;
  /** The nearest `bindSingleton` of the key, even if a child has rebound it. */
  readonly singleton?: Singleton;
}

/** A value, or the way to get one that may differ at each read. */
export interface Reading {
  readonly value?: unknown;
  readonly live?: () => unknown;
}

/** Everything that may be remembered until a container or one of its ancestors changes. */
export class Cache {
  readonly plans = new Map<Id, Dependency>();
  readonly layers = new Map<Id, Layers>();
  readonly readings = new Map<Part | Recipe, Reading>();
}

let lastVersion = 0;

/** The state of one container. The rules that work on it are in the files beside this one. */
export class Scope {
  readonly id = ++lastVersion;
  readonly bindings: Bindings;
  singletons = new Map<Id, Singleton>();
  overrides = new Map<Id, readonly Patch[]>();
  /** By binding id. */
  readonly instances = new Map<number, Instance>();
  /** Copies that a later override outdated. They are still to be deactivated. */
  readonly retired: Instance[] = [];
  /** The singletons that are loaded, dependencies first. */
  readonly opened: Singleton[] = [];
  /** Undoes the overrides of shared objects' fields that were made while this was the test container. */
  readonly undoOnDispose: (() => void)[] = [];
  state: 'new' | 'starting' | 'started' | 'closing' | 'disposed' = 'new';
  /** The `start()` that is under way. */
  attempt?: { readonly done: Promise<void>; readonly interrupt: (error: unknown) => void };
  /** Changes whenever the cache is dropped, and is never the same in two containers. */
  version = ++lastVersion;
  /** It has `autobind` or activation handlers of its own, so its parent's plans will not do. */
  plansAlone = false;
  private cached?: Cache;

  /** `foreign` says that this or an ancestor is a plain inversify container, which tells us less. */
  constructor(
    readonly container: Container,
    readonly parent: Scope | undefined,
    readonly foreign: boolean,
    onBind?: (scope: Scope, binding: Binding) => void,
  ) {
    this.bindings = new Bindings(container, (added) => {
      this.cached = undefined;
      this.version = ++lastVersion;
      if (added) onBind?.(this, added);
    });
  }

  /** This container and its ancestors, nearest first. */
  chain(): Scope[] {
    const chain: Scope[] = [this];
    for (let next = this.parent; next; next = next.parent) chain.push(next);
    return chain;
  }

  isWithin(ancestor: Scope): boolean {
    return this === ancestor || (this.parent?.isWithin(ancestor) ?? false);
  }

  get disposed(): boolean {
    return this.state === 'disposed' || (this.parent?.disposed ?? false);
  }

  enter(state: Scope['state']): void {
    this.state = state;
    this.bindings.announceChange();
  }

  /** The cache, if one has been filled since the last change. It proves that the container is not disposed. */
  get warm(): Cache | undefined {
    return this.cached;
  }

  cache(what: string): Cache {
    if (!this.cached && this.disposed) throw disposedFault(what);
    return (this.cached ??= new Cache());
  }

  plan(key: Id, what: string, many = false, options?: GetAllOptions): Dependency {
    const { plans } = this.cache(what);
    if (many || options) return this.bindings.plan(key, many, options, this.foreign);

    let plan = plans.get(key);
    if (!plan) {
      const likeParent = this.parent && !this.foreign && !this.plansAlone && this.bindings.isEmpty();
      plan = likeParent
        ? this.parent.plan(key, what)
        : this.bindings.plan(key, false, undefined, this.foreign);
      plans.set(key, plan);
    }
    return plan;
  }
}

export function disposedFault(what: string): Error {
  return fault(
    'DISPOSED',
    what,
    'the container is disposed',
    'Finish this work before dispose(), or use a new container',
  );
}

export const scopes = new WeakMap<Container, Scope>();
