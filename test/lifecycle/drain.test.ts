import { readSingleton, SingletonContainer, withOverrides } from 'safer-singletons';
import { gate, rejection, tick } from '../support.js';
import {
  as,
  Cache,
  isPending,
  never,
  nothing,
  on,
  openShop,
  outcomeOf,
  Pool,
  Repo,
  Session,
  shop,
  Unit,
} from '../wiring.js';

/** Starts a job that builds its Unit and waits. `finish` lets it go on, and gives what it then reads. */
async function waitingJob(receiver, user) {
  const [began, mayEnd] = [gate(), gate()];
  const job = receiver.withScope(as(user), async (scope) => {
    began.open(scope.get(Unit));
    await mayEnd.opened;
    return outcomeOf(() => scope.get(Unit).save());
  });
  await began.opened;
  return () => (mayEnd.open(), job);
}

const receivers: [string, (container) => any][] = [
  ['the container', (container) => container],
  ['a child', (container) => container.createChild()],
  ['a scope', (container) => container.createScope()],
];

describe('dispose with drain', () => {
  test.each(receivers)('waits for a job of %s, which can still read and closes first', async (_, make) => {
    const { container, closed } = await openShop();
    const finish = await waitingJob(make(container), 'ann');
    const disposed = container.dispose({ drain: true });
    expect([await isPending(disposed), closed]).toEqual([true, []]);
    expect(await finish()).toBe('pool');
    await disposed;
    expect(closed).toEqual(['unit of ann', 'pool']);
  });

  test('lets a job under way build services, begin a transaction and run a job of its own', async () => {
    const { container } = await openShop();
    const { opened, open } = gate();
    const job = container.withScope(as('ann'), async (scope) => {
      await opened;
      const save = () => readSingleton(Unit).save();
      return [
        await withOverrides(on('tx'), save),
        await scope.withScope(nothing, save),
        await container.withScope(as('bob'), save),
      ];
    });
    const disposed = container.dispose({ drain: true });
    await tick();
    open();
    expect(await job).toEqual(['tx', 'pool', 'pool']);
    await disposed;
  });

  test('waits for a job that is still in its set-up, and for one that fails', async () => {
    const { container, closed } = await openShop();
    const { opened, open } = gate();
    const job = rejection(
      container.withScope(
        (scope) => opened.then(() => as('ann')(scope)),
        (scope) => Promise.reject(scope.get(Unit).save()),
      ),
    );
    const disposed = container.dispose({ drain: true });
    expect(await isPending(disposed)).toBe(true);
    open();
    await disposed;
    expect([await job, closed]).toEqual(['pool', ['unit of ann', 'pool']]);
  });

  test('waits for a transaction that began outside any job', async () => {
    const { container } = await openShop();
    const { opened, open } = gate();
    const work = container.run(() =>
      withOverrides(on('tx'), () => opened.then(() => readSingleton(Repo).save())),
    );
    const disposed = container.dispose({ drain: true });
    expect(await isPending(disposed)).toBe(true);
    open();
    expect(await work).toBe('tx');
    await disposed;
  });

  test.each<[string, (dispose, scope) => unknown]>([
    ['directly', (dispose) => dispose()],
    ['from an overlay', (dispose) => withOverrides(on('tx'), dispose)],
    ['from a job below it', (dispose, scope) => scope.withScope(nothing, dispose)],
    ['from the run of a scope below it', (dispose, scope) => scope.createScope().run(dispose)],
  ])(
    'does not wait for the job that calls it %s, but for the others',
    async (_, call) => {
      const { container, closed } = await openShop();
      const finish = await waitingJob(container, 'ann');
      const caller = container.withScope(
        as('admin'),
        (scope) => (scope.get(Unit), call(() => container.dispose({ drain: true }), scope)),
      );
      expect(await isPending(caller)).toBe(true);
      await finish();
      await caller;
      expect(closed).toEqual(['unit of ann', 'unit of admin', 'pool']);
    },
    5000,
  );

  test('ends when two jobs both call it', async () => {
    const { container, closed } = await openShop();
    const stop = (user) =>
      container.withScope(
        as(user),
        async (scope) => (scope.get(Unit), await tick(), container.dispose({ drain: true })),
      );
    await Promise.all([stop('ann'), stop('bob')]);
    expect([closed.length, closed.at(-1)]).toEqual([3, 'pool']);
  }, 5000);

  test('does not wait for a scope that was made by hand, or for the jobs of a sibling', async () => {
    const { container } = await openShop();
    const [first, second] = [container.createChild(), container.createChild()];
    first.createScope().get(Cache);
    const finish = await waitingJob(second, 'ann');
    await first.dispose({ drain: true });
    expect(await finish()).toBe('pool');
  }, 5000);

  test("on a scope waits for that scope's jobs", async () => {
    const { container, closed } = await openShop();
    const socket = container.createScope();
    socket.get(Cache);
    const finish = await waitingJob(socket, 'ann');
    const disposed = socket.dispose({ drain: true });
    expect([await isPending(disposed), await finish()]).toEqual([true, 'pool']);
    await disposed;
    expect(closed).toEqual(['unit of ann', 'cache']);
  });

  test.each(['its own', "a later call's"])(
    'gives up on a job that hangs at %s signal, and still closes everything',
    async (whose) => {
      const { container, closed } = shop();
      container
        .bindScoped('lock')
        .toService(() => ({}), { inject: [Pool], dispose: () => closed.push('lock') });
      await container.start();
      void container.withScope(nothing, (scope) => (scope.get('lock'), never()));
      const controller = new AbortController();
      const { signal } = controller;
      const calls = (whose === 'its own' ? [{ drain: true, signal }] : [{ drain: true }, { signal }]).map(
        (it) => container.dispose(it),
      );
      expect(await isPending(Promise.race(calls))).toBe(true);
      controller.abort();
      await Promise.allSettled(calls);
      expect(closed).toEqual(['lock', 'pool']);
    },
    5000,
  );
});

describe('dispose without drain', () => {
  test.each(receivers)(
    'closes what an open job of %s has built before what that depends on, once',
    async (_, make) => {
      const { container, closed } = await openShop();
      const finish = await waitingJob(make(container), 'ann');
      await container.dispose();
      expect(closed).toEqual(['unit of ann', 'pool']);
      expect([await finish(), closed]).toEqual(['DISPOSED', ['unit of ann', 'pool']]);
    },
  );

  test("closes an open overlay's services before its job's", async () => {
    const { container, closed } = await openShop();
    void container.withScope(
      as('ann'),
      (job) => (job.get(Unit), withOverrides(as('bob'), (overlay) => (overlay.get(Unit), never()))),
    );
    await tick();
    await container.dispose();
    expect(closed).toEqual(['unit of bob', 'unit of ann', 'pool']);
  });

  test("closes an open job's copy of an inSingletonScope() service first too", async () => {
    const { container, closed } = await openShop();
    container
      .bind('copy')
      .toResolvedValue(() => ({}), [Pool, Session])
      .inSingletonScope()
      .onDeactivation(() => tick().then(() => void closed.push('copy')));
    void container.withScope(as('ann'), (job) => (job.get('copy'), never()));
    await tick();
    await container.dispose();
    expect(closed).toEqual(['copy', 'pool']);
  });

  test("reports the failure of an open job's disposer", async () => {
    const failure = new Error('no');
    const container = new SingletonContainer();
    container.bindScoped('broken').toService(() => ({}), { dispose: () => Promise.reject(failure) });
    void container.withScope(nothing, (job) => (job.get('broken'), never()));
    await tick();
    const { errors } = await rejection(container.dispose());
    expect(errors.flatMap((error) => error.errors ?? error)).toEqual([failure]);
  });

  test.each(['createScope', 'createChild'])(
    'waits for %s() that is closing already, at any depth',
    async (make) => {
      const { container, closed } = await openShop();
      container
        .bind('copy')
        .toResolvedValue(() => ({}), [Pool, 'id'])
        .inSingletonScope()
        .onDeactivation(() =>
          tick()
            .then(tick)
            .then(() => void closed.push('copy')),
        );
      const scope = container.createChild()[make]().override('id', 1);
      scope.get('copy');
      await Promise.all([scope.dispose(), container.dispose()]);
      expect(closed).toEqual(['copy', 'pool']);
    },
  );

  test("lets the disposers of a job that is closing already use the container's singletons", async () => {
    const { container, closed } = shop();
    const began = gate();
    const dispose = async () => (
      began.open(),
      await tick(),
      await tick(),
      closed.push(`flushed to ${readSingleton(Repo).save()}`)
    );
    container.bindScoped('outbox').toService(() => ({}), { inject: [Repo], dispose });
    await container.start();
    const job = container.withScope(nothing, (scope) => scope.get('outbox'));
    await began.opened;
    await Promise.all([container.dispose(), job]);
    expect(closed).toEqual(['flushed to pool', 'pool']);
  });

  test('refuses a job a new service that reaches, through others, what has begun to close', async () => {
    const [closing, mayClose] = [gate(), gate()];
    const container = new SingletonContainer();
    container.bindSingleton(Pool).toService(() => ({}), { dispose: () => (closing.open(), mayClose.opened) });
    container.bindSingleton(Repo).toService((pool) => ({ pool }), { inject: [Pool] });
    container.bindScoped(Unit).toService((repo) => ({ repo }), { inject: [Repo], dispose: nothing });
    await container.start();
    const job = outcomeOf(() =>
      container.withScope(nothing, (scope) => closing.opened.then(() => scope.get(Unit))),
    );
    const disposed = container.dispose();
    expect(await job).toBe('DISPOSED');
    mayClose.open();
    await disposed;
  });

  test('leaves nothing open of a job that begins while the container closes', async () => {
    const { container, closed } = shop();
    const [closing, mayClose] = [gate(), gate()];
    container
      .bindSingleton('slow')
      .toService(() => ({}), { inject: [Pool], dispose: () => (closing.open(), mayClose.opened) });
    await container.start();
    const disposed = container.dispose();
    await closing.opened;
    let hasBuilt = false;
    void outcomeOf(() =>
      container.withScope(as('late'), (job) => (job.get(Unit), (hasBuilt = true), never())),
    );
    await tick();
    mayClose.open();
    await disposed;
    expect(closed).toEqual(hasBuilt ? ['unit of late', 'pool'] : ['pool']);
  });
});

test("a job's service that has begun to close is handed to nobody but the disposers", async () => {
  const [closing, mayClose] = [gate(), gate()];
  const container = new SingletonContainer();
  const seen: Record<string, unknown> = {};
  container.bindScoped('transaction').toService(() => ({ id: 1 }), {
    dispose: () => (closing.open(), mayClose.opened),
  });
  container.bindScoped('outbox').toService(() => ({}), {
    inject: ['transaction'],
    dispose: async () => (
      await tick(),
      (seen.disposer = await outcomeOf(() => readSingleton('transaction')))
    ),
  });
  await container.withScope(nothing, (job) => {
    job.get('outbox');
    void closing.opened.then(async () => {
      seen.get = await outcomeOf(() => job.get('transaction'));
      seen.read = await outcomeOf(() => readSingleton('transaction'));
      mayClose.open();
    });
  });
  expect(seen).toEqual({ disposer: { id: 1 }, get: 'DISPOSED', read: 'DISPOSED' });
});
