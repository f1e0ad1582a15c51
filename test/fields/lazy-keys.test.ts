import { jest } from '@jest/globals';
import { LazyServiceIdentifier } from 'inversify';
import { decoratorFor, fromSingleton, SingletonContainer } from 'safer-singletons';
import { application, thrown } from '../support.js';

test('two class keys read each other, follow overrides, and are looked up once', async () => {
  const lookUp = jest.fn(() => Users);
  class Orders {
    total = 5;
    @fromSingleton(new LazyServiceIdentifier(lookUp), 'count') declare readonly users;
    @(decoratorFor(new LazyServiceIdentifier(() => Users))('count')) declare readonly again;
  }
  class Users {
    count = 3;
    @fromSingleton(Orders, 'total') declare readonly orders;
  }
  expect(lookUp).not.toHaveBeenCalled();
  const container = new SingletonContainer();
  container.bindSingleton(Users).toService(() => new Users());
  container.bind(Orders).toSelf().inSingletonScope();
  await application(container);
  container.verify();
  expect([container.get(Orders).users, container.get(Orders).again, container.get(Users).orders]).toEqual([
    3, 3, 5,
  ]);
  expect(container.createScope().override(Users, 'count', 0).get(Orders).users).toBe(0);
  expect(lookUp).toHaveBeenCalledTimes(1);
});

test('a lazy key that is still undefined fails its read and verify, and nothing else', async () => {
  class Orders {
    @fromSingleton<any>(new LazyServiceIdentifier(() => undefined as any)) declare readonly users;
  }
  const container = await application();
  container.bind(Orders).toSelf().inSingletonScope();
  const orders = container.createScope().override('user', 1).get(Orders);
  expect(orders).toBe(container.get(Orders));
  const message = 'Orders.users was read, but its key is undefined. An import cycle is the usual cause';
  expect(thrown(() => orders.users)).toMatchObject({
    code: 'INVALID_FIELD',
    message: expect.stringContaining(message),
  });
  expect(thrown(() => container.verify()).message).toContain(message);
});

test('the decorator for a lazy key needs its parentheses too', () => {
  const uncalled: any = decoratorFor(new LazyServiceIdentifier(() => Object));
  expect(() => uncalled({}, 'x', undefined)).toThrow(
    'The decorator for a lazy key is on a field, but it has no parentheses',
  );
});

test('a lazy key that can be looked up only later counts from then on', async () => {
  const late: any = {};
  class Orders {
    @fromSingleton<any>(new LazyServiceIdentifier(() => late.key)) declare readonly user;
  }
  const container = await application();
  container.bind(Orders).toSelf().inSingletonScope();
  const resolve = () => container.createScope().override('user', 'ann').get(Orders);
  resolve();
  late.key = 'user';
  expect(resolve().user).toBe('ann');
});
