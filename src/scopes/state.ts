import type { Container } from 'inversify';
import { refusal } from '../errors.js';
import { Bindings, type BindingListener } from '../inversify/bindings.js';
import type { Id } from '../keys/key.js';
import type { Change, Instance, Override, Singleton, Snapshot, Source } from './records.js';

/** The last value that a field read, and the scope that it came from. */
export interface LastRead {
  scope: ScopeState | null;
  value: unknown;
}

/** Advances at every change to any scope. */
let clock = 0;
let lastId = 0;
const lastReads: LastRead[] = [];

/** Lets a field skip its next read. Any change to any scope forgets this, so it is never stale and keeps nothing alive. */
export function remember(last: LastRead, scope: ScopeState, value: unknown): void {
  if (!last.scope) lastReads.push(last);
  last.scope = scope;
  last.value = value;
}

/**
 * One place in the tree of overrides: all that a `Scope` is, and the first half of a container. A parent does not know
 * its children. Each child finds out for itself, in `refresh`, that something above it has changed.
 */
export class ScopeState {
  readonly id = ++lastId;
  /** The nearest container: this one, if it is one. */
  readonly container: ContainerState;
  overrides: readonly Override[] = [];
  /** The singleton-scoped services that were built here, by binding id, oldest first. */
  instances: Map<number, Instance[]> | undefined = undefined;
  /** Counts the starts and ends of those builds. */
  builds = 0;
  /** A released scope has closed what it built, but can still be read. */
  stage: 'new' | 'starting' | 'started' | 'closing' | 'released' | 'disposed' = 'new';
  /** The `dispose()` that is under way or over. */
  disposal: { readonly done: Promise<void>; readonly giveUp: (reason: unknown) => void } | undefined =
    undefined;

  // What follows is derived from the above, and holds until this scope or an ancestor changes.

  /** Renewed at each change, and never the same in two scopes. */
  version = ++lastId;
  /** When a build here, or in an ancestor, last revealed a dependency. */
  learnedAt = 0;
  /** This scope or an ancestor is disposed. */
  private isOver = false;
  sources: Map<Id, Source> | undefined = undefined;
  /** This scope's graph. Its type belongs to the layer above. */
  graph: unknown = undefined;
  private changedAt = 0;
  private refreshedAt = -1;

  constructor(readonly parent: ScopeState | undefined) {
    this.container = parent?.container as ContainerState;
  }

  /** Drops what was derived before the last change here or above. */
  refresh(): this {
    if (this.refreshedAt !== clock) this.catchUp();
    return this;
  }

  private catchUp(): void {
    const parent = this.parent?.refresh();
    if (parent) {
      this.changedAt = Math.max(this.changedAt, parent.changedAt);
      this.learnedAt = Math.max(this.learnedAt, parent.learnedAt);
    }
    if (this.changedAt > this.refreshedAt) {
      this.version = ++lastId;
      this.isOver = this.stage === 'disposed' || parent?.isOver === true;
      this.sources = this.graph = undefined;
    }
    this.refreshedAt = clock;
  }

  changed(): void {
    this.changedAt = ++clock;
    for (let last; (last = lastReads.pop());) last.scope = last.value = null;
  }

  learned(): void {
    this.learnedAt = ++clock;
  }

  enter(stage: ScopeState['stage']): void {
    this.stage = stage;
    this.changed();
  }

  /** Whether this is a container that has ever had a binding or an activation handler. */
  get binds(): boolean {
    return isContainer(this) && !this.bindings.isUnused;
  }

  get disposed(): boolean {
    return this.refresh().isOver;
  }

  requireLive(): void {
    if (this.disposed) throw disposedError();
  }

  /** All by which this scope itself differs from its parent. */
  changes(): readonly Change[] {
    return this.overrides;
  }

  /** This scope and its ancestors, nearest first. */
  chain(): this[] {
    const chain = [this];
    for (let next = this.parent; next; next = next.parent) chain.push(next as this);
    return chain;
  }

  isWithin(ancestor: ScopeState): boolean {
    return this === ancestor || (this.parent?.isWithin(ancestor) ?? false);
  }
}

/** A scope plus bindings. */
export class ContainerState extends ScopeState implements BindingListener {
  declare readonly parent: ContainerState | undefined;
  override readonly container: ContainerState = this;
  readonly bindings: Bindings;
  singletons = new Map<Id, Singleton>();
  readonly snapshots: Snapshot[] = [];
  /** The copies of this container's services that descendants hold and that need closing. */
  readonly copies = new Set<WeakRef<Instance>>();
  /** Undoes the overrides of shared objects' fields that were made while this was the test container. */
  readonly undoOnDispose: (() => void)[] = [];
  /** The `start()` that is under way. */
  attempt: { readonly done: Promise<void>; readonly interrupt: (error: unknown) => void } | undefined;
  private knownChanges: readonly Change[] | undefined;

  /** A plain inversify parent has no `rules`. */
  constructor(
    readonly face: Container,
    parent: ContainerState | undefined,
    autobinds: boolean,
    private readonly rules?: (container: ContainerState, key: Id) => void,
  ) {
    super(parent);
    this.bindings = new Bindings(face, this, autobinds, !rules);
  }

  bindingKey(key: Id): void {
    this.rules?.(this, key);
  }

  override changed(): void {
    this.knownChanges = undefined;
    super.changed();
  }

  override changes(): readonly Change[] {
    if (!this.binds) return this.overrides;
    return (this.knownChanges ??= [
      ...this.overrides,
      ...this.bindings.all().map(({ serviceIdentifier: key, id }) => ({ key, steps: [], by: id })),
      ...this.bindings
        .activatedKeys()
        .flatMap((key) => this.ownHandlers(key).map((by) => ({ key, steps: [], by }))),
    ]);
  }

  /** The activation handlers that this container adds to those of its ancestors. */
  ownHandlers(key: Id): Source['handlers'] {
    return this.bindings.activations(key).slice(this.parent?.bindings.activations(key).length);
  }
}

export function isContainer(scope: ScopeState): scope is ContainerState {
  return scope.container === scope;
}

export function disposedError(): Error {
  return refusal(
    'DISPOSED',
    'the container is disposed',
    'Finish this work before dispose(), or use a new container',
  );
}
