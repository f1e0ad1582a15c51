import { getEventListeners } from 'node:events';
import { jest } from '@jest/globals';
import { bootstrap, readSingleton, SingletonContainer } from 'safer-singletons';
import { application, codeOf, gate, rejection, started, tick } from '../support.js';

const never = () => new Promise(() => {});

/** Its services close in the order given. */
function closingWith(disposers) {
  const container = new SingletonContainer();
  for (const key of Object.keys(disposers).reverse())
    container.bindSingleton(key).toService(() => ({ key }), { dispose: disposers[key] });
  return container;
}

describe('dispose with a signal', () => {
  test('gives up on those that hang, calls the rest, and names the unfinished', async () => {
    const log: string[] = [];
    const failure = new Error('no');
    const container = await started(
      closingWith({
        Stuck: never,
        Database: async () => log.push(await Promise.resolve('closed')),
        Broken: () => Promise.reject(failure),
        Slow: never,
      }),
    );
    const controller = new AbortController();
    const outcome = rejection(container.dispose({ signal: controller.signal }));
    await tick();
    expect(log).toEqual([]);
    controller.abort('deadline');

    const error = await outcome;
    expect(log).toEqual(['closed']);
    expect(error.message).toBe(
      "dispose() was called, but the signal aborted before Stuck, Slow had closed, and 1 of its services failed to close. The rest are closed; see this error's errors.",
    );
    expect(error.cause).toBe('deadline');
    expect(error.errors.map(({ message, cause }) => [message, cause])).toEqual([
      ['no', undefined],
      ['Stuck had not closed when the signal aborted.', 'deadline'],
      ['Slow had not closed when the signal aborted.', 'deadline'],
    ]);
    expect(codeOf(() => container.get('Database'))).toBe('DISPOSED');
  });

  test('succeeds under an aborted signal if all close at once', async () => {
    const dispose = jest.fn();
    await (await started(closingWith({ a: dispose, b: dispose }))).dispose({ signal: AbortSignal.abort() });
    expect(dispose).toHaveBeenCalledTimes(2);
  });

  test('leaves no listener on a signal that never aborts', async () => {
    const { signal } = new AbortController();
    const container = closingWith({ a: tick });
    await container.start({ signal });
    await container.dispose({ signal });
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test('ends an earlier call that had none, as a second Ctrl-C would', async () => {
    const container = await started(closingWith({ Stuck: never }));
    const first = rejection(container.dispose());
    const second = await rejection(container.dispose({ signal: AbortSignal.abort() }));
    expect(second.message).toContain('before Stuck had closed. The rest');
    expect(await first).toBe(second);
  });

  test('works on a scope', async () => {
    const container = new SingletonContainer();
    container
      .bind('job')
      .toResolvedValue((user) => ({ user }), ['user'])
      .inSingletonScope()
      .onDeactivation(never as any);
    const scope = container.createScope().override('user', 'ann');
    scope.get('job');
    expect((await rejection(scope.dispose({ signal: AbortSignal.abort() }))).message).toContain(
      'before job had',
    );
  });

  test('does not wait for a start that is still at work', async () => {
    const container = new SingletonContainer();
    container.bindSingleton('Stuck').toData(never);
    const start = rejection(container.start());
    await container.dispose({ signal: AbortSignal.abort() });
    expect((await start).message).toMatch(/^start\(\) was under way, but the container is disposed/);
    expect(codeOf(() => container.get('Stuck'))).toBe('DISPOSED');
  });
});

test('a disposer may call dispose again', async () => {
  const dispose = jest.fn(() => void container.dispose());
  const container = await started(closingWith({ a: dispose }));
  await container.dispose();
  expect(dispose).toHaveBeenCalledTimes(1);
});

describe('bootstrap after a dispose that nobody awaited', () => {
  test.each([
    ['ends', () => {}],
    ['fails', () => Promise.reject(new Error('no'))],
  ])('starts once that %s', async (_, outcome) => {
    const log: string[] = [];
    const { opened, open } = gate();
    const first = await bootstrap(
      closingWith({ port: () => opened.then(() => log.push('closed')).then(outcome) }),
    );
    first.dispose().catch(() => {});
    const second = new SingletonContainer();
    second.bindSingleton('port').toData(() => log.push('opened'));
    const booted = application(second);
    await tick();
    open();
    await booted;
    expect([log, readSingleton('port')]).toEqual([['closed', 'opened'], 2]);
  });

  test('starts though the first had not finished starting', async () => {
    const first = closingWith({ a: tick });
    const interrupted = rejection(bootstrap(first));
    void first.dispose();
    await application(closingWith({ b() {} }));
    expect([(await interrupted).code, readSingleton<any>('b').key]).toEqual(['DISPOSED', 'b']);
  });

  test('lets one of two through', async () => {
    void (await bootstrap(closingWith({ a: tick }))).dispose();
    const booted = application(closingWith({ b() {} }));
    expect((await rejection(bootstrap(new SingletonContainer()))).code).toBe('ALREADY_BOOTSTRAPPED');
    await booted;
  });

  test('gives up the wait at its signal', async () => {
    const { opened, open } = gate();
    const disposed = (await bootstrap(closingWith({ a: () => opened }))).dispose();
    const error = await rejection(bootstrap(new SingletonContainer(), { signal: AbortSignal.abort('late') }));
    open();
    await disposed;
    expect([error.message, error.cause]).toEqual([
      'The container was being loaded, but the signal aborted. Start again with a new signal.',
      'late',
    ]);
  });
});

describe('under fake timers', () => {
  beforeEach(() => void jest.useFakeTimers());
  afterEach(() => void jest.useRealTimers());

  test.each([
    ['before', async () => ({ SingletonContainer })],
    ['after', () => (jest.resetModules(), import('safer-singletons'))],
  ])('a failed start and an aborted dispose end, if the library was loaded %s', async (_, load) => {
    const container = new (await load()).SingletonContainer();
    container.bindSingleton('Slow').toData(() => new Promise((resolve) => setTimeout(resolve, 10)));
    container.bindSingleton('Bad').toData(() => Promise.reject(new Error('bad')));
    container
      .bind('Stuck')
      .toConstantValue({})
      .onDeactivation(never as any);
    container.get('Stuck');
    expect((await rejection(container.start())).code).toBe('LOAD_FAILED');
    expect((await rejection(container.dispose({ signal: AbortSignal.abort() }))).errors).toHaveLength(1);
  });
});
