// A program in production never loads the testing entry, which support.ts does. So this file imports neither.
import { jest } from '@jest/globals';
import { SingletonContainer, withOverrides } from 'safer-singletons';

test('a job, a transaction and a forwarding object work without the testing entry', async () => {
  const container = new SingletonContainer();
  container.bindSingleton('db').toService(() => ({ query: () => 'pool' }), { followScope: true });
  container.bind('row').toResolvedValue((db) => db.query(), ['db']);
  await container.start();

  const inTransaction = () =>
    withOverrides(
      (scope) => scope.override('db', { query: () => 'tx' }),
      () => container.get('row'),
    );
  expect(container.get('row')).toBe('pool');
  expect(await container.withScope(() => {}, inTransaction)).toBe('tx');
});

test('an aborted dispose ends although the timers were fake before the library was loaded', async () => {
  jest.resetModules();
  jest.useFakeTimers();
  try {
    const container = new (await import('safer-singletons')).SingletonContainer();
    container.bindSingleton('pool').toService(() => ({}), { dispose: () => new Promise(() => {}) });
    await container.start();
    await expect(container.dispose({ signal: AbortSignal.abort() })).rejects.toThrow(
      'before pool had closed',
    );
  } finally {
    jest.useRealTimers();
  }
});
