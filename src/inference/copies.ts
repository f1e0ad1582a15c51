import { openCell } from '../cells/fill.js';
import { remove, store } from '../model/cells.js';
import { changesBelow, differencesOf } from '../model/changes.js';
import { hasDisposers } from '../model/disposers.js';
import { answerOf, edgesFrom, walk } from '../model/graph.js';
import { isKept } from '../model/providers.js';
import type { Cell, Provider, ScopeState } from '../model/records.js';
import { chainOf } from '../model/scopes.js';
import { holderOf, isTouched } from './holders.js';

// A scope's copies of services of inferred lifetime. A later override makes a copy out of date, and the scope builds another.

/** The copy that is up to date, if the holder has one. Its state is `empty` if its build failed. */
export function currentCopy(provider: Provider, holder: ScopeState): Cell | undefined {
  const newest = holder.cells?.get(provider.id);
  for (let copy = newest; copy; copy = copy.older) {
    // A plain container does not tell us of its snapshots, but restoring one replaces its bindings.
    if (provider.home!.bindings.isPlain && copy.provider.binding !== provider.binding) continue;
    if (!isCurrent(copy)) continue;
    if (copy !== newest) {
      remove(copy);
      store(copy).older = newest;
    }
    return copy;
  }
  return undefined;
}

/** Makes the cell for a new copy. The copy before it is kept only if it must be closed, or a `restore` may bring it back. */
export function openCopy(provider: Provider, holder: ScopeState): Cell {
  const home = provider.home!;
  const last = holder.cells?.get(provider.id);
  const copy = openCell(provider, holder, undefined);
  copy.older = last && (isStillNeeded(last) ? last : last.older);
  copy.changes = changesBelow(home, holder);
  copy.snapshot = home.snapshots.at(-1);
  copy.goodAt = holder.version;
  return copy;
}

function isStillNeeded(copy: Cell): boolean {
  if (copy.state === 'empty') return false;
  if (copy.state !== 'ready' || hasDisposers(copy)) return true;
  return chainOf(copy.holder.container).some(({ snapshots }) => snapshots.length > 0);
}

/**
 * Whether a copy is still made of what its holder would give it now. Its fields follow changes by themselves, and a change
 * in the container that binds it leaves it built, as inversify would.
 */
function isCurrent(copy: Cell): boolean {
  const { holder, provider, goodAt, snapshot, holds = [] } = copy;
  if (goodAt === holder.version) return true;
  if (snapshot?.isRestored || copy.state === 'empty') return false;

  const differences = differencesOf(copy.changes!, changesBelow(provider.home!, holder));
  if (differences.length) {
    const edges = edgesFrom(copy, 'captured');
    const captured = walk(holder, edges, 'captured', (next) => isKept(next.provider));
    if (differences.some((change) => isTouched(captured, change, holder))) return false;
  }
  if (!holds.every((held) => isStillGiven(held, holder))) return false;
  copy.goodAt = holder.version;
  return true;
}

function isStillGiven(held: Cell, asker: ScopeState): boolean {
  const { provider, holder, state } = held;
  if (state === 'empty') return true;
  if (provider.lifetime !== 'inferred') return holder.cells?.get(provider.id) === held;
  // A failed start has closed it, and the next start builds another.
  if (state === 'closed' && holder.stage === 'open') return false;
  return holderOf(answerOf(provider), asker) === holder && (holder === provider.home || isCurrent(held));
}
