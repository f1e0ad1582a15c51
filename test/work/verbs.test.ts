// What withScope and withOverrides have in common.
import { jest } from '@jest/globals';
import { readSingleton, withOverrides } from 'safer-singletons';
import { gate, rejection, tick, warningsOf } from '../support.js';
import { as, Mailer, on, outcomeOf, Repo, Session, shop, Unit } from '../wiring.js';

describe.each<[string, (container) => any]>([
  ['withScope', (container) => (setUp, work) => container.withScope(setUp, work)],
  ["a scope's withScope", (container) => (setUp, work) => container.createScope().withScope(setUp, work)],
  [
    'withOverrides',
    (container) => (setUp, work) => container.createScope().run(() => withOverrides(setUp, work)),
  ],
])('%s', (_, verbOf) => {
  const closingFailure = new Error('could not flush');

  async function opened() {
    const { container, closed } = shop();
    container
      .bindScoped('broken')
      .toService(() => ({}), { inject: [Unit], dispose: () => Promise.reject(closingFailure) });
    await container.start();
    return { verb: verbOf(container), closed };
  }

  test('gives a promise of the result, and the same scope to the set-up and the work', async () => {
    const { verb } = await opened();
    let prepared;
    const result = verb(
      (scope) => void (prepared = scope),
      (scope) => scope === prepared,
    );
    await expect(result).resolves.toBe(true);
  });

  test('awaits an async set-up', async () => {
    const { verb } = await opened();
    const setUp = async (scope) => (await tick(), as('ann')(scope));
    expect(await verb(setUp, () => readSingleton(Session, 'user'))).toBe('ann');
  });

  test('has closed what it built by the time that it resolves', async () => {
    const { verb, closed } = await opened();
    const during = await verb(
      as('ann'),
      async (scope) => (scope.get(Unit), await tick(), await tick(), [...closed]),
    );
    expect([during, closed]).toEqual([[], ['unit of ann']]);
  });

  test.each<[string, (query) => unknown]>([
    ['returns', (query) => query],
    ['resolves to', async (query) => query],
  ])('runs a lazy query that the work %s inside the scope, once', async (_, work) => {
    const { verb } = await opened();
    const then = jest.fn((resolve: any) => resolve(readSingleton(Repo).save()));
    expect(await verb(on('tx'), () => work({ then }))).toBe('tx');
    expect(then).toHaveBeenCalledTimes(1);
  });

  test('gives DISPOSED to work that was not awaited, and never the transaction or the pool', async () => {
    const { verb } = await opened();
    const { opened: ended, open } = gate();
    let late;
    await verb(
      (scope) => on('tx')(as('ann')(scope)),
      (scope) => {
        const [repo, unit] = [scope.get(Repo), scope.get(Unit)];
        const uses = [
          () => repo.save(),
          () => unit.save(),
          () => readSingleton(Session),
          () => scope.get(Unit),
        ];
        late = ended.then(() => Promise.all(uses.map(outcomeOf)));
      },
    );
    open();
    expect(await late).toEqual(Array(4).fill('DISPOSED'));
  });

  test.each<[string, (error) => unknown]>([
    [
      'throws',
      (error) => {
        throw error;
      },
    ],
    ['rejects', (error) => Promise.reject(error)],
  ])('rejects with the error and closes, if the work or the set-up %s', async (_, fail) => {
    const { verb, closed } = await opened();
    const [error, work] = [new Error('no'), jest.fn()];
    expect(await rejection(verb(as('ann'), (scope) => (scope.get(Unit), fail(error))))).toBe(error);
    expect(await rejection(verb((scope) => (as('bob')(scope).get(Unit), fail(error)), work))).toBe(error);
    expect([closed, work.mock.calls]).toEqual([['unit of ann', 'unit of bob'], []]);
  });

  test('rejects if only the closing fails', async () => {
    const { verb, closed } = await opened();
    const error = await rejection(verb(as('ann'), (scope) => scope.get('broken')));
    expect([error.errors ?? [error], closed]).toEqual([[closingFailure], ['unit of ann']]);
  });

  test.each<[string, unknown]>([
    ['an error', new Error('no')],
    ['a frozen error', Object.freeze(new Error('no'))],
    ['a string', 'no'],
    ['undefined', undefined],
  ])('rejects with %s from the work if the closing fails too, and reports the other', async (_, failure) => {
    const { verb } = await opened();
    const logged = jest.spyOn(console, 'error').mockImplementation(() => {});
    let error;
    const warnings = await warningsOf(async () => {
      error = await rejection(verb(as('ann'), (scope) => (scope.get('broken'), Promise.reject(failure))));
    });
    const reports = [...warnings, ...logged.mock.calls, ...[error?.suppressed ?? []].flat()];
    logged.mockRestore();
    expect(error).toBe(failure);
    expect(reports).toHaveLength(1);
  });

  test('lets the work dispose the scope itself', async () => {
    const { verb, closed } = await opened();
    expect(await verb(as('ann'), async (scope) => (scope.get(Unit), await scope.dispose(), 'done'))).toBe(
      'done',
    );
    expect(closed).toEqual(['unit of ann']);
  });

  test("runs a disposer with the scope's values", async () => {
    const { container } = shop();
    const seen: string[] = [];
    container.bindScoped('outbox').toService((session, repo) => ({ repo }), {
      inject: [Session, Repo],
      dispose: async ({ repo }) => (await tick(), seen.push(readSingleton(Session, 'user'), repo.save())),
    });
    await container.start();
    await verbOf(container)(
      (scope) => on('tx')(as('ann')(scope)),
      (scope) => scope.get('outbox'),
    );
    expect(seen).toEqual(['ann', 'tx']);
  });
});

test.each<[string, (container) => any]>([
  ['withScope', (container) => (setUp, work) => container.withScope(setUp, work)],
  ['withOverrides', () => withOverrides],
])("%s in a singleton's factory may read what that factory injects, and nothing else", async (_, verbOf) => {
  const { container } = shop();
  const migrate = async () => (
    await tick(),
    [readSingleton(Repo).save(), await outcomeOf(() => readSingleton(Mailer))]
  );
  container
    .bindSingleton('migrations')
    .toData(() => verbOf(container)(on('tx'), migrate), { inject: [Repo] });
  await container.start();
  expect(container.get('migrations')).toEqual(['tx', 'NOT_STARTED']);
});

test('the warning for a scope that fails to close after its work has failed shows each failure', async () => {
  const { container } = shop();
  const failures = [new Error('could not flush'), 'could not unlock', undefined];
  failures.forEach((failure, index) =>
    container.bindScoped(`broken${index}`).toService(() => ({}), { dispose: () => Promise.reject(failure) }),
  );
  const work = (scope) => (
    failures.forEach((_, index) => scope.get(`broken${index}`)),
    Promise.reject(new Error('no'))
  );
  const [warning] = await warningsOf(() => rejection(container.withScope(() => {}, work)));
  expect(warning).toMatch(/failed to close.*\nundefined\ncould not unlock\nError: could not flush\n +at /);
});

test('a set-up that is no function is refused before the work runs', async () => {
  const work = jest.fn();
  expect((await rejection(shop().container.withScope(undefined as any, work))).message).toContain(
    'takes two functions',
  );
  expect(work).not.toHaveBeenCalled();
});
