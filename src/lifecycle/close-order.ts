import { holderOf } from '../inference/holders.js';
import { byCompletion, cellsOf } from '../model/cells.js';
import { isReadByAField } from '../model/declared-fields.js';
import { hasDisposers } from '../model/disposers.js';
import { allUsedBy, edgesOf, edgesFrom, walk, type Reach } from '../model/graph.js';
import { dependenciesFirst } from '../model/order.js';
import type { Answer, Cell, Provider, ScopeState, Shape } from '../model/records.js';
import { holdsScoped } from '../model/scoped-holder.js';
import { isContainer } from '../model/scopes.js';
import { isOver, shapeOf } from '../model/shapes.js';

/** Whether a cell has yet to be closed. One that is still being built counts, since it may go on to build others. */
export function isOpen(cell: Cell): boolean {
  return cell.state === 'loading' || (cell.state === 'ready' && hasDisposers(cell));
}

/** Puts each cell before those that it depends on. If neither of two depends on the other, the newer one closes first. */
export function closeOrder(scope: ScopeState, open: Cell[]): Cell[] {
  if (open.length < 2) return open;
  // What was injected is always older than what it went into, so mostly the age alone gives the order.
  if (!isContainer(scope) && !cellsOf(scope).some(mayDefyAge)) return open.sort(byCompletion).reverse();

  // Ordinary bindings close before singletons, where nothing says otherwise.
  const isSingleton = ({ provider }: Cell): number => Number(provider.lifetime === 'singleton');
  open.sort((a, b) => isSingleton(b) - isSingleton(a) || byCompletion(a, b));
  const wanted = new Set(open);
  // Only fields and factories can make a cycle. Within one, what was injected finished first, and so closes last.
  return dependenciesFirst(open, (cell) => dependenciesOf(cell, 'all').sort(byCompletion))
    .flatMap((group) => group.filter((cell) => wanted.has(cell)).sort(byCompletion))
    .reverse();
}

/** Whether a cell may use a newer one, or be used by an older one. Both take a field, a factory or a forwarding object. */
function mayDefyAge({ fields, asked, finished, provider }: Cell): boolean {
  const { lifetime, declared, key } = provider;
  if (fields || asked || !finished || lifetime === 'singleton') return true;
  return lifetime === 'scoped' && (declared!.followScope === true || isReadByAField(key));
}

/** The cells in the same scope that a cell uses. What is not built is passed through, as a disposer may yet build it. */
export function dependenciesOf(cell: Cell, reach: Reach): Cell[] {
  const { holder } = cell;
  const cells = holder.cells!;
  const stopsAt = (answer: Answer): boolean =>
    Boolean(cells.get(answer.provider.id)?.finished) ||
    (answer.provider.lifetime === 'inferred' && (isOver(holder) || holderOf(answer, holder) !== holder));
  const found: Cell[] = [];
  const noteCellsOf = ({ id }: Provider): void => {
    for (let each = cells.get(id); each; each = each.older) found.push(each);
  };
  const { stops } = walk(holder, edgesFrom(cell, reach), reach, (answer) => {
    noteCellsOf(answer.provider);
    return stopsAt(answer);
  });
  for (const stop of stops) {
    if (stop.provider.lifetime === 'singleton') noteCellsOf(stop.provider);
    if (reach === 'all' && holdsScoped(holder) && !cells.has(stop.provider.id))
      scopedBehind(holder, stop).forEach(noteCellsOf);
  }
  // A later change may have cut the way to what the cell was given.
  for (const held of cell.holds ?? []) if (held.holder === holder) found.push(held);
  return found;
}

/** Something that was worked out for each shared service, by the shape of a container and the id of the provider. */
type Cache<T> = WeakMap<Shape, Map<number, T>>;

/** Gives what `pick` makes of all that a shared service uses. That is the same for all the scopes of a container. */
function behind<T>(
  { container }: ScopeState,
  shared: Answer,
  cache: Cache<T>,
  pick: (used: Map<number, Provider>) => T,
): T {
  const [shape, { id }] = [shapeOf(container), shared.provider];
  const known = cache.get(shape) ?? new Map<number, T>();
  if (!known.has(id))
    cache.set(shape, known.set(id, pick(allUsedBy(container, edgesOf(container, shared, 'all')))));
  return known.get(id)!;
}

const scopedByShape: Cache<Provider[]> = new WeakMap();

/** The scoped services that a shared service uses for whichever scope calls it, through a field or a forwarding object. */
function scopedBehind(scope: ScopeState, shared: Answer): Provider[] {
  return behind(scope, shared, scopedByShape, (used) =>
    [...used.values()].filter(({ lifetime }) => lifetime === 'scoped'),
  );
}

/** Some sets of providers, by their ids. */
type Used = { has(id: number): boolean }[];

/** Tells one closing which providers the open cells of the scopes below it may still use. */
export class Uses {
  /** What each scope used when it had opened so many cells. */
  readonly #byScope = new Map<ScopeState, { readonly opened: number; readonly used: Used }>();
  readonly #behindSingletons: Cache<Used[number]> = new WeakMap();

  has(scope: ScopeState, { id }: Provider): boolean {
    let known = this.#byScope.get(scope);
    if (known?.opened !== scope.opened)
      this.#byScope.set(scope, (known = { opened: scope.opened, used: this.#find(scope) }));
    return known.used.some((each) => each.has(id));
  }

  #find(scope: ScopeState): Used {
    const cells = new Set(cellsOf(scope, isOpen));
    for (const cell of cells) for (const held of cell.holds ?? []) cells.add(held);
    const ids = new Set([...cells].map(({ provider }) => provider.id));
    const edges = [...cells].flatMap((cell) => edgesFrom(cell, 'all'));
    // This walk stops only at singletons.
    const { stops } = walk(scope, edges, 'all', ({ provider }) => !ids.add(provider.id));
    for (const { provider } of stops) ids.add(provider.id);
    return [ids, ...stops.map((stop) => behind(scope, stop, this.#behindSingletons, (used) => used))];
  }
}
