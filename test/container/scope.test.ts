import { Container } from 'inversify';
import { fromSingleton, readSingleton, SingletonContainer } from 'safer-singletons';
import {
  application,
  codeOf,
  Config,
  Context,
  injecting,
  isCollected,
  rejection,
  started,
  thrown,
  tick,
} from '../support.js';

class Reader {
  @fromSingleton(Config, 'rights') declare readonly rights;
  @fromSingleton(Context) declare readonly context;
}

test('a scope has the methods of a child that do not bind, and is no container', () => {
  const scope = new SingletonContainer().createScope();
  expect(scope).not.toBeInstanceOf(Container);
  expect(new Set(Reflect.ownKeys(Object.getPrototypeOf(scope)))).toEqual(
    new Set([
      'constructor',
      'override',
      'get',
      'getAsync',
      'run',
      'adopt',
      'createScope',
      'withScope',
      'loadSingletons',
      'dispose',
      Symbol.asyncDispose,
    ]),
  );
});

describe.each(['createScope', 'createChild'])('%s()', (make) => {
  test('gives its values to what it resolves, adopts and runs, and to nobody else', async () => {
    const container = await application();
    container.bind(Reader).toSelf();
    const scope = container[make]().override(Config, 'rights', 'owner');
    const rights = [
      scope.get(Reader).rights,
      (await scope.getAsync(Reader)).rights,
      scope.adopt(new Reader()).rights,
      await scope.run(() => tick().then(() => new Reader().rights)),
      scope.createScope().get(Reader).rights,
    ];
    expect(rights).toEqual(Array(5).fill('owner'));
    expect([container.get(Reader).rights, container[make]().get(Reader).rights]).toEqual([
      'reader',
      'reader',
    ]);
  });

  test("takes the options of get, and sees its parent's later bindings", async () => {
    const container = new SingletonContainer();
    const scope = container[make]();
    expect(scope.get('port', { optional: true })).toBeUndefined();
    container.bind('port').toConstantValue(80).whenNamed('http');
    container
      .bind('port')
      .toDynamicValue(async () => 443)
      .whenNamed('https');
    expect([scope.get('port', { name: 'http' }), await scope.getAsync('port', { name: 'https' })]).toEqual([
      80, 443,
    ]);
    expect(thrown(() => scope.get('port', { name: 'https' })).message).toContain(
      'Unexpected asynchronous service',
    );
  });

  test('is DISPOSED after await using, and so are the scopes below it', async () => {
    const container = await started();
    let inner, reader;
    {
      await using scope = container[make]();
      inner = scope.createScope();
      reader = inner.adopt(new Reader());
      expect(reader.rights).toBe('reader');
    }
    const uses = [() => reader.rights, () => inner.get(Config), () => inner.override(Config, {})];
    expect(uses.map(codeOf)).toEqual(Array(3).fill('DISPOSED'));
    expect((await rejection(inner.getAsync(Config))).code).toBe('DISPOSED');
    expect(container.get(Config).rights).toBe('reader');
  });

  test.each<[string, (scope) => unknown]>([
    ['a field', (scope) => scope.adopt(new Reader()).context],
    ['readSingleton', (scope) => scope.run(() => readSingleton(Context))],
    ['an injection', (scope) => scope.get('transient')],
    ['a copy of a service', (scope) => scope.get('shared')],
    ['a scope below it', (scope) => scope.createScope().get('shared')],
  ])('once disposed, lets go of a double that went to %s', async (_, use) => {
    const container = await application();
    container.bind('transient').to(injecting(Context));
    container
      .bind('shared')
      .to(injecting(Context))
      .inSingletonScope()
      .onDeactivation(() => {});
    const scope = container[make]();
    const collected = await isCollected(async () => {
      const double = { save() {} };
      use(scope.override(Context, double));
      await scope.dispose();
      return double;
    });
    expect([collected, codeOf(() => scope.get(Context))]).toEqual([true, 'DISPOSED']);
  });

  test('once dropped, leaves nothing in its parent, not even a key of its own', async () => {
    const container = await started();
    const collected = await isCollected(() => {
      class Key {}
      container[make]().override(Key, {}).get(Key);
      return Key;
    });
    expect([collected, container.isBound(Config)]).toEqual([true, true]);
  });
});

test("a child takes inversify's options", () => {
  const child = new SingletonContainer().createChild({ autobind: true, defaultScope: 'Singleton' });
  class Clock {}
  expect(child.get(Clock)).toBe(child.get(Clock));
});

test('a chain of scopes builds a copy in the nearest that changes what it reaches', async () => {
  const container = await started();
  container.bind('policy').to(injecting(Config)).inSingletonScope();
  const tenant = container.createScope().override(Config, 'rights', 'owner');
  const [a, b] = [1, 2].map((user) => tenant.createScope().override('user', user));
  expect(a.get('policy')).toBe(b.get('policy'));
  expect(a.get('policy')).toBe(tenant.get('policy'));
  expect(a.get('policy')).not.toBe(container.get('policy'));
});
