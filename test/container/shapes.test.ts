import { SingletonContainer } from 'safer-singletons';
import { isCollected } from '../support.js';

test('scopes below a long-lived child may override ever new keys, and those keys are let go', async () => {
  const tenant = new SingletonContainer().createChild().override('tenant', 'acme');
  const serve = async (key) => {
    const scope = tenant.createScope().override(key, 1);
    expect(scope.get(key)).toBe(1);
    await scope.dispose();
  };
  // Beyond the first few thousand, a key that nothing binds is remembered only as part of a scope's shape.
  const serveMany = async () => {
    for (let count = 0; count < 2100; count++) await serve(Symbol());
  };
  const early = async () => {
    await serveMany();
    const key = Symbol();
    await serve(key);
    await serveMany();
    return key;
  };
  expect(await isCollected(early)).toBe(true);
  expect(tenant.get('tenant')).toBe('acme');
});
