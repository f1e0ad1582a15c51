import { changesBelow, differencesOf } from './changes.js';
import { edgesOf, hasReached, walk } from './graph.js';
import type { Answer, ScopeState } from './records.js';
import { chainOf, isWithin } from './scopes.js';
import { shapeOf } from './shapes.js';

/** Whether scoped values can live in a scope. A container would share them between all its users. */
export function holdsScoped({ kind }: ScopeState): boolean {
  return kind !== 'container';
}

/**
 * The scope that keeps a scoped service for the scope that asks. Mostly that is the asker. But a scope that goes on with
 * another's work shares that one's services, except those which it would build from different values.
 */
export function scopedHolderOf(answer: Answer, scope: ScopeState): ScopeState {
  const { kind, parent, work } = scope;
  if (kind === 'overlay' && holdsScoped(parent!))
    return capturesOverride(answer, scope) ? scope : scopedHolderOf(answer, parent!);
  // A request has a second scope if it has passed the middleware of a child container.
  return kind === 'work' && work !== scope && isSameIn(answer, scope, work!) ? work! : scope;
}

/** Whether a scoped service takes in one of an overlay's overrides, itself or through what it injects. */
function capturesOverride(answer: Answer, overlay: ScopeState): boolean {
  const { holders, depth } = shapeOf(overlay);
  const { id } = answer.provider;
  if (!holders.has(id)) {
    // Set beforehand, so that services which inject each other end this search.
    holders.set(id, depth - 1);
    const parent = overlay.parent!;
    const isScoped = ({ provider }: Answer): boolean => provider.lifetime === 'scoped';
    const captured = walk(parent, edgesOf(parent, answer, 'captured'), 'captured', isScoped);
    const captures =
      overlay.overrides.some((each) => hasReached(captured, each)) ||
      captured.stops.some((next) => isScoped(next) && capturesOverride(next, overlay));
    if (captures) holders.set(id, depth);
  }
  return holders.get(id) === depth;
}

/** Whether a service depends on nothing in which two scopes differ. */
function isSameIn(answer: Answer, scope: ScopeState, other: ScopeState): boolean {
  const common = chainOf(scope).find((each) => isWithin(other, each))!;
  if (!isWithin(common, answer.provider.home!)) return false;
  const reached = walk(other, edgesOf(other, answer, 'read'), 'read');
  const differences = differencesOf(changesBelow(common, scope), changesBelow(common, other));
  return !differences.some((each) => hasReached(reached, each));
}
