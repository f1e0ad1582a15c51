import { jest } from '@jest/globals';
import { explain, fromSingleton, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { application, codeOf, Config, injecting, read, started, thrown } from '../support.js';

function packaged() {
  const make = jest.fn(() => ({ attempts: 3, delays: [1, 2] }));
  const Retries = singletonKey<any>('Retries', { default: make });
  class Client {
    @fromSingleton(Retries, 'attempts') declare readonly attempts;
  }
  return { make, Retries, Client };
}

test('a default serves fields, get, injection and verify, and is made once', async () => {
  const { make, Retries, Client } = packaged();
  const container = new SingletonContainer();
  container.bind('service').to(injecting(Retries));
  container.bindSingleton('doubled').toData(({ attempts }) => attempts * 2, { inject: [Retries] });
  container.verify(Client);
  expect(make).not.toHaveBeenCalled();

  await application(container);
  expect([new Client().attempts, container.get('doubled')]).toEqual([3, 6]);
  expect(container.get<any>('service').parts[0]).toBe(container.get(Retries));
  expect(new SingletonContainer().get(Retries)).toBe(container.get(Retries));
  expect(explain(new Client(), 'attempts').source).toBe('singleton');
  expect(make).toHaveBeenCalledTimes(1);
  expect(() => container.get(Retries).delays.push(3)).toThrow();
});

test('an override of one part lies over the default, and rebuilds what reads that part alone', () => {
  const { Retries, Client } = packaged();
  const container = new SingletonContainer();
  container.bind(Client).toSelf().inSingletonScope();
  const scope = container.createScope().override(Retries, 'attempts', 0);
  expect([scope.get(Retries), scope.get(Client).attempts]).toEqual([{ attempts: 0, delays: [1, 2] }, 0]);
  expect(container.createScope().override(Retries, 'delays', []).get(Client)).toBe(container.get(Client));
  expect(container.toMermaid()).toContain('Retries (default)');
});

test('any binding wins, and unbinding it brings the default back', () => {
  const { Retries } = packaged();
  const container = new SingletonContainer();
  const own = { attempts: 9 };
  expect(read(container, Retries, 'attempts')).toBe(3);
  container.bind(Retries).toConstantValue(own);
  expect(read(container, Retries, 'attempts')).toBe(9);
  expect(container.get(Retries)).toBe(own);
  container.unbind(Retries);
  expect(read(container, Retries, 'attempts')).toBe(3);
});

test('a default stands in for no missing container, unfinished start or disposed container', async () => {
  const { Retries, Client } = packaged();
  expect(codeOf(() => new Client().attempts)).toBe('NO_CONTAINER');
  const container = new SingletonContainer();
  container.bindSingleton(Retries).toData(() => ({ attempts: 5 }));
  expect(codeOf(() => read(container, Retries))).toBe('NOT_STARTED');
  expect(read(await started(container), Retries, 'attempts')).toBe(5);
  await container.dispose();
  expect(codeOf(() => read(container, Retries))).toBe('DISPOSED');
});

test("a default cannot take in its first reader's values", async () => {
  const Derived = singletonKey<any>('Derived', { default: () => readSingleton(Config) });
  const container = await application();
  const error = thrown(() => read(container, Derived));
  expect([error.code, error.cause.code]).toEqual(['LOAD_FAILED', 'NOT_BOUND']);
  expect(error.message).toBe(
    'readSingleton() reads Derived, but the default of Derived failed. Give singletonKey() a function that returns the data and reads no singleton: { default: () => value }.',
  );
});

test.each([
  ['a promise', async () => ({}), 'NOT_DATA'],
  ['no function', { attempts: 3 }, 'LOAD_FAILED'],
])('a default that is %s is refused', (_, make, code) => {
  const Key = singletonKey<any>('Key', { default: make as any });
  expect(codeOf(() => new SingletonContainer().get(Key))).toBe(code);
});
