// Whose values a read gets when the scope that is active is not the one that it should use.
import { explain, fromSingleton, readSingleton, SingletonContainer, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { catchAll, codeOf, gate, injecting, rejection, started, tick, warningsOf } from '../support.js';
import {
  as,
  connection,
  Db,
  inFrench,
  isPending,
  nothing,
  on,
  openShop,
  outcomeOf,
  reading,
  Repo,
  Session,
  Settings,
  shop,
  Unit,
  withHeldWaits,
} from '../wiring.js';

describe('a forwarding object', () => {
  test("that a shared service uses while it is built gives the container's value, not the test's", async () => {
    const { container } = shop();
    container
      .bind('statement')
      .toResolvedValue((db) => db.query(), [Db])
      .inSingletonScope();
    await container.start();
    createTestContainer(container).override(Db, connection('test'));
    expect(container.get('statement')).toBe('pool');
  });

  test('goes on following when it is the override of another key', async () => {
    const { container } = shop();
    container.bind('holder').to(injecting(Db));
    await container.start();
    const scope = container.createScope().override('alias', container.get<any>('holder').parts[0]);
    expect(await scope.run(() => withOverrides(on('tx'), () => readSingleton<any>('alias').query()))).toBe(
      'tx',
    );
  });

  test.each<[string, () => Promise<unknown[]>]>([
    ['a mock that answers every name', async () => [catchAll()]],
    [
      'the facade of such a mock',
      async () => {
        const other = new SingletonContainer();
        other.bindSingleton('mock').toService(catchAll);
        await other.start();
        return other.createScope().run(() => [readSingleton('mock')]);
      },
    ],
    // Each is in a list, because awaiting the mock itself would call its `then`.
  ])('reaches %s', async (_, make) => {
    const { container } = await openShop();
    const [mock] = await make();
    expect(
      container
        .createScope()
        .override(Db, mock)
        .run(() => readSingleton(Repo).save()),
    ).toBe('mock query');
  });

  test('looks a method up once for each call', async () => {
    const { container } = await openShop();
    let lookups = 0;
    const tx = {
      get query() {
        return (lookups++, () => 'tx');
      },
    };
    const scope = container.createScope().override(Db, tx);
    lookups = 0;
    expect([scope.run(() => readSingleton(Repo).save()), lookups]).toEqual(['tx', 1]);
  });
});

test('a field gives a service that injects an async followScope service, without waiting for that', () => {
  const container = new SingletonContainer();
  container.bindScoped('db').toService(async () => ({}), { followScope: true });
  container.bindScoped('repo').toService(() => ({ name: 'repo' }), { inject: ['db'] });
  expect(container.createScope().adopt(new (reading('repo'))()).value.name).toBe('repo');
});

test('a scope inside an overlay keeps its own override when a second overlay is opened beside it', async () => {
  const { container } = await openShop();
  const work = (overlay) => {
    const page = overlay
      .createScope()
      .override(Settings, 'locale', 'de')
      .adopt(new (reading(Settings, 'locale'))());
    return withOverrides(on('tx'), () => page.value);
  };
  expect(await container.run(() => withOverrides(inFrench, work))).toBe('de');
});

test("explain names an object's own scope while a scope beside it is active", async () => {
  const { container } = await openShop();
  const page = container
    .createScope()
    .override(Settings, 'locale', 'de')
    .adopt(new (reading(Settings, 'locale'))());
  const alone = explain(page, 'value');
  expect(
    container
      .createScope()
      .override(Settings, 'locale', 'fr')
      .run(() => explain(page, 'value')),
  ).toEqual(alone);
});

describe('a scope that hands out', () => {
  test('a class does not become the owner of its static fields', async () => {
    class Limits {
      declare static readonly locale: string;
    }
    (fromSingleton<any, any>(Settings, 'locale') as any)(Limits, 'locale');
    const { container } = await openShop();
    const child = container.createChild().override(Settings, 'locale', 'fr');
    child.bind('limits').toConstantValue(Limits);
    child.get('limits');
    expect(container.run(() => Limits.locale)).toBe('en');
  });

  test("a singleton's facade does not become its owner", async () => {
    const { container } = shop();
    container.bindSingleton('page').to(reading(Settings, 'locale'));
    container.bind('alias').toDynamicValue((context) => context.get('page'));
    await container.start();
    expect(container.createScope().override(Settings, 'locale', 'fr').get<any>('alias').value).toBe('en');
  });
});

describe('an override is SEALED', () => {
  test('if a scoped service that the test container itself binds has injected the key', () => {
    const scope = createTestContainer().override(Session, { user: 'ann' });
    scope.bindScoped('page').to(injecting(Session));
    scope.get('page');
    expect(codeOf(() => scope.override(Session, { user: 'bob' }))).toBe('SEALED');
  });

  test('if a scoped factory has taken a followScope service with get, which gives no forwarding object', async () => {
    const { container } = shop();
    container.bindScoped('page').toService(() => ({ db: scope.get(Db) }));
    const scope = (await started(container)).createScope();
    scope.get('page');
    expect(codeOf(() => on('tx')(scope))).toBe('SEALED');
  });

  test('and so is a binding, if a scoped factory has read one path of the key', async () => {
    const { container } = shop();
    container.bindScoped('page').toService(() => ({ locale: readSingleton(Settings, 'locale') }));
    const scope = createTestContainer(await started(container));
    scope.get('page');
    expect(codeOf(() => scope.bind(Settings).toConstantValue({}))).toBe('SEALED');
  });
});

test('an input with facade: false is handed over as it is, also from a constant that a child binds', () => {
  const container = new SingletonContainer();
  container.bindScoped('response').toInput({ facade: false });
  const [child, response] = [container.createChild(), { status: 200 }];
  child.bind('response').toConstantValue(response);
  expect(child.run(() => readSingleton('response'))).toBe(response);
});

test('a value that is refused after a restore does not replace the one that was built since', async () => {
  const first = gate();
  const loads = [() => first.opened, () => ({ rights: 'reader' })];
  const container = new SingletonContainer();
  container.bindScoped('permissions').toData(() => loads.shift()!());
  const scope = createTestContainer(container);
  scope.snapshot();
  const refused = rejection(scope.getAsync('permissions'));
  scope.restore();
  const permissions = scope.get('permissions');

  first.open({ pending: Promise.resolve() });
  expect((await refused).code).toBe('NOT_DATA');
  expect(scope.get('permissions')).toBe(permissions);
});

describe('async factories', () => {
  test('can share a third that two callers wait for as well', async () => {
    const container = new SingletonContainer();
    container.bindScoped('socket').toService(() =>
      tick()
        .then(tick)
        .then(() => ({ name: 'socket' })),
    );
    container.bindScoped('client').toService(async () => (await tick(), scope.getAsync('socket')));
    const scope = container.createScope();
    const services = await Promise.all(['socket', 'client', 'client'].map((key) => scope.getAsync<any>(key)));
    expect(services.map(({ name }) => name)).toEqual(['socket', 'socket', 'socket']);
  });

  test('are not in a cycle through one that has failed', () =>
    withHeldWaits(async (elapse) => {
      const ready = gate();
      let client;
      const container = new SingletonContainer();
      container
        .bindScoped('server')
        .toService(async () => (await outcomeOf(() => scope.get('probe')), ready.opened));
      container.bindScoped('probe').toService(() => {
        client = scope.getAsync('client');
        throw new Error('down');
      });
      container.bindScoped('client').toService(async () => (await tick(), scope.getAsync('server')));
      const scope = container.createScope();
      const server = scope.getAsync('server');
      await elapse();
      await elapse();
      expect(await isPending(client)).toBe(true);
      ready.open({});
      expect(await client).toBe(await server);
    }));
});

describe('the warning of start()', () => {
  test("names the parent's singletons, and not the child's own that are made from them", async () => {
    const child = (await openShop()).container.createChild().override(Settings, 'url', 'test');
    child.bindSingleton('report').toService(() => ({}), { inject: ['Report source'] });
    child.bind('Report source').toService(Db);
    const [warning] = await warningsOf(() => child.start());
    expect(warning).toMatch(/do not reach Pool, Db, which/);
  });

  test('is not given to a test container that only binds', async () => {
    const { container } = shop();
    createTestContainer(container).bind(Settings).toConstantValue({ url: 'test' });
    expect(await warningsOf(() => container.start())).toEqual([]);
  });
});

test('an override of a namesake warns below a child that binds nothing, too', async () => {
  const container = new SingletonContainer();
  container.bind(Symbol('Region')).toConstantValue('north');
  const scope = container.createChild().createScope();
  expect(await warningsOf(() => scope.override(Symbol('Region'), 'south'))).toEqual([
    expect.stringContaining('binds a different key of that name'),
  ]);
});

test("a job in a test inherits the test container's input, and has none if the test sets none", async () => {
  const { container } = await openShop();
  const job = () => outcomeOf(() => container.withScope(nothing, () => readSingleton(Session).user));
  const scope = createTestContainer(container);
  expect(await job()).toBe('NOT_BOUND');
  as('ann')(scope);
  expect(await job()).toBe('ann');
});

describe('a scoped factory that runs a transaction', () => {
  const inTransaction = (work) => withOverrides(on('tx'), work);

  test('is seen to depend on what it reads there', async () => {
    const { container } = shop();
    const load = () => inTransaction(async () => (await tick(), readSingleton(Session).user));
    container.bindScoped('owner').toData(load);
    await container.start();
    const owners = await container.withScope(as('ann'), async (scope) => [
      await scope.getAsync('owner'),
      await withOverrides(as('admin'), (overlay) => overlay.getAsync('owner')),
      await outcomeOf(() => as('bob')(scope)),
    ]);
    expect(owners).toEqual(['ann', 'admin', 'SEALED']);
  });

  test('gets CYCLE if it asks for its own key there', () =>
    withHeldWaits(async (elapse) => {
      const { container } = shop();
      const load = async () => (await tick(), inTransaction((overlay) => overlay.getAsync('owner')));
      container.bindScoped('owner').toData(load);
      await container.start();
      const outcome = outcomeOf(() => container.withScope(nothing, (scope) => scope.getAsync('owner')));
      await tick().then(elapse);
      expect(await isPending(outcome)).toBe(false);
      expect(await outcome).toBe('CYCLE');
    }));

  test('does not depend on what a job of its own reads', async () => {
    const { container } = shop();
    container
      .bindScoped('owner')
      .toData(() => container.withScope(as('system'), () => readSingleton(Session).user));
    await container.start();
    const scope = container.createScope();
    expect(await scope.getAsync('owner')).toBe('system');
    expect(as('ann')(scope).get('owner')).toBe('system');
  });
});

test('a shared service that reads an override of its own while it is built stays shared', async () => {
  const { container } = shop();
  const load = () => withOverrides(as('system'), () => ({ user: readSingleton(Session).user }));
  container.bind('cache').toDynamicValue(load).inSingletonScope();
  await container.start();
  const cache = await container.getAsync('cache');
  expect(await as('ann')(container.createScope()).getAsync('cache')).toBe(cache);
});

test('a scoped service that was got before an overlay keeps the input that it injected, but its fields follow', async () => {
  const { container } = await openShop();
  const users = await container.withScope(as('ann'), (scope) => {
    const [unit, page] = [scope.get(Unit), scope.adopt(new (reading(Session, 'user'))())];
    return withOverrides(as('bob'), (overlay) => [unit.user, overlay.get(Unit).user, page.value]);
  });
  expect(users).toEqual(['ann', 'bob', 'bob']);
});
