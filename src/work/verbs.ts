import { noContainer, scopeFor } from '../context/active-scope.js';
import { ambient, buildFor, currentBuild, runIn } from '../context/frames.js';
import { inContext, warn } from '../errors.js';
import { dispose, DONE } from '../lifecycle/dispose.js';
import type { Build, ScopeState } from '../model/records.js';
import { openWork } from '../model/scopes.js';
import { liveShapeOf } from '../model/shapes.js';
import { isThenable } from '../readonly/kinds.js';

// `withScope` and `withOverrides` differ only in where their scope lies. Both open it, run the work in it, and dispose it.

/** The parent of a new request or job. A test container below the receiver takes its place, as for the receiver's objects. */
export function parentOfWork(receiver: ScopeState): ScopeState {
  return ambient.findTestContainer?.(receiver) ?? receiver;
}

/** Runs `work` as a new job below `receiver`, or without one in an overlay. `faceOf` makes what the two functions are given. */
export async function runWork<Face>(
  receiver: ScopeState | undefined,
  faceOf: (scope: ScopeState) => Face,
  setUp: (scope: Face) => unknown,
  work: (scope: Face) => unknown,
): Promise<unknown> {
  const verb = receiver ? 'withScope' : 'withOverrides';
  const scope = open(verb, receiver, setUp, work);
  const face = faceOf(scope);
  const perform = (): unknown => {
    const ready = setUp(face);
    return isThenable(ready) ? started(ready).then(() => work(face)) : started(work(face));
  };

  let result: unknown;
  try {
    result = runIn(scope, perform, buildGoingOnIn(scope), verb);
    if (isThenable(result)) result = await result;
  } catch (error) {
    await dispose(scope).catch(reportFailedClose);
    throw error;
  }
  const closing = dispose(scope);
  if (closing !== DONE) await closing;
  return result;
}

function open(verb: string, receiver: ScopeState | undefined, setUp: unknown, work: unknown): ScopeState {
  if (typeof setUp !== 'function' || typeof work !== 'function')
    throw new TypeError(
      `${verb}() takes two functions: one that sets the scope up, and the work. Write ${verb}(() => {}, work) if there is nothing to set up.`,
    );
  try {
    const parent = receiver ? parentOfWork(receiver) : scopeFor(undefined);
    if (!parent) throw noContainer();
    liveShapeOf(parent);
    return openWork(parent, receiver ? 'work' : 'overlay');
  } catch (error) {
    throw inContext(error, `${verb}() was called`);
  }
}

/**
 * The build that the work is part of, if a factory opens the scope. The work may read what a singleton's factory may. And
 * what a scoped factory reads in an overlay, as in a transaction, counts as that factory's dependency.
 */
function buildGoingOnIn(scope: ScopeState): Build | undefined {
  const outer = currentBuild();
  if (!outer) return undefined;
  const cell =
    scope.kind === 'overlay' && outer.cell?.provider.lifetime === 'scoped' ? outer.cell : undefined;
  return (cell ?? outer.loading) && buildFor(scope, cell, outer.loading, false);
}

/** A lazy query begins at its `then`, so that is called here, while the scope is active. */
function started<T>(result: T): T {
  if (!isThenable(result) || result.constructor === Promise) return result;
  return new Promise((resolve, reject) => void result.then(resolve, reject)) as T;
}

/** The caller gets the error of the work, which came first. */
function reportFailedClose(error: unknown): void {
  const { errors = [error] } = error as { errors?: unknown[] };
  const details = errors.map((each) => (each as Error | undefined)?.stack ?? String(each)).join('\n');
  warn(`Some work failed, and then its scope failed to close too:\n${details}`);
}
