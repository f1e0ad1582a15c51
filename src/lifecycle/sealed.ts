import { retire } from '../cells/fill.js';
import { refusal } from '../errors.js';
import { nameOf } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import { edgesFrom, hasReached, walk } from '../model/graph.js';
import type { Cell, ScopeState } from '../model/records.js';

/** A scope's scoped services, and the singletons that `loadSingletons` has loaded in it. */
function builtOnceIn(scope: ScopeState): Cell[] {
  return [...(scope.cells?.values() ?? [])].filter(
    ({ provider, state }) =>
      provider.declared !== undefined &&
      state !== 'empty' &&
      (provider.lifetime === 'scoped' || provider.home !== scope),
  );
}

/** Has a scope build such services anew, apart from those in `kept`. It is for a change that takes back what they were built from. */
export function retireBuilt(scope: ScopeState, kept?: ReadonlySet<Cell>): void {
  for (const cell of builtOnceIn(scope)) if (!kept?.has(cell)) retire(cell);
}

/**
 * Refuses a change to a part that one of a scope's services has been given already. A scoped service, and a singleton that
 * `loadSingletons` has loaded, are never built again, so they would silently go on with the old value.
 */
export function refuseCaptured(scope: ScopeState, part: Part, counts?: (cell: Cell) => boolean): void {
  const captures = (cells: readonly Cell[]): boolean => {
    const edges = cells.flatMap((cell) => edgesFrom(cell, 'captured'));
    return hasReached(walk(scope, edges, 'captured'), part);
  };
  const built = builtOnceIn(scope).filter((cell) => counts?.(cell) ?? true);
  if (!captures(built)) return;

  const { provider } = built.findLast((cell) => captures([cell]))!;
  const [name, service] = [nameOf(part.key), nameOf(provider.key)];
  const fix =
    provider.lifetime === 'scoped'
      ? `Override ${name} before the first use of ${service}, or use withOverrides() for the rest of the work`
      : `Override ${name} before loadSingletons()`;
  throw refusal('SEALED', `this scope has already built ${service} from the ${name} that it had before`, fix);
}
