import { fault, inContext } from '../errors.js';
import { nameOf } from '../keys/key.js';
import { ambient } from '../scopes/active.js';
import type { Singleton } from '../scopes/records.js';
import { disposedError, type ContainerState } from '../scopes/state.js';
import { undoStart } from './close.js';
import { loadOrder } from './load-order.js';
import { load } from './load.js';
import { untilDone, waitAtMost } from './waiting.js';

/** How long a failed start waits for factories still at work, so that it can close their results in order. */
const GRACE_MS = 100;

export async function start(container: ContainerState, signal?: AbortSignal): Promise<void> {
  try {
    if (container.disposed || container.stage === 'closing') throw disposedError();
    if (container.stage === 'started') return;
    const { done, interrupt } = (container.attempt ??= attempt(container));
    await untilDone(done, signal, () => interrupt(aborted(container, signal!)));
  } catch (error) {
    throw inContext(error, 'start() was called');
  }
}

function aborted({ singletons }: ContainerState, { reason: cause }: AbortSignal): Error {
  const names = [...singletons.values()]
    .filter(({ loaded, needs }) => !loaded && needs.every((need) => need.loaded))
    .map(({ key }) => nameOf(key));
  const what = `${names.join(', ') || 'The container'} ${names.length > 1 ? 'were' : 'was'} being loaded`;
  return fault('LOAD_FAILED', what, 'the signal aborted', 'Start again with a new signal', { cause });
}

function attempt(container: ContainerState): NonNullable<ContainerState['attempt']> {
  const order = loadOrder(container);
  container.enter('starting');

  let failure: { error: unknown } | undefined;
  let isAbandoned = false;
  let wake!: () => void;
  const interrupted = new Promise<void>((resolve) => (wake = resolve));
  const interrupt = (error: unknown): void => {
    failure ??= { error };
    wake();
  };

  const open = async (singleton: Singleton): Promise<void> => {
    if (failure) return;
    const loaded = await load(singleton, container);
    if (isAbandoned) return void (await loaded.close?.());
    loaded.finished = ++container.builds;
    singleton.loaded = loaded;
  };
  const loads = new Map<Singleton, Promise<void>>();
  for (const singleton of order) {
    const needs = Promise.all(singleton.needs.map((need) => loads.get(need)));
    loads.set(singleton, needs.then(() => open(singleton)).catch(interrupt));
  }
  const settled = Promise.all(loads.values());

  const finish = async (): Promise<void> => {
    await Promise.race([settled, interrupted]);
    if (failure) {
      await waitAtMost(GRACE_MS, settled);
      isAbandoned = true;
      const suppressed = await undoStart(container);
      if (suppressed.length) Object.assign(failure.error as Error, { suppressed });
    }
    container.attempt = undefined;
    // A dispose() whose signal aborted has gone ahead without us.
    if (container.stage === 'starting') container.enter(failure ? 'new' : 'started');
    if (failure) throw failure.error;
  };
  return { done: finish(), interrupt };
}

export async function startApplication(container: ContainerState, signal?: AbortSignal): Promise<void> {
  // A reload starts the next application without awaiting the end of the last.
  while (ambient.application?.disposal) {
    const { done } = ambient.application.disposal;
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
    // One that is being disposed keeps its place until that has ended.
    if (ambient.application === container && (container.disposed || !container.disposal))
      ambient.application = undefined;
    throw error;
  }
}
