// A browser has no `process`, and a bundler's stand-in for it has no built-in modules.
import { jest } from '@jest/globals';
import { rejection, thrown, tick } from '../support.js';

describe.each([
  ['no process', undefined],
  ['a bare process', {}],
])('with %s', (_, standIn) => {
  let library, scope;

  function inBrowser(work) {
    const real = Object.getOwnPropertyDescriptor(globalThis, 'process')!;
    Object.defineProperty(globalThis, 'process', { value: standIn, configurable: true });
    try {
      return work();
    } finally {
      Object.defineProperty(globalThis, 'process', real);
    }
  }

  beforeEach(async () => {
    jest.resetModules();
    library = await import('safer-singletons');
    scope = new library.SingletonContainer().createScope().override('user', 'ann');
  });

  test('run covers synchronous code, nests, and ends with its function', () => {
    const user = () => library.readSingleton('user');
    const inner = scope.createScope().override('user', 'bob');
    expect(inBrowser(() => scope.run(() => [user(), inner.run(user), user()]))).toEqual([
      'ann',
      'bob',
      'ann',
    ]);
    expect(thrown(user).code).toBe('NO_CONTAINER');
  });

  test('run refuses an async function before it starts, and a promise afterwards', () => {
    let calls = 0;
    for (const work of [async () => calls++, () => Promise.resolve()]) {
      expect(thrown(() => inBrowser(() => scope.run(work)))).toMatchObject({
        code: 'NO_CONTAINER',
        message:
          'run() was given an async function, but this runtime cannot keep a scope across await. Use container.get() or container.adopt() for the objects that need it.',
      });
    }
    expect(calls).toBe(0);
  });

  test('an aborted dispose ends', async () => {
    const container = new library.SingletonContainer();
    container
      .bind('stuck')
      .toConstantValue({})
      .onDeactivation(() => new Promise(() => {}));
    container.get('stuck');
    const modules = jest.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
    const error = await rejection(container.dispose({ signal: AbortSignal.abort() }));
    modules.mockRestore();
    expect(error.message).toContain('before stuck had closed');
  });

  test("the workers' entry lets run follow an await, even after a synchronous run", async () => {
    inBrowser(() => scope.run(() => {}));
    await import('../../src/hosts/fetch/workerd.js');
    expect(await inBrowser(() => scope.run(async () => (await tick(), library.readSingleton('user'))))).toBe(
      'ann',
    );
  });

  test('a warning goes to the console', () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    const container = new library.SingletonContainer();
    container.bind(Symbol('Tenant')).toConstantValue(1);
    inBrowser(() => container.createScope().override(Symbol('Tenant'), 2));
    const warnings = warn.mock.calls.flat();
    warn.mockRestore();
    expect(warnings).toEqual([expect.stringContaining('singletonKey.for')]);
  });
});
