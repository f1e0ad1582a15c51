import { jest } from '@jest/globals';
import { ContainerModule, inject, injectable } from 'inversify';
import { bootstrap, fromSingleton, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import {
  application,
  codeOf,
  Config,
  Context,
  gate,
  read,
  rejection,
  started,
  tick,
  wired,
} from '../support.js';

const [A, B, C] = ['A', 'B', 'C'].map((name) => singletonKey<any>(name));

describe('start', () => {
  test('runs each factory once, and nothing else runs it', async () => {
    const load = jest.fn(() => 1);
    const container = new SingletonContainer();
    container.bindSingleton(A).toData(load);
    expect(codeOf(() => container.get(A))).toBe('NOT_STARTED');
    expect((await rejection(container.getAsync(A))).code).toBe('NOT_STARTED');
    expect(codeOf(() => read(container.createChild(), A))).toBe('NOT_STARTED');
    expect(load).not.toHaveBeenCalled();

    await Promise.all([container.start(), container.start()]);
    await container.start();
    await container.createChild().start();
    expect([container.get(A), load.mock.calls.length]).toEqual([1, 1]);
  });

  test('runs independent factories concurrently, and passes injected values in order', async () => {
    const [first, second] = [gate(), gate()];
    const container = new SingletonContainer();
    container.bindSingleton(C).toData((b, a) => b + a, { inject: [B, A] });
    container.bindSingleton(A).toData(() => (second.open('b'), first.opened));
    container.bindSingleton(B).toData(() => (first.open('a'), second.opened));
    expect((await started(container)).get(C)).toBe('ba');
  });

  test('waits for a singleton behind an injected ordinary service', async () => {
    @injectable()
    class Repo {
      constructor(@inject(A) readonly a) {}
    }
    const container = new SingletonContainer();
    container.bindSingleton(B).toData((repo) => repo.a, { inject: [Repo] });
    container.bindSingleton(A).toData(() => tick().then(() => 'late'));
    container.bind(Repo).toSelf();
    expect((await started(container)).get(B)).toBe('late');
  });

  test('lets a factory read what it injects, after an await too, and nothing else', async () => {
    class Client {
      @fromSingleton(A) declare readonly a;
      copy = this.a;
    }
    const container = new SingletonContainer();
    container.bindSingleton(A).toData(() => 'a');
    container.bindSingleton(B).toService(async () => (await tick(), new Client()), { inject: [A] });
    container
      .bindSingleton(C)
      .toData(async () => (await tick(), codeOf(() => readSingleton(B))), { inject: [A] });
    await container.start();
    expect([container.get(B).copy, container.get(B).a, container.get(C)]).toEqual(['a', 'a', 'NOT_STARTED']);
  });

  test.each([
    ['CYCLE', [A]],
    ['NOT_BOUND', [Config]],
  ])('finds a %s before any factory runs', async (code, inject) => {
    const load = jest.fn();
    const container = new SingletonContainer();
    container.bindSingleton(C).toData(load);
    container.bindSingleton(A).toData(load, { inject: [B] });
    container.bindSingleton(B).toData(load, { inject });
    expect((await rejection(container.start())).code).toBe(code);
    expect(load).not.toHaveBeenCalled();
  });

  test('runs no factory under a signal that has aborted', async () => {
    const load = jest.fn();
    const container = new SingletonContainer();
    container.bindSingleton(A).toData(load);
    const error = await rejection(container.start({ signal: AbortSignal.abort('why') }));
    expect([error.code, error.cause, load.mock.calls.length]).toEqual(['LOAD_FAILED', 'why', 0]);
  });

  test('ignores an abort that comes after success', async () => {
    const controller = new AbortController();
    const container = wired();
    await container.start({ signal: controller.signal });
    controller.abort();
    await tick();
    expect(container.get(Config).rights).toBe('reader');
  });

  test('after a failure, rebuilds the ordinary services that held a closed singleton', async () => {
    @injectable()
    class Repo {
      constructor(@inject(A) readonly a) {}
    }
    let tries = 0;
    const deactivated = jest.fn();
    const container = new SingletonContainer();
    container.bindSingleton(A).toService(() => ({ attempt: ++tries }));
    container.bind(Repo).toSelf().inSingletonScope().onDeactivation(deactivated);
    container.bind(C).toConstantValue('early').onDeactivation(deactivated);
    container
      .bindSingleton(B)
      .toData(() => (tries > 1 ? 1 : Promise.reject(new Error())), { inject: [Repo] });
    container.get(C);
    await rejection(container.start());
    await container.start();
    expect([container.get(Repo).a.attempt, deactivated.mock.calls.length]).toEqual([2, 1]);
  });

  test("gives a child's own singleton the child's overrides", async () => {
    const child = (await started()).createChild().override(Config, 'rights', 'owner');
    child.bindSingleton(A).toData((config) => config.rights, { inject: [Config] });
    child.bindSingleton(B).toData(async () => (await tick(), readSingleton(Config, 'rights')));
    await child.start();
    expect([child.get(A), child.get(B)]).toEqual(['owner', 'owner']);
  });

  test("keeps the caller's scope out of a factory", async () => {
    const parent = await started();
    const container = parent.createChild();
    container.bindSingleton(A).toData(async () => (await tick(), readSingleton(Config, 'rights')));
    await container
      .createChild()
      .override(Config, 'rights', 'owner')
      .run(() => container.start());
    expect(container.get(A)).toBe('reader');
  });
});

describe('bootstrap', () => {
  test('holds its place while starting and live, until dispose', async () => {
    const first = wired();
    const starting = bootstrap(first);
    expect((await rejection(bootstrap(wired()))).code).toBe('ALREADY_BOOTSTRAPPED');
    expect(await starting).toBe(first);
    expect((await rejection(bootstrap(first))).code).toBe('ALREADY_BOOTSTRAPPED');
    expect(readSingleton(Config, 'rights')).toBe('reader');
    await first.dispose();
    expect(codeOf(() => readSingleton(Config))).toBe('NO_CONTAINER');
    await application();
  });

  test('frees its place when the start fails', async () => {
    const failing = new SingletonContainer();
    failing.bindSingleton(A).toData(() => Promise.reject(new Error()));
    expect((await rejection(bootstrap(failing))).code).toBe('LOAD_FAILED');
    await application();
    expect(readSingleton(Config, 'rights')).toBe('reader');
  });
});

const moduleOf = (load) => new ContainerModule(load);

describe('a second binding is ALREADY_BOUND', () => {
  test.each<[string, (container) => unknown]>([
    ['bindSingleton', (container) => container.bindSingleton(Config)],
    ['bind', (container) => container.bind(Config)],
    ['a module', (container) => container.load(moduleOf(({ bind }) => void bind(Config)))],
    [
      'bindSingleton after bind',
      (container) => (container.bind(A).toConstantValue(1), container.bindSingleton(A)),
    ],
    [
      'a bind that is finished late',
      (container) => {
        const unfinished = container.bind(A);
        container.bindSingleton(A).toData(() => 1);
        unfinished.toConstantValue(2);
      },
    ],
  ])('by %s', (_, bind) => {
    expect(codeOf(() => bind(wired()))).toBe('ALREADY_BOUND');
  });

  test('but before start a singleton may be rebound or unbound', async () => {
    const container = wired();
    container.rebind(Config).toConstantValue('plain');
    container.unbind(Context);
    container.bindSingleton(Context).toData(() => 'again');
    await container.start();
    expect([container.get(Config), container.get(Context)]).toEqual(['plain', 'again']);
  });
});

describe('a started container is SEALED', () => {
  const changes: [string, (container) => unknown][] = [
    ['bindSingleton', (container) => container.bindSingleton(A)],
    ['bind', (container) => container.bind(Config)],
    ...['rebind', 'rebindAsync', 'unbind', 'unbindAsync'].flatMap((method): any => [
      [method, (container) => container[method](Config)],
      [
        `a module's ${method}`,
        (container) => container.loadAsync(moduleOf((options) => options[method](Config))),
      ],
    ]),
    ["a module's bind", (container) => container.load(moduleOf(({ bind }) => void bind(Config)))],
    ['unbindAll', (container) => container.unbindAll()],
    ['unbindAllAsync', (container) => container.unbindAllAsync()],
    ['restore', (container) => container.restore()],
  ];

  test.each(changes)('against %s', async (_, change) => {
    const container = new SingletonContainer();
    container.snapshot();
    container.bindSingleton(Config).toData(() => 'live');
    const starting = container.start();
    expect((await rejection((async () => change(container))())).code).toBe('SEALED');
    await starting;
    expect((await rejection((async () => change(container))())).code).toBe('SEALED');
    expect(container.get(Config)).toBe('live');
  });

  test('against a bindSingleton that is finished late', async () => {
    const container = new SingletonContainer();
    const unfinished = container.bindSingleton(A);
    await container.start();
    expect(codeOf(() => unfinished.toData(() => 1))).toBe('SEALED');
  });

  test('but its ordinary bindings stay free', async () => {
    const container = await started();
    container.snapshot();
    container.bind(A).toConstantValue(1);
    container.rebind(A).toConstantValue(2);
    expect(container.get(A)).toBe(2);
    container.restore();
    expect([container.isBound(A), container.get(Config).rights]).toEqual([false, 'reader']);
  });
});

test('an abort names only the singletons whose factories were at work', async () => {
  const container = wired();
  container.bindSingleton(A).toData(() => gate().opened);
  container.bindSingleton(B).toData(() => 1, { inject: [A] });
  const error = await rejection(container.start({ signal: AbortSignal.timeout(20) }));
  expect(error.message).toMatch(/^A was being loaded/);
  expect(error).not.toHaveProperty('suppressed');
});

test.each<[string, () => unknown]>([
  ['with no application', () => {}],
  ['beside an application', () => application()],
])('a factory reads its own container after an await, %s', async (_, setUp) => {
  await setUp();
  const container = new SingletonContainer();
  container.bindSingleton(Config).toData(() => 'own');
  container.bindSingleton(A).toData(async () => (await tick(), readSingleton(Config)), { inject: [Config] });
  expect((await started(container)).get(A)).toBe('own');
});

test('a restore that would swap one singleton for another is SEALED', async () => {
  const container = wired();
  container.snapshot();
  container.unbind(Config);
  container.bindSingleton(Config).toData(() => 'later');
  await container.start();
  expect(codeOf(() => container.restore())).toBe('SEALED');
});

test('a started container with no singletons may unbind all', async () => {
  const container = await started(new SingletonContainer());
  container.bind(A).toConstantValue(1);
  container.unbindAll();
  expect(container.isBound(A)).toBe(false);
});
