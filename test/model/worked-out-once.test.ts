// Whatever is the same for two requests is worked out once. A cache that stops working changes no value, so only these
// tests and the benchmarks would show it.
import { preDestroy } from 'inversify';
import { readSingleton, SingletonContainer, withOverrides } from 'safer-singletons';
import { injecting } from '../support.js';
import { connection, Db, inFrench, nothing, reading, Repo, Settings, shop } from '../wiring.js';
import { effortOf, warmEffortOf } from './effort.js';

function closable(...keys) {
  const type = injecting(...keys);
  preDestroy()(Object.assign(type.prototype, { close() {} }), 'close', undefined as never);
  return type;
}

class Tenant {}

async function openApplication() {
  const { container } = shop();
  container.bindScoped('user').toInput();
  container.bindScoped('loader').to(injecting('user', Repo), { dispose: nothing });
  container.bindScoped('controller').to(injecting('loader', Settings), { dispose: nothing });
  container.bindScoped('view').to(reading(Settings, 'locale'));
  container.bindScoped('label').to(injecting('user'));
  container.bind('helper').to(injecting('label', 'shared'));
  container.bind('shared').to(injecting(Repo)).inSingletonScope();
  container.bind('dynamic').toDynamicValue((context) => context.get('label'));
  await container.start();
  return container;
}

const asAnn = (scope) => scope.override('user', 'ann');
const tx = connection('tx');
const inTransaction = (work) => withOverrides((overlay) => overlay.override(Db, tx), work);

const NO_EFFORT = { collections: 0, references: 0, promises: 0, searches: 0, frames: 0 };

/** What a job takes beyond one that does nothing. */
async function effortOfJob(container, setUp, work) {
  const empty = await warmEffortOf(() => container.withScope(nothing, nothing));
  const effort = await warmEffortOf(() => container.withScope(setUp, work));
  return Object.fromEntries(Object.entries(effort).map(([kind, count]) => [kind, count - empty[kind]]));
}

describe('a job like an earlier one', () => {
  test.each<[string, (scope) => unknown]>([
    ['reads an input', () => readSingleton('user')],
    ['reads a path of data', () => readSingleton(Settings, 'locale')],
    ['gets a shared service of inferred lifetime', (scope) => scope.get('shared')],
    ['gets a service with options', (scope) => scope.get('shared', { optional: true })],
    [
      'overrides keys that nothing binds',
      (scope) => scope.override('trace', 1).override(Tenant, 2).get(Tenant),
    ],
  ])('and that %s works nothing out', async (_, work) => {
    expect(await effortOfJob(await openApplication(), asAnn, work)).toEqual(NO_EFFORT);
  });

  test.each<[string, (scope) => unknown]>([
    ['a scoped service', (scope) => scope.get('label')],
    ['a scoped service through a read', () => readSingleton('label')],
    ['a service with a field', (scope) => scope.get('view').value],
    ['a transient service', (scope) => scope.get('helper')],
    ['a service that asks its context', (scope) => scope.get('dynamic')],
  ])('and that builds %s makes only the list of its services', async (_, work) => {
    expect(await effortOfJob(await openApplication(), asAnn, work)).toEqual({ ...NO_EFFORT, collections: 1 });
  });

  test('closes its services without working out an order, and with no promise for each', async () => {
    const container = await openApplication();
    const one = await effortOfJob(container, asAnn, (scope) => scope.get('loader'));
    const two = await effortOfJob(container, asAnn, (scope) => scope.get('controller'));
    expect(two).toEqual({ ...one, collections: 1, frames: one.frames + 1 });
  });

  test.each<[string, (scope) => unknown]>([
    ['a transaction', () => inTransaction((overlay) => [overlay.get('label'), readSingleton(Repo).save()])],
    ['an overlay on a path', () => withOverrides(inFrench, (overlay) => overlay.get('label'))],
    [
      'an overlay on its own input',
      (scope) => (scope.get('label'), withOverrides(asAnn, () => readSingleton('user'))),
    ],
  ])('opens %s without working anything out', async (_, work) => {
    expect(await effortOfJob(await openApplication(), asAnn, work)).toMatchObject({ collections: 1 });
  });

  test('makes its copy of a service with the same effort, whatever that service injects', async () => {
    const effortWith = async (count) => {
      const container = new SingletonContainer();
      const keys = Array.from({ length: count }, (_, index) => `part ${index}`);
      for (const key of keys) container.bind(key).to(reading('locale')).inSingletonScope();
      container.bind('locale').toConstantValue('en');
      container
        .bind('page')
        .to(injecting('user', ...keys))
        .inSingletonScope();
      return warmEffortOf(() => asAnn(container.createScope()).get('page'));
    };
    expect(await effortWith(9)).toEqual(await effortWith(1));
  });
});

test('a scope that has nothing to close is not noted by its container, and ends with no promise', async () => {
  const container = await openApplication();
  const serve = () => {
    const scope = asAnn(container.createScope());
    scope.get('label');
    void scope.dispose();
  };
  expect(await warmEffortOf(serve)).toMatchObject({ references: 0, promises: 0 });
});

test('what a scope has read stays the very same object while other scopes change', async () => {
  const container = await openApplication();
  const scope = container.createScope().override(Settings, 'locale', 'fr');
  const settings = scope.get(Settings);

  const other = container.createScope();
  other.createScope();
  other.override(Settings, 'locale', 'de');

  expect(scope.get(Settings)).toBe(settings);
  expect(scope.run(() => readSingleton(Settings))).toBe(settings);
});

test('a scope that has built services still shares shapes after an unrelated change', async () => {
  const container = await openApplication();
  const other = container.createScope();
  other.createScope();
  const serve = () => {
    const scope = asAnn(container.createScope());
    scope.get('label');
    other.override('trace', 1);
    scope.createScope().get('user');
  };
  const changeAlone = await warmEffortOf(() => other.override('trace', 1));
  expect((await warmEffortOf(serve)).collections).toBe(changeAlone.collections + 1);
});

test('a copy is checked once after a change, also when a restore has brought it back', async () => {
  const container = new SingletonContainer();
  container.bind('page').to(injecting('user')).inSingletonScope();
  const child = container.createChild().override('user', 'ann');
  const page = child.get('page');
  child.snapshot();
  child.override('user', 'bob').get('page');
  child.restore();

  expect(child.get('page')).toBe(page);
  expect(await effortOf(() => child.get('page'))).toMatchObject({ collections: 0 });
});

test("an object from a scope's get is read in an overlay with no effort after the first time", async () => {
  const container = await openApplication();
  const view = container.createScope().get<any>('view');
  const read = () => warmEffortOf(() => expect(view.value).toBe('fr'));
  const alone = await warmEffortOf(() => expect('fr').toBe('fr'));
  const effort = await container.run(() => withOverrides(inFrench, read));
  expect(effort).toEqual(alone);
});

test('only the first object of a class is asked whether it is a promise', () => {
  let asked = 0;
  class Watched {
    get then() {
      return void asked++;
    }
  }
  const container = new SingletonContainer();
  container.bind('part').to(Watched);
  container.bindScoped('own').to(Watched);
  container.bind('whole').to(injecting('part', 'own', 'part', 'part'));
  const serve = () => {
    const scope = container.createScope();
    return [scope.get('whole'), scope.get('part'), scope.get('own')];
  };
  serve();
  const atFirst = asked;
  serve();
  expect(atFirst).toBeGreaterThan(0);
  expect(asked).toBe(atFirst);
});

test.each([
  ['a list', [1, 2, 3]],
  ['a byte array', new Uint8Array(3)],
])('%s that a binding gives is not searched for fields, member by member', async (_, list) => {
  const container = new SingletonContainer();
  container
    .bind('list')
    .toDynamicValue(() => list)
    .onActivation((_, value) => value);
  expect(await warmEffortOf(() => container.get('list'))).toMatchObject({ searches: 0 });
});

describe('the first time', () => {
  /** Binds `link 1` to `link size`, of which each injects the one before. */
  function chain(size, bind, first = 'user') {
    for (let link = 1; link <= size; link++) bind(`link ${link}`, link > 1 ? `link ${link - 1}` : first);
    return `link ${size}`;
  }
  const inferredIn = (container) => (key, before) =>
    container.bind(key).to(closable(before)).inSingletonScope();

  test.each<[string, (container, size) => Promise<() => unknown>]>([
    [
      'closing a chain of singletons',
      async (container, size) => {
        chain(size, (key, before) => container.bindSingleton(key).to(closable(before)));
        await container.start();
        return () => container.dispose();
      },
    ],
    [
      'closing a chain of services of inferred lifetime',
      async (container, size) => {
        container.get(chain(size, inferredIn(container)));
        return () => container.dispose();
      },
    ],
    [
      'finding the holders of such a chain',
      async (container, size) => {
        const last = chain(size, inferredIn(container));
        container.get(last);
        return () => container.createScope().override('trace', 1).get(last);
      },
    ],
    [
      "closing a scope's services, which all use such a chain",
      async (container, size) => {
        const last = chain(size, inferredIn(container));
        const keys = Array.from({ length: size }, (_, index) => `own ${index}`);
        for (const key of keys) container.bindScoped(key).to(closable(last));
        container.bindScoped('view').to(reading('user'));
        const scope = container.createScope();
        for (const key of [...keys, 'view']) scope.get(key);
        return () => scope.dispose();
      },
    ],
    [
      'sharing a chain of scoped services with an overlay',
      async (container, size) => {
        const last = chain(size, (key, before) => container.bindScoped(key).to(injecting(before)));
        const getAll = (overlay) => chain(size, (key) => overlay.get(key)) === last;
        return () => container.withScope(nothing, () => withOverrides(asAnn, getAll));
      },
    ],
    [
      'closing singletons under a job that has many services of its own',
      async (container, size) => {
        for (let index = 0; index < size; index++) container.bindSingleton(`idle ${index}`).toService(Object);
        const last = chain(size, (key, before) => container.bindScoped(key).to(closable(before)));
        await container.start();
        void container.withScope(nothing, (scope) => (scope.get(last), new Promise(nothing)));
        return () => container.dispose();
      },
    ],
  ])('%s takes the same effort for each service', async (_, prepare) => {
    const efforts: number[] = [];
    for (const size of [4, 8, 12]) {
      const container = new SingletonContainer();
      container.bind('user').toConstantValue('nobody');
      efforts.push((await effortOf(await prepare(container, size))).collections);
    }
    const [small, middle, large] = efforts;
    expect(middle).toBeGreaterThan(small);
    expect(large - middle).toBe(middle - small);
  });
});
