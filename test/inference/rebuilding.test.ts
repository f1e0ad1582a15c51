// When a child builds its copy of a service again, and when it goes back to its parent's.
import { jest } from '@jest/globals';
import { SingletonContainer } from 'safer-singletons';
import { injecting, thrown, tick } from '../support.js';
import { reading } from '../wiring.js';

const shared = (container, key, type) => container.bind(key).to(type).inSingletonScope();

describe('a child that wraps a service in what the service indirectly injects', () => {
  function wrapping() {
    const container = new SingletonContainer();
    container.bind('transport').toConstantValue('http');
    shared(container, 'client', injecting('transport'));
    shared(container, 'api', injecting('client'));
    const child = container.createChild();
    const wrap = jest.fn((context) => context.get('api'));
    child.bind('transport').toDynamicValue(wrap);
    return { container, child, wrap };
  }

  test("tries its own copy only once, and then keeps to the parent's", () => {
    const { container, child, wrap } = wrapping();
    expect([child.get('api'), child.get('api')]).toEqual([container.get('api'), container.get('api')]);
    expect(wrap).toHaveBeenCalledTimes(1);
  });

  test('gets a copy once the wrapper is gone', () => {
    const { child } = wrapping();
    child.get('api');
    child.rebind('transport').toConstantValue('mock');
    expect(child.get<any>('api').parts[0].parts).toEqual(['mock']);
  });
});

test("a child shares its parent's service again once it has unbound what made it copy", () => {
  const container = new SingletonContainer();
  container.bind('user').toConstantValue('guest');
  shared(container, 'page', injecting('user'));
  const child = container.createChild();
  child.bind('user').toConstantValue('ann');
  expect(child.get<any>('page').parts).toEqual(['ann']);
  child.unbind('user');
  expect(child.get('page')).toBe(container.get('page'));
});

test("a child whose copy failed shares its parent's service once a rebinding there has removed the need", () => {
  const container = new SingletonContainer();
  const refuse = () => {
    throw new Error('No such user');
  };
  container.bind('header').toResolvedValue(refuse, ['user']);
  shared(container, 'page', injecting('header'));
  const child = container.createChild();
  child.bind('user').toConstantValue('ann');
  expect(thrown(() => child.get('page')).message).toBe('No such user');
  container.rebind('header').toConstantValue('plain');
  expect(child.get('page')).toBe(container.get('page'));
});

test("a child's own service gets the child's value through a parent's service that reveals its need late", () => {
  const container = new SingletonContainer();
  container.bind('user').toConstantValue('guest');
  container
    .bind('greeting')
    .toDynamicValue((context) => `Hello, ${context.get('user')}`)
    .inSingletonScope();
  const child = container.createChild().override('user', 'ann');
  shared(child, 'page', injecting('greeting'));
  expect(child.get<any>('page').parts).toEqual(['Hello, ann']);
});

test("a child's activation handler reaches a service that reads one path of the key", () => {
  const container = new SingletonContainer();
  container.bind('theme').toConstantValue({ colour: 'red' });
  shared(container, 'page', reading('theme', 'colour'));
  const child = container.createChild();
  child.onActivation('theme', () => ({ colour: 'blue' }));
  expect([container.get<any>('page').value, child.get<any>('page').value]).toEqual(['red', 'blue']);
});

describe('a getter that looks at an overridden path', () => {
  class User {
    name = 'guest';
    get greeting() {
      return `Hello, ${this.name}`;
    }
  }
  const computed = () => new User();
  const plain = () => ({ name: 'guest', greeting: 'Hello' });
  const greetingBelow = (scope) => scope.createScope().override('user', 'name', 'ann').get('page').value;

  test('is followed in a value that a binding builds', () => {
    const container = new SingletonContainer();
    const user = () => ({
      name: 'guest',
      get greeting() {
        return `Hello, ${this.name}`;
      },
    });
    container.bind('user').toDynamicValue(user).inSingletonScope();
    shared(container, 'page', reading('user', 'greeting'));
    expect(greetingBelow(container)).toBe('Hello, ann');
  });

  test('is followed in an override, although the same override in an earlier scope had no getter', () => {
    const container = new SingletonContainer();
    container.bindSingleton('user').toData(plain);
    shared(container, 'page', reading('user', 'greeting'));
    const greetings = [plain, computed].map((user) =>
      greetingBelow(container.createScope().override('user', user())),
    );
    expect(greetings).toEqual(['Hello', 'Hello, ann']);
  });

  test('is followed in a loaded singleton, although the one that an earlier scope loaded had no getter', async () => {
    const users = [plain(), computed()];
    const container = new SingletonContainer();
    container.bindSingleton('user').toData(() => users.shift());
    shared(container, 'page', reading('user', 'greeting'));
    const scopes = [
      await container.createScope().loadSingletons(),
      await container.createScope().loadSingletons(),
    ];
    expect(scopes.map(greetingBelow)).toEqual(['Hello', 'Hello, ann']);
  });
});

describe('after a restore', () => {
  test('a service whose value is undefined is built again, as any other is', () => {
    const create = jest.fn();
    const container = new SingletonContainer();
    container.bind('effect').toDynamicValue(create).inSingletonScope();
    container.snapshot();
    container.get('effect');
    container.restore();
    container.get('effect');
    container.get('effect');
    expect(create).toHaveBeenCalledTimes(2);
  });

  test('a service that was on its way at the snapshot is still known to have a field', async () => {
    const Page = reading('user');
    const container = new SingletonContainer();
    container.bind('user').toConstantValue('guest');
    container
      .bind('site')
      .toDynamicValue(async (context) => (await tick(), { page: context.get('page') }))
      .inSingletonScope();
    container.bind('page').toDynamicValue(() => new Page());
    const site = container.getAsync('site');
    container.snapshot();
    await site;
    container.restore();

    expect(await container.getAsync('site')).toBe(await site);
    expect((await container.createScope().override('user', 'ann').getAsync<any>('site')).page.value).toBe(
      'ann',
    );
  });
});
