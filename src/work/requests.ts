import type { ScopeState } from '../model/records.js';
import { ancestorAt, changed, isWithin, openWork } from '../model/scopes.js';
import { LOADED } from '../model/shapes.js';
import { parentOfWork } from './verbs.js';

/** Opens the scope of a request. `earlier` has the scopes that other middlewares have given the same request, oldest first. */
export function openRequest(receiver: ScopeState, earlier: readonly ScopeState[]): ScopeState {
  // Such a scope sees all that the receiver has.
  const below = earlier.findLast((each) => isWithin(each, receiver));
  if (below) return below;

  const scope = openWork(parentOfWork(receiver), 'work');
  // The receiver has bindings of its own, so the request needs a second scope. That one takes over the request's values.
  const related = earlier.findLast((each) => ancestorAt(each, 0) === ancestorAt(scope, 0));
  if (related) {
    scope.work = related.work!;
    (scope.work.siblings ??= []).push(scope);
    scope.overrides = related.overrides.filter(({ text }) => text !== LOADED);
    changed(scope);
  }
  return scope;
}
