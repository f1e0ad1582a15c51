import { inject, injectable } from 'inversify';
import { SingletonContainer, singletonKey } from 'safer-singletons';
import { codeOf, Config, holding, read, started } from '../support.js';

describe('keys', () => {
  test('two keys of one name are different keys', async () => {
    const [first, second] = [singletonKey('Same'), singletonKey('Same')];
    const container = new SingletonContainer();
    container.bindSingleton(first).toData(() => 1);
    container.bindSingleton(second).toData(() => 2);
    await container.start();
    expect([container.get(first), container.get(second)]).toEqual([1, 2]);
  });

  test('a key works with @inject', async () => {
    @injectable()
    class Consumer {
      constructor(@inject(Config) readonly config) {}
    }
    const container = await started();
    container.bind(Consumer).toSelf();
    expect(container.get(Consumer).config).toBe(container.get(Config));
  });

  test('an abstract class is a key, and is never constructed', async () => {
    abstract class Clock {
      constructor() {
        throw new Error('constructed');
      }
    }
    const container = new SingletonContainer({ autobind: true });
    container.bindSingleton<any>(Clock).toService(() => ({ now: () => 5 }));
    expect(read(await started(container), Clock).now()).toBe(5);
  });
});

describe('paths', () => {
  const data = () => ({
    limits: { maxSize: 10 },
    editors: [{ name: 'first' }],
    hosts: { 'a.example': 80 },
    nothing: null,
    text: 'abc',
    car: { constructor: 'own' },
  });

  test.each([
    ['limits.maxSize', 10],
    ['editors.0.name', 'first'],
    [['editors', 0, 'name'], 'first'],
    ['editors.length', 1],
    [['hosts', 'a.example'], 80],
    ['hosts.a.example', undefined],
    ['missing.deeper.still', undefined],
    ['nothing', null],
    ['nothing.deeper', undefined],
    ['text.length', 3],
    ['car.constructor', 'own'],
    ['hosts.toString', undefined],
  ])('%j reads %j', async (path, expected) => {
    expect(read(await holding(data()), Config, path)).toBe(expected);
  });

  test.each([[undefined], [[]]])('%j is the whole singleton', async (path) => {
    const container = await holding(data());
    expect(read(container, Config, path)).toBe(container.get(Config));
  });

  test.each([
    [''],
    ['a..b'],
    ['a.'],
    ['__proto__'],
    [['a', '__proto__']],
    ['limits.constructor'],
    [null],
    [[{}]],
  ])('%j is INVALID_PATH, to read and to override', async (path) => {
    const container = await holding(data());
    expect(codeOf(() => read(container, Config, path))).toBe('INVALID_PATH');
    expect(codeOf(() => container.createChild().override(Config, path as any, 1))).toBe('INVALID_PATH');
  });

  test('a method is bound to its object and keeps one identity', async () => {
    const container = await holding({
      user: {
        name: 'first',
        greet() {
          return this.name;
        },
      },
    });
    const greet = read(container, Config, 'user.greet');
    expect(greet()).toBe('first');
    expect(read(container, Config, 'user.greet')).toBe(greet);
  });
});
