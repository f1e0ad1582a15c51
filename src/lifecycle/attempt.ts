import { fill, openCell, retire } from '../cells/fill.js';
import { buildFor } from '../context/frames.js';
import { waitAtMost } from '../context/waiting.js';
import { inContext, refusal } from '../errors.js';
import { nameOf } from '../keys/key.js';
import { cellsOf, remove, tellBinding } from '../model/cells.js';
import { answerOf } from '../model/graph.js';
import { dependenciesFirst } from '../model/order.js';
import type { Attempt, Cell, Provider, ScopeState } from '../model/records.js';
import { changed } from '../model/scopes.js';
import { isObject } from '../readonly/kinds.js';
import { makingOf } from '../resolve/making.js';
import { links } from '../resolve/plans.js';
import { dependenciesOf } from './close-order.js';
import { Closer } from './closer.js';
import { closeCells } from './closing.js';
import type { LoadOrder } from './load-order.js';

// Loading singletons is all or nothing. `start()` and `loadSingletons()` both do it this way.

/** How long a failed attempt waits for factories that are still at work, so that it can close their results in order. */
const GRACE_MS = 100;
/** How long an attempt whose signal has aborted waits for the disposers that undo it. */
const HURRY_MS = 500;

export interface Stages {
  /** Runs once all have loaded, and is part of the attempt. It should stop as soon as `hasFailed` says so. */
  afterLoading?(hasFailed: () => boolean): Promise<void>;
  /** Runs as soon as the attempt fails, before anything is closed. */
  onFailure?(): void;
  /** Runs when a failed attempt has been undone. */
  onUndone(): void;
}

/** Loads singletons into a scope, side by side as far as their order allows. */
export function beginAttempt(scope: ScopeState, needs: LoadOrder, stages: Stages): Attempt {
  let failure: { error: unknown } | undefined;
  let wake: () => void, hurryUp: () => void;
  const interrupted = new Promise<void>((resolve) => (wake = resolve));
  const hurried = new Promise<void>((resolve) => (hurryUp = resolve));
  const interrupt = (error: unknown, hurry = false): void => {
    failure ??= { error };
    wake();
    if (hurry) hurryUp();
  };

  const earlier = new Set(cellsOf(scope, ({ finished }) => finished > 0));
  const loads = new Map<Provider, Promise<unknown>>();
  for (const [provider, needed] of needs) {
    const ready = Promise.all(needed.map((each) => loads.get(each)));
    loads.set(
      provider,
      ready.then(() => (failure ? undefined : load(provider, scope, attempt))).catch(interrupt),
    );
  }

  const finish = async (): Promise<void> => {
    let work: Promise<unknown> = Promise.all(loads.values());
    await Promise.race([work, interrupted]);
    if (!failure) {
      attempt.isLoaded = true;
      changed(scope);
      const rest = stages.afterLoading?.(() => failure !== undefined).catch(interrupt);
      if (rest) await Promise.race([(work = rest), interrupted]);
    }
    if (failure) {
      stages.onFailure?.();
      await waitAtMost(GRACE_MS, work);
      const suppressed = await undo(scope, attempt, earlier, hurried);
      if (suppressed.length && isObject(failure.error)) Object.assign(failure.error, { suppressed });
      stages.onUndone();
    }
    scope.attempt = undefined;
    if (failure) throw failure.error;
  };
  const attempt: Attempt = { isLoaded: false, needs, interrupt, done: finish() };
  return (scope.attempt = attempt);
}

async function load(provider: Provider, scope: ScopeState, attempt: Attempt): Promise<void> {
  // An `unbind` takes back what `loadSingletons` has loaded, but that value must still be closed.
  const earlier = scope.cells?.get(provider.id);
  if (earlier?.finished) retire(earlier);
  const cell = openCell(provider, scope, scope.cells?.get(provider.id));
  cell.attempt = attempt;
  const name = nameOf(provider.key);
  try {
    await fill(cell, makingOf(answerOf(provider), links), buildFor(scope, undefined, cell, false));
  } catch (error) {
    // A value that was made, but could not be shared, has an error of its own.
    if (cell.finished) throw error;
    const cause = inContext(error, `${name} injects a service`);
    throw inContext(
      refusal('LOAD_FAILED', 'its factory failed', fixFor(cause), { cause }),
      `${name} was being loaded`,
    );
  }
}

/** Only our own messages are repeated: any other might hold a secret. */
export function fixFor(cause: unknown): string {
  const isOurs = isObject(cause) && (cause.name === 'ConfigError' || cause.name === 'SingletonError');
  return isOurs ? `${cause.message}`.replace(/\.$/, '') : "Mend this error's cause, then start again";
}

/**
 * Closes and forgets what a failed attempt has built, and whatever has been built from that meanwhile. The `earlier` cells
 * were finished before it began, so they hold nothing of it.
 */
async function undo(
  scope: ScopeState,
  attempt: Attempt,
  earlier: ReadonlySet<Cell>,
  hurried: Promise<void>,
): Promise<unknown[]> {
  const isUndone = ({ attempt: own }: Cell): boolean => own === attempt;
  const markUsers = (): void => {
    const needsOf = (cell: Cell): Cell[] => dependenciesOf(cell, 'needed');
    for (const group of dependenciesFirst(cellsOf(scope), needsOf)) {
      if (group.some((cell) => needsOf(cell).some(isUndone)))
        for (const cell of group) if (!earlier.has(cell)) cell.attempt = attempt;
    }
  };
  markUsers();
  const closer = new Closer();
  closer.run(closeCells(scope, closer, isUndone));
  await Promise.race([closer.done, hurried.then(() => waitAtMost(HURRY_MS, closer.done))]);
  closer.giveUp(undefined);
  await closer.done;

  // What was built from them while they were closing holds closed values too.
  markUsers();
  for (const cell of cellsOf(scope).filter(isUndone)) {
    if (cell.state === 'ready' || cell.state === 'loading') closer.close(cell, false);
    cell.state = 'closed';
    tellBinding(cell);
    remove(cell);
  }
  changed(scope);
  return [...closer.errors];
}
