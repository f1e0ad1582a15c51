// Starting and closing never hang, crash the process, close a thing twice or leave it open.
// Jest fails a test that leaves an unhandled rejection.
import { jest } from '@jest/globals';
import { SingletonContainer } from 'safer-singletons';
import { gate, injecting, rejection, tick } from '../support.js';
import { expectFault, never, nothing } from '../wiring.js';

const PATIENCE = 5000;

describe('a dependency that a failed getAsync has abandoned', () => {
  describe.each<[string, (container, keys) => unknown]>([
    ['a resolved value', (it, keys) => it.bind('service').toResolvedValue(() => ({}), keys)],
    ['a class', (it, keys) => it.bind('service').to(injecting(...keys))],
    [
      'a shared class',
      (it, keys) =>
        it
          .bind('service')
          .to(injecting(...keys))
          .inSingletonScope(),
    ],
    ['a scoped class', (it, keys) => it.bindScoped('service').to(injecting(...keys))],
  ])('for %s', (_, bind) => {
    test.each<[string, (context) => unknown]>([
      ['asks a container that is disposed by then', (context) => context.get('url')],
      ['fails by itself', () => Promise.reject(new Error('late'))],
    ])(
      'is no unhandled rejection if it %s',
      async (_, goOn) => {
        const { opened, open } = gate();
        const container = new SingletonContainer();
        container.bind('url').toConstantValue('db');
        container.bind('slow').toDynamicValue((context) => opened.then(() => goOn(context)));
        container.bind('broken').toDynamicValue(() => JSON.parse('{'));
        bind(container, ['slow', 'broken']);
        const error = await rejection(container.createScope().getAsync('service'));
        expect((error.cause ?? error).name).toBe('SyntaxError');
        await container.dispose();
        open();
        await tick();
        await tick();
      },
      PATIENCE,
    );
  });
});

describe('the signal of a start ends the wait for a disposer that undoes it', () => {
  test.each<[string, (abort) => unknown]>([
    ['if the abort is what failed the start', (abort) => (abort(), never())],
    [
      'if a factory failed before the abort',
      (abort) => (setTimeout(abort, 5), Promise.reject(new Error('no'))),
    ],
  ])(
    '%s, and the rest are closed',
    async (_, fail) => {
      const controller = new AbortController();
      const dispose = jest.fn();
      const container = new SingletonContainer();
      container.bindSingleton('pool').toService(() => ({}), { dispose });
      container.bindSingleton('stuck').toService(() => ({}), { inject: ['pool'], dispose: never });
      container.bindSingleton('last').toData(() => fail(() => controller.abort()), { inject: ['stuck'] });
      expectFault(await rejection(container.start({ signal: controller.signal })), 'LOAD_FAILED', 'last');
      expect(dispose).toHaveBeenCalledTimes(1);
    },
    PATIENCE,
  );

  test(
    'and so does the signal of a later dispose',
    async () => {
      const closing = gate();
      const container = new SingletonContainer();
      container.bindSingleton('stuck').toService(() => ({}), { dispose: () => (closing.open(), never()) });
      container.bindSingleton('bad').toData(() => Promise.reject(new Error('no')), { inject: ['stuck'] });
      const start = rejection(container.start());
      await closing.opened;
      await container.dispose({ signal: AbortSignal.abort() }).catch(nothing);
      expect(['LOAD_FAILED', 'DISPOSED']).toContain((await start).code);
    },
    PATIENCE,
  );
});

describe.each([[['users']], [['users', 'orders']], [['users', 'orders', 'stock']]])(
  'async factories that await each other in the ring %j',
  (ring) => {
    function wired() {
      const container = new SingletonContainer();
      ring.forEach((key, index) =>
        container
          .bind(key)
          .toDynamicValue(
            async ({ getAsync }) => (await tick(), { next: await getAsync(ring[(index + 1) % ring.length]) }),
          )
          .inSingletonScope(),
      );
      return container;
    }
    const expectRingIn = (error) =>
      ring.forEach((key) => expect(`${error.message} ${error.cause?.message}`).toContain(key));

    test(
      'fail the start',
      async () => {
        const container = wired();
        container.bindSingleton('shop').toService(() => ({}), { inject: ['users'] });
        expectRingIn(await rejection(container.start()));
        await container.dispose();
      },
      PATIENCE,
    );

    test(
      'fail each getAsync, even if all are entered at once',
      async () => {
        const container = wired();
        for (const error of await Promise.all(ring.map((key) => rejection(container.getAsync(key)))))
          expectRingIn(error);
        await container.dispose();
      },
      PATIENCE,
    );
  },
);

test('two async factories that await the same third are no cycle', async () => {
  const container = new SingletonContainer();
  const bind = (key, ...uses) =>
    container
      .bind(key)
      .toDynamicValue(
        async ({ getAsync }) => (await tick(), [key, ...(await Promise.all(uses.map((it) => getAsync(it))))]),
      )
      .inSingletonScope();
  bind('top', 'left', 'right');
  bind('left', 'base');
  bind('right', 'base', 'left');
  bind('base');
  const [top] = await Promise.all(['top', 'right', 'base'].map((key) => container.getAsync<any>(key)));
  expect(top.flat(3).join(' ')).toBe('top left base right base left base');
});

describe('after a failed start and a retry', () => {
  test.each<[string, (container) => unknown, string]>([
    [
      'injects it',
      (it) =>
        it
          .bind('probe')
          .toResolvedValue((pool) => ({ pool }), ['pool'])
          .inSingletonScope(),
      'container',
    ],
    [
      'gets it',
      (it) =>
        it
          .bind('probe')
          .toDynamicValue(({ get }) => ({ pool: get('pool') }))
          .inSingletonScope(),
      'container',
    ],
    [
      'holds it through another',
      (it) => {
        it.bind('middle').to(injecting('pool')).inSingletonScope();
        it.bind('probe')
          .toResolvedValue(({ parts }) => ({ pool: parts[0] }), ['middle'])
          .inSingletonScope();
      },
      'container',
    ],
    [
      "injects it, as a scope's copy",
      (it) =>
        it
          .bind('probe')
          .toResolvedValue((pool) => ({ pool }), ['pool', 'id'])
          .inSingletonScope(),
      'scope',
    ],
  ])('a service that was built meanwhile and %s has no closed pool', async (_, bind, asker) => {
    const [began, mayFail] = [gate(), gate()];
    const pools: any[] = [];
    const container = new SingletonContainer();
    container
      .bind<any>('pool')
      .toDynamicValue(() => pools[pools.push({ closings: 0 }) - 1])
      .inSingletonScope()
      .onDeactivation((pool) => void pool.closings++);
    bind(container);
    const migrate = jest
      .fn<any>()
      .mockImplementationOnce(
        () => (began.open(), mayFail.opened.then(() => Promise.reject(new Error('locked')))),
      );
    container.bindSingleton('migrations').toData(migrate, { inject: ['pool'] });
    const from = asker === 'scope' ? container.createScope().override('id', 1) : container;

    const first = rejection(container.start());
    await began.opened;
    from.get('probe');
    mayFail.open();
    await first;
    await container.start();
    expect(from.get<any>('probe').pool).toBe(container.get('pool'));
    expect(container.get<any>('pool').closings).toBe(0);
    await container.dispose();
    expect(pools.map(({ closings }) => closings)).toEqual(pools.map(() => 1));
  });
});

describe('one object under two keys', () => {
  test.each([
    ['bindSingleton', 'bindSingleton'],
    ['bindScoped', 'bindScoped'],
    ['bindSingleton', 'bindScoped'],
  ])('of %s and %s is closed once, after all that use it under either', async (first, second) => {
    const log: string[] = [];
    const pool = { dispose: () => log.push('pool') };
    const container = new SingletonContainer();
    container[first]('reader').toService(() => pool);
    container[first]('reports').toService(() => ({}), {
      inject: ['reader'],
      dispose: () => log.push('reports'),
    });
    container[second]('writer').toService(() => tick().then(() => pool));
    await container.start();
    await container.withScope(nothing, (job) =>
      Promise.all([job.getAsync('reports'), job.getAsync('writer')]),
    );
    await container.dispose();
    expect(log).toEqual(['reports', 'pool']);
  });

  test('is closed once by a dispose option that both keys have', async () => {
    const [pool, dispose] = [{}, jest.fn()];
    const container = new SingletonContainer();
    for (const key of ['reader', 'writer']) container.bindSingleton(key).toService(() => pool, { dispose });
    await container.start();
    await container.dispose();
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  test('is closed once when a start is undone', async () => {
    const pool = { dispose: jest.fn() };
    const container = new SingletonContainer();
    for (const key of ['reader', 'writer']) container.bindSingleton(key).toService(() => pool);
    container
      .bindSingleton('bad')
      .toData(() => Promise.reject(new Error('no')), { inject: ['reader', 'writer'] });
    await rejection(container.start());
    expect(pool.dispose).toHaveBeenCalledTimes(1);
  });
});

test('an object that a pool lends to one job after another is given back after each', async () => {
  const client = { dispose: jest.fn() };
  const container = new SingletonContainer();
  container.bindScoped('client').toService(() => client);
  for (let count = 0; count < 3; count++) await container.withScope(nothing, (job) => job.get('client'));
  expect(client.dispose).toHaveBeenCalledTimes(3);
});

test(
  "a job's disposer may await the dispose of its container",
  async () => {
    const dispose = jest.fn();
    const container = new SingletonContainer();
    container.bindSingleton('pool').toService(() => ({}), { dispose });
    container.bindScoped('command').toService(() => ({}), { dispose: () => container.dispose() });
    await container.start();
    await container.withScope(nothing, (job) => job.get('command'));
    await container.dispose();
    expect(dispose).toHaveBeenCalledTimes(1);
  },
  PATIENCE,
);

test('a service that is first used while an aborted dispose gives its disposers a last turn is not left open', async () => {
  const log: string[] = [];
  const container = new SingletonContainer();
  const lastCall = gate();
  container.bindSingleton('last').toService(() => ({}), { dispose: () => (lastCall.open(), never()) });
  container.bindSingleton('first').toService(() => ({}), { dispose: never });
  container
    .bind('lazy')
    .toDynamicValue(() => log.push('opened'))
    .inSingletonScope()
    .onDeactivation(() => void log.push('closed'));
  await container.start();
  const disposed = rejection(container.dispose({ signal: AbortSignal.abort() }));
  await lastCall.opened;
  container.get('lazy');
  await disposed;
  expect(log).toEqual(['opened', 'closed']);
});
