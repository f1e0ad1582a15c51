import { ambient, outside } from '../context/frames.js';
import { untilDone } from '../context/waiting.js';
import { fault, inContext } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import type { Attempt, ContainerState, Provider, ScopeState } from '../model/records.js';
import { changed, disposedError } from '../model/scopes.js';
import { isOver } from '../model/shapes.js';
import { beginAttempt, fixFor } from './attempt.js';
import { loadOrder } from './load-order.js';
import { warnOfMissedOverrides } from './load-singletons.js';

export async function start(container: ContainerState, signal?: AbortSignal): Promise<void> {
  try {
    // An attempt in a container that is not sealed is a `loadSingletons()`, which must end first.
    while (container.attempt && !container.isSealed) await container.attempt.done.catch(() => {});
    if (isOver(container) || (container.closing && !container.attempt)) throw disposedError(container);
    if (container.isSealed && !container.attempt) return;
    const { done, interrupt } = container.attempt ?? beginStart(container);
    await untilDone(done, signal, () => interrupt(aborted(container, signal!), true));
  } catch (error) {
    throw inContext(error, 'start() was called');
  }
}

function beginStart(container: ContainerState): Attempt {
  const singletons = [...container.declared.values()].filter(({ lifetime }) => lifetime === 'singleton');
  const order = loadOrder(container, singletons);
  const starters = [...order.keys()].filter(({ declared }) => declared!.onStart);
  for (const provider of singletons) if (hasValue(container, provider)) order.delete(provider);
  for (const [provider, needs] of order)
    order.set(
      provider,
      needs.filter((each) => order.has(each)),
    );
  warnOfMissedOverrides(container);

  container.isSealed = true;
  const life = (container.life = starters.length ? new AbortController() : undefined);
  return beginAttempt(container, order, {
    afterLoading: life && ((hasFailed) => runOnStart(container, starters, life.signal, hasFailed)),
    onFailure: () => life?.abort(),
    onUndone(): void {
      container.isSealed = false;
      changed(container);
    },
  });
}

function hasValue({ cells }: ScopeState, { id }: Provider): boolean {
  return Boolean(cells?.get(id)?.finished);
}

/** The key whose `onStart` was called last in each container. */
const starting = new WeakMap<ContainerState, Id>();

/** Calls the `onStart` functions one at a time, each after those of what its service injects. */
async function runOnStart(
  container: ContainerState,
  starters: readonly Provider[],
  signal: AbortSignal,
  hasFailed: () => boolean,
): Promise<void> {
  for (const { id, key, declared } of starters) {
    if (hasFailed()) return;
    starting.set(container, key);
    try {
      await outside(() => declared!.onStart!(container.cells!.get(id)!.made, signal));
    } catch (cause) {
      throw fault('LOAD_FAILED', `${nameOf(key)} was being started`, 'its onStart failed', fixFor(cause), {
        cause,
      });
    }
  }
}

function aborted(container: ContainerState, { reason: cause }: AbortSignal): Error {
  const isLoaded = (provider: Provider): boolean => hasValue(container, provider);
  const names = [...(container.attempt?.needs ?? [])]
    .filter(([provider, needs]) => !isLoaded(provider) && needs.every(isLoaded))
    .map(([{ key }]) => nameOf(key));
  const what =
    container.attempt?.isLoaded && starting.has(container)
      ? `${nameOf(starting.get(container)!)} was being started`
      : `${names.join(', ') || 'The container'} ${names.length > 1 ? 'were' : 'was'} being loaded`;
  return fault('LOAD_FAILED', what, 'the signal aborted', 'Start again with a new signal', { cause });
}

export async function startApplication(container: ContainerState, signal?: AbortSignal): Promise<void> {
  // A reload starts the next application without awaiting the end of the last.
  while (ambient.application?.closing) {
    const { done } = ambient.application.closing;
    await new Promise((resolve, reject) => {
      untilDone(done, signal, () => reject(aborted(container, signal!))).then(resolve, resolve);
    });
  }
  if (ambient.application) {
    throw fault(
      'ALREADY_BOOTSTRAPPED',
      'bootstrap() was called',
      'there is an application container already',
      'Dispose that one first; in a test, use createTestContainer()',
    );
  }
  ambient.application = container;
  try {
    await start(container, signal);
  } catch (error) {
    // A container that is being disposed stays the application until it has closed, since its disposers read from it.
    if (ambient.application === container && (isOver(container) || !container.closing))
      ambient.application = undefined;
    throw error;
  }
}
