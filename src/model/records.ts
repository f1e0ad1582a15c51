import type { BindingActivation, Container, ResolutionContext } from 'inversify';
import type { Bindings } from '../inversify/bindings.js';
import type { Binding, Dependency, Injections } from '../inversify/dependency.js';
import type { Id } from '../keys/key.js';
import type { Part, Steps } from '../keys/path.js';
import type { Patch, Reading, Sharing } from '../readonly/index.js';

// Every record of the core. They refer to each other, so they share a file; what is done with them is elsewhere.

export type Lifetime =
  /** `bindSingleton`, or the default of a key. */
  | 'singleton'
  /** `bindScoped`. */
  | 'scoped'
  /** `bindScoped(key).toInput()`. */
  | 'input'
  /** inversify's `inSingletonScope()`, its constants and its factories: one value, unless a scope changes what it needs. */
  | 'inferred'
  /** inversify's `inRequestScope()`: one value for each `get`. */
  | 'perGet'
  | 'transient';

/** What one binding says: how long its value lives, and how to make and close it. */
export interface Provider {
  readonly id: number;
  readonly key: Id;
  /** The container that has the binding. The default of a key has none. */
  readonly home: ContainerState | undefined;
  readonly lifetime: Lifetime;
  /** How to make the value. The two binders describe that as inversify does, so one builder serves all. */
  readonly binding: Binding;
  /** Whether a function of the user's makes the value, and of which kind. */
  readonly factory: 'sync' | 'async' | undefined;
  /** Its class has a `@preDestroy` method. That is looked up when it is first asked. */
  hasPreDestroy: boolean | undefined;
  /** The options of a binding made with `bindSingleton` or `bindScoped`, the two binders. Other bindings have none. */
  readonly declared: Declaration | undefined;
}

export interface Declaration {
  readonly kind: 'data' | 'service';
  /** How the value, and an override of it, is made read-only. Without it, an override is judged by its look. */
  readonly sharing: Sharing | undefined;
  readonly followScope?: boolean;
  readonly dispose?: (service: unknown) => unknown;
  readonly onStart?: (service: unknown, signal: AbortSignal) => unknown;
}

/** A provider that was chosen for a dependency. What it injects depends on who asks, since a `when` may look at that. */
export interface Answer {
  readonly provider: Provider;
  readonly dependency: Dependency;
  injections: Injections | undefined;
}

/** A way from a service to a key: an injection or a `get`, which takes the whole value, or a read of one part. */
export type Edge = Dependency | Part;

/** One way in which a scope differs from its parent: an override, a binding or an activation handler. */
export interface Change extends Part {
  /** Tells this change from another one to the same part. */
  readonly by: unknown;
}

export interface Override extends Change {
  /** The new value, or the provider of a singleton that `loadSingletons` has loaded again in the scope. */
  readonly by: Patch | Provider;
  /** The path as one text, by which the scope's shape is found. */
  readonly text: string | undefined;
}

/** One value that a scope keeps: a singleton, a scoped service, or a service of inferred lifetime. */
export interface Cell {
  provider: Provider;
  /** The scope that keeps the value and closes it. */
  readonly holder: ScopeState;
  state: 'empty' | 'loading' | 'ready' | 'closing' | 'closed';
  /** What readers get. */
  value: unknown;
  /** What the factory or the constructor gave. It differs from `value` if that is a facade or a frozen copy. */
  made: unknown;
  /** The promise of the value, while that is on its way. */
  pending: Promise<unknown> | undefined;
  /** For the two binders: whether closing the value takes any work. It is known once the value is. */
  isClosable: boolean;
  /** Grows with each cell that becomes ready, so it tells which of two is the newer. It is 0 until then. */
  finished: number;
  /** The `start()` or `loadSingletons()` that the cell was built for. If that fails, it closes the cell. */
  attempt: Attempt | undefined;

  // What the value depends on. The provider declares its injections; the rest shows only while the value is built.

  /** What its factory or constructor read, or asked a container for. */
  used: Set<Edge> | undefined;
  /** The fields of the objects that were made for it. */
  fields: readonly Part[] | undefined;
  /** What a `toFactory` function has resolved so far. Those services must close after the function's users. */
  asked: Set<Dependency> | undefined;
  /** While it is built: the cells that have asked for it. */
  waiters: Cell[] | undefined;
  /** The cell was asked for by something that it was itself waiting for. */
  isCircular: boolean;

  // Only a scope's copy of a service of inferred lifetime has the following. They tell whether it is out of date.

  /** The cells whose values it was given. */
  holds: Cell[] | undefined;
  /** The changes between its holder and the container that binds it, when it was built. */
  changes: readonly Change[] | undefined;
  /** That container's latest `snapshot()` at the time. */
  snapshot: Snapshot | undefined;
  /** The last version of the holder at which the copy was found to be up to date. */
  goodAt: number;
  /** The copy that this one replaced, if that must still be closed or may be needed again. */
  older: Cell | undefined;
}

/** One run of `start()` or `loadSingletons()`. */
export interface Attempt {
  /** All its factories have succeeded, so anyone may read their values. */
  isLoaded: boolean;
  readonly done: Promise<void>;
  /** For each singleton that it loads, the ones that must be loaded first. */
  readonly needs: ReadonlyMap<Provider, readonly Provider[]>;
  /** Makes it fail. With `hurry`, it does not wait long for the disposers that undo it. */
  interrupt(error: unknown, hurry: boolean): void;
}

/** The closing of a scope. */
export interface Closing {
  /** Rejects if anything failed to close. */
  readonly done: Promise<void>;
  /** The requests and jobs below are being closed by force, and must build nothing new. */
  readonly isEvicting: boolean;
  /** The requests and jobs that have called `dispose()`. Waiting for those to end would never end. */
  callers: ScopeState[] | undefined;
  /** Set while it waits for the requests and jobs below. It is called when there may be fewer to wait for. */
  onLessWork: (() => void) | undefined;
  /** Stops waiting for disposers, and calls the remaining ones. */
  giveUp(reason: unknown): void;
}

/** What is the same for all scopes that override the same parts below the same parent. It holds no value of theirs. */
export interface Shape {
  readonly parent: Shape | undefined;
  readonly depth: number;
  /** The container that this is the shape of, if it binds anything. No other scope has such a shape. */
  readonly container: ContainerState | undefined;
  /** Where a scope of this shape has its overrides of each key. */
  readonly layers: ReadonlyMap<Id, readonly Layer[]>;
  /** The keys that `loadSingletons` has loaded in it. */
  readonly loads: ReadonlySet<Id> | undefined;
  /** Counts the places handed out in the `readings` of its scopes. */
  slots: number;
  readonly sources: Map<Id, Source>;
  /** The plans of `get` calls that have been checked. */
  readonly plans: Map<Id | Dependency, Plan>;
  variants: Variants | undefined;
  /** By provider id: the depth of the scope that holds the value. An overlay that shares a service has its parent's depth. */
  readonly holders: Map<number, number>;
  /** The shapes of the scopes below, unless the scope is particular and has a branch of its own. */
  branch: Branch | undefined;
  /** The branch that counts this shape against its limit. A shape that only one scope uses has none. */
  readonly countedBy: Branch | undefined;
}

/** The place of an override's value: which scope of the chain has it, and where in its list. */
export interface Layer {
  readonly depth: number;
  readonly index: number;
  readonly steps: Steps;
}

/** All that has been worked out for the scopes below a scope: their shapes, and what its services reach. */
export interface Branch {
  forks: Fork | undefined;
  /** How many forks hang from it, at any depth. */
  size: number;
  /** The branches that those forks hang from. */
  readonly forked: Branch[];
  /** The branch whose `size` counts the forks of this one, if it is not this one. */
  readonly countedBy: Branch | undefined;
  readonly summaries: Map<number, Summary>;
}

/** A tree that leads to a shape by a scope's kind, and then by the key and the path of each of its overrides. */
export interface Fork {
  shape?: Shape;
  byName?: Map<unknown, Fork>;
  byClass?: WeakMap<object, Fork>;
}

/** A tree that has one dependency for each combination of `get` options. */
export type Variants = Map<unknown, Variants> & { dependency?: Dependency };

/** What a walk along the edges has reached. */
export interface Summary {
  /** The paths of each key, by their text. */
  readonly parts: Map<Id, Map<string | undefined, Steps>>;
  /** The providers at which it stopped. */
  readonly stops: Answer[];
}

/** All that decides one key in one shape. A shape that says nothing of the key has its parent's very source. */
export interface Source {
  /** The nearest shape that says something of the key. */
  readonly shape: Shape | undefined;
  /** The overrides, oldest first. */
  readonly layers: readonly Layer[];
  /** The nearest container that binds the key. */
  readonly binder: ContainerState | undefined;
  /** That container's providers of the key, or else the key's default. */
  readonly providers: readonly Provider[];
  /** The nearest provider from one of the two binders, or the default, even if a child has rebound the key. */
  readonly declared: Provider | undefined;
  /** The depth of the scope in which `loadSingletons` has loaded the key. */
  readonly loadedAt: number | undefined;
  readonly handlers: readonly BindingActivation[];
  /** By the text of the path. */
  readers: Map<string | undefined, Reader> | undefined;
  /** The place of its patches in the `readings` of the scope that has the nearest override. */
  patchesSlot: number | undefined;
}

/** Reads one part in any scope that has the source which the reader was made for. */
export interface Reader {
  readonly part: Part;
  readonly read: (scope: ScopeState) => unknown;
}

/** Gives the value of a dependency, or a promise of it. */
export type Plan = (build: Build) => unknown;

/** A scope at work on one `get`, or on the value of one cell. */
export interface Build {
  readonly scope: ScopeState;
  readonly cell: Cell | undefined;
  /** The singleton whose factory this work is for. */
  readonly loading: Cell | undefined;
  /** Someone awaits the result. */
  readonly isAsync: boolean;
  /** The cell of a `toFactory` function, if this work is a call of it. */
  factory: Cell | undefined;
  /** The build in the same scope that asked for this one's cell. The two share their `perGet` values. */
  outer: Build | undefined;
  /** The arguments of the factory that was called last. */
  given: readonly unknown[] | undefined;
  /** The values of `inRequestScope()` bindings, by provider id. */
  perGet: Map<number, unknown> | undefined;
  /** The last value made that is known to be no promise. Looking for `then` on each would take a third of a `get`. */
  ready: unknown;
  /** A scoped key whose value has not arrived yet. */
  waitsFor: Id | undefined;
}

/** One place in the tree of scopes. Every container is one too. */
export interface ScopeState {
  /** `work` is the scope of a request or a job, and `overlay` that of `withOverrides`. */
  kind: 'container' | 'test' | 'scope' | 'work' | 'overlay';
  readonly parent: ScopeState | undefined;
  readonly depth: number;
  /** The nearest container: this one, if it is one. */
  readonly container: ContainerState;
  /** The scope of the request or the job that this one belongs to. */
  work: ScopeState | undefined;
  /** For the first scope of a request: its later ones. */
  siblings: ScopeState[] | undefined;
  /** Oldest first. */
  overrides: Override[];
  /** By provider id. */
  cells: Map<number, Cell> | undefined;
  /** By the key of a `followScope` service. */
  forwarders: Map<Id, object> | undefined;
  /** What its factories get, to resolve more. */
  context: ResolutionContext | undefined;
  /** For an overlay: its twins, each of which lays the same overrides over a scope beside it. See `twinOf`. */
  twins: Map<ScopeState, { readonly twin: ScopeState; version: number }> | undefined;

  // Starting and closing.

  /** A released scope has closed what it built, but its overrides can still be read. */
  stage: 'open' | 'closing' | 'released' | 'disposed';
  /** It will be disposed, and not only released, when its closing ends. */
  isDoomed: boolean;
  attempt: Attempt | undefined;
  closing: Closing | undefined;
  /** Grows whenever it gains a cell to close or wait for, so a closing can tell that its list is out of date. */
  opened: number;
  /** How many requests, jobs and overlays below it are under way. */
  openWork: number;
  /** The scopes below it that have something to close. */
  dependents: Set<Dependent> | undefined;
  /** Its own entry in its ancestors' `dependents`. */
  entry: Dependent | undefined;

  // What follows is derived from the above, and is dropped when this scope or an ancestor changes.

  /** Renewed at each such change, and never the same in two scopes. */
  version: number;
  shape: Shape | undefined;
  /** What its readers have read, each at the slot that the shape gave it. */
  readings: (Reading | undefined)[] | undefined;
  /** Its changes, and those of its ancestors below some container. */
  changes: { readonly home: ScopeState; readonly list: readonly Change[] } | undefined;
  /** What holds for the scopes below it depends on its values or its cells, and not on its shape alone. */
  isParticular: boolean;
  /** Its own branch, which it uses in place of its shape's if `isParticular` is set. */
  branch: Branch | undefined;
  /** This scope or an ancestor is disposed. */
  isOver: boolean;
  /** How many children it has that are not disposed. */
  children: number;
  /** When its shape was last found to be valid, and the version and the branch that its parent had then. */
  checkedAt: number;
  parentVersion: number;
  parentBranch: Branch | undefined;
}

/** A reference to a scope. It is weak unless the scope is that of a request or a job. */
export interface Dependent {
  deref(): ScopeState | undefined;
}

/** A scope that also has providers. Its `version` says when they have changed. */
export interface ContainerState extends ScopeState {
  readonly parent: ContainerState | undefined;
  readonly face: Container;
  readonly bindings: Bindings;
  /** The providers that the two binders have added. */
  declared: Map<Id, Provider>;
  /** `start()` has begun and has not failed, so the two binders accept no more. */
  isSealed: boolean;
  /** Its signal goes to the `onStart` functions. */
  life: AbortController | undefined;
  readonly snapshots: Snapshot[];
  /** Called once it is disposed. */
  readonly undoOnDispose: (() => void)[];
}

/** Our part of a `snapshot()`. */
export interface Snapshot {
  /** The cells that the container had. */
  readonly cells: ReadonlySet<Cell>;
  readonly declared: Map<Id, Provider>;
  readonly overrides: Override[];
  isRestored: boolean;
}
