import type { Id } from '../keys/key.js';
import { textOf } from '../keys/path.js';
import type { Branch, Fork, Layer, Override, ScopeState, Shape } from './records.js';
import { binds, disposedError, dropDerived, tree } from './scopes.js';
import { sourceOf } from './sources.js';

// Requests differ in their values, but hardly ever in which parts they override. So all that follows from those parts is
// kept on a shape, and the next scope that overrides the same parts finds it there.

/** A program may make keys or paths from its users' input. Beyond this many forks a branch starts afresh. */
const MOST_FORKS = 2000;

/** The `text` of the override that stands for a singleton loaded by `loadSingletons`. No path has this text. */
export const LOADED = '.';

/** The shape of a scope, after a check that nothing above it has changed. */
export function shapeOf(scope: ScopeState): Shape {
  if (scope.checkedAt !== tree.generation) catchUp(scope);
  return scope.shape!;
}

/** Like {@link shapeOf}, for a scope that is about to be used. It throws `DISPOSED` if that is too late. */
export function liveShapeOf(scope: ScopeState): Shape {
  if (scope.checkedAt !== tree.generation) {
    catchUp(scope);
    if (scope.isOver) throw disposedError(scope);
  }
  return scope.shape!;
}

/** Whether a scope or one of its ancestors is disposed. */
export function isOver(scope: ScopeState): boolean {
  if (scope.stage === 'disposed') return true;
  if (!scope.parent) return false;
  shapeOf(scope.parent);
  return scope.parent.isOver;
}

export function requireLive(scope: ScopeState): void {
  if (isOver(scope)) throw disposedError(scope);
}

function catchUp(scope: ScopeState): void {
  const { parent } = scope;
  if (parent) {
    shapeOf(parent);
    if (scope.shape && (scope.parentVersion !== parent.version || scope.parentBranch !== branchOf(parent)))
      dropDerived(scope);
    // The scope keeps the services that it built before the change, so it now differs from a new scope of the same shape.
    if (scope.cells && scope.parentVersion !== parent.version) scope.isParticular = true;
  }
  scope.shape ??= findShape(scope);
  scope.isOver = scope.stage === 'disposed' || parent?.isOver === true;
  // A scope that is over never counts as checked, so `liveShapeOf` needs only one comparison.
  scope.checkedAt = scope.isOver ? -1 : tree.generation;
}

/** Where the shapes of a scope's children are kept. Its own shape must be up to date. */
export function branchOf(scope: ScopeState): Branch {
  const shape = scope.shape!;
  return scope.isParticular ? (scope.branch ??= newBranch()) : (shape.branch ??= newBranch(shape.countedBy));
}

function newBranch(countedBy?: Branch): Branch {
  return { forks: undefined, size: 0, forked: [], countedBy, summaries: new Map() };
}

function findShape(scope: ScopeState): Shape {
  const { parent } = scope;
  if (!parent) return newShape(scope);
  if (!parent.isParticular && overridesInsideAnOverride(scope, parent.shape!)) parent.isParticular = true;
  const branch = (scope.parentBranch = branchOf(parent));
  scope.parentVersion = parent.version;
  if (scope.isParticular || binds(scope)) return newShape(scope);

  const counter = branch.countedBy ?? branch;
  if (counter.size > MOST_FORKS) {
    // Each of them, since a long-lived scope keeps its shape, and with that its branch.
    for (const each of counter.forked.splice(0)) each.forks = undefined;
    counter.size = 0;
  }
  if (!branch.forks) counter.forked.push(branch);
  let fork = forkAt((branch.forks ??= {}), scope.kind, counter);
  for (const { key, text } of scope.overrides) fork = forkAt(forkAt(fork, key, counter), text, counter);
  if (fork.shape) return fork.shape;
  return dropReplaced(scope) ? findShape(scope) : (fork.shape = newShape(scope, counter));
}

/**
 * Whether a scope overrides a path of a key that a scope above it has given a value. That value may have a getter which
 * looks at the path, so what the override reaches cannot be told from shapes alone.
 */
function overridesInsideAnOverride({ overrides }: ScopeState, above: Shape): boolean {
  for (const { key, steps } of overrides) {
    if (!steps.length) continue;
    const { layers, loadedAt } = sourceOf(above, key);
    if (layers.length || loadedAt !== undefined) return true;
  }
  return false;
}

function forkAt(from: Fork, name: unknown, counter: Branch): Fork {
  // A class that served as a key once must not be kept alive.
  const forks = typeof name === 'function' ? (from.byClass ??= new WeakMap()) : (from.byName ??= new Map());
  let fork: Fork | undefined = forks.get(name as object);
  if (!fork) {
    forks.set(name as object, (fork = { shape: undefined, byName: undefined, byClass: undefined }));
    counter.size++;
  }
  return fork;
}

/** Removes the overrides that a later one has replaced entirely, and says whether there were any. */
function dropReplaced(scope: ScopeState): boolean {
  const { overrides } = scope;
  if (overrides.length < 2) return false;
  const later = new Map<Id, Set<string | undefined>>();
  const isInForce = ({ key, steps, text }: Override): boolean => {
    if (text === LOADED) return true;
    const texts = later.get(key) ?? new Set();
    if (texts.has(text) || steps.some((_, length) => texts.has(textOf(steps.slice(0, length))))) return false;
    later.set(key, texts.add(text));
    return true;
  };
  scope.overrides = overrides.toReversed().filter(isInForce).reverse();
  return scope.overrides.length < overrides.length;
}

/** Without `countedBy`, the shape is this scope's alone. */
function newShape(scope: ScopeState, countedBy?: Branch): Shape {
  if (!countedBy) dropReplaced(scope);
  const { depth, parent, overrides } = scope;
  const layers = new Map<Id, Layer[]>();
  let loads: Set<Id> | undefined;
  overrides.forEach(({ key, steps, text }, index) => {
    if (text === LOADED) (loads ??= new Set()).add(key);
    else if (layers.has(key)) layers.get(key)!.push({ depth, index, steps });
    else layers.set(key, [{ depth, index, steps }]);
  });
  return {
    parent: parent?.shape,
    depth,
    container: !parent || binds(scope) ? scope.container : undefined,
    layers,
    loads,
    slots: 0,
    sources: new Map(),
    plans: new Map(),
    variants: undefined,
    holders: new Map(),
    branch: undefined,
    countedBy,
  };
}
