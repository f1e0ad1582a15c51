import { holderOf } from '../inference/holders.js';
import { byCompletion, cellsOf } from '../model/cells.js';
import { hasDisposers } from '../model/disposers.js';
import { allUsedBy, answerOf, edgesDeclared, edgesSeen, walk, type Reach } from '../model/graph.js';
import { dependenciesFirst } from '../model/order.js';
import type { Answer, Cell, Edge, ScopeState } from '../model/records.js';
import { isContainer } from '../model/scopes.js';
import { isOver } from '../model/shapes.js';

/** Whether a cell has yet to be closed. One that is still being built counts, since it may go on to build others. */
export function isOpen(cell: Cell): boolean {
  return cell.state === 'loading' || (cell.state === 'ready' && hasDisposers(cell));
}

/** Puts each cell before those that it depends on. If neither of two depends on the other, the newer one closes first. */
export function closeOrder(scope: ScopeState, open: Cell[]): Cell[] {
  if (open.length < 2) return open;
  // What was injected is always older than what it went into, so mostly the age alone gives the order.
  if (!isContainer(scope) && !cellsOf(scope).some(mayUseNewer)) return open.sort(byCompletion).reverse();

  // Ordinary bindings close before singletons, where nothing says otherwise.
  const isSingleton = ({ provider }: Cell): number => Number(provider.lifetime === 'singleton');
  open.sort((a, b) => isSingleton(b) - isSingleton(a) || byCompletion(a, b));
  const wanted = new Set(open);
  // Only fields and factories can make a cycle. Within one, what was injected finished first, and so closes last.
  return dependenciesFirst(open, (cell) => dependenciesOf(cell, 'all').sort(byCompletion))
    .flatMap((group) => group.filter((cell) => wanted.has(cell)).sort(byCompletion))
    .reverse();
}

function mayUseNewer({ fields, asked, finished, provider }: Cell): boolean {
  return fields !== undefined || asked !== undefined || !finished || provider.lifetime === 'singleton';
}

function edgesFrom(cell: Cell, reach: Reach): Edge[] {
  return [...edgesDeclared(answerOf(cell.provider), reach), ...edgesSeen(cell, reach)];
}

/** The cells in the same scope that a cell uses. What is not built is passed through, as a disposer may yet build it. */
export function dependenciesOf(cell: Cell, reach: Reach): Cell[] {
  const { holder } = cell;
  const stopsAt = (answer: Answer): boolean =>
    holder.cells?.get(answer.provider.id)?.finished
      ? true
      : answer.provider.lifetime === 'inferred' && (isOver(holder) || holderOf(answer, holder) !== holder);
  const found: Cell[] = [];
  const note = (answer: Answer): boolean => {
    for (let each = holder.cells?.get(answer.provider.id); each; each = each.older) found.push(each);
    return stopsAt(answer);
  };
  walk(holder, edgesFrom(cell, reach), reach, note).stops.forEach(
    (stop) => stop.provider.lifetime === 'singleton' && note(stop),
  );
  // A later change may have cut the way to what the cell was given.
  for (const held of cell.holds ?? []) if (held.holder === holder) found.push(held);
  return found;
}

/** The ids of all the providers, here or above, that a scope's open cells may still use. */
export function usedByOpenCells(scope: ScopeState): Set<number> {
  const cells = new Set(cellsOf(scope, isOpen));
  for (const cell of cells) for (const held of cell.holds ?? []) cells.add(held);
  const used = allUsedBy(
    scope,
    [...cells].flatMap((cell) => edgesFrom(cell, 'all')),
  );
  for (const { provider } of cells) used.add(provider.id);
  return used;
}
