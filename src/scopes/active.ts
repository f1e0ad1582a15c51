import { orTwoCopies } from '../copies.js';
import { fault, refusal } from '../errors.js';
import type { Part } from '../keys/path.js';
import { isPromise, isThenable, tagOf } from '../readonly/kinds.js';
import type { Asked, Built, Edge, Singleton } from './records.js';
import type { ContainerState, ScopeState } from './state.js';

/** A scope at work on one `get`, or on one service that it will keep. */
export interface Build {
  readonly scope: ScopeState;
  /** The scope's version when the work began. */
  readonly version: number;
  /** The singleton whose factory this work is for. */
  readonly loading: Singleton | undefined;
  /** The singleton or the singleton-scoped service that this work is for. */
  readonly built: Built | undefined;
  /** Set if this work is a call of a `toFactory` function. */
  readonly asked?: Asked;
  /** The values of `inRequestScope()` bindings, by binding id. */
  requests: Map<number, unknown> | undefined;
  /** The last object made that is known to be no promise. Looking for `then` on each would take a third of a `get`. */
  ready: unknown;
}

/** What follows `await`: the innermost `run`, and the build under way until it ends. */
interface Frame {
  readonly scope: ScopeState | undefined;
  build?: Build;
}

interface Storage {
  run<T>(frame: Frame, fn: () => T): T;
  getStore(): Frame | undefined;
  disable(): void;
}

/** Stands in for AsyncLocalStorage in a browser, for synchronous code. */
class SyncStorage implements Storage {
  private frame?: Frame;

  run<T>(frame: Frame, fn: () => T): T {
    const outer = this.frame;
    this.frame = frame;
    try {
      return fn();
    } finally {
      this.frame = outer;
    }
  }

  getStore(): Frame | undefined {
    return this.frame;
  }

  disable(): void {}
}

/** What decides where a read goes, apart from the object that reads. */
export const ambient = {
  application: undefined as ContainerState | undefined,
  /** Gives the calling code's test container, if that lies below `owner`. src/testing sets it. It may throw. */
  findTestContainer: undefined as ((owner?: ScopeState) => ContainerState | undefined) | undefined,
  /** The build on the call stack. */
  build: undefined as Build | undefined,
  /** Set only while needed: on Node 20, AsyncLocalStorage slows every promise. */
  storage: undefined as Storage | undefined,
  /** The id of the one scope that has ever owned an object: 0 if none has, -1 once objects may differ. */
  soleOwner: 0,
  /** The program has made a `scopePerRequest`. */
  servesRequests: false,
};

let storage: Storage | undefined;
let openBuilds = 0;
let hasRun = false;

/** Supplies the async context in a runtime that has no `process.getBuiltinModule` to find it by. */
export function provideAsyncStorage(AsyncStorage: new () => unknown): void {
  storage = new AsyncStorage() as Storage;
}

function switchOn(): Storage {
  // Not an import, which would break browser bundles.
  storage ??= new (
    globalThis.process?.getBuiltinModule?.('node:async_hooks')?.AsyncLocalStorage<Frame> ?? SyncStorage
  )();
  return (ambient.storage = storage);
}

export function currentBuild(): Build | undefined {
  return ambient.build ?? ambient.storage?.getStore()?.build;
}

/**
 * The scope that a read goes to, given the owner of the object that reads. A service under construction learns
 * that it depends on `part`.
 */
export function scopeFor(owner: ScopeState | undefined, part?: Part): ScopeState | undefined {
  const frame = ambient.storage?.getStore();
  const build = ambient.build ?? frame?.build;
  if (part && build?.built) learn(build.built, 'used', part);

  const active = build?.scope ?? frame?.scope ?? ambient.findTestContainer?.(owner);
  if (!active) return owner ?? ambient.application;
  return !owner || active.isWithin(owner) ? active : owner;
}

/**
 * The application container, if every read goes to it whichever object reads. That is the common case in production,
 * and it spares a field the look at its object, which costs more than all the rest of a read.
 */
export function onlyScope(): ScopeState | undefined {
  const { application, build, storage, findTestContainer, soleOwner } = ambient;
  if (build !== undefined || storage !== undefined || findTestContainer !== undefined) return undefined;
  return soleOwner === application?.id || soleOwner === 0 ? application : undefined;
}

export function isAsyncFunction(fn: unknown): boolean {
  return tagOf(fn) === 'AsyncFunction';
}

export function runIn<T>(scope: ScopeState, fn: () => T): T {
  hasRun = true;
  const syncOnly = switchOn() instanceof SyncStorage;
  if (syncOnly && isAsyncFunction(fn)) throw cannotFollow();
  const result = within(undefined, () => switchOn().run({ scope }, fn));
  if (syncOnly && isThenable(result)) throw cannotFollow();
  return result;
}

function cannotFollow(): Error {
  return fault(
    'NO_CONTAINER',
    'run() was given an async function',
    'this runtime cannot keep a scope across await',
    'Use container.get() or container.adopt() for the objects that need it',
  );
}

/** Calls `fn` as part of a build. */
export function within<T>(build: Build | undefined, fn: () => T): T {
  const outer = ambient.build;
  ambient.build = build;
  try {
    return fn();
  } finally {
    ambient.build = outer;
  }
}

/**
 * Like {@link within}, until the promise that `fn` returns settles. With `leaveScope`, the timers and listeners that
 * `fn` sets up do not stay in the caller's `run` afterwards.
 */
export function withinAsync(build: Build, fn: () => unknown, leaveScope = false): unknown {
  const frame: Frame = { scope: leaveScope ? undefined : ambient.storage?.getStore()?.scope, build };
  const end = (): void => {
    frame.build = undefined;
    if (--openBuilds > 0 || hasRun) return;
    ambient.storage?.disable();
    ambient.storage = undefined;
  };

  openBuilds++;
  let result: unknown;
  try {
    result = switchOn().run(frame, () => within(build, fn));
  } finally {
    if (!isPromise(result)) end();
  }
  return isPromise(result) ? result.finally(end) : result;
}

/** A build for a new `get`. One made on behalf of another inherits its duties. */
export function newBuild(scope: ScopeState): Build {
  const outer = currentBuild();
  const built = outer?.scope === scope ? outer.built : undefined;
  return buildFor(scope, outer?.loading, built);
}

export function buildFor(scope: ScopeState, loading: Build['loading'], built: Build['built']): Build {
  return { scope, version: scope.refresh().version, loading, built, requests: undefined, ready: undefined };
}

/** Adds an edge that a build has revealed to the graph. */
export function learn(built: Built, kind: 'used' | 'fields', edge: Edge): void {
  const edges = (built[kind] ??= new Set());
  if (edges.has(edge)) return;
  edges.add(edge);
  built.holder.learned();
}

export function noContainer(): Error {
  const fix = 'Await bootstrap(container) in main; in a test, use createTestContainer() or overrideField()';
  return refusal('NO_CONTAINER', 'there is no container to read from', orTwoCopies(fix));
}
