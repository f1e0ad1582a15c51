// What a failed start closes, keeps and says.
import { SingletonContainer } from 'safer-singletons';
import { gate, injecting, rejection, tick, warningsOf } from '../support.js';
import { expectFault, failing, isPending, never, nothing, outcomeOf, reading } from '../wiring.js';

test.each([
  ['an error', new Error('the password is hunter2')],
  ['a text', 'the password is hunter2'],
])("the message of %s of a factory's own is not repeated", async (_, cause) => {
  const container = new SingletonContainer();
  failing(container, [], { error: cause });
  const error = await rejection(container.start());
  expectFault(error, 'LOAD_FAILED', "Mend this error's cause");
  expect(error.message).not.toContain('hunter2');
});

test("a refusal that comes from an injected service is repeated under the singleton's name", async () => {
  const container = new SingletonContainer();
  container
    .bind('loop')
    .toDynamicValue((context) => context.get('loop'))
    .inSingletonScope();
  failing(container, ['loop']);
  expectFault(await rejection(container.start()), 'LOAD_FAILED', 'server was being loaded', 'loop -> loop');
});

test('a failed start waits for a slow disposer', async () => {
  const mayClose = gate();
  const container = new SingletonContainer();
  container.bindSingleton('pool').toService(Object, { dispose: () => mayClose.opened });
  failing(container, ['pool']);
  const failed = rejection(container.start());
  expect(await isPending(failed)).toBe(true);
  mayClose.open();
  expect(await failed).not.toHaveProperty('suppressed');
});

test('no onStart runs after the signal has aborted the start', async () => {
  const [controller, started] = [new AbortController(), [] as string[]];
  const container = new SingletonContainer();
  for (const name of ['first', 'second']) {
    const onStart = async () => (started.push(name), controller.abort(), await tick());
    container.bindSingleton(name).toService(Object, { onStart });
  }
  await rejection(container.start({ signal: controller.signal }));
  await tick();
  expect(started).toEqual(['first']);
});

test.each([
  ['that is ready', (value) => value],
  ['that is still on its way', (value) => tick().then(() => value)],
])('a service %s, which a disposer of a failed start has built from it, is closed too', async (_, give) => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container
    .bind('socket')
    .toDynamicValue(Object)
    .inSingletonScope()
    .onDeactivation(() => void closed.push('socket'));
  container
    .bind('audit')
    .toResolvedValue(() => give({}), ['socket'])
    .inSingletonScope()
    .onDeactivation(() => void closed.push('audit'));
  container
    .bindSingleton('pool')
    .toService(Object, { inject: ['socket'], dispose: () => void container.getAsync('audit') });
  failing(container, ['pool']);
  await rejection(container.start());
  await tick();
  await tick();
  expect(closed.sort()).toEqual(['audit', 'socket']);
});

test('a failed start keeps a service that only names one of its singletons in a field', async () => {
  const container = new SingletonContainer();
  container.bindSingleton('pool').toService(Object);
  container.bind('reader').to(reading('pool')).inSingletonScope().onDeactivation(nothing);
  failing(container, ['pool']);
  const reader = container.get('reader');
  await rejection(container.start());
  expect(container.get('reader')).toBe(reader);
});

test('a disposer that fails after an aborted dispose has stopped waiting gives a warning', async () => {
  const mayFail = gate();
  const container = new SingletonContainer();
  container
    .bindSingleton('pool')
    .toService(Object, { dispose: () => mayFail.opened.then(() => Promise.reject('reset')) });
  await container.start();
  const error = await rejection(container.dispose({ signal: AbortSignal.abort() }));
  expect(error.message).toContain('but the signal aborted before pool had closed. The rest');
  expect(await warningsOf(() => (mayFail.open(), tick()))).toEqual([
    expect.stringContaining('pool failed to close, after its scope had stopped waiting for it: reset'),
  ]);
});

test('an aborted dispose names both what hangs and what has failed, and keeps the first reason', async () => {
  const container = new SingletonContainer();
  container.bindSingleton('stuck').toService(Object, { dispose: never });
  container.bindSingleton('broken').toService(Object, { dispose: () => JSON.parse('{') });
  await container.start();
  const [first] = await Promise.all(
    ['first', 'second'].map((reason) => rejection(container.dispose({ signal: AbortSignal.abort(reason) }))),
  );
  expect(first.message).toContain('before stuck had closed, and 1 of its services failed to close.');
  expect([first.cause, first.errors[1].cause]).toEqual(['first', 'first']);
});

describe('CAPTIVE names the chain', () => {
  test('of injections, and not a shorter way along a field', async () => {
    const container = new SingletonContainer();
    container.bindScoped('session').toInput();
    container.bind('reader').to(reading('session'));
    container.bind('inner').to(injecting('session'));
    container.bind('outer').to(injecting('reader', 'inner'));
    container.bindSingleton('cache').to(injecting('reader', 'outer'));
    expectFault(await rejection(container.start()), 'CAPTIVE', 'cache -> outer -> inner -> session');
  });

  test('from the singleton that is at fault, not through another', async () => {
    const container = new SingletonContainer();
    container.bindScoped('session').toInput();
    container.bindSingleton('top').to(injecting('cache', 'outer'));
    container.bindSingleton('cache').to(injecting('session'));
    container.bind('outer').to(injecting('inner'));
    container.bind('inner').to(injecting('session'));
    expectFault(await rejection(container.start()), 'CAPTIVE', 'top -> outer -> inner -> session');
  });
});

test("a job's followScope service closes after an older service that uses it through a shared one", async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container
    .bindScoped('tx')
    .toService(() => ({ query() {} }), { followScope: true, dispose: () => closed.push('tx') });
  container.bindSingleton('repo').toService((tx: any) => ({ save: () => tx.query() }), { inject: ['tx'] });
  container.bindScoped('unit').toService(Object, { inject: ['repo'], dispose: () => closed.push('unit') });
  await container.start();
  await container.withScope(nothing, (scope) => (scope.get('unit'), scope.get<any>('repo').save()));
  expect(closed).toEqual(['unit', 'tx']);
});

test('in a scope, scoped services close before a newer singleton that it has loaded', async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container.bindSingleton('pool').toService(Object, { dispose: () => closed.push('pool') });
  container.bindScoped('unit').toService(Object, { dispose: () => closed.push('unit') });
  const scope = container.createScope();
  scope.get('unit');
  await (await scope.loadSingletons()).dispose();
  expect(closed).toEqual(['unit', 'pool']);
});

test("an open job's service closes before a singleton that its field reads", async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container.bindSingleton('pool').toService(Object, { dispose: () => closed.push('pool') });
  container.bindScoped('unit').to(reading('pool'), { dispose: () => closed.push('unit') });
  await container.start();
  void outcomeOf(() => container.withScope(nothing, (scope) => (scope.get('unit'), never())));
  await container.dispose();
  expect(closed).toEqual(['unit', 'pool']);
});
