import { edgesOf, hasReached, walk } from './graph.js';
import type { Answer, ScopeState } from './records.js';
import { ancestorAt } from './scopes.js';
import { shapeOf } from './shapes.js';

/** Whether scoped values can live in a scope. A container would share them between all its users. */
export function holdsScoped({ kind }: ScopeState): boolean {
  return kind !== 'container';
}

/**
 * The scope that keeps a scoped service for the scope that asks. That is the asker, unless it is an overlay: an overlay
 * shares the services of the work around it, except those that would capture one of its overrides.
 */
export function scopedHolderOf(answer: Answer, scope: ScopeState): ScopeState {
  if (scope.kind !== 'overlay' || !holdsScoped(scope.parent!)) return scope;
  const { holders } = shapeOf(scope);
  const known = holders.get(answer.provider.id);
  if (known !== undefined) return ancestorAt(scope, known);

  const parent = scope.parent!;
  const captured = walk(parent, edgesOf(parent, answer, 'captured'), 'captured');
  const holder = scope.overrides.some((each) => hasReached(captured, each))
    ? scope
    : scopedHolderOf(answer, parent);
  holders.set(answer.provider.id, holder.depth);
  return holder;
}
