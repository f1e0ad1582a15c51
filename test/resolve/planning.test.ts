// What depends on what is worked out once. A binding's constraint is asked whenever anything is planned or walked.
import { jest } from '@jest/globals';
import { preDestroy } from 'inversify';
import { fromSingleton, readSingleton, SingletonContainer } from 'safer-singletons';
import { injecting } from '../support.js';

async function watchedApplication() {
  const asked = jest.fn(() => true);
  const container = new SingletonContainer();
  container.bindSingleton('session').toData(() => ({ user: 'guest' }));
  container.bind('tenant').toConstantValue('main');
  container.bind('mode').toConstantValue({ level: 1 }).when(asked);
  const bind = (key, type) => container.bind(key).to(type);
  bind('pool', injecting('tenant')).inSingletonScope().when(asked);
  bind('cache', injecting('mode')).inSingletonScope().when(asked);
  bind('repo', injecting('pool', 'cache')).inSingletonScope().when(asked);
  class Transaction extends injecting() {
    @fromSingleton<any, any>('session', 'user') declare readonly user;
    @preDestroy() close() {}
  }
  bind('transaction', Transaction).inSingletonScope();
  bind('view', injecting('repo', 'session')).when(asked);
  bind('controller', injecting('view', 'repo')).when(asked);
  container.bind('lazy').toDynamicValue(({ get }) => get('view'));
  await container.start();
  return { container, asked };
}

const requests: [string, (scope) => unknown][] = [
  ['gets a controller', (scope) => scope.get('controller')],
  ['gets a shared service', (scope) => scope.get('repo')],
  ['gets by a name and a tag', (scope) => scope.get('view', { name: 'any', tag: { key: 'a', value: 1 } })],
  ['gets through a context', (scope) => scope.get('lazy')],
  ['builds a copy', (scope) => scope.get('transaction')],
  ['reads a constant', (scope) => scope.run(() => readSingleton<any, any>('mode', 'level'))],
];

describe.each<[string, (container) => any]>([
  ['a scope', (container) => () => container.createScope()],
  ['a child', (container) => () => container.createChild()],
  [
    "a scope below a tenant's",
    (container) => {
      const tenant = container.createScope().override('tenant', 'acme');
      return () => tenant.createScope();
    },
  ],
])('once warm, %s plans nothing', (_, scopesOf) => {
  test.each(requests)('when it %s', async (_, request) => {
    const { container, asked } = await watchedApplication();
    const newScope = scopesOf(container);
    const serve = () => request(newScope().override('session', { user: 'ann' }));
    [1, 2, 3].forEach(serve);
    asked.mockClear();
    const metadata = jest.spyOn(Reflect as any, 'getOwnMetadata');
    serve();
    const reads = metadata.mock.calls.length;
    metadata.mockRestore();
    expect([asked.mock.calls.length, reads]).toEqual([0, 0]);
  });
});

test("a child that binds a key of its own does not walk its parent's services again", async () => {
  const { container, asked } = await watchedApplication();
  const serve = () => {
    const child = container.createChild();
    child.bind('request').toConstantValue(1);
    asked.mockClear();
    return child.get('repo');
  };
  [1, 2].forEach(serve);
  expect(serve()).toBe(container.get('repo'));
  // Once for the child's check of the key itself, and once for the parent's.
  expect(asked.mock.calls.length).toBeLessThanOrEqual(2);
});

test("a child's own binding is planned once, however often it is injected", async () => {
  const { container, asked } = await watchedApplication();
  container.get('controller');
  const child = container.createChild();
  child.rebind('view').to(injecting('mode')).when(asked);
  child.get('controller');
  asked.mockClear();
  child.get('controller');
  child.get('controller');
  expect(asked).not.toHaveBeenCalled();
});

test('gets that differ in a tag, or in having one, have plans of their own', () => {
  const container = new SingletonContainer();
  container.bind('port').toConstantValue('none').whenDefault();
  container.bind('port').toConstantValue('a1').whenTagged('a', 1);
  container.bind('port').toConstantValue('a2').whenTagged('a', 2);
  container.bind('port').toConstantValue('b1').whenTagged('b', 1);
  const tags = [undefined, { key: 'a', value: 1 }, { key: 'a', value: 2 }, { key: 'b', value: 1 }];
  expect([...tags, ...tags].map((tag) => container.get('port', { tag })).join()).toBe(
    'none,a1,a2,b1,none,a1,a2,b1',
  );
});

test('a service that many others share is checked and walked once, not once for each way to it', () => {
  const asked = jest.fn(() => true);
  const container = new SingletonContainer();
  container.bind('layer0').toConstantValue(0);
  for (let layer = 1; layer <= 12; layer++)
    container
      .bind(`layer${layer}`)
      .to(injecting(`layer${layer - 1}`, `layer${layer - 1}`))
      .inSingletonScope()
      .when(asked);
  container.createScope().override('user', 1).get('layer12');
  expect(asked.mock.calls.length).toBeLessThan(1000);
});
