// Each refusal says what was being done, why it cannot be done, and what to do.
import { Container, inject } from 'inversify';
import { readSingleton, SingletonContainer, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { injecting, rejection, thrown, warningsOf } from '../support.js';
import {
  expectFault,
  Mailer,
  nothing,
  openShop,
  outcomeOf,
  Pool,
  Session,
  Settings,
  shop,
} from '../wiring.js';

test('a class whose constructor lacks an @inject is refused at its binding', () => {
  class Half {}
  inject('second')(Half, undefined, 1);
  const error = thrown(() => new SingletonContainer().bindScoped(Half).toSelf());
  expectFault(error, 'LOAD_FAILED', 'Half does not say what its constructor takes', 'Put @inject(key)');
  expect(error.cause).toBeInstanceOf(Error);
});

test('an onStart that is no function is refused at its binding', () => {
  const binder = new SingletonContainer().bindSingleton<any>('server');
  const error = thrown(() => binder.toService(Object, { onStart: 'listen' as any }));
  expectFault(error, 'LOAD_FAILED', 'its onStart option is not a function', 'Write { onStart: ');
});

test('bindScoped names itself when its key is missing', () => {
  expect(() => new SingletonContainer().bindScoped(undefined as any)).toThrow(/^bindScoped\(\) was called, /);
});

test('a scoped service that injects an unbound key is NOT_BOUND, and names both', () => {
  const container = new SingletonContainer();
  container.bindScoped('unit').to(injecting('absent'));
  const error = thrown(() => container.createScope().get('unit'));
  expectFault(error, 'NOT_BOUND', /^unit injects absent, but the container does not bind absent/);
});

test("a scoped service that injects an ambiguous key has inversify's error", () => {
  const container = new SingletonContainer();
  for (const each of [1, 2]) container.bind('plugin').toConstantValue(each);
  container.bindScoped('unit').to(injecting('plugin'));
  expect(() => container.createScope().get('unit')).toThrow(/Ambiguous bindings.*plugin/s);
});

test.each([
  ['unbinds', (container) => container.unbind('second'), /No bindings found.*second.*root/s],
  ['binds again', (container) => container.bind('second').toConstantValue(3), /Ambiguous.*second.*root/s],
])("a get whose first dependency %s its second has inversify's error", (_, change, message) => {
  const container = new SingletonContainer();
  container.bind('root').to(injecting('first', 'second'));
  container.bind('first').toDynamicValue(() => (change(container), 1));
  container.bind('second').toConstantValue(2);
  expect(() => container.get('root')).toThrow(message);
});

test('an override in a disposed scope is DISPOSED', async () => {
  const scope = new SingletonContainer().createScope();
  await scope.dispose();
  expectFault(
    thrown(() => scope.override('user', 'ann')),
    'DISPOSED',
    'its scope is disposed',
  );
});

test('an override on a root names loadSingletons only for a key that a singleton injects', () => {
  const { container } = shop();
  const advises = (key) => thrown(() => container.override(key, {})).message.includes('loadSingletons');
  expect([Settings, Session, Mailer].map(advises)).toEqual([true, false, false]);
});

describe('withOverrides, for a key of an ordinary binding,', () => {
  const overriding = (...args) => {
    const container = new SingletonContainer();
    container.bind('constant').toConstantValue({ limits: { most: 1 } });
    container.bind('class').to(injecting());
    container.bind('alias').toService('class');
    return container.run(() =>
      outcomeOf(() =>
        withOverrides(
          (scope: any) => scope.override(...args),
          () => 'allowed',
        ),
      ),
    );
  };

  test.each([
    ['CAPTIVE', 'an object with methods', ['constant', { send() {} }]],
    ['CAPTIVE', 'a double of a class', ['class', {}]],
    ['CAPTIVE', 'a double of an alias', ['alias', {}]],
    ['allowed', 'data', ['constant', { limits: {} }]],
    ['allowed', 'a number', ['constant', 1]],
    ['allowed', 'an object with methods in one part', ['constant', 'limits', { check() {} }]],
    ['allowed', 'a service that nothing binds', ['unbound', { send() {} }]],
  ])('is %s with %s', async (outcome, _, args) => {
    expect(await overriding(...args)).toBe(outcome);
  });
});

describe('a factory that reads a singleton which it does not inject is told', () => {
  const reader = (container) => container.bindSingleton('reader').toData(() => readSingleton(Settings));

  test('to inject it, if loadSingletons runs that factory', async () => {
    const { container } = shop();
    reader(container);
    const error = await rejection(container.createScope().loadSingletons('reader'));
    expect(error.message).toContain('Add Settings to the inject list of reader');
  });

  test("to start the parent, if the factory is a child's own", async () => {
    const child = shop().container.createChild();
    reader(child);
    const error = await rejection(child.start());
    expect(error.message).toContain('container.start() first');
  });

  test('to start the other container, if it asks that one', async () => {
    const [container, other] = [new SingletonContainer(), shop().container];
    container.bindSingleton('reader').toData(() => other.get(Settings));
    expect((await rejection(container.start())).message).toContain('container.start() first');
    expect((await rejection(container.createScope().loadSingletons())).message).toContain('start() first');
  });
});

test("a start warns that the test container's overrides do not reach its singletons", async () => {
  const { container } = shop();
  createTestContainer(container).override(Settings, 'url', 'test');
  const [warning] = await warningsOf(() => container.start());
  expect(warning).toContain('the overrides of the test container do not reach Pool, Db, which');
  expect(warning).toContain('await loadSingletons() on the test container');
});

test('the options of a binder may be null, as when JavaScript passes none', () => {
  const container = new SingletonContainer();
  container.bindScoped('unit').to(injecting(), null as any);
  expect(container.createScope().get('unit')).toEqual({ parts: [] });
});

test.each([
  ['a root', () => new SingletonContainer()],
  ['the child of a plain container', () => new SingletonContainer({ parent: new Container() })],
])('%s autobinds nothing unless it is told to', (_, make) => {
  expect(() => make().get(injecting())).toThrow('No bindings found');
});

test('only facade: false has an input handed over as it is', async () => {
  const { container } = await openShop();
  const child = container.createChild();
  child.bindScoped('socket').toInput({ facade: false });
  child.bindScoped('headers').toInput({});
  const [socket, headers] = [{ open: true }, { host: 'a' }];
  await child.withScope(
    (scope) => scope.override('socket', socket).override('headers', headers),
    (scope) => {
      expect(scope.get('socket')).toBe(socket);
      expect(scope.get('headers')).not.toBe(headers);
    },
  );
});

test('an input is data to withOverrides, which may replace it', async () => {
  const { container } = await openShop();
  const user = await container.withScope(nothing, () =>
    withOverrides(
      (scope) => scope.override(Session, { user: 'ann' }),
      () => readSingleton(Session, 'user'),
    ),
  );
  expect([user, container.get(Pool).query()]).toEqual(['ann', 'pool']);
});
