import { jest } from '@jest/globals';
import { bootstrap, fromSingleton, readSingleton, SingletonContainer } from 'safer-singletons';
import { application, codeOf, gate, injecting, rejection, thrown, tick } from '../support.js';

test('factories that need nothing start in the order of their bindings', async () => {
  const log: string[] = [];
  const container = new SingletonContainer();
  container.bindSingleton('api').toData(() => log.push('api'), { inject: ['last'] });
  for (const key of ['first', 'last']) container.bindSingleton(key).toData(() => log.push(key));
  await container.start();
  expect(log).toEqual(['first', 'last', 'api']);
});

test('a cycle is named without the singleton that only leads into it', async () => {
  const container = new SingletonContainer();
  for (const [key, ...inject] of [
    ['a', 'b'],
    ['b', 'c', 'a'],
    ['c', 'b'],
  ])
    container.bindSingleton(key).toData(() => ({}), { inject });
  expect((await rejection(container.start())).message).toMatch(
    /each other: (b -> c -> b|c -> b -> c|a -> b -> a|b -> a -> b)\./,
  );
});

test("an injected service that cannot be planned has inversify's error as the cause", async () => {
  const container = new SingletonContainer();
  container.bind('repo').to(injecting('absent'));
  container.bindSingleton('api').toData(() => ({}), { inject: ['repo'] });
  expect((await rejection(container.start())).cause.message).toContain('"absent"');
});

test('the fields of an injected service do not order the start', async () => {
  class Helper {
    @fromSingleton<any>('api') declare readonly api;
  }
  const container = new SingletonContainer();
  container.bind(Helper).toSelf();
  container.bindSingleton('api').toService((helper) => ({ self: () => helper.api }), { inject: [Helper] });
  await container.start();
  expect(container.get<any>('api').self()).toBe(container.get('api'));
});

test("a factory's own SingletonError is repeated in the message", async () => {
  const container = new SingletonContainer();
  container.bindSingleton('api').toData(() => readSingleton('absent'));
  expect((await rejection(container.start())).message).toContain(
    'its factory failed. readSingleton() reads absent, but',
  );
});

test('outside a factory, a singleton that has loaded is NOT_STARTED until the whole start is over', async () => {
  const { opened, open } = gate();
  const container = new SingletonContainer();
  container.bindSingleton('quick').toData(() => 1);
  container.bindSingleton('slow').toData(() => opened);
  const start = container.start();
  await tick();
  expect(codeOf(() => container.get('quick'))).toBe('NOT_STARTED');
  open(2);
  await start;
  expect(container.get('quick')).toBe(1);
});

test('a failed start keeps the ordinary services that were not built for it, and suppresses nothing', async () => {
  const container = new SingletonContainer();
  container
    .bind('clock')
    .toDynamicValue(() => ({}))
    .inSingletonScope();
  container.bindSingleton('bad').toData(() => Promise.reject(new Error('bad')));
  const clock = container.get('clock');
  expect(await rejection(container.start())).not.toHaveProperty('suppressed');
  expect(container.get('clock')).toBe(clock);
});

test('what arrives after a failed start is closed if it is a service, and dropped if it is data', async () => {
  const { opened, open } = gate();
  const dispose = jest.fn();
  const container = new SingletonContainer();
  container.bindSingleton('data').toData(() => opened);
  container.bindSingleton('service').toService(() => opened.then(() => ({ dispose })));
  container.bindSingleton('bad').toData(() => Promise.reject(new Error('bad')));
  await rejection(container.start());
  open({});
  await tick();
  expect(dispose).toHaveBeenCalledTimes(1);
});

test('a failed start leaves nothing to hold the process up', async () => {
  const ports = () => process.getActiveResourcesInfo().filter((name) => name === 'MessagePort').length;
  const container = new SingletonContainer();
  container.bindSingleton('bad').toData(() => Promise.reject(new Error('bad')));
  const before = ports();
  await rejection(container.start());
  await tick();
  await tick();
  expect(ports()).toBeLessThanOrEqual(before);
});

test('the next application waits for the closing of one that was disposed while it started', async () => {
  const log: string[] = [];
  const first = new SingletonContainer();
  first
    .bind('port')
    .toConstantValue({})
    .onDeactivation(() => tick().then(() => void log.push('closed')));
  first.get('port');
  first.bindSingleton('slow').toData(tick);
  const interrupted = rejection(bootstrap(first));
  void first.dispose();
  await interrupted;
  await application();
  expect(log).toEqual(['closed']);
});

test('a disposed container cannot be bootstrapped, and leaves the place free', async () => {
  const container = new SingletonContainer();
  await container.dispose();
  expect((await rejection(bootstrap(container))).code).toBe('DISPOSED');
  expect(thrown(() => container.toMermaid()).message).toMatch(/^toMermaid\(\) was called, but/);
  await application();
});

test('a scope with nothing to close is disposed at once, and may be disposed again', async () => {
  const container = new SingletonContainer();
  container.bind('copy').to(injecting('user')).inSingletonScope();
  for (const scope of [container.createScope(), container.createChild()]) {
    scope.override('user', 'ann').get('copy');
    void scope.dispose();
    expect(codeOf(() => scope.get('user'))).toBe('DISPOSED');
    await scope.dispose({ signal: AbortSignal.abort() });
  }
});

test('a service that is still being built, and fails, is waited for and not closed', async () => {
  const closed = jest.fn<any>();
  const container = new SingletonContainer();
  container
    .bind('failing')
    .toDynamicValue(() => tick().then(() => Promise.reject(new Error('no'))))
    .inSingletonScope()
    .onDeactivation(closed);
  container
    .bind('broken')
    .toResolvedValue(() => JSON.parse('{'), ['user'])
    .inSingletonScope()
    .onDeactivation(closed);
  const scope = container.createScope().override('user', 'ann');
  thrown(() => scope.get('broken'));
  const failure = rejection(container.getAsync('failing'));
  await scope.dispose();
  await container.dispose();
  expect([(await failure).message, closed.mock.calls]).toEqual(['no', []]);
});
