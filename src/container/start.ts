import { fault } from '../errors.js';
import { nameOf } from '../keys/key.js';
import { ambient } from './ambient.js';
import { closeAll } from './close.js';
import { loadOrder } from './load-order.js';
import { load } from './load.js';
import { disposedFault, type Scope, type Singleton } from './scope.js';

/** How long a failed start waits for factories still at work, so that it can close their results in order. */
const GRACE_MS = 100;

export async function start(scope: Scope, signal?: AbortSignal): Promise<void> {
  if (scope.disposed || scope.state === 'closing') throw disposedFault('start() was called');
  if (scope.state === 'started') return;

  const { done, interrupt } = (scope.attempt ??= attempt(scope));
  const abort = (): void => {
    const names = [...scope.singletons.values()]
      .filter(({ loaded, needs }) => !loaded && needs.every((need) => need.loaded))
      .map(({ key }) => nameOf(key));
    const what = `${names.join(', ') || 'The container'} ${names.length > 1 ? 'were' : 'was'} being loaded`;
    interrupt(
      fault('LOAD_FAILED', what, 'the signal aborted', 'Start again with a new signal', {
        cause: signal!.reason,
      }),
    );
  };
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  try {
    await done;
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

function attempt(scope: Scope): NonNullable<Scope['attempt']> {
  const order = loadOrder(scope);
  scope.enter('starting');

  let failure: { error: unknown } | undefined;
  let abandoned = false;
  let wake!: () => void;
  const interrupted = new Promise<void>((resolve) => (wake = resolve));
  const interrupt = (error: unknown): void => {
    failure ??= { error };
    wake();
  };

  const open = async (singleton: Singleton): Promise<void> => {
    if (failure) return;
    const loaded = await load(singleton);
    if (abandoned) return void (await loaded.close?.());
    singleton.loaded = loaded;
    scope.opened.push(singleton);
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
      await orTimeOut(settled, GRACE_MS);
      abandoned = true;
      const suppressed = await closeAll(scope, 'start');
      if (suppressed.length) Object.assign(failure.error as Error, { suppressed });
    }
    scope.attempt = undefined;
    scope.enter(failure ? 'new' : 'started');
    if (failure) throw failure.error;
  };
  return { done: finish(), interrupt };
}

function orTimeOut(work: Promise<unknown>, ms: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    void work.then(() => resolve(clearTimeout(timer)));
  });
}

export async function startApplication(scope: Scope, signal?: AbortSignal): Promise<void> {
  if (ambient.application) {
    throw fault(
      'ALREADY_BOOTSTRAPPED',
      'bootstrap() was called',
      'there is an application container already',
      'Dispose that one first; in a test, use createTestContainer()',
    );
  }
  ambient.application = scope;
  try {
    await start(scope, signal);
  } catch (error) {
    if (ambient.application === scope) ambient.application = undefined;
    throw error;
  }
}
