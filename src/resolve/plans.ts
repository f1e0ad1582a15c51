import type { GetAllOptions, ResolutionContext } from 'inversify';
import { isSettled } from '../cells/supplied.js';
import { ambient, currentBuild, currentFrame, newBuild, withinAsync } from '../context/frames.js';
import { inContext, refusal } from '../errors.js';
import { dependencyOn, type Dependency } from '../inversify/dependency.js';
import { refuseAsync } from '../inversify/errors.js';
import { isId, nameOf, requireKey, type Id } from '../keys/key.js';
import { noteUsed } from '../model/graph.js';
import type { Build, Plan, ScopeState, Shape, Source } from '../model/records.js';
import { holdsScoped } from '../model/scoped-holder.js';
import { liveShapeOf, shapeOf } from '../model/shapes.js';
import {
  declaredInForce,
  followsScope,
  isScoped,
  isSupplied,
  NOTHING,
  patchesOf,
  sharingFor,
  sourceOf,
} from '../model/sources.js';
import { readPlain, withoutThen } from '../readonly/index.js';
import { isBytes, isThenable } from '../readonly/kinds.js';
import { answersIn, check, notBound, refuseUnplannable } from './check.js';
import { abandon, after, withArguments } from './construct.js';
import { forwarderOf, warningOfOverlay } from './forwarder.js';
import { compileAnswer, type Links } from './making.js';
import { notReady, readerIn } from './read.js';
import { variantOf } from './variants.js';

// We plan and resolve ourselves, because inversify keeps one value for a binding in all containers, needs a container
// for each set of overrides, and cannot tell us which one a constructor runs for. A plan belongs to a shape, so it must
// never hold on to a scope: it is given the scope with each build.

export const links: Links = { planOf, contextOf };

/** What `get`, `getAll` and their async twins do. `isInjected` says that a factory asks, through its context. */
export function get(
  scope: ScopeState,
  key: Id,
  many: boolean,
  async: boolean,
  options?: GetAllOptions,
  isInjected = false,
): unknown {
  const outer = ambient.build;
  const build = newBuild(scope, async);
  let value: unknown;
  try {
    const shape = liveShapeOf(scope);
    const isPlain = !many && !options && !build.cell && !(isInjected && isSpecialInjection(shape, key));
    const plan =
      (isPlain && shape.plans.get(key)) ||
      prepare(build, dependencyOn(requireKey(key), many, options, isInjected && !isPlain), isPlain);
    if (async) return runAsync(plan, build, key);
    ambient.build = build;
    value = plan(build);
    if (value === build.ready || !isThenable(value)) return value;
    abandon(value);
    if (build.waitsFor !== undefined) throw notReady(build.waitsFor, 'scope');
  } catch (error) {
    throw whileResolving(key, error);
  } finally {
    ambient.build = outer;
  }
  return refuseAsync(key);
}

/** Whether a factory's `get` does more than any other: gives a forwarding object, or must be noted for closing. */
function isSpecialInjection(shape: Shape, key: Id): boolean {
  return followsScope(sourceOf(shape, key)) || currentBuild()?.factory !== undefined;
}

function runAsync(plan: Plan, build: Build, key: Id): unknown {
  const value = withinAsync(build, () => plan(build), currentFrame()?.scope);
  return isThenable(value)
    ? value.then(undefined, (error) => Promise.reject(whileResolving(key, error)))
    : value;
}

function whileResolving(key: Id, error: unknown): unknown {
  // A cycle of transient factories that call `context.get` is in no plan and in no cell, so it shows only as an overflow.
  if (error instanceof RangeError && error.message.includes('call stack')) {
    const fix = 'Look for a circular dependency between factories, and have one ask for the other later';
    error = refusal('CYCLE', 'the call stack overflowed', fix, { cause: error });
  }
  return inContext(error, isId(key) ? `${nameOf(key)} was resolved` : 'get() was called');
}

/** Checks that a `get` can be planned, once for each shape, and gives its plan. */
function prepare({ scope, cell }: Build, asked: Dependency, isPlain: boolean): Plan {
  const before = shapeOf(scope);
  const dependency = isPlain ? asked : variantOf(before, asked);
  // A service that asks is seen to need the key even if the check fails, so a child that supplies the key builds its own.
  if (cell) noteUsed(cell, dependency);
  const factory = currentBuild()?.factory;
  if (factory) (factory.asked ??= new Set()).add(variantOf(shapeOf(factory.holder), asked));
  const known = before.plans.get(dependency);
  if (known) return known;

  check(scope, dependency);
  scope.container.bindings.announcePlan(dependency);
  // Autobinding may have changed the shape.
  const shape = shapeOf(scope);
  const plan = planOf(dependency, shape);
  if (!isPlain || sourceOf(shape, asked.key) !== NOTHING)
    shape.plans.set(isPlain ? asked.key : dependency, plan);
  return plan;
}

/** The plan of a dependency in one shape. It is compiled at first use. */
function planOf(dependency: Dependency, shape: Shape): Plan {
  let compiled: Plan | undefined;
  return (build) => {
    // A constructor or a factory may have changed the scope since this build began.
    if (liveShapeOf(build.scope) !== shape) return compile(dependency, build.scope)(build);
    if (compiled) return compiled(build);
    const plan = compile(dependency, build.scope);
    if (shapeOf(build.scope) === shape) compiled = plan;
    return plan(build);
  };
}

function compile(dependency: Dependency, scope: ScopeState): Plan {
  const source = sourceOf(shapeOf(scope), dependency.key);
  if (!followsScope(source)) return compileValue(dependency, source, scope);
  return dependency.isInjected
    ? forwarding(dependency, source)
    : warningOfOverlay(dependency.key, compileValue(dependency, source, scope));
}

function compileValue(dependency: Dependency, source: Source, scope: ScopeState): Plan {
  const { key, many } = dependency;
  if (isSupplied(source))
    return supplied(dependency, source, readerIn(scope, { key, steps: [] }, links).read);
  if (!source.binder && source.layers.length) return unbound(key);

  const answers = answersIn(scope, dependency);
  if (!many && answers.length !== 1) return unanswered(dependency, answers.length);
  const found = sourceOf(shapeOf(scope), key);
  const plans = answers.map((answer) => withPatches(compileAnswer(answer, scope, links), key, found));
  return many
    ? listing(
        plans,
        answers.map(({ provider }) => provider.binding.type === 'ServiceRedirection'),
      )
    : plans[0]!;
}

// Each kind of plan is made in a function of its own, where it cannot capture the scope that it was compiled in.

function supplied({ key, many }: Dependency, source: Source, read: (scope: ScopeState) => unknown): Plan {
  // A container's singleton is the same for every scope of a shape. A scope's own value must not be kept in a plan.
  const isShared = !many && !source.layers.length && source.loadedAt === undefined;
  let shared: unknown;
  return (build) => {
    if (shared !== undefined) return (build.ready = shared);
    try {
      const value = withoutThen(read(build.scope));
      // Each reader of a byte array gets a copy of its own.
      if (isShared && isSettled(source, build.scope, []) && !isBytes(value)) shared = value;
      return (build.ready = many ? [value] : value);
    } catch (error) {
      throw inContext(error, `${nameOf(key)} was resolved`);
    }
  };
}

function unbound(key: Id): Plan {
  return resolving(key, ({ scope }) => {
    throw notBound(scope, key);
  });
}

function unanswered(dependency: Dependency, count: number): Plan {
  return ({ scope }) => (dependency.optional && !count ? undefined : refuseUnplannable(scope, dependency));
}

/** An alias gives a list of its own, which is spliced in. */
function listing(plans: readonly Plan[], isAlias: readonly boolean[]): Plan {
  return withArguments(plans, (values) =>
    values.flatMap((value, index) => (isAlias[index] ? value : [value])),
  );
}

/** Gives the forwarding object of a `followScope` service. */
function forwarding(dependency: Dependency, source: Source): Plan {
  const { key, many } = dependency;
  const isBuiltLater = isScoped(source);
  const isAsync = isBuiltLater && source.declared!.factory === 'async';
  return (build) => {
    const { scope, cell } = build;
    // The service may be built after this cell's value, and must close after it all the same.
    if (cell && isBuiltLater) (cell.asked ??= new Set()).add(dependency);
    const forwarder = forwarderOf(scope, key, links);
    const value = many ? [forwarder] : forwarder;
    // A use of the forwarding object cannot wait for an async factory, so `getAsync` does that now.
    const waits = isAsync && build.isAsync && holdsScoped(scope) && !build.loading;
    return waits ? after(get(scope, key, false, true), build, () => value) : (build.ready = value);
  };
}

/** Lays overrides of parts over a value that is built, and protects an ordinary binding that stands in for a declared one. */
function withPatches(plan: Plan, key: Id, source: Source): Plan {
  const isAsItIs = !source.declared || declaredInForce(source)?.declared!.kind === 'service';
  if (isAsItIs && !source.layers.length) return plan;
  return (build) => {
    const patches = patchesOf(source, build.scope);
    return after(plan(build), build, (base) =>
      resolving(key, () => readPlain(sharingFor(source), base, patches, []))(build),
    );
  };
}

/** Names the key in an error that comes up from its own step, rather than the key that `get` was given. */
function resolving(key: Id, plan: Plan): Plan {
  return (build) => {
    try {
      return plan(build);
    } catch (error) {
      throw inContext(error, `${nameOf(key)} was resolved`);
    }
  };
}

/** What factories and activation handlers get, to resolve more from the same scope. */
function contextOf(scope: ScopeState): ResolutionContext {
  return (scope.context ??= {
    get: (key: Id, options?: GetAllOptions) => get(scope, key, false, false, options, true),
    getAll: (key: Id, options?: GetAllOptions) => get(scope, key, true, false, options, true),
    getAsync: async (key: Id, options?: GetAllOptions) => get(scope, key, false, true, options, true),
    getAllAsync: async (key: Id, options?: GetAllOptions) => get(scope, key, true, true, options, true),
    getActivations: (key: Id) => scope.container.bindings.activations(key),
  } as ResolutionContext);
}
