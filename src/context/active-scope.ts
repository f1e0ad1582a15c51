import { orTwoCopies } from '../copies.js';
import { refusal } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import { noteUsed } from '../model/graph.js';
import type { Build, ScopeState } from '../model/records.js';
import { ancestorAt, changed, isWithin, openWork } from '../model/scopes.js';
import { isOver, shapeOf } from '../model/shapes.js';
import { followsScope, sourceOf } from '../model/sources.js';
import { ambient, type Frame } from './frames.js';

/**
 * The scope that a read goes to. An object that a request built always reads that request's values. A shared object, or
 * one with no owner, reads the values of the work that is calling it.
 *
 * If a service is being built, it is seen to depend on `part`. A forwarding object gives its `key` instead.
 */
export function scopeFor(owner: ScopeState | undefined, part?: Part, key?: Id): ScopeState | undefined {
  return scopeIn(ambient.storage?.getStore(), owner, part, key);
}

/** Like {@link scopeFor}, for a caller that has looked the frame up already. On Node 24 that takes most of a read. */
export function scopeIn(
  frame: Frame | undefined,
  owner: ScopeState | undefined,
  part?: Part,
  key?: Id,
): ScopeState | undefined {
  const build = ambient.build ?? frame?.build;
  if (part && build?.cell) noteUsed(build.cell, part);

  const active = build
    ? activeDuring(build, frame?.scope, key !== undefined)
    : (frame?.scope ?? ambient.findTestContainer?.(owner));
  if (!active) return owner ?? ambient.application;
  if (!owner || isWithin(active, owner)) return active;
  return active === frame?.scope && !isWithin(owner, active)
    ? beside(active, owner, key ?? part?.key)
    : owner;
}

/**
 * Code that runs in a build reads the building scope, so that a caller's values cannot get into a shared service. But
 * nothing is kept of some builds, such as a call of a `toFactory` function. Those stay in the overlay of their caller, and
 * a forwarding object follows any caller.
 */
function activeDuring(
  { scope, cell, loading }: Build,
  caller: ScopeState | undefined,
  isForwarded: boolean,
): ScopeState {
  if (cell || loading) return scope;
  const followed = isForwarded
    ? (caller ?? ambient.findTestContainer?.(scope))
    : caller?.kind === 'overlay' && caller;
  return followed && isWithin(followed, scope) ? followed : scope;
}

/** Decides a read by an object whose owner is neither above nor below the active scope. */
function beside(active: ScopeState, owner: ScopeState, key: Id | undefined): ScopeState {
  if (active.kind === 'overlay' && isPartOfWork(owner, active))
    return isOver(active) ? active : twinOf(active, owner);
  if (key === undefined) return owner;

  const source = sourceOf(shapeOf(active), key);
  const nearest = source.layers.at(-1);
  const overrider = nearest && ancestorAt(active, nearest.depth);
  if (!overrider || isWithin(owner, overrider)) return owner;
  const name = nameOf(key);
  if (overrider.kind === 'overlay') {
    const why = `its object belongs to other work than the withOverrides() that overrides ${name}`;
    const fix =
      'Get the object from the scope of this work; if a queue made the call, list its method in callbacks';
    throw refusal('NO_SCOPE', why, fix);
  }
  // A request or a job has values of its own, which are not meant for another's objects.
  if (overrider.kind === 'work' || !followsScope(source)) return owner;
  const why = `${name} is overridden by an active scope that does not lie below the scope of this object`;
  throw refusal('NO_SCOPE', why, `Use withOverrides((scope) => scope.override(${name}, value), work)`);
}

/** Whether a scope belongs to the work that an overlay goes on with. */
function isPartOfWork(scope: ScopeState, overlay: ScopeState): boolean {
  let base = overlay;
  while (base.kind === 'overlay') base = base.parent!;
  return isWithin(scope, base) || (base.work !== undefined && base.work === scope.work);
}

/**
 * An overlay with the same overrides as `overlay`, but over `owner`. An object from `scope.get` needs one if the overlay
 * was opened outside that scope's `run`: it must see both its owner's values and the overlay's.
 */
function twinOf(overlay: ScopeState, owner: ScopeState): ScopeState {
  const { parent } = overlay;
  const below = parent!.kind === 'overlay' && !isWithin(owner, parent!) ? twinOf(parent!, owner) : owner;
  let entry = overlay.twins?.get(owner);
  if (!entry)
    (overlay.twins ??= new Map()).set(owner, (entry = { twin: openWork(below, 'overlay'), version: 0 }));
  const { twin } = entry;
  shapeOf(overlay);
  if (entry.version !== overlay.version) {
    twin.overrides = [...overlay.overrides];
    entry.version = overlay.version;
    changed(twin);
  }
  return twin;
}

export function noContainer(): Error {
  const fix = 'Await bootstrap(container) in main; in a test, use createTestContainer() or overrideField()';
  return refusal('NO_CONTAINER', 'there is no container to read from', orTwoCopies(fix));
}
