import { readSingleton } from 'safer-singletons';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { createTestContainer } from 'safer-singletons/testing';
import { Config, thrown, warningsOf, wired } from '../../support.js';
import { app, serve } from './support.js';

test("a request sees the test container's overrides, unless that belongs to another container", async () => {
  const { ask } = await serve((request, response) =>
    response.end(`${scopeOf(request).get(Config).limits.maxSize}`),
  );
  const unrelated = createTestContainer(wired()).override(Config, 'limits.maxSize', 1);
  expect(await ask('/')).toBe('10');
  await unrelated.dispose();
  createTestContainer().override(Config, 'limits.maxSize', 2);
  expect(await ask('/')).toBe('2');
});

test('in a server, a read of an unbound key first asks whether it has lost its request', async () => {
  scopePerRequest(await app());
  expect(thrown(() => readSingleton('Session')).message).toContain(
    'If each request sets Session, leave it unbound: this code runs before scopePerRequest(), or has lost its request. If not: Call',
  );
});

test('options in the place of the set-up are refused, and a misspelt one warns', async () => {
  expect(() => scopePerRequest(wired(), { onError() {} } as any)).toThrow('Its options come third.');
  expect(await warningsOf(() => scopePerRequest(wired(), undefined, { onErorr() {} } as any))).toEqual([
    'SingletonWarning: scopePerRequest has no option "onErorr". Its options are onError, graceMs.',
  ]);
  expect(await warningsOf(() => scopePerRequest(wired(), undefined, { onError() {} }))).toEqual([]);
});

test.each([-1, NaN, 2 ** 31, '100', null])('a graceMs of %p is refused', (graceMs: any) => {
  expect(() => scopePerRequest(wired(), undefined, { graceMs })).toThrow('must be a number of milliseconds');
});
