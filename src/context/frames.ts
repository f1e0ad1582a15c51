import { fault } from '../errors.js';
import type { Build, Cell, ContainerState, ScopeState } from '../model/records.js';
import { isAsyncFunction, isPromise, isThenable } from '../readonly/kinds.js';

// What the code that is running now belongs to, and how that follows it across `await`, timers and callbacks.

/** What the async context carries. */
export interface Frame {
  /** The scope of the innermost `run`. */
  readonly scope: ScopeState | undefined;
  /** The build that the code is part of, until that ends. */
  build: Build | undefined;
  /** The cell whose disposer the code is part of. */
  readonly closing: Cell | undefined;
}

export const NO_FRAME: Frame = { scope: undefined, build: undefined, closing: undefined };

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
  /** Gives the calling code's test container, if that lies below `owner`. The testing entry sets it. It may throw. */
  findTestContainer: undefined as ((owner?: ScopeState) => ContainerState | undefined) | undefined,
  /** The build on the call stack. Most builds are synchronous, and need no frame. */
  build: undefined as Build | undefined,
  /** The cell whose disposer is on the call stack. */
  closing: undefined as Cell | undefined,
  /** Set only while needed: on Node 20, AsyncLocalStorage slows every promise. */
  storage: undefined as Storage | undefined,
  /** The program has made a `scopePerRequest`. */
  servesRequests: false,
};

let storage: Storage | undefined;
/** How many calls of {@link follow} have not ended. */
let followed = 0;
/** A `run` has no end that we could see, so after the first the storage stays on. */
let hasRun = false;

/** Supplies the async context on a runtime that has one, but no `process.getBuiltinModule` to find it with. */
export function provideAsyncStorage(type: new () => unknown): void {
  if (!storage || storage instanceof SyncStorage) storage = new type() as Storage;
}

function switchOn(): Storage {
  // Not an import, which would break browser bundles.
  storage ??= new (
    globalThis.process?.getBuiltinModule?.('node:async_hooks')?.AsyncLocalStorage<Frame> ?? SyncStorage
  )();
  return (ambient.storage = storage);
}

export function currentFrame(): Frame | undefined {
  return ambient.storage?.getStore();
}

export function currentBuild(): Build | undefined {
  return ambient.build ?? currentFrame()?.build;
}

/** The cell whose disposer is calling, if one is. */
export function currentDisposer(): Cell | undefined {
  const cell = ambient.closing ?? currentFrame()?.closing;
  // A timer that a disposer has set keeps the frame for good.
  return cell?.state === 'closing' ? cell : undefined;
}

/** Calls `fn` in a frame, which all that `fn` starts will keep. */
export function enter<T>(frame: Frame, fn: () => T): T {
  hasRun = true;
  const outer = ambient.build;
  ambient.build = undefined;
  try {
    return switchOn().run(frame, fn);
  } finally {
    ambient.build = outer;
  }
}

/** Calls `fn` outside any scope. Unlike {@link enter}, it does not switch the async context on. */
export function outside<T>(fn: () => T): T {
  return within(undefined, () => (ambient.storage ? ambient.storage.run(NO_FRAME, fn) : fn()));
}

/** What `run` does. A runtime with no async context would silently lose the scope at an `await`, so that is refused. */
export function runIn<T>(scope: ScopeState, fn: () => T, build?: Build, caller = 'run'): T {
  const isSyncOnly = switchOn() instanceof SyncStorage;
  if (isSyncOnly && isAsyncFunction(fn)) throw cannotFollow(caller);
  const result = enter({ scope, build, closing: currentDisposer() }, fn);
  if (isSyncOnly && isThenable(result)) throw cannotFollow(caller);
  return result;
}

function cannotFollow(caller: string): Error {
  return fault(
    'NO_CONTAINER',
    `${caller}() was given an async function`,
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

/** Like {@link within}, until the promise that `fn` returns settles. What outlives the build stays in `scope`. */
export function withinAsync(build: Build, fn: () => unknown, scope: ScopeState | undefined): unknown {
  return follow({ scope, build, closing: currentDisposer() }, () => within(build, fn));
}

/** Calls `fn` in a frame, and keeps the async context on until the promise that `fn` returns settles. */
export function follow(frame: Frame, fn: () => unknown): unknown {
  if (hasRun && !frame.build) return switchOn().run(frame, fn);
  const end = (): void => {
    frame.build = undefined;
    if (--followed > 0 || hasRun) return;
    storage!.disable();
    ambient.storage = undefined;
  };

  followed++;
  let result: unknown;
  try {
    result = switchOn().run(frame, fn);
  } finally {
    if (!isPromise(result)) end();
  }
  return isPromise(result) ? result.finally(end) : result;
}

export function buildFor(
  scope: ScopeState,
  cell: Cell | undefined,
  loading: Cell | undefined,
  isAsync: boolean,
): Build {
  return {
    scope,
    cell,
    loading,
    isAsync,
    factory: undefined,
    outer: undefined,
    given: undefined,
    perGet: undefined,
    ready: undefined,
    waitsFor: undefined,
  };
}

/** A build for a new `get`. If a factory or a constructor makes the call, what it gets counts as its dependency. */
export function newBuild(scope: ScopeState, isAsync = false): Build {
  const outer = currentBuild();
  return buildFor(scope, outer?.scope === scope ? outer.cell : undefined, outer?.loading, isAsync);
}
