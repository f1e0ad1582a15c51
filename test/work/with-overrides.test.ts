import { jest } from '@jest/globals';
import { readSingleton, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { application, gate, injecting, isCollected, rejection, tick } from '../support.js';
import {
  as,
  Cache,
  Db,
  expectFault,
  inFrench,
  Mailer,
  nothing,
  on,
  openShop,
  outcomeOf,
  Pool,
  reading,
  Repo,
  Session,
  Settings,
  shop,
  Unit,
} from '../wiring.js';

const locale = () => readSingleton(Settings, 'locale');

describe('an overlay lies below', () => {
  test('the active scope, whose other values it keeps, and which it leaves unchanged', async () => {
    const { container } = await openShop();
    const seen = () => [readSingleton(Session, 'user'), locale()];
    const both = await container.withScope(as('ann'), async () => [
      await withOverrides(inFrench, seen),
      seen(),
    ]);
    expect(both).toEqual([
      ['ann', 'fr'],
      ['ann', 'en'],
    ]);
  });

  test('the test container, else the application, if no scope is active', async () => {
    await application(shop().container);
    const url = () => withOverrides(inFrench, () => readSingleton(Settings, 'url'));
    expect(await url()).toBe('pool');
    createTestContainer().override(Settings, 'url', 'test');
    expect(await url()).toBe('test');
  });

  test('nothing if there is no container, which is NO_CONTAINER', async () => {
    expectFault(await rejection(withOverrides(nothing, nothing)), 'NO_CONTAINER', 'withOverrides');
  });

  test('the overlay around it, and beside those that overlap it', async () => {
    const { container } = await openShop();
    const save = async () => (await tick(), `${readSingleton(Repo).save()} ${locale()}`);
    const seen = await container.withScope(nothing, () =>
      withOverrides(inFrench, () =>
        Promise.all([
          withOverrides(on('a'), save),
          withOverrides(on('b'), () => withOverrides(on('c'), save)),
          save(),
        ]),
      ),
    );
    expect(seen).toEqual(['a fr', 'c fr', 'pool fr']);
  });
});

describe('an overlay shares the scoped services of the work around it', () => {
  test.each(['before', 'inside'])('if they were first used %s it, and does not close them', async (when) => {
    const { container, closed } = await openShop();
    await container.withScope(as('ann'), async (job) => {
      if (when === 'before') job.get(Unit);
      const inside = await withOverrides(on('tx'), () =>
        withOverrides(inFrench, (overlay) => overlay.get(Unit)),
      );
      expect(closed).toEqual([]);
      expect(job.get(Unit)).toBe(inside);
      expect(inside.save()).toBe('pool');
    });
    expect(closed).toEqual(['unit of ann']);
  });

  test("and one that is first used inside it is built from the work's values, not the overlay's", async () => {
    const { container } = shop();
    container.bindScoped('page').toService(() => ({ locale: locale() }));
    await container.start();
    await container.withScope(nothing, async (job) => {
      await withOverrides(inFrench, (overlay) => overlay.get('page'));
      expect(job.get('page')).toEqual({ locale: 'en' });
    });
  });

  test('and those of the test container', async () => {
    const cache = createTestContainer((await openShop()).container).get(Cache);
    expect(await withOverrides(on('tx'), () => readSingleton(Cache))).toBe(cache);
  });

  test('and an async one is built once for two overlays that ask together', async () => {
    const { container } = shop();
    const create = jest.fn(async () => (await tick(), {}));
    container.bindScoped('slow').toService(create);
    await container.start();
    const ask = (name) => withOverrides(on(name), (overlay) => overlay.getAsync('slow'));
    const [first, second] = await container.withScope(nothing, () => Promise.all([ask('a'), ask('b')]));
    expect([first === second, create.mock.calls.length]).toEqual([true, 1]);
  });
});

describe('a scoped service is built again for an overlay, and closed with it', () => {
  test.each<[string, unknown[], (scope) => unknown]>([
    ['an input', [Session], as('bob')],
    ['a part of an input', [Session], (scope) => scope.override(Session, 'user', 'bob')],
    ['data', [Settings], inFrench],
    ['scoped data', ['profile'], (scope) => scope.override('profile', 'rights', 'owner')],
    ['an unbound key', ['traceId'], (scope) => scope.override('traceId', 2)],
    ['an input, through another scoped service', [Unit], as('bob')],
    ['data, through an ordinary binding', ['helper'], inFrench],
  ])('if it injects %s that the overlay overrides', async (_, inject: any, setUp) => {
    const { container } = shop();
    const closed: unknown[] = [];
    container.bind('helper').to(injecting(Settings));
    container.bindScoped('profile').toData(() => ({ rights: 'reader' }));
    container
      .bindScoped('page')
      .toService((part) => ({ text: JSON.stringify(part) }), { inject, dispose: (it) => closed.push(it) });
    await container.start();
    await container.withScope(
      (scope) => as('ann')(scope).override('traceId', 1),
      async (job) => {
        const outer = job.get<any>('page');
        const inner = await withOverrides(setUp, (overlay) => overlay.get<any>('page'));
        expect(inner.text).not.toBe(outer.text);
        expect(closed).toEqual([inner]);
        expect(job.get('page')).toBe(outer);
      },
    );
    expect(closed).toHaveLength(2);
  });

  test('and the overlays below share that one', async () => {
    const { container, closed } = await openShop();
    await container.withScope(as('ann'), () =>
      withOverrides(as('bob'), async (middle) => {
        const unit = await withOverrides(on('tx'), (inner) => inner.get(Unit));
        expect([unit === middle.get(Unit), unit.user, closed]).toEqual([true, 'bob', []]);
      }),
    );
    expect(closed).toEqual(['unit of bob']);
  });
});

describe('an overlay may not override', () => {
  test.each<[string, string, (scope) => unknown]>([
    ['a singleton service', 'Mailer', (scope) => scope.override(Mailer, { send() {} })],
    ["a singleton service's member", 'Mailer', (scope) => scope.override(Mailer, 'send', () => {})],
    [
      'the service behind one that follows the scope',
      'Pool',
      (scope) => scope.override(Pool, { query() {} }),
    ],
    ['a scoped service', 'Cache', (scope) => scope.override(Cache, new Map())],
    ['a singleton class', 'Limiter', (scope) => scope.override('Limiter', {})],
    ['an ordinary class', 'Clock', (scope) => scope.override('Clock', { now() {} })],
  ])('%s, which is CAPTIVE', async (_, name, setUp) => {
    const { container } = shop();
    container.bindSingleton('Limiter').to(injecting());
    container.bind('Clock').to(injecting()).inSingletonScope();
    await container.start();
    await container.withScope(nothing, async () => {
      expectFault(await rejection(withOverrides(setUp, nothing)), 'CAPTIVE', name, 'followScope');
      expectFault(await rejection(withOverrides(nothing, setUp)), 'CAPTIVE', name, 'followScope');
    });
    await container.withScope(setUp, nothing);
  });
});

describe('an object that the work calls never reads past its overlay', () => {
  class Report extends reading(Db) {
    where() {
      return this.value.query();
    }
  }

  test.each<[string, (container, job) => any]>([
    ['a singleton', (container) => container.get('singleton')],
    ['a scoped service', (_, job) => job.get('scoped')],
    ["a transient of the job's", (_, job) => job.get('transient')],
    ["a transient of the container's", (container) => container.get('transient')],
    ['an inSingletonScope() service', (_, job) => job.get('shared')],
    ['an object that the job adopted', (_, job) => job.adopt(new Report())],
    ['an object with no owner', () => new Report()],
  ])('%s', async (_, make) => {
    const { container } = shop();
    container.bindSingleton('singleton').to(Report);
    container.bindScoped('scoped').to(Report);
    container.bind('transient').to(Report);
    container.bind('shared').to(Report).inSingletonScope();
    await container.start();
    const seen = await container.withScope(nothing, async (job) => {
      const report = make(container, job);
      return [
        report.where(),
        await withOverrides(on('tx'), async () => (await tick(), report.where())),
        report.where(),
      ];
    });
    expect(seen).toEqual(['pool', 'tx', 'pool']);
  });

  test("also if it came from scope.get and no run is active, and it keeps its scope's other values", async () => {
    class Checkout extends reading(Session, 'user') {
      constructor(
        readonly unit,
        readonly repo,
      ) {
        super();
      }
      pay() {
        return withOverrides(on('tx'), () => [this.value, this.unit.save(), this.repo.save()]);
      }
    }
    const { container } = shop();
    container
      .bindScoped(Checkout)
      .toService((unit, repo) => new Checkout(unit, repo), { inject: [Unit, Repo] });
    container.bind(Report).toSelf();
    await application(container);
    const scope = as('ann')(container.createScope());
    const report = scope.get(Report);
    expect(await scope.get(Checkout).pay()).toEqual(['ann', 'tx', 'tx']);
    expect(await withOverrides(on('tx'), () => report.where())).toBe('tx');
  });

  test('also for data, where the object came from scope.get and no run is active', async () => {
    const container = await application(shop().container);
    const scope = container.createScope().override(Settings, 'url', 'tenant');
    const reader = scope.adopt(new (reading(Settings))());
    expect(await withOverrides(inFrench, () => reader.value)).toEqual({ url: 'tenant', locale: 'fr' });
    expect(reader.value).toEqual({ url: 'tenant', locale: 'en' });
  });

  test("also if it is first built inside the overlay, by the job's own get", async () => {
    const { container } = await openShop();
    const seen = await container.withScope(as('ann'), (job) =>
      withOverrides(on('tx'), () => job.get(Unit).save()),
    );
    expect(seen).toBe('tx');
  });

  test('but a job that the work starts is outside the overlay', async () => {
    const { container } = await openShop();
    const save = () => readSingleton(Repo).save();
    const seen = await container.withScope(nothing, (job) =>
      withOverrides(on('tx'), async () => [
        await container.withScope(nothing, save),
        await job.withScope(nothing, save),
        save(),
      ]),
    );
    expect(seen).toEqual(['pool', 'pool', 'tx']);
  });
});

test('an overlay outside any scope holds scoped services itself, and never leaves one to the container', async () => {
  const { container, closed } = shop();
  await application(container);
  const cache = () => withOverrides(on('tx'), () => readSingleton(Cache));
  expect(await cache()).not.toBe(await cache());
  expect(closed).toEqual(['cache', 'cache']);
});

test('an overlay that its job did not await is DISPOSED, and what it built is still closed', async () => {
  const { container, closed } = await openShop();
  const { opened, open } = gate();
  let late;
  await container.withScope(as('ann'), async () => {
    late = outcomeOf(() =>
      withOverrides(
        as('bob'),
        async (overlay) => (overlay.get(Unit), await opened, readSingleton(Repo).save()),
      ),
    );
    await tick();
  });
  open();
  expect([await late, closed]).toEqual(['DISPOSED', ['unit of bob']]);
});

test('withOverrides in work whose job has ended is DISPOSED', async () => {
  const container = await application(shop().container);
  let late;
  await container.withScope(
    nothing,
    () => void (late = tick().then(() => rejection(withOverrides(on('tx'), nothing)))),
  );
  expectFault(await late, 'DISPOSED');
});

test('a long job keeps nothing of a transaction that has ended', async () => {
  const { container } = await openShop();
  await container.withScope(as('ann'), async (job) => {
    const finished = async () => {
      const transaction = { query() {} };
      await withOverrides(
        (scope) => scope.override(Db, transaction),
        () => job.get(Unit).save(),
      );
      await withOverrides(on('next'), () => job.get(Unit).save());
      return transaction;
    };
    expect(await isCollected(finished)).toBe(true);
  });
});

describe('an object from scope.get, called in an overlay that was opened outside any run,', () => {
  async function outsideRun() {
    const { container, closed } = shop();
    container.bindScoped('page').toService(({ locale }, { user }) => ({ text: `${user} in ${locale}` }), {
      inject: [Settings, Session],
      dispose: ({ text }) => closed.push(text),
    });
    await application(container);
    const scope = as('ann')(container.createScope());
    const reader = (key) => scope.adopt(new (reading(key))());
    return { container, closed, scope, reader };
  }

  test('sees each of several nested overlays', async () => {
    const { scope, reader } = await outsideRun();
    const [unit, settings] = [scope.get(Unit), reader(Settings)];
    const seen = () => [unit.save(), settings.value.locale];
    expect(await withOverrides(on('tx'), async () => [await withOverrides(inFrench, seen), seen()])).toEqual([
      ['tx', 'fr'],
      ['tx', 'en'],
    ]);
  });

  test('sees an override that the overlay makes later', async () => {
    const unit = (await outsideRun()).scope.get(Unit);
    expect(
      await withOverrides(on('first'), (overlay) => [unit.save(), (on('second')(overlay), unit.save())]),
    ).toEqual(['first', 'second']);
  });

  test("shares its scope's services, and gets one built again that closes with the overlay", async () => {
    const { closed, scope, reader } = await outsideRun();
    const [cache, page] = [reader(Cache), reader('page')];
    await withOverrides(inFrench, () => {
      expect(cache.value).toBe(scope.get(Cache));
      expect([page.value.text, page.value === page.value]).toEqual(['ann in fr', true]);
    });
    expect([closed, page.value.text]).toEqual([['ann in fr'], 'ann in en']);
  });

  test('is DISPOSED in work that outlives the overlay', async () => {
    const unit = (await outsideRun()).scope.get(Unit);
    let late;
    await withOverrides(on('tx'), () => void (late = tick().then(() => outcomeOf(unit.save))));
    expect(await late).toBe('DISPOSED');
  });

  test('does not hold up a drain that the overlay calls', async () => {
    const { container, closed, scope } = await outsideRun();
    const unit = scope.get(Unit);
    await withOverrides(on('tx'), () => (unit.save(), container.dispose({ drain: true })));
    expect(closed).toEqual(['pool']);
  }, 5000);
});

test("an object of one job reads its own values in another job, and is NO_SCOPE for that job's transaction", async () => {
  const { container } = await openShop();
  await container.withScope(as('ann'), (job) => {
    const [unit, session] = [job.get(Unit), job.adopt(new (reading(Session, 'user'))())];
    return container.withScope(
      (scope) => on('tenant')(as('bob')(scope)),
      async () => {
        expect([session.value, unit.save(), await withOverrides(on('tx'), () => session.value)]).toEqual([
          'ann',
          'pool',
          'ann',
        ]);
        expectFault(
          await rejection(withOverrides(on('tx'), unit.save)),
          'NO_SCOPE',
          'Db',
          'other work',
          'callbacks',
        );
      },
    );
  });
});
