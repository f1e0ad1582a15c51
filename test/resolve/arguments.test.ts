import { inject, optional, postConstruct, unmanaged } from 'inversify';
import { readSingleton, SingletonContainer } from 'safer-singletons';
import { injecting, rejection, thrown, tick } from '../support.js';
import { expectFault, reading } from '../wiring.js';

const KEYS = ['a', 'b', 'c', 'd', 'e'];

describe.each([1, 2, 3, 4, 5])('a constructor with %i arguments', (count) => {
  const keys = KEYS.slice(0, count);
  function wiring(give: (key: string) => unknown) {
    const container = new SingletonContainer();
    for (const key of keys) container.bind(key).toDynamicValue(() => give(key));
    container.bind('service').to(injecting(...keys));
    return container;
  }

  test('waits for whichever one is asynchronous', async () => {
    for (const late of keys) {
      const container = wiring((key) => (key === late ? Promise.resolve(key) : key));
      expect((await container.getAsync<any>('service')).parts).toStrictEqual(keys);
    }
  });

  test('leaves no unhandled rejection if the last one throws while the others are on their way', async () => {
    const container = wiring((key) =>
      key === keys.at(-1) ? JSON.parse('{') : Promise.reject(new Error(key)),
    );
    await expect(container.getAsync('service')).rejects.toThrow(SyntaxError);
    await tick();
  });
});

test('an @unmanaged parameter is undefined, between injected ones', () => {
  const type = injecting('a');
  unmanaged()(type, undefined, 1);
  inject('a')(type, undefined, 2);
  const container = new SingletonContainer();
  container.bind('a').toConstantValue(1);
  container.bindScoped('service').to(type);
  expect(container.createScope().get<any>('service').parts).toEqual([1, undefined, 1]);
});

test('each object that a constructor returns in its own place is owned by the scope that asked', () => {
  const Reader = reading('user');
  let calls = 0;
  class Chooser {
    constructor() {
      return calls++ ? new Reader() : {};
    }
  }
  const container = new SingletonContainer();
  container.bind(Chooser).toSelf();
  const scope = container.createScope().override('user', 'ann');
  expect([scope.get(Chooser), scope.get<any>(Chooser).value]).toEqual([{}, 'ann']);
});

test('a class with a then method is awaited each time that it is built', async () => {
  class Lazy {
    then(resolve) {
      resolve('arrived');
    }
  }
  const container = new SingletonContainer();
  container.bind(Lazy).toSelf();
  container.bind('service').to(injecting(Lazy));
  for (let round = 0; round < 2; round++)
    expect((await container.getAsync<any>('service')).parts).toEqual(['arrived']);
});

test.each([
  ['throws', () => JSON.parse('{')],
  ['rejects', async () => JSON.parse('{')],
])("a @postConstruct that %s has inversify's message, and its own error as the cause", async (_, fail) => {
  class Client {
    @postConstruct() connect() {
      return fail();
    }
  }
  const container = new SingletonContainer();
  container.bind(Client).toSelf();
  const error = await rejection(container.getAsync(Client));
  expect(error.message).toBe(
    'Unexpected error found when calling "connect" @postConstruct decorated method on class "Client"',
  );
  expect(error.cause.name).toBe('SyntaxError');
});

test('an optional property keeps its initial value for an input that is unset, and not for one set to undefined', () => {
  class Greeter {
    @inject('user') @optional() user: unknown = 'guest';
  }
  const container = new SingletonContainer();
  container.bindScoped('user').toInput();
  container.bindScoped(Greeter).toSelf();
  const scopes = [container.createScope(), container.createScope().override('user', undefined)];
  expect(scopes.map((scope) => scope.get(Greeter).user)).toEqual(['guest', undefined]);
});

test('an inRequestScope() value is one for a whole get, through the services that the get builds and keeps', () => {
  const container = new SingletonContainer();
  container
    .bind('trace')
    .toDynamicValue(() => ({}))
    .inRequestScope();
  container.bindScoped('inner').to(injecting('trace'));
  container.bindScoped('outer').to(injecting('inner'));
  container.bind('shared').to(injecting('trace')).inSingletonScope();
  container.bind('root').to(injecting('trace', 'outer', 'shared'));
  const [trace, outer, shared] = container.createScope().get<any>('root').parts;
  expect([outer.parts[0].parts[0] === trace, shared.parts[0] === trace]).toEqual([true, false]);
});

test('a get of a class that injects an async scoped service names that service, whether or not its build has begun', () => {
  const container = new SingletonContainer();
  container.bindScoped('tx').toService(async () => ({}));
  container.bind('repo').to(injecting('tx')).inSingletonScope();
  container.bind('handler').to(injecting('tx'));
  const scope = container.createScope();
  for (const key of ['repo', 'handler'])
    expectFault(
      thrown(() => scope.get(key)),
      'NOT_STARTED',
      'Await scope.getAsync(tx) first',
    );
});

test("a get of an async ordinary service has inversify's error each time", () => {
  const container = new SingletonContainer();
  container
    .bind('client')
    .toDynamicValue(async () => ({}))
    .inSingletonScope();
  for (let round = 0; round < 2; round++)
    expect(() => container.get('client')).toThrow(/asynchronous service/);
});

test("a factory's own RangeError is no CYCLE, and neither is another error that speaks of the call stack", () => {
  for (const error of [new RangeError('out of range'), new Error('see the call stack')]) {
    const container = new SingletonContainer();
    container.bind('service').toDynamicValue(() => {
      throw error;
    });
    expect(thrown(() => container.get('service'))).toBe(error);
  }
});

test("each of a factory's ways to resolve gives one value or a list, at once or as a promise", async () => {
  const container = new SingletonContainer();
  container.bind('now').toConstantValue(1);
  container.bind('later').toDynamicValue(async () => 2);
  container.bind('context').toDynamicValue((context) => ({ context }));
  const { context } = container.get<any>('context');
  const values = [
    context.get('now'),
    context.getAll('now'),
    await context.getAsync('later'),
    await context.getAllAsync('later'),
  ];
  expect(values).toEqual([1, [1], 2, [2]]);
  expect(() => context.getAll('later')).toThrow(/asynchronous service/);
});

test.each(['getAll', 'getAsync', 'getAllAsync'])(
  "a factory's %s of a followScope service follows the scope",
  async (how) => {
    const container = new SingletonContainer();
    container.bindSingleton('db').toService(() => ({ name: 'pool' }), { followScope: true });
    container.bind('repo').toDynamicValue(async (context) => [await context[how]('db')].flat());
    await container.start();
    const [db] = await container.getAsync<any>('repo');
    expect(
      container
        .createScope()
        .override('db', { name: 'tx' })
        .run(() => db.name),
    ).toBe('tx');
  },
);

test('a key that is read by very many paths gives each its own value', async () => {
  const container = new SingletonContainer();
  container.bindSingleton('squares').toData(() => Array.from({ length: 10_010 }, (_, index) => index ** 2));
  await container.start();
  const isRight = (_, index) => readSingleton<any, any>('squares', [index]) === index ** 2;
  expect(container.run(() => [...Array(10_010)].every(isRight))).toBe(true);
});
