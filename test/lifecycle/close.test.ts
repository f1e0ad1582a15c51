import { jest } from '@jest/globals';
import { inject, injectable, preDestroy } from 'inversify';
import { fromSingleton, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { application, codeOf, Config, Context, rejection, started, tick, wired } from '../support.js';

const Other = singletonKey<any>('Other');

test('a service closes through its dispose option, else asyncDispose, else dispose', async () => {
  const log: string[] = [];
  const sync = (name) => ({ [Symbol.dispose]: () => log.push(`${name} sync`) });
  const both = (name) => ({ ...sync(name), [Symbol.asyncDispose]: async () => log.push(`${name} async`) });
  const container = new SingletonContainer();
  const real = both('a');
  container
    .bindSingleton('a')
    .toService(() => real, { dispose: (it) => log.push(`a option ${it === real}`) });
  container.bindSingleton('b').toService(() => both('b'));
  container.bindSingleton('c').toService(() => sync('c'));
  container.bindSingleton('d').toService(() => ({ dispose: () => log.push('d method') }));
  await (await started(container))[Symbol.asyncDispose]();
  await container.dispose();
  expect(log.sort()).toEqual(['a option true', 'b async', 'c sync', 'd method']);
});

test('ordinary services are deactivated first, dependents first, and can still read', async () => {
  const log: string[] = [];
  @injectable()
  class Repo {
    @fromSingleton(Config, 'rights') declare readonly rights;
    @preDestroy() async close() {
      await tick();
      log.push(`repo ${this.rights}`);
    }
  }
  @injectable()
  class Api {
    constructor(@inject(Repo) readonly repo) {}
  }
  const container = wired();
  container.bindSingleton(Other).toService(() => ({}), { dispose: () => log.push('singleton') });
  container.bind(Repo).toSelf().inSingletonScope();
  container.bind(Api).toSelf().inSingletonScope();
  container.onDeactivation(Api, () => void log.push('api'));
  (await started(container)).get(Api);
  await container.dispose();
  expect(log).toEqual(['api', 'repo reader', 'singleton']);
});

test('a service that a factory only passes on is closed once', async () => {
  const close = jest.fn();
  const container = new SingletonContainer();
  container.bindSingleton(Context).toService(() => ({ [Symbol.dispose]: close }));
  container.bindSingleton(Other).toService((context) => context, { inject: [Context] });
  await (await started(container)).dispose();
  expect(close).toHaveBeenCalledTimes(1);
});

test("a child closes its own copies, and no override and nothing of its parent's", async () => {
  const closed: string[] = [];
  @injectable()
  class Repo {
    constructor(@inject(Config) readonly config) {}
    @preDestroy() close() {
      closed.push(`repo ${this.config.rights}`);
    }
  }
  const parent = wired();
  parent.bindSingleton(Other).toService(() => ({}), { dispose: () => closed.push('singleton') });
  parent.bind(Repo).toSelf().inSingletonScope();
  parent
    .bind('shared')
    .toConstantValue(1)
    .onDeactivation(() => void closed.push('shared'));
  (await started(parent)).get(Repo);

  const child = parent.createChild().override(Context, { [Symbol.dispose]: () => closed.push('override') });
  child.get('shared');
  child.override(Config, 'rights', 'writer').get(Repo);
  child.override(Config, 'rights', 'owner').get(Repo);
  await child.dispose();
  expect(closed).toEqual(['repo owner', 'repo writer']);
});

test('every read through a disposed container is DISPOSED, with no fallback to the live value', async () => {
  @injectable()
  class Editor {
    @fromSingleton(Config, 'rights') declare readonly rights;
  }
  const child = (await application()).createChild();
  const grandchild = child.createChild();
  child.bind(Editor).toSelf();
  const editors = [child.get(Editor), grandchild.get(Editor)];
  const lateRead = child.run(() => tick().then(() => readSingleton(Config)));
  expect(editors.map(({ rights }) => rights)).toEqual(['reader', 'reader']);
  await child.dispose();

  for (const use of [
    () => editors[0].rights,
    () => editors[1].rights,
    () => child.get(Config),
    () => grandchild.get(Editor),
    () => child.override(Config, {}),
    () => child.bindSingleton(Other),
    () => child.verify(),
    () => child.toMermaid(),
  ])
    expect(codeOf(use)).toBe('DISPOSED');
  expect((await rejection(lateRead)).code).toBe('DISPOSED');
  expect((await rejection(child.start())).code).toBe('DISPOSED');
});

test('a disposer that reads a service that has closed gets DISPOSED', async () => {
  const container = new SingletonContainer();
  container.bindSingleton(Other).toService(() => ({}), { dispose: () => container.get(Context) });
  container.bindSingleton(Context).toService(() => ({}), { inject: [Other] });
  const { errors } = await rejection((await started(container)).dispose());
  expect(errors.map(({ code }) => code)).toEqual(['DISPOSED']);
});

test('dispose waits for an ordinary service that is still being built, and closes it', async () => {
  const closed = jest.fn();
  const container = new SingletonContainer();
  container
    .bind(Other)
    .toDynamicValue(() => tick().then(() => 'late'))
    .inSingletonScope()
    .onDeactivation(closed);
  void container.getAsync(Other);
  await container.dispose();
  expect(closed.mock.calls).toEqual([['late']]);
});

test('await using disposes a container, which cannot start while it closes', async () => {
  const container = await started();
  const closing = container[Symbol.asyncDispose]();
  expect((await rejection(container.start())).code).toBe('DISPOSED');
  await closing;
  expect(codeOf(() => container.get(Config))).toBe('DISPOSED');
});

test('an ordinary service that a factory only passes on is closed by its binding alone', async () => {
  const pool = { dispose: jest.fn() };
  const container = new SingletonContainer();
  container.bind<any>('pool').toConstantValue(pool).onDeactivation(pool.dispose);
  container.bindSingleton(Other).toService((it) => it, { inject: ['pool'] });
  await (await started(container)).dispose();
  expect(pool.dispose).toHaveBeenCalledTimes(1);
});
