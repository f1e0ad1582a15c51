// Corners of resolving: lists, optional keys, aliases, waits between builds, and values that cannot be shared.
import { readSingleton, SingletonContainer, singletonKey, withOverrides } from 'safer-singletons';
import { gate, injecting, rejection, thrown, tick, warningsOf } from '../support.js';
import {
  connection,
  Db,
  expectFault,
  nothing,
  on,
  openShop,
  outcomeOf,
  reading,
  Session,
  Settings,
} from '../wiring.js';

test('an optional get of an input that is not set gives undefined', async () => {
  const { container } = await openShop();
  expect(container.createScope().get(Session, { optional: true })).toBeUndefined();
});

test('an optional dependency that a factory makes ambiguous during the get is an error', () => {
  const container = new SingletonContainer();
  const make = () => ['a', 'b'].map((each) => container.bind('plugin').toConstantValue(each));
  container.bind('first').toDynamicValue(make);
  container
    .bind('root')
    .toResolvedValue((_, plugin) => plugin, ['first', { serviceIdentifier: 'plugin', optional: true }]);
  expect(() => container.get('root')).toThrow('Ambiguous');
});

test('a chained getAll of a scoped key gives its one service', () => {
  const container = new SingletonContainer();
  container.bindScoped('unit').to(injecting());
  container.bind('all').toDynamicValue((context) => context.getAll('unit', { chained: true }));
  const scope = container.createScope();
  expect(scope.get<any[]>('all')[0]).toBe(scope.get('unit'));
});

test('a field over an alias reads an override of a target that is unbound', () => {
  const container = new SingletonContainer();
  container.bind('alias').toService('target');
  const scope = container.createScope().override('target', 'own');
  expect(scope.run(() => readSingleton('alias'))).toBe('own');
});

test("a singleton's factory that asks its own scope for a scoped key is CAPTIVE, and names both", async () => {
  const container = new SingletonContainer();
  container.bindScoped('unit').to(injecting());
  container.bindSingleton('cache').toService(() => container.get('unit'));
  expect((await rejection(container.start())).message).toContain('cache -> unit');
});

test('a read of an async scoped service says to await the scope', () => {
  const container = new SingletonContainer();
  container.bindScoped('tx').toService(async () => ({}));
  expect(() => container.createScope().run(() => readSingleton('tx'))).toThrow('Await scope.getAsync(tx)');
});

test('a default cannot get hold of a class by autobinding', () => {
  const Made = singletonKey('Made', { default: () => readSingleton(injecting()) });
  const error = thrown(() => new SingletonContainer().get(Made));
  expect([error.code, error.cause.code]).toEqual(['LOAD_FAILED', 'NOT_BOUND']);
});

test('scoped data that cannot be shared fails, and is loaded again at the next ask', () => {
  let loads = 0;
  const container = new SingletonContainer();
  container.bindScoped('data').toData(() => (++loads === 1 ? { pending: Promise.resolve() } : { loads }));
  const scope = container.createScope();
  expect(() => scope.get('data')).toThrow('data was being loaded');
  expect(scope.get('data')).toEqual({ loads: 2 });
});

test('a factory may ask for a service that asks back, if it does not wait for that', async () => {
  const container = new SingletonContainer();
  const scope = container.createScope();
  let second;
  container
    .bindScoped('first')
    .toService(
      async () => (await tick(), (second = scope.getAsync('second')), await tick(), { name: 'first' }),
    );
  container.bindScoped('second').toService(async () => ({ first: await scope.getAsync('first') }));
  const first = await scope.getAsync('first');
  expect((await second).first).toBe(first);
});

test('a get from outside joins a build under way, and so does a later factory', async () => {
  const mayEnd = gate();
  const container = new SingletonContainer();
  container.bindScoped('slow').toService(() => mayEnd.opened);
  container.bindScoped('user').to(injecting('slow'));
  const scope = container.createScope();
  const asks = ['slow', 'slow', 'user'].map((key) => scope.getAsync<any>(key));
  mayEnd.open({});
  const [first, second, user] = await Promise.all(asks);
  expect([second === first, user.parts[0] === first]).toEqual([true, true]);
});

test('a factory that asks for its own service inside a run is a CYCLE', () => {
  const container = new SingletonContainer();
  const scope = container.createScope();
  container.bindScoped('unit').toService(() => scope.run(() => scope.get('unit')));
  expectFault(
    thrown(() => scope.get('unit')),
    'CYCLE',
    'unit -> unit',
  );
});

test('a child cannot start on a singleton of its parent whose start has not ended', async () => {
  const [loaded, mayEnd] = [gate(), gate()];
  const container = new SingletonContainer();
  container.bindSingleton('quick').toData(() => 1);
  container.bindSingleton('slow').toData(() => (loaded.open(), mayEnd.opened), { inject: ['quick'] });
  const started = container.start();
  await loaded.opened;
  const child = container.createChild();
  child.bindSingleton('own').toData((quick) => quick, { inject: ['quick'] });
  expect((await rejection(child.start())).cause.code).toBe('NOT_STARTED');
  mayEnd.open(2);
  await started;
});

test('a singleton that never loaded is DISPOSED while its container closes', async () => {
  const container = new SingletonContainer();
  let outcome;
  container.bindSingleton('pool').toService(Object);
  container
    .bind('client')
    .toConstantValue({})
    .onDeactivation(() => void (outcome = thrown(() => container.get('pool')).code));
  container.get('client');
  await container.dispose();
  expect(outcome).toBe('DISPOSED');
});

test('an override of an inherited constructor fails at once', async () => {
  const { container } = await openShop();
  expect(thrown(() => container.createScope().override(Settings, 'constructor', 1)).code).toBe(
    'INVALID_PATH',
  );
});

test('an overlay builds again a scoped service that injects its override through two others', async () => {
  const container = new SingletonContainer();
  container.bindScoped('user').toInput();
  container.bindScoped('inner').to(injecting('user'));
  container.bind('middle').to(injecting('inner'));
  container.bindScoped('outer').to(injecting('middle'));
  container.bindScoped('reader').to(reading('user'));
  const as = (user) => (scope) => scope.override('user', user);
  await container.withScope(as('ann'), (job) => {
    const reader = job.get('reader');
    job.get('outer');
    return withOverrides(as('bob'), (overlay) => {
      expect(overlay.get<any>('outer').parts[0].parts[0].parts).toEqual(['bob']);
      expect(overlay.get('reader')).toBe(reader);
    });
  });
});

describe('a get of a followScope service does not warn', () => {
  test.each<[string, (container) => unknown]>([
    ['outside any scope', (it) => it.get(Db)],
    [
      'if a scope made by hand overrides it',
      (it) =>
        it
          .createScope()
          .override(Db, connection('own'))
          .run(() => it.get(Db)),
    ],
    [
      'on a scope beside the transaction',
      (it) => it.withScope(nothing, () => withOverrides(on('tx'), () => it.createScope().get(Db))),
    ],
  ])('%s', async (_, get) => {
    const { container } = await openShop();
    let db;
    expect(await warningsOf(async () => (db = await get(container)))).toEqual([]);
    expect(db.query()).toBe('pool');
  });
});

test('a forwarding object says no to a new prototype and to being made inextensible', async () => {
  const { container } = await openShop();
  container.bind('repo').to(injecting(Db));
  const [db] = container.get<any>('repo').parts;
  expect([Reflect.setPrototypeOf(db, null), Reflect.preventExtensions(db)]).toStrictEqual([false, false]);
});

test('a task that a listed method is given keeps its own members', async () => {
  const container = new SingletonContainer();
  container
    .bindSingleton('queue')
    .toService(() => ({ add: (task) => [task.priority, task.listener, task.absent] }), {
      callbacks: ['add'],
    });
  await container.start();
  const task = Object.assign(() => {}, { priority: 1, listener: 'own' });
  expect(container.get<any>('queue').add(task)).toEqual([1, 'own', undefined]);
});

test("a constructor's use of another scope's object reads that object's scope", async () => {
  const { container } = await openShop();
  const held = container.createScope().override(Session, { user: 'ann' }).adopt(new (reading(Db))());
  container.bind('peek').toDynamicValue(() => held.value.query());
  const beside = container.createScope().override(Db, connection('own'));
  expect(await outcomeOf(() => beside.get('peek'))).toBe('pool');
});

test("a forwarding object of one scope is NO_SCOPE inside another scope's override", async () => {
  const { container } = await openShop();
  container.bind('repo').to(injecting(Db));
  const [db] = container.createScope().get<any>('repo').parts;
  const beside = container.createScope().override(Db, connection('own'));
  expectFault(
    thrown(() => beside.run(() => db.query())),
    'NO_SCOPE',
    'does not lie below',
    'Use withOverrides(',
  );
});

test('a toFactory binding that gives no function is handed over as it is', () => {
  const container = new SingletonContainer();
  container.bind<any>('make').toFactory((() => 'none') as any);
  expect(container.get('make')).toBe('none');
});

test('each of very many jobs that hold something to close is closed with its container', async () => {
  const mayClose = gate();
  let closed = 0;
  const container = new SingletonContainer();
  container.bindScoped('unit').to(injecting(), { dispose: () => void closed++ });
  for (let count = 0; count < 1030; count++)
    void container.withScope(nothing, (job) => (job.get('unit'), mayClose.opened));
  await container.dispose();
  expect(closed).toBe(1030);
  mayClose.open();
});

test('a factory reads its own scope again after a run of another', () => {
  const container = new SingletonContainer();
  const other = container.createScope().override('user', 'bob');
  const user = () => readSingleton('user');
  container.bind('users').toDynamicValue(() => [other.run(user), user()]);
  expect(container.createScope().override('user', 'ann').get('users')).toEqual(['bob', 'ann']);
});

test('an object with fields gets an owner, though its constructor has returned several without', () => {
  const Reader = reading('user');
  const made = [{}, {}, {}, new Reader()];
  class Chooser {
    constructor() {
      return made.shift()!;
    }
  }
  const container = new SingletonContainer();
  container.bind(Chooser).toSelf();
  const scope = container.createScope().override('user', 'ann');
  expect([1, 2, 3, 4].map(() => scope.get<any>(Chooser).value)).toEqual([
    undefined,
    undefined,
    undefined,
    'ann',
  ]);
});

test('data for one member of a service that is bound to a class is read-only', () => {
  const container = new SingletonContainer();
  container.bind('service').to(injecting());
  const scope = container.createScope().override('service', 'limits', { most: 1 });
  expect(() => (scope.get<any>('service').limits.most = 2)).toThrow();
});
