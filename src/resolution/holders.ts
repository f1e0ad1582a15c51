import { overlap, type Steps } from '../keys/path.js';
import { protectPlain, readOver } from '../readonly/index.js';
import type { Change, Instance, Recipe } from '../scopes/records.js';
import { baseSingleton, isCovered, isSupplied, sourceOf } from '../scopes/sources.js';
import type { ScopeState } from '../scopes/state.js';
import { edgesOf, graphOf, isKept, stepsOf, walk, type Summary } from './graph.js';
import { readSupplied } from './singletons.js';

// Which scope a singleton-scoped service belongs to, and whether a copy of it is still good.

/** The nearest scope that binds a service, or changes something that it reaches. */
export function holderOf(recipe: Recipe, scope: ScopeState): ScopeState {
  const { binding, home } = recipe;
  // A factory keeps its scope, and may ask it for anything at any time.
  if (scope === home || binding.type === 'Factory') return scope;

  const holders = holdersIn(scope);
  let holder = holders.get(binding.id);
  if (!holder) {
    const above = holderOf(recipe, scope.parent!);
    const isHere = isChangedBy(scope, recipe, above) || scope.instances?.get(binding.id)?.some(staysBuilt);
    holders.set(binding.id, (holder = isHere ? scope : above));
  }
  return holder;
}

/** A change in its home may cut a copy's way to the override that it was built for. That leaves it built. */
function staysBuilt({ store, snapshot, changes, recipe, holder }: Instance): boolean {
  const isAsBefore = !differencesOf(changes, changesBelow(recipe.home, holder)).length;
  return isAsBefore && store.cache.isRight && !snapshot?.isRestored;
}

/** They come from the summaries of the ancestors, so what the scope's own builds reveal does not change them. */
function holdersIn(scope: ScopeState): Map<number, ScopeState> {
  const graph = graphOf(scope);
  const { learnedAt } = scope.parent!;
  if (graph.holders?.learnedAt !== learnedAt) graph.holders = { learnedAt, byId: new Map() };
  return graph.holders.byId;
}

function summariesIn(scope: ScopeState): Map<number, Summary> {
  const graph = graphOf(scope);
  const { learnedAt } = scope;
  if (graph.summaries?.learnedAt !== learnedAt) graph.summaries = { learnedAt, byId: new Map() };
  return graph.summaries.byId;
}

function isChangedBy(scope: ScopeState, recipe: Recipe, above: ScopeState): boolean {
  const changes = scope.changes();
  if (!changes.length) return false;
  if (scope.binds && scope.container.ownHandlers(recipe.binding.serviceIdentifier).length) return true;

  const { parts, stops } = summaryOf(recipe, above);
  for (const change of changes) {
    const paths = parts.get(change.key);
    if (paths) for (const steps of paths.values()) if (affects(change, steps, scope)) return true;
  }
  return stops.some((stop) => holderOf(stop, scope) === scope);
}

/** All that a service reaches from its holder. A service held further up has a summary there, and is only listed. */
function summaryOf(recipe: Recipe, holder: ScopeState): Summary {
  const summaries = summariesIn(holder);
  let summary = summaries.get(recipe.binding.id);
  if (!summary) {
    const isHeldAbove = (next: Recipe): boolean => isKept(next) && holderOf(next, holder) !== holder;
    summaries.set(
      recipe.binding.id,
      (summary = walk(holder, edgesOf(holder, recipe, 'copy'), 'copy', isHeldAbove)),
    );
  }
  return summary;
}

/** Whether a change to a key reaches one path of it. */
function affects({ key, steps: changed }: Change, steps: Steps, scope: ScopeState): boolean {
  if (overlap(changed, steps)) return true;

  // A getter or a method may look at any other part.
  const source = sourceOf(scope, key);
  try {
    let reading;
    if (isSupplied(source, steps)) {
      const stage = baseSingleton(source)?.container?.stage ?? 'started';
      if (stage !== 'started' && !isCovered(source, steps)) return false;
      reading = readSupplied(source, steps);
    } else {
      const [binding] = source.binder?.bindings.own(key) ?? [];
      // For any other binding there is no telling without building it.
      if (binding?.type !== 'ConstantValue') return binding !== undefined;
      reading = readOver(protectPlain(source.singleton?.sharing, binding.value), source.patches, steps);
    }
    return reading.live !== undefined || typeof reading.value === 'function';
  } catch {
    // The read itself will report this.
    return false;
  }
}

/** The changes of a scope and its ancestors, up to but without `home`. */
export function changesBelow(home: ScopeState, scope: ScopeState): readonly Change[] {
  return scope === home ? [] : scope.changes().concat(changesBelow(home, scope.parent!));
}

/**
 * Whether a copy is still made of what its holder would give it now. Its fields follow changes by themselves, and a
 * change in its home leaves it built, as inversify would.
 */
export function isCurrent(copy: Instance): boolean {
  const { holder, recipe } = copy;
  const { version } = holder.refresh();
  if (copy.checked.version === version) return copy.checked.isCurrent;

  const differences = differencesOf(copy.changes, changesBelow(recipe.home, holder));
  const isTouched = [...(copy.used ?? [])].some((edge) =>
    differences.some((change) => change.key === edge.key && affects(change, stepsOf(edge), holder)),
  );
  const isStillGiven = (held: Instance): boolean =>
    holderOf(held.recipe, holder) === held.holder && (held.holder === held.recipe.home || isCurrent(held));
  copy.checked = {
    version,
    isCurrent: !isTouched && !copy.snapshot?.isRestored && [...copy.holds!].every(isStillGiven),
  };
  return copy.checked.isCurrent;
}

function differencesOf(before: readonly Change[], now: readonly Change[]): Change[] {
  const without = (changes: readonly Change[], others: readonly Change[]): Change[] => {
    const known = new Set(others.map(({ by }) => by));
    return changes.filter(({ by }) => !known.has(by));
  };
  return [...without(before, now), ...without(now, before)];
}
