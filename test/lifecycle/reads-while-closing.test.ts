// A value that was read while all was well must not stay readable once it is closed, or be readable before its time.
import { readSingleton, SingletonContainer } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { gate, injecting, rejection, thrown, warningsOf } from '../support.js';
import { expectFault, never, nothing, outcomeOf, reading } from '../wiring.js';

describe.each<[string, (container) => Promise<any>]>([
  ['a container', async (container) => (await container.start(), container)],
  ['a scope that has loaded it', (container) => container.createScope().loadSingletons()],
])('a singleton of %s', (_, open) => {
  test('is DISPOSED once it has closed, though it was read before and during the closing', async () => {
    const outcomes: unknown[] = [];
    const container = new SingletonContainer();
    const look = async () => outcomes.push(await outcomeOf(() => holder.get('pool').name));
    container.bindSingleton('last').toService(Object, { dispose: look });
    container
      .bindSingleton('pool')
      .toService(() => ({ name: 'pool' }), { inject: ['last'], dispose: nothing });
    container.bindSingleton('first').toService(() => ({}), { inject: ['pool'], dispose: look });
    const holder = await open(container);
    await look();
    await holder.dispose();
    expect(outcomes).toEqual(['pool', 'pool', 'DISPOSED']);
  });
});

test('a singleton that a factory has read is still NOT_STARTED for others until the start is over', async () => {
  const [loading, mayEnd] = [gate(), gate()];
  const container = new SingletonContainer();
  container.bindSingleton('url').toData(() => 'live');
  container
    .bindSingleton('pool')
    .toService(() => (readSingleton('url'), loading.open(), mayEnd.opened), { inject: ['url'] });
  const started = container.start();
  await loading.opened;
  expect(await outcomeOf(() => container.get('url'))).toBe('NOT_STARTED');
  mayEnd.open({});
  await started;
});

describe('loadSingletons is DISPOSED, and runs no factory,', () => {
  test.each<[string, (parent, scope) => unknown]>([
    ['in a disposed scope', (_, scope) => scope.dispose()],
    ['below a disposed scope', (parent) => parent.dispose()],
    ['in a scope that is closing', (_, scope) => void (scope.get('stuck'), scope.dispose())],
    [
      'in a scope that is draining',
      (_, scope) => void (scope.withScope(nothing, never), scope.dispose({ drain: true })),
    ],
  ])('%s', async (_, end) => {
    let loads = 0;
    const container = new SingletonContainer();
    container.bindSingleton('pool').toData(() => ++loads);
    container.bindScoped('stuck').toService(Object, { dispose: never });
    const parent = container.createScope();
    const scope = parent.createScope();
    await end(parent, scope);
    expect([await outcomeOf(() => scope.loadSingletons()), loads]).toEqual(['DISPOSED', 0]);
  });
});

test('start is DISPOSED while a started container drains', async () => {
  const container = new SingletonContainer();
  await container.start();
  void container.withScope(nothing, never);
  void container.dispose({ drain: true });
  expect(await outcomeOf(() => container.start())).toBe('DISPOSED');
});

test("a child's start does not load again what its loadSingletons has loaded", async () => {
  const child = new SingletonContainer().createChild();
  let loads = 0;
  child.bindSingleton('url').toData(() => ++loads);
  child.bindSingleton('pool').toData((url) => [url], { inject: ['url'] });
  await child.loadSingletons('url');
  await child.start();
  expect([loads, child.get('pool')]).toEqual([1, [1]]);
});

test('an abort of a second start names what is loading, not the onStart of the first', async () => {
  let tries = 0;
  const container = new SingletonContainer();
  container
    .bindSingleton('server')
    .toService(() => (tries++ ? never() : {}), { onStart: () => JSON.parse('{') });
  await rejection(container.start());
  const error = await rejection(container.start({ signal: AbortSignal.abort() }));
  expect(error.message).toMatch(/^server was being loaded, /);
});

test("a child's start does not warn of its own singleton that injects its override", async () => {
  const child = new SingletonContainer().createChild().override('url', 'test');
  child.bindSingleton('pool').toData((url) => [url], { inject: ['url'] });
  expect(await warningsOf(() => child.start())).toEqual([]);
});

test('a use of a scope names what has ended above it', async () => {
  const container = new SingletonContainer();
  const scope = container.createScope().override('user', 'ann');
  await container.dispose();
  expectFault(
    thrown(() => scope.get('user')),
    'DISPOSED',
    'the container is disposed',
  );
});

describe('a disposer reads', () => {
  function wiring() {
    const users: unknown[] = [];
    const note = () => void users.push(readSingleton('user'));
    const container = new SingletonContainer();
    container.bind('user').toConstantValue('nobody');
    container.bind('client').to(injecting('user')).inSingletonScope().onDeactivation(note);
    container.bindScoped('unit').toService(Object, { dispose: note });
    return { container, users, caller: container.createScope().override('user', 'caller') };
  }

  test("its own scope, if that holds the service, and not the caller's", async () => {
    const { container, users, caller } = wiring();
    const scope = container.createScope().override('user', 'ann');
    const test = createTestContainer(container).override('user', 'test');
    scope.get('client');
    test.get('unit');
    await caller.run(() => Promise.all([scope.dispose(), test.dispose()]));
    expect(users).toEqual(['ann', 'test']);
  });

  test('the scope in which its container is disposed', async () => {
    const { container, users, caller } = wiring();
    container.get('client');
    await caller.run(() => container.dispose());
    expect(users).toEqual(['caller']);
  });
});

describe('one object', () => {
  test('that a singleton and two ordinary bindings give is deactivated by each binding', async () => {
    const [object, closed] = [{}, [] as string[]];
    const container = new SingletonContainer();
    container.bindSingleton('singleton').toService(() => object);
    await container.start();
    for (const key of ['first', 'second']) {
      container
        .bind(key)
        .toConstantValue(object)
        .onDeactivation(() => void closed.push(key));
      container.get(key);
    }
    await container.dispose();
    expect(closed).toEqual(['second', 'first']);
  });

  test('that a parent and its child close in the same way is closed once, with the parent', async () => {
    let closed = 0;
    const [object, dispose] = [{}, () => closed++];
    const parent = new SingletonContainer();
    const child = parent.createChild();
    for (const each of [parent, child]) {
      each.bindSingleton('pool').toService(() => object, { dispose });
      await each.start();
    }
    await child.dispose();
    expect(closed).toBe(0);
    await parent.dispose();
    expect(closed).toBe(1);
  });
});

test.each<[string, (container) => any]>([
  ['a factory has asked for', (it) => it.bind('user').to(injecting('make')).inSingletonScope()],
  ['its field reads, if it is a constant', (it) => it.bind('user').toConstantValue(new (reading('pool'))())],
])('a service closes before a newer one that %s, and that a get has built', async (_, bindUser) => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container
    .bind('pool')
    .toDynamicValue(Object)
    .inSingletonScope()
    .onDeactivation(() => void closed.push('pool'));
  container.bind<any>('make').toFactory((context) => () => context.get('pool'));
  bindUser(container).onDeactivation(() => void closed.push('user'));
  const user = container.get<any>('user');
  container.get('pool');
  user.parts?.[0]();
  await container.dispose();
  expect(closed).toEqual(['user', 'pool']);
});
