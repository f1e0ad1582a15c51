import { ambient } from '../context/frames.js';
import { inContext, refusal, warnOnce } from '../errors.js';
import { dependencyOn } from '../inversify/dependency.js';
import { nameOf, toId, type Id } from '../keys/key.js';
import { loadedCellOf } from '../model/cells.js';
import { changesBelow } from '../model/changes.js';
import { answerOf, edgesDeclared, edgesOf, edgesFrom, hasReached, walk } from '../model/graph.js';
import { declaredFrom } from '../model/providers.js';
import type { Change, ContainerState, Edge, Override, Provider, ScopeState } from '../model/records.js';
import { changed, chainOf, disposedError } from '../model/scopes.js';
import { isOver, LOADED, shapeOf } from '../model/shapes.js';
import { declaredInForce, isCovered, sourceOf } from '../model/sources.js';
import { answersIn, notBound } from '../resolve/check.js';
import { beginAttempt } from './attempt.js';
import { injectedSingletons, loadOrder } from './load-order.js';
import { refuseCaptured } from './sealed.js';

/** Runs the factories of some singletons in a scope, with that scope's overrides. What it loads counts as an override there. */
export async function loadSingletons(scope: ScopeState, keys: readonly unknown[]): Promise<void> {
  try {
    if (!scope.parent)
      throw refusal('NOT_A_CHILD', 'the container is not a child', 'Call start(), or call it on a child');
    while (scope.attempt) await scope.attempt.done.catch(() => {});
    if (isOver(scope) || scope.stage !== 'open' || scope.closing) throw disposedError(scope);

    const wanted = new Set(
      keys.length ? keys.flatMap((key) => singletonsFor(scope, toId(key))) : allSingletons(scope),
    );
    for (const each of wanted)
      for (const next of [
        ...injectedSingletons(scope, each),
        ...singletonsUsed(scope, edgesOf(scope, answerOf(each), 'usable')),
      ])
        wanted.add(next);
    const stale = outOfDate(
      scope,
      [...wanted],
      (provider) => !loadedCellOf(sourceOf(shapeOf(scope), provider.key), scope),
    );
    const order = loadOrder(
      scope,
      [...wanted].filter((each) => stale.has(each)),
    );

    const loads = [...order.keys()].map((by): Override => ({ key: by.key, steps: [], text: LOADED, by }));
    for (const part of loads) refuseCaptured(scope, part);
    const replace = (overrides: Override[]): void => {
      scope.overrides = overrides;
      changed(scope);
    };
    replace([...scope.overrides, ...loads]);
    const added = new Set(loads);
    await beginAttempt(scope, order, {
      onUndone: () => replace(scope.overrides.filter((each) => !added.has(each))),
    }).done;
  } catch (error) {
    throw inContext(error, 'loadSingletons() was called');
  }
}

/** The singleton of a key. For a service of any other lifetime, the singletons that it uses. */
function singletonsFor(scope: ScopeState, key: Id): Provider[] {
  const dependency = dependencyOn(key, true);
  if (!isCovered(sourceOf(shapeOf(scope), key)) && !answersIn(scope, dependency).length)
    throw notBound(scope, key);
  return singletonsUsed(scope, [dependency]);
}

/** The singletons that some edges lead to, through fields and forwarding objects too. One that was left out would stay live. */
function singletonsUsed(scope: ScopeState, edges: readonly Edge[]): Provider[] {
  return walk(scope, edges, 'usable').stops.flatMap(({ provider }) => (provider.home ? [provider] : []));
}

/** The singletons that a scope reads from a container, rather than from an override or a plain binding. */
function allSingletons(scope: ScopeState): Provider[] {
  return declaredFrom(scope.container).filter((provider) => {
    const source = sourceOf(shapeOf(scope), provider.key);
    return provider.lifetime === 'singleton' && declaredInForce(source) === provider && !isCovered(source);
  });
}

/**
 * Those of some singletons whose value is not what the scope would make: `isMissing` holds, or it depends on something that
 * the scope or an ancestor has changed below the value's holder, or on another singleton that is out of date.
 */
function outOfDate(
  scope: ScopeState,
  providers: readonly Provider[],
  isMissing: (provider: Provider) => boolean,
  reach: 'usable' | 'captured' = 'usable',
): Set<Provider> {
  const users = new Map<Provider, Provider[]>(providers.map((each) => [each, []]));
  const stale = new Set<Provider>();
  for (const provider of providers) {
    const cell = loadedCellOf(sourceOf(shapeOf(scope), provider.key), scope);
    const edges = cell ? edgesFrom(cell, reach) : edgesDeclared(answerOf(provider), reach);
    const reached = walk(scope, edges, reach);
    const changes: readonly Change[] = changesBelow(cell?.holder ?? provider.home!, scope);
    if (isMissing(provider) || changes.some((change) => hasReached(reached, change))) stale.add(provider);
    for (const stop of reached.stops) users.get(stop.provider)?.push(provider);
  }
  for (const each of stale) for (const user of users.get(each)!) stale.add(user);
  return stale;
}

/** `start()` loads a container's own singletons from its own values. This warns if the caller seems to expect more. */
export function warnOfMissedOverrides(container: ContainerState): void {
  const child = container.overrides.length ? container : testContainerBelow(container);
  if (!child || !chainOf(child).some(({ overrides }) => overrides.length > 0)) return;
  const inherited = allSingletons(child).filter(({ home }) => home !== child);
  const missed = [...outOfDate(child, inherited, () => false, 'captured')]
    .map(({ key }) => nameOf(key))
    .join(', ');
  if (!missed) return;
  const where = child === container ? 'this child' : 'the test container';
  warnOnce(
    `start() was called, but the overrides of ${where} do not reach ${missed}, which a container above it loads from its own values. ` +
      `To load them from the overridden values, await loadSingletons() on ${where}.`,
  );
}

function testContainerBelow(container: ContainerState): ContainerState | undefined {
  try {
    return ambient.findTestContainer?.(container);
  } catch {
    // It cannot be told which test is calling. That is an error for a read, but not for a start.
    return undefined;
  }
}
