// A request is a unit of work, as a job is. What depends on HTTP itself is in hosts/http.
import { readSingleton, withOverrides } from 'safer-singletons';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { createTestContainer } from 'safer-singletons/testing';
import { listen, until } from '../hosts/http/support.js';
import { gate, injecting, tick, warningsOf } from '../support.js';
import {
  as,
  Cache,
  connection,
  Db,
  inFrench,
  isPending,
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

const byPath = (scope, request) => as(request.url.slice(1))(scope);

/** Runs the middlewares in turn and then `work`, and answers with what that gives, or the code of its error. */
async function serving(middlewares, work) {
  const server = await listen((request, response) => {
    const answer = async () =>
      response.end(JSON.stringify((await outcomeOf(() => work(scopeOf(request), response))) ?? null));
    middlewares.reduceRight((next, each) => () => each(request, response, next), answer)();
  });
  return async (user) => JSON.parse(await server.ask(`/${user}`));
}

test('overlapping requests each have their own scoped services and their own transaction', async () => {
  const { container, closed } = await openShop();
  const ask = await serving([scopePerRequest(container, byPath)], (scope) => {
    const unit = scope.get(Unit);
    return withOverrides(
      on(`tx of ${unit.user}`),
      async () => (await tick(), [unit.save(), readSingleton(Repo).save()]),
    );
  });
  const users = ['ann', 'bob', 'cy'];
  expect(await Promise.all(users.map(ask))).toEqual(users.map((user) => [`tx of ${user}`, `tx of ${user}`]));
  await until(() => closed.length === 3);
  expect(closed.sort()).toEqual(users.map((user) => `unit of ${user}`));
});

test("a transaction in a scope made by hand is NO_SCOPE for the request's objects", async () => {
  const { container } = await openShop();
  const ask = await serving([scopePerRequest(container, byPath)], (scope) => {
    const unit = scope.get(Unit);
    return container
      .createScope()
      .override(Db, connection('tx'))
      .run(() => unit.save());
  });
  expect(await ask('ann')).toBe('NO_SCOPE');
});

test('after the response, values and services with nothing to close remain, and the rest is DISPOSED', async () => {
  const { container, closed } = await openShop();
  const child = container.createChild();
  for (const key of ['built', 'not built']) child.bindScoped(key).toService(() => ({ key }));
  let scope;
  const ask = await serving(
    [scopePerRequest(child, byPath)],
    (it) => void [(scope = it).get(Unit), it.get('built')],
  );
  await ask('ann');
  await until(() => closed.length);
  await tick();
  const keys = [Session, 'built', Unit, Cache, 'not built'];
  expect(await Promise.all(keys.map((key) => outcomeOf(() => scope.get(key))))).toEqual([
    { user: 'ann' },
    { key: 'built' },
    ...Array(3).fill('DISPOSED'),
  ]);
});

test('work that outlives the response can start a job with the values of its request', async () => {
  const { container, closed } = await openShop();
  let scope;
  const ask = await serving([scopePerRequest(container, byPath)], (it) => void (scope = it).get(Unit));
  await ask('ann');
  await until(() => closed.length);
  expect(
    await scope.withScope(
      () => {},
      (job) => job.get(Unit).user,
    ),
  ).toBe('ann');
  expect(closed).toEqual(['unit of ann', 'unit of ann']);
});

describe('a container that is disposed under a request', () => {
  async function underWay(work = (scope) => scope.get(Unit).save()) {
    const { container, closed } = await openShop();
    const [began, mayEnd] = [gate(), gate()];
    const ask = await serving([scopePerRequest(container, byPath)], async (scope) => {
      began.open(scope.get(Unit));
      await mayEnd.opened;
      return work(scope);
    });
    const answer = ask('ann');
    await began.opened;
    return { container, closed, finish: () => (mayEnd.open(), answer) };
  }

  test('closes its services first', async () => {
    const { container, closed, finish } = await underWay();
    await container.dispose();
    expect([await finish(), closed]).toEqual(['DISPOSED', ['unit of ann', 'pool']]);
  });

  test('with drain waits for it', async () => {
    const { container, closed, finish } = await underWay();
    const disposed = container.dispose({ drain: true });
    expect([await isPending(disposed), await finish()]).toEqual([true, 'pool']);
    await disposed;
    expect(closed).toEqual(['unit of ann', 'pool']);
  });

  test('with drain, by that request, does not wait for it', async () => {
    const { container, closed, finish } = await underWay(() =>
      container.dispose({ drain: true }).then(() => 'stopped'),
    );
    expect([await finish(), closed]).toEqual(['stopped', ['unit of ann', 'pool']]);
  }, 5000);
});

describe.each<[string, (container) => any[]]>([
  ['the same container', (it) => [it, it]],
  ['a child', (it) => [it, it.createChild()]],
  ['a grandchild', (it) => [it, it.createChild().createChild()]],
  ['the parent', (it) => [it.createChild(), it]],
])('a second middleware, for %s,', (_, containersOf) => {
  async function twice(work, between?) {
    const { container, closed } = await openShop();
    const [first, second] = containersOf(container);
    const middle = (request, _, next) => (between?.(scopeOf(request)), next());
    const ask = await serving(
      [scopePerRequest(first, byPath), middle, scopePerRequest(second, inFrench)],
      work,
    );
    return { container, closed, ask };
  }

  test("keeps the first one's values beside its own", async () => {
    const { ask } = await twice(() => [readSingleton(Unit).user, readSingleton(Settings, 'locale')]);
    expect(await Promise.all(['ann', 'bob'].map(ask))).toEqual([
      ['ann', 'fr'],
      ['bob', 'fr'],
    ]);
  });

  test('shares the scoped services of the request, which close once', async () => {
    const units = new Set();
    const use = (scope) => void units.add(scope.get(Unit));
    const { container, closed, ask } = await twice(use, use);
    await ask('ann');
    await container.dispose({ drain: true });
    expect([units.size, closed]).toEqual([1, ['unit of ann', 'pool']]);
  });

  test('is one request for a drain that it calls', async () => {
    const { container, ask } = await twice(() => container.dispose({ drain: true }).then(() => 'stopped'));
    expect(await ask('ann')).toBe('stopped');
  }, 5000);

  test('leaves no object of the first reading past a transaction', async () => {
    let unit;
    const { ask } = await twice(
      () => withOverrides(on('tx'), () => unit.save()),
      (scope) => (unit = scope.get(Unit)),
    );
    expect(await ask('ann')).toBe('tx');
  });
});

test('requests that copy a shared service warn once, but not in a test', async () => {
  const { container } = await openShop();
  for (const key of ['Limiter', 'TestedLimiter'])
    container.bind(key).to(injecting(Settings)).inSingletonScope();
  const scoped = scopePerRequest(container, (scope) => scope.override(Settings, 'locale', 'fr'));
  const ask = await serving([scoped], (scope, { req }) => void scope.get(req.url.slice(1)));
  const twice = (key) => warningsOf(async () => [await ask(key), await ask(key)]);
  expect(await twice('Limiter')).toEqual([
    expect.stringMatching(/Limiter.*Settings.*bindSingleton.*bindScoped/),
  ]);
  createTestContainer(container);
  expect(await twice('TestedLimiter')).toEqual([]);
});

test("a second middleware for a child builds a scoped service again if the child's bindings reach it", async () => {
  const { container, closed } = shop();
  container.bindScoped('page').toService(({ locale }, unit) => ({ locale, unit }), {
    inject: [Settings, Unit],
    dispose: ({ locale }) =>
      tick()
        .then(tick)
        .then(() => closed.push(locale)),
  });
  await container.start();
  const child = container.createChild();
  child.bind(Settings).toConstantValue({ locale: 'fr' });
  const pages: any[] = [];
  const use = (scope) => void pages.push(scope.get('page'));
  const middle = (request, _, next) => (use(scopeOf(request)), next());
  await (
    await serving([scopePerRequest(container, byPath), middle, scopePerRequest(child)], use)
  )('ann');
  await container.dispose({ drain: true });
  expect([pages.map(({ locale }) => locale), pages[0].unit === pages[1].unit]).toEqual([['en', 'fr'], true]);
  expect(closed.slice(2)).toEqual(['unit of ann', 'pool']);
});

describe("a request's second scope, for a child container,", () => {
  /** Whether the two scopes of one request have the same service of each key. */
  async function shared(container, child, keys) {
    let first;
    const remember = (request, _, next) => ((first = scopeOf(request)), next());
    const setUpBoth = (scope) => inFrench(scope).override('other', 1);
    const ask = await serving(
      [scopePerRequest(container, byPath), remember, scopePerRequest(child, setUpBoth)],
      (scope) => keys.map((key) => scope.get(key) === first.get(key, { optional: true })),
    );
    return ask('ann');
  }

  test('builds its own of a service that injects or reads one of its values, or that the child binds', async () => {
    const { container } = shop();
    container.bindScoped('injects').to(injecting(Settings));
    container.bindScoped('reads').to(reading(Settings, 'locale'));
    container.bindScoped('reads another part').to(reading(Settings, 'url'));
    await container.start();
    const child = container.createChild();
    child.bindScoped('of the child').to(injecting());
    const keys = ['injects', 'reads', 'of the child', 'reads another part'];
    expect(await shared(container, child, keys)).toEqual([false, false, false, true]);
  });

  test('reads a singleton that the first has loaded for itself from the container', async () => {
    const { container } = await openShop();
    const load = (scope) => scope.override(Settings, 'url', 'own').loadSingletons(Pool);
    const ask = await serving(
      [scopePerRequest(container, load), scopePerRequest(container.createChild(), () => {})],
      (scope) => scope.get(Pool).query(),
    );
    expect(await ask('ann')).toBe('pool');
  });
});

test('a service of an answered request says that its scope has closed its services, and what to do', async () => {
  const { container, closed } = await openShop();
  let scope;
  const ask = await serving([scopePerRequest(container, byPath)], (it) => void (scope = it).get(Unit));
  await ask('ann');
  await until(() => closed.length);
  await tick();
  expect(() => scope.get(Unit)).toThrow('but its scope has closed its services. Await this work before');
});

test('an answered request leaves the job that it began at work, and can still be disposed', async () => {
  const { container, closed } = await openShop();
  const mayEnd = gate();
  let scope, job;
  const ask = await serving([scopePerRequest(container, byPath)], (it) => {
    (scope = it).get(Cache);
    job = scope.withScope(as('job'), async (own) => (own.get(Unit), await mayEnd.opened, own.get(Unit).user));
  });
  await ask('ann');
  await until(() => closed.length);
  await tick();
  mayEnd.open();
  expect(await job).toBe('job');
  await scope.dispose();
  expect(await outcomeOf(() => scope.get(Session))).toBe('DISPOSED');
});
