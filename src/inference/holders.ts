import { readSupplied } from '../cells/supplied.js';
import type { Id } from '../keys/key.js';
import { overlap, type Steps } from '../keys/path.js';
import { changesBelow, changesOf, differencesOf, ownHandlers } from '../model/changes.js';
import { edgesOf, walk } from '../model/graph.js';
import type { Answer, Cell, Change, ScopeState, Summary } from '../model/records.js';
import { holdsScoped, scopedHolderOf } from '../model/scoped-holder.js';
import { ancestorAt, binds, isWithin } from '../model/scopes.js';
import { branchOf, shapeOf } from '../model/shapes.js';
import { followsScope, isSupplied, patchesOf, sharingFor, sourceOf } from '../model/sources.js';
import { protectPlain, readOver, type Reading } from '../readonly/index.js';

// A binding with `inSingletonScope()` does not say what a scope that overrides one of its dependencies should get. We infer
// it: such a scope builds a copy of its own, and every other scope shares the service of the one above it.

/** The scope that keeps a service of inferred lifetime: the nearest that binds it, or changes something that it reaches. */
export function holderOf(answer: Answer, scope: ScopeState): ScopeState {
  const { id, home, binding } = answer.provider;
  // A factory keeps its scope, and may ask it for anything at any time.
  if (scope === home || binding.type === 'Factory') return scope;

  const shape = shapeOf(scope);
  const known = shape.holders.get(id);
  if (known !== undefined) return ancestorAt(scope, known);

  const above = holderOf(answer, scope.parent!);
  // A shape that other scopes share must not depend on this scope's cells.
  const isHere =
    causeOfCopy(answer, scope, above) !== undefined || (!shape.countedBy && staysBuilt(scope.cells?.get(id)));
  const holder = isHere ? scope : above;
  shape.holders.set(id, holder.depth);
  return holder;
}

/**
 * Whether a scope keeps a copy that it no longer needs. A rebinding in the service's own container may mean that the service
 * no longer depends on the scope's override. inversify never rebuilds a service for a rebinding, so the copy stays.
 */
function staysBuilt(copy: Cell | undefined): boolean {
  if (!copy) return false;
  const { state, snapshot, changes, provider, holder, older } = copy;
  const isAsBefore = !differencesOf(changes!, changesBelow(provider.home!, holder)).length;
  return (isAsBefore && state !== 'empty' && !snapshot?.isRestored) || staysBuilt(older);
}

/** The key for whose sake a scope cannot share the service that `above` holds, if there is one. */
export function causeOfCopy(answer: Answer, scope: ScopeState, above: ScopeState): Id | undefined {
  const changes = changesOf(scope);
  if (!changes.length && !holdsScoped(scope)) return undefined;
  const { key } = answer.provider;
  if (binds(scope) && ownHandlers(scope.container, key).length) return key;

  const summary = summaryOf(answer, above);
  // An overlay goes on with the same work, whose services must stay the same when it swaps a `followScope` service.
  const counts = (change: Change): boolean =>
    scope.kind !== 'overlay' || !followsScope(sourceOf(shapeOf(scope), change.key));
  const change = changes.find((each) => isTouched(summary, each, scope) && counts(each));
  if (change) return change.key;

  for (const stop of summary.stops) {
    const { lifetime, key } = stop.provider;
    if (lifetime === 'scoped' && holdsScoped(scope) && !isWithin(scope.parent!, scopedHolderOf(stop, scope)))
      return key;
    if (lifetime === 'inferred' && holderOf(stop, scope) === scope)
      return causeOfCopy(stop, scope, holderOf(stop, scope.parent!)) ?? key;
  }
  return undefined;
}

/** All that a service reaches from its holder. A service that is held elsewhere is only listed, as it has its own summary. */
function summaryOf(answer: Answer, holder: ScopeState): Summary {
  shapeOf(holder);
  const { summaries } = branchOf(holder);
  let summary = summaries.get(answer.provider.id);
  if (!summary) {
    const isHeldElsewhere = (next: Answer): boolean =>
      next.provider.lifetime === 'inferred'
        ? holderOf(next, holder) !== holder
        : next.provider.lifetime === 'scoped';
    summary = walk(holder, edgesOf(holder, answer, 'read'), 'read', isHeldElsewhere);
    summaries.set(answer.provider.id, summary);
  }
  return summary;
}

/** Whether a change alters any part that a walk has reached. */
export function isTouched({ parts }: Summary, change: Change, scope: ScopeState): boolean {
  for (const steps of parts.get(change.key)?.values() ?? [])
    if (overlap(change.steps, steps) || mayLookElsewhere(change.key, steps, scope)) return true;
  return false;
}

/** Whether a path leads to a getter or a method, which may look at any other part of the value. */
function mayLookElsewhere(key: Id, steps: Steps, scope: ScopeState): boolean {
  const source = sourceOf(shapeOf(scope), key);
  let reading: Reading;
  try {
    if (isSupplied(source, steps)) {
      reading = readSupplied(source, scope, steps);
    } else {
      const binding = source.providers[0]?.binding;
      // For any other binding there is no telling without building it.
      if (binding?.type !== 'ConstantValue') return binding !== undefined;
      reading = readOver(protectPlain(sharingFor(source), binding.value), patchesOf(source, scope), steps);
    }
  } catch {
    // The read itself will report this.
    return false;
  }
  return reading.live !== undefined || typeof reading.value === 'function';
}
