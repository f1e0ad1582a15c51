// On Node 20 an AsyncLocalStorage that is on slows every promise of the program.
import { AsyncLocalStorage } from 'node:async_hooks';
import { jest } from '@jest/globals';
import { inject, postConstruct } from 'inversify';
import { tick } from '../support.js';

let library, entered, disabled;

beforeEach(async () => {
  jest.resetModules();
  library = await import('safer-singletons');
  entered = jest.spyOn(AsyncLocalStorage.prototype, 'run');
  disabled = jest.spyOn(AsyncLocalStorage.prototype, 'disable');
});
afterEach(() => void jest.restoreAllMocks());

function giving(value, container = new library.SingletonContainer()) {
  container.bindSingleton('config').toData(async () => value);
  return container;
}

/** Its `derived` reads `config` after an await. */
function deriving(container) {
  const derive = async () => (await tick(), library.readSingleton('config'));
  container.bindSingleton('derived').toData(derive, { inject: ['config'] });
  return container;
}

test.each(['bootstrap', 'start'])('%s, gets and dispose leave it off', async (how) => {
  const container = giving('live');
  container.bindSingleton('list').toData((config) => [config], { inject: ['config'] });
  container
    .bind('policy')
    .toResolvedValue((config) => ({ config }), ['config'])
    .inSingletonScope();
  await (how === 'start' ? container.start() : library.bootstrap(container));
  container.createScope().override('config', 'mock').get('policy');
  await container.dispose();
  expect(entered).not.toHaveBeenCalled();
});

test('it is on for an async factory that may read, and off again afterwards', async () => {
  const container = deriving(giving('live'));
  await container.start();
  expect([container.get('derived'), disabled.mock.calls.length]).toEqual(['live', 1]);
});

test('it stays on until the last of several getAsync calls has ended', async () => {
  const container = giving('live');
  container.bind('late').toDynamicValue(async () => (await tick(), library.readSingleton('config')));
  await container.start();
  const [late] = [container.getAsync('late'), await container.getAsync('config')];
  expect(disabled).not.toHaveBeenCalled();
  expect([await late, disabled.mock.calls.length]).toEqual(['live', 1]);
});

test.each<[string, () => Promise<any>]>([
  ['beside the application', async () => (await library.bootstrap(giving('live')), giving('own'))],
  ['below a parent', async () => giving('own', new library.SingletonContainer().createChild())],
])('a factory that only returns a promise reads its own container, %s', async (_, make) => {
  const container = await make();
  const derive = () => tick().then(() => library.readSingleton('config'));
  container.bindSingleton('derived').toData(derive, { inject: ['config'] });
  await container.start();
  expect(container.get('derived')).toBe('own');
});

test("a timer that a factory or a transient service starts is in its caller's run only for the service", async () => {
  const later = () => tick().then(() => library.readSingleton('config'));
  let fromFactory;
  const container = giving('live');
  container.bindSingleton('poller').toData(() => ((fromFactory = later()), {}));
  container.bind('job').toDynamicValue(() => ({ read: later() }));
  const scope = container.createScope().override('config', 'request');
  await scope.run(() => library.bootstrap(container));
  const { read } = await scope.run(() => container.getAsync('job'));
  expect([await fromFactory, await read]).toEqual(['live', 'request']);
});

describe('what a shared service gets after an await gives a scope its copy', () => {
  const read = async ({ get }) => (await tick(), [get('config')]);
  const inScope = (container) => container.createScope().override('config', 'mock').getAsync('repo');

  test('if the start built it', async () => {
    const container = giving('live');
    container
      .bind('repo')
      .toDynamicValue((context) => read(context))
      .inSingletonScope();
    container.bindSingleton('queue').toService(() => ({}), { inject: ['config', 'repo'] });
    await container.start();
    expect(await inScope(container)).toEqual(['mock']);
  });

  test.each<[string, (syntax) => any]>([
    ['dynamic', (syntax) => syntax.toDynamicValue(read)],
    [
      'resolved',
      (syntax) => syntax.toResolvedValue(async () => (await tick(), [library.readSingleton('config')]), []),
    ],
  ])('if a get that could not wait began it, as a %s value', async (_, bind) => {
    const container = giving('live');
    bind(container.bind('repo')).inSingletonScope();
    await container.start();
    expect(() => container.get('repo')).toThrow('asynchronous');
    expect(await inScope(container)).toEqual(['mock']);
  });
});

test("the workers' entry, loaded late, leaves a run that is under way in its scope", async () => {
  const scope = new library.SingletonContainer().createScope().override('user', 'ann');
  const read = async () => (
    await import('../../src/hosts/fetch/workerd.js'),
    scope.createScope().run(() => {}),
    library.readSingleton('user')
  );
  expect(await scope.run(read)).toBe('ann');
});

test('it is on for a scoped factory that gives a promise, and stays off for a scoped class', async () => {
  const container = new library.SingletonContainer();
  container.bindScoped('plain').to(class {});
  container.bindScoped('late').toData(() => tick().then(() => library.readSingleton('user')));
  const scope = container.createScope().override('user', 'ann');
  scope.get('plain');
  expect(entered).not.toHaveBeenCalled();
  expect(() => scope.get('late')).toThrow('not ready');
  expect(await scope.getAsync('late')).toBe('ann');
});

test('a scoped disposer reads its own scope after a timer, though no run has begun', async () => {
  const container = new library.SingletonContainer();
  let user;
  const dispose = () => tick().then(() => (user = library.readSingleton('user')));
  container.bindScoped('unit').to(class {}, { dispose });
  const scope = container.createScope().override('user', 'ann');
  scope.get('unit');
  await scope.dispose();
  expect([user, disabled.mock.calls.length]).toEqual(['ann', 1]);
});

test('it is on while any of two overlapping builds lasts, and off after the second', async () => {
  const container = new library.SingletonContainer();
  container.bind('quick').toDynamicValue(async () => 'quick');
  container.bind('slow').toDynamicValue(async () => (await tick(), library.readSingleton('user')));
  const scope = container.createScope().override('user', 'ann');
  expect(await Promise.all([scope.getAsync('slow'), scope.getAsync('quick')])).toEqual(['ann', 'quick']);
  expect(disabled).toHaveBeenCalledTimes(1);
});

test("a singleton class reads what it injects after its @postConstruct's await", async () => {
  const container = giving('live');
  class Client {
    declare config;
    async connect() {
      await tick();
      this.config = library.readSingleton('config');
    }
  }
  postConstruct()(Client.prototype, 'connect', Object.getOwnPropertyDescriptor(Client.prototype, 'connect')!);
  inject('config')(Client.prototype, 'injected');
  container.bindSingleton(Client).toSelf();
  await container.start();
  expect(container.get(Client).config).toBe('live');
});

test('a listed method calls its task back outside any scope, in a program with no tests', async () => {
  const container = new library.SingletonContainer();
  container.bindSingleton('queue').toService(() => ({ add: (task) => task() }), { callbacks: ['add'] });
  await container.start();
  expect(container.get('queue').add(() => 'done')).toBe('done');
});
