import { nameOf } from '../keys/key.js';
import { forget } from '../resolution/instances.js';
import type { Instance } from '../scopes/records.js';
import type { ContainerState, ScopeState } from '../scopes/state.js';
import { closeOrder, openIn, type Open } from './close-order.js';

/** How closing went. It is filled in as the disposers end. */
export interface Outcome {
  readonly errors: unknown[];
  /** The services whose disposers are still at work. */
  readonly unfinished: Set<Open>;
}

export function newOutcome(): Outcome {
  return { errors: [], unfinished: new Set() };
}

/** Closes what a scope holds, one at a time and dependents first. `wait` says how long to wait for each. */
export async function closeAll(
  scope: ScopeState,
  outcome: Outcome,
  wait: (closing: Promise<void>, open: Open) => unknown,
  isIncluded?: (instance: Instance) => boolean,
): Promise<void> {
  // Both only grow, so their sum tells whether a service was built or a binding changed.
  const now = (): number => scope.builds + scope.refresh().version;
  for (let ordered = -1; ordered !== now();) {
    ordered = now();
    for (const open of closeOrder(scope, openIn(scope, isIncluded))) {
      // A failed start may have closed it meanwhile.
      if (open.built.stage !== 'open') continue;
      open.built.stage = 'closing';
      outcome.unfinished.add(open);
      const closing = open.close().catch((error: unknown) => outcome.errors.push(error));
      await wait(
        closing.then(() => void outcome.unfinished.delete(open)),
        open,
      );
      open.end();
      // A disposer has unbound a service, or used one for the first time, so the order no longer holds.
      if (ordered !== now()) break;
    }
  }
}

/** Throws if anything failed to close. */
export function report({ errors, unfinished }: Outcome, abort?: { cause: unknown }): void {
  const names = [...unfinished].map(({ key }) => nameOf(key));
  const faults = [
    ...(names.length ? [`the signal aborted before ${names.join(', ')} had closed`] : []),
    ...(errors.length ? [`${errors.length} of its services failed to close`] : []),
  ];
  if (!faults.length) return;
  throw new AggregateError(
    [...errors, ...names.map((name) => new Error(`${name} had not closed when the signal aborted.`, abort))],
    `dispose() was called, but ${faults.join(', and ')}. The rest are closed; see this error's errors.`,
    abort,
  );
}

/** Closes the singletons of a failed start, and the ordinary services built for it, which hold them. */
export async function undoStart(container: ContainerState): Promise<unknown[]> {
  const isForStart = ({ forStart }: Instance): boolean => forStart;
  const outcome = newOutcome();
  // One that hangs must not hold up the failure. It is closed when it arrives.
  await closeAll(container, outcome, (closing, { isPending }) => isPending || closing, isForStart);
  [...(container.instances?.values() ?? [])].flat().filter(isForStart).forEach(forget);
  return [...outcome.errors];
}
