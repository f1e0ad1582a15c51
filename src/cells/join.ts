import { waitAtMost } from '../context/waiting.js';
import { refusal } from '../errors.js';
import { nameOf } from '../keys/key.js';
import type { Build, Cell } from '../model/records.js';

/**
 * A factory may ask for a service without awaiting it, and we cannot see whether it does. So factories that have asked for
 * each other count as stuck only once they have not finished for this long.
 */
const STUCK_AFTER_MS = 500;

/** Gives the promise of a value that is being built already. It fails if that build is itself waiting for the asker. */
export function join(cell: Cell, asking: Build): Promise<unknown> {
  const { pending, provider } = cell;
  if (asking.cell) (cell.waiters ??= []).push(asking.cell);
  const chain = asking.cell && chainOfWaits(cell, asking.cell);
  // With no promise yet, the cell's own build is further up the call stack.
  if (!pending) throw circular(chain ?? [cell]);
  if (provider.lifetime === 'scoped') asking.waitsFor = provider.key;
  if (!chain) return pending;

  const settled = pending.catch(() => {});
  return waitAtMost(STUCK_AFTER_MS, settled).then(() => {
    const stuck = cell.pending && chainOfWaits(cell, asking.cell!);
    if (stuck) throw circular(stuck);
    return pending;
  });
}

/** The cells from `first` to `last`, of which each waits for the next. A cell whose build has ended has no waiters. */
function chainOfWaits(first: Cell, last: Cell): Cell[] | undefined {
  const awaited = new Map<Cell, Cell | undefined>([[last, undefined]]);
  for (const cell of awaited.keys()) {
    if (cell === first) {
      const chain: Cell[] = [];
      for (let link: Cell | undefined = cell; link; link = awaited.get(link)) chain.push(link);
      return chain;
    }
    for (const waiter of cell.waiters ?? []) if (!awaited.has(waiter)) awaited.set(waiter, cell);
  }
  return undefined;
}

function circular(chain: readonly Cell[]): Error {
  for (const cell of chain) cell.isCircular = true;
  const names = [...chain, chain[0]!].map(({ provider }) => nameOf(provider.key)).join(' -> ');
  const fix =
    'Remove this circular dependency: have one of them ask for the other later, as a @fromSingleton field does';
  return refusal('CYCLE', `these wait for each other: ${names}`, fix);
}
