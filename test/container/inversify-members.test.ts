import { inject, optional, preDestroy, unmanaged } from 'inversify';
import { SingletonContainer } from 'safer-singletons';
import { Config, injecting, thrown, wired } from '../support.js';

test('an override counts as bound, and as bound here unless a singleton stands behind it', () => {
  const child = wired().createChild().override('user', 'ann').override(Config, {});
  child.bind('own').toConstantValue(1);
  const keys = ['user', Config, 'own', 'absent'];
  expect(keys.map((key) => child.isBound(key))).toEqual([true, true, true, false]);
  expect(keys.map((key) => child.isCurrentBound(key))).toEqual([true, false, true, false]);
  expect([child.createChild().isBound('user'), child.createChild().isCurrentBound('user')]).toEqual([
    true,
    false,
  ]);
});

test("a child's inspectCurrentPlan follows its parent's rebind", () => {
  const parent = new SingletonContainer();
  parent.bind('n').toConstantValue(1);
  const child = parent.createChild();
  const inspect = () => JSON.stringify(child.inspectCurrentPlan('n'));
  expect(inspect()).toContain('ConstantValue');
  parent.rebind('n').toDynamicValue(() => 2);
  expect(inspect()).toContain('DynamicValue');
});

test('a binding that is completed after a get, or removed by its id, takes effect', () => {
  const container = new SingletonContainer();
  const id = container.bind('n').toConstantValue(1).getIdentifier();
  expect(container.get('n')).toBe(1);
  container.unbind(id);
  expect(container.get('n', { optional: true })).toBeUndefined();
  expect(thrown(() => container.get('n')).message).toContain('No bindings');
});

test('a property keeps its initial value only if nothing answers it', () => {
  class Service {
    @inject('absent') @optional() absent = 'initial';
    @inject('bound') @optional() bound = 'initial';
    @inject('overridden') @optional() overridden = 'initial';
    @unmanaged() own = 'initial';
  }
  const container = new SingletonContainer();
  container.bind(Service).toSelf();
  container.bind('bound').toConstantValue(undefined);
  expect({ ...container.createScope().override('overridden', undefined).get(Service) }).toStrictEqual({
    absent: 'initial',
    bound: undefined,
    overridden: undefined,
    own: 'initial',
  });
});

test('an object is not handed out before each of its properties has arrived', async () => {
  class Service {
    @inject('now') declare now;
    @inject('late') declare late;
  }
  const container = new SingletonContainer();
  container.bind(Service).toSelf();
  container.bind('now').toConstantValue(1);
  container.bind('late').toDynamicValue(() => new Promise((resolve) => setTimeout(resolve, 0, 2)));
  expect({ ...(await container.getAsync(Service)) }).toEqual({ now: 1, late: 2 });
});

test('a constructor gets just its arguments', async () => {
  const container = new SingletonContainer();
  container.bind('now').toConstantValue(1);
  container.bind('late').toDynamicValue(async () => 1);
  for (const keys of [[], ['now'], ['now', 'now'], ['late'], ['late', 'now']]) {
    container.rebind('service').to(injecting(...keys));
    expect((await container.getAsync<any>('service')).parts).toHaveLength(keys.length);
  }
});

test('a handler may replace a service with one that lacks its @preDestroy method', async () => {
  class Pool {
    @preDestroy() close() {}
  }
  const container = new SingletonContainer();
  container
    .bind<object>(Pool)
    .to(Pool)
    .inSingletonScope()
    .onActivation(() => ({}));
  container.get(Pool);
  await expect(container.dispose()).resolves.toBeUndefined();
});

test('unbinding one of two bindings of a key deactivates its copy with its own handler, which no get can see', () => {
  const log: unknown[] = [];
  const parent = new SingletonContainer();
  const ids = ['a', 'b'].map((name) => {
    const syntax = parent.bind('pool').to(injecting('user')).inSingletonScope();
    return syntax.onDeactivation(() => void log.push(name, scope.getAll('pool').length)).getIdentifier();
  });
  const scope = parent.createChild().override('user', 'ann');
  scope.getAll('pool');
  parent.unbind(ids[1]);
  expect(log).toEqual(['b', 2]);
});

test.each<[string, (container) => unknown]>([
  ['override() was called, but its key is undefined', (it) => it.createScope().override(undefined, 1)],
  [
    'db was bound, but only a facade can hide',
    (it) => it.bindSingleton('db').toService(() => ({}), { facade: false, expose: [] }),
  ],
])('%s', (message, mistake) => {
  expect(thrown(() => mistake(new SingletonContainer())).message).toContain(message);
});
