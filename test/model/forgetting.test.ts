// What a long-lived container knows of its scopes must not grow without end.
import { SingletonContainer } from 'safer-singletons';
import { isCollected } from '../support.js';
import { effortOf } from './effort.js';

test('a shape is worked out again once thousands of others have been seen', async () => {
  const container = new SingletonContainer();
  const serve = () => container.createScope().override('user', 'ann').get('user');
  serve();
  const known = await effortOf(serve);

  const scope = container.createScope();
  for (let index = 0; index <= 1000; index++) scope.override('limits', `key ${index}`, index);
  scope.createScope().override('user', 'bob');

  expect((await effortOf(serve)).collections).toBeGreaterThan(known.collections);
  expect(await effortOf(serve)).toEqual(known);
});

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

test('a service is let go when its binding is removed', async () => {
  const container = new SingletonContainer();
  const unbound = () => {
    container
      .bind('cache')
      .toDynamicValue(() => ({}))
      .inSingletonScope();
    const cache = container.get('cache');
    container.unbind('cache');
    return cache;
  };
  expect(await isCollected(unbound)).toBe(true);
  expect(container.isBound('cache')).toBe(false);
});

describe('scopes that have something to close, and are dropped without dispose()', () => {
  const { WeakRef: RealWeakRef } = globalThis;
  let closed, container, lookups, newest;

  beforeEach(() => {
    [closed, lookups] = [[], 0];
    container = new SingletonContainer();
    container
      .bind('page')
      .toResolvedValue((user) => ({ user }), ['user'])
      .inSingletonScope()
      .onDeactivation(({ user }) => void closed.push(user));
  });
  afterEach(() => void (globalThis.WeakRef = RealWeakRef));

  /** Opens a scope, and leaves in `newest` the reference by which the container knows it. */
  function open(user) {
    class Counted extends RealWeakRef<any> {
      deref() {
        lookups++;
        return super.deref();
      }
    }
    globalThis.WeakRef = new Proxy(RealWeakRef, {
      construct: (_, [target]) => (newest = new Counted(target)),
    });
    const scope = container.createScope().override('user', user);
    scope.get('page');
    globalThis.WeakRef = RealWeakRef;
    return scope;
  }
  const openMany = (count) => Array.from({ length: count }, () => open('bob'));

  test('are forgotten once many more have been opened, while those in use are not', async () => {
    const kept = open('ann');
    let entry;
    await isCollected(() => {
      const scope = open('dropped');
      entry = new RealWeakRef(newest);
      return scope;
    });
    openMany(1024);

    expect(await isCollected(() => entry.deref())).toBe(true);
    container.unbind('page');
    expect(closed).toContain('ann');
    expect(closed).not.toContain('dropped');
    await kept.dispose();
  });

  test('do not trouble the closing of the container', async () => {
    expect(await isCollected(() => open('dropped'))).toBe(true);
    await container.dispose();
    expect(closed).toEqual([]);
  });

  test('are searched for at most twice for each scope that is opened', () => {
    const scopes = openMany(5 * 1024);
    expect(lookups).toBeGreaterThan(scopes.length / 2);
    expect(lookups).toBeLessThanOrEqual(2 * scopes.length);
  });
});
