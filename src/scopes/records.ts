import type { BindingActivation } from 'inversify';
import type { Binding, Dependency, ValueBinding } from '../inversify/dependency.js';
import type { Id } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import type { Patch, Sharing } from '../readonly/index.js';
import type { ContainerState, ScopeState } from './state.js';

// The records that a scope keeps. The glossary in docs/architecture.md defines each.

/** One way in which a scope differs from its parent: an override, a binding (by its id) or an activation handler. */
export interface Change<By = unknown> extends Part {
  readonly by: By;
}

export type Override = Change<Patch>;

/** What `bindSingleton` declared, and what `start()` made of it. A key's default is one that no container binds. */
export interface Singleton {
  readonly key: Id;
  readonly container: ContainerState | undefined;
  readonly kind: 'data' | 'service';
  readonly create: (...injected: unknown[]) => unknown;
  readonly inject: readonly Id[];
  /** How its value, and an override of it, is made read-only. */
  readonly sharing: Sharing;
  readonly dispose?: (service: unknown) => unknown;
  /** The singletons of the same container that must be loaded first. */
  needs: readonly Singleton[];
  loaded?: Loaded;
}

/** All that decides a key's value in one scope. A scope that says nothing of the key has its parent's very source. */
export interface Source {
  /** The nearest scope that says something of the key. */
  readonly scope: ScopeState | undefined;
  /** The overrides, oldest first. */
  readonly patches: readonly Patch[];
  /** The nearest container that binds the key. */
  readonly binder: ContainerState | undefined;
  /** The nearest singleton of the key, even if a child has rebound it. */
  readonly singleton: Singleton | undefined;
  readonly handlers: readonly BindingActivation[];
  /** By the text of the path. */
  readings: Map<string | undefined, Reading> | undefined;
}

/** The value of a part, or the way to get one that may differ at each read. */
export interface Reading {
  readonly part: Part;
  readonly value: unknown;
  readonly live: ((scope: ScopeState) => unknown) | undefined;
}

/** A binding, chosen to answer a dependency. */
export interface Recipe<Kind extends Binding = Binding> {
  readonly binding: Kind;
  readonly home: ContainerState;
  readonly dependency: Dependency;
}

/** A way from one node of the graph to a key: an injection or a `get`, or a read of one part. */
export type Edge = Dependency | Part;

/** What the calls of a `toFactory` function have asked its context for, by key or by variant. */
export type Asked = Map<Id | Dependency, Dependency>;

/** What was seen of something that a scope built to keep. */
export interface Built {
  readonly holder: ScopeState;
  /** What it injected, resolved or read while it was built, itself or through transient services. */
  used: Set<Edge> | undefined;
  /** The fields of the objects that were built as part of it. */
  fields: Set<Edge> | undefined;
  /** A factory has it. Like a field it comes late, but it orders closing alone. */
  asked?: Asked;
  /** The shared services that it was given, if it is a copy. */
  readonly holds: Set<Instance> | undefined;
  /** Its place in the holder's order of completion; infinite until then. */
  finished: number;
  stage: 'open' | 'closing' | 'closed';
}

export interface Loaded extends Built {
  value?: unknown;
  close?: () => unknown;
}

/** One value of an `inSingletonScope()` binding: that of its home, or a descendant's copy. */
export interface Instance extends Built {
  readonly recipe: Recipe<ValueBinding>;
  /** Has the value. At home it is the binding, where inversify's `unbind` and `restore` expect the value. */
  store: Pick<ValueBinding, 'cache'>;
  /** It was built for a singleton's factory, during `start()`. */
  readonly forStart: boolean;
  /** The changes between a copy's holder and its home at the time of the build. */
  readonly changes: readonly Change[];
  /** The home's latest snapshot at that time. */
  readonly snapshot: Snapshot | undefined;
  /** Whether a copy was up to date at a version of its holder. */
  checked: { readonly version: number; readonly isCurrent: boolean };
}

/** Our part of a `snapshot()`. */
export interface Snapshot {
  readonly singletons: Map<Id, Singleton>;
  readonly overrides: readonly Override[];
  isRestored: boolean;
}
