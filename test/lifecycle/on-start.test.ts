import { jest } from '@jest/globals';
import { readSingleton, SingletonContainer } from 'safer-singletons';
import { application, codeOf, gate, injecting, rejection, tick } from '../support.js';
import {
  as,
  expectFault,
  isPending,
  never,
  nothing,
  Repo,
  Session,
  Settings,
  shop,
  Unit,
} from '../wiring.js';

function starting(onStart) {
  const { container, closed } = shop();
  container
    .bindSingleton('Timer')
    .toService(() => ({ ticks: 0 }), { onStart, dispose: () => closed.push('timer') });
  return { container, closed };
}

test('onStart runs once, when all singletons have loaded, even those that it does not inject', async () => {
  const seen: unknown[] = [];
  const { container } = starting(() => void seen.push(readSingleton('slow'), container.get(Repo).save()));
  container.bindSingleton('slow').toData(() => tick().then(() => 'loaded'));
  await Promise.all([application(container), container.start()]);
  await container.start();
  expect(seen).toEqual(['loaded', 'pool']);
});

test('it gets the real service, and start() awaits it', async () => {
  const { container } = starting(async (timer) => (await tick(), timer.ticks++));
  await container.start();
  expect(container.get<any>('Timer').ticks).toBe(1);
});

test('that of a class runs after that of what the class injects', async () => {
  const log: string[] = [];
  const container = new SingletonContainer();
  container.bindSingleton('server').to(injecting('consumer'), { onStart: () => void log.push('server') });
  container
    .bindSingleton('consumer')
    .to(injecting(), { onStart: () => tick().then(() => void log.push('consumer')) });
  await container.start();
  expect(log).toEqual(['consumer', 'server']);
});

test('it and its timers run outside the scope that called start()', async () => {
  let later;
  const { container } = starting(() => void (later = tick().then(() => readSingleton(Settings, 'locale'))));
  await container
    .createScope()
    .override(Settings, 'locale', 'fr')
    .run(() => application(container));
  expect(await later).toBe('en');
});

test('it can run a job, and an object with no owner can read the application', async () => {
  const seen: unknown[] = [];
  const { container } = starting(async () => {
    await tick();
    seen.push(
      readSingleton(Settings, 'locale'),
      await container.withScope(as('cron'), () => readSingleton(Session, 'user')),
    );
  });
  await application(container);
  expect(seen).toEqual(['en', 'cron']);
});

test('it does not run if a factory fails', async () => {
  const onStart = jest.fn();
  const { container } = starting(onStart);
  container.bindSingleton('bad').toData(() => tick().then(() => Promise.reject(new Error('no'))));
  await rejection(container.start());
  expect(onStart).not.toHaveBeenCalled();
});

test.each<[string, (error) => unknown]>([
  [
    'throws',
    (error) => {
      throw error;
    },
  ],
  ['rejects', (error) => Promise.reject(error)],
])(
  'if one %s, the start is undone, the signals abort first, and a retry gets a new signal',
  async (_, fail) => {
    const cause = new Error('port in use');
    const signals: AbortSignal[] = [];
    const { container, closed } = starting((_, signal) => {
      signals.push(signal);
      signal.addEventListener('abort', () => closed.push('aborted'));
    });
    const onStart = jest.fn<any>().mockImplementationOnce(() => fail(cause));
    container.bindSingleton('Server').toService(() => ({}), { inject: ['Timer'], onStart });

    const error = await rejection(container.start());
    expectFault(error, 'LOAD_FAILED', 'Server', 'onStart');
    expect([error.cause, closed[0], closed.toSorted()]).toEqual([
      cause,
      'aborted',
      ['aborted', 'pool', 'timer'],
    ]);
    expect(codeOf(() => container.get(Repo))).toBe('NOT_STARTED');

    await container.start();
    expect([signals.map(({ aborted }) => aborted), container.get(Repo).save()]).toEqual([
      [true, false],
      'pool',
    ]);
  },
);

test('a failed onStart leaves the place of the application free, and no reader with a closed service', async () => {
  const { container } = starting(() => (readSingleton(Repo), Promise.reject(new Error('no'))));
  await rejection(application(container));
  expect(codeOf(() => readSingleton(Repo))).toBe('NO_CONTAINER');
  await application();
});

test('a job that an onStart began is closed before the pool when a later onStart fails', async () => {
  const { opened, open } = gate();
  let job;
  const { container, closed } = starting(
    () => void (job = container.withScope(as('cron'), (scope) => (scope.get(Unit), opened))),
  );
  container.bindSingleton('Server').toService(() => ({}), {
    inject: ['Timer'],
    onStart: () => tick().then(() => Promise.reject(new Error('no'))),
  });
  await rejection(container.start());
  open();
  await job;
  expect(closed.filter((it) => it !== 'timer')).toEqual(['unit of cron', 'pool']);
});

test("the start's signal ends an onStart that hangs", async () => {
  const controller = new AbortController();
  let given;
  const { container, closed } = starting((_, signal) => ((given = signal), controller.abort(), never()));
  expectFault(await rejection(container.start({ signal: controller.signal })), 'LOAD_FAILED', 'Timer');
  expect([given.aborted, closed.toSorted()]).toEqual([true, ['pool', 'timer']]);
}, 5000);

test("the start's signal no longer matters once the start is over", async () => {
  const controller = new AbortController();
  let given;
  await starting((_, signal) => void (given = signal)).container.start({ signal: controller.signal });
  controller.abort();
  expect(given.aborted).toBe(false);
});

test('the signal aborts when dispose begins, before it waits for jobs', async () => {
  let given;
  const { container, closed } = starting((_, signal) => void (given = signal));
  await container.start();
  await container.createChild().dispose();
  const { opened, open } = gate();
  const job = container.withScope(nothing, () => opened);
  expect(given.aborted).toBe(false);
  const disposed = container.dispose({ drain: true });
  expect([given.aborted, await isPending(disposed), closed]).toEqual([true, true, []]);
  open();
  await Promise.all([job, disposed]);
});

test('dispose ends an onStart that waits for its signal, and closes each service once', async () => {
  const entered = gate();
  const { container, closed } = starting(
    (_, signal) => (entered.open(), new Promise((resolve) => signal.addEventListener('abort', resolve))),
  );
  const start = rejection(container.start());
  await entered.opened;
  await container.dispose();
  expect([(await start).code, closed.toSorted()]).toEqual(['DISPOSED', ['pool', 'timer']]);
}, 5000);
