// Scopes that override the same parts share their plans. Nothing of one scope's values may reach another that way.
import { fromSingleton, readSingleton, SingletonContainer, withOverrides } from 'safer-singletons';
import { injecting, isCollected, thrown } from '../support.js';
import { as, Db, on, openShop, outcomeOf, reading, Session, Settings } from '../wiring.js';

const plain = { shown: 'plain', base: 'parent' };
class Derived {
  base = 'parent';
  get shown() {
    return this.base;
  }
}

test.each<[string, (scope, value) => unknown]>([
  ['overrides', (scope, value) => scope.override('config', value)],
  ['loads', (scope, value) => scope.override('source', () => value).loadSingletons('config')],
])('a getter counts in the one of two scopes that %s a value with it', async (_, give) => {
  const container = new SingletonContainer();
  container.bind('source').toConstantValue(() => plain);
  container.bindSingleton('config').toData((source: any) => source(), { inject: ['source'] });
  container.bind('reader').to(reading('config', 'shown')).inSingletonScope();
  await container.start();
  const isShared: boolean[] = [];
  for (const value of [plain, new Derived()]) {
    const parent: any = await give(container.createScope(), value);
    isShared.push(
      parent.createScope().override('config', 'base', 'child').get('reader') === parent.get('reader'),
    );
  }
  expect(isShared).toEqual([true, false]);
});

test.each<[string, (container) => any, unknown[]]>([
  ['a scope', (it) => it.createScope(), []],
  ['a scope, for a part of it,', (it) => it.createScope(), ['socket']],
  ['a child with bindings', (it) => ((it = it.createChild()).bind('own').toConstantValue(1), it), []],
])('%s lets go of an override that a later one has replaced', async (_, open, path) => {
  const scope = open(new SingletonContainer());
  const replace = () => {
    const double = { send() {} };
    scope.override('client', { name: 'first' }).override('client', ...path, double);
    scope.override('client', { name: 'last' }).get('client');
    return double;
  };
  expect(await isCollected(replace)).toBe(true);
  expect(scope.get('client')).toEqual({ name: 'last' });
});

test('a container does not keep a class that a dropped scope has used as a key', async () => {
  const container = new SingletonContainer();
  const use = () => {
    class Key {}
    container.createScope().override<any>(Key, 1).override('other', 1).get('other');
    return Key;
  };
  expect(await isCollected(use)).toBe(true);
  expect(container.isBound('other')).toBe(false);
});

test("an override that a factory makes during a get reaches the rest of that get, and no other scope's", () => {
  const container = new SingletonContainer();
  let onBuild = () => {};
  container.bind('first').toDynamicValue(() => onBuild());
  container.bind('user').toConstantValue('nobody');
  container.bind('root').to(injecting('first', 'user'));
  const userOf = (scope) => scope.get('root').parts[1];
  const [before, scope, after] = [1, 2, 3].map(() => container.createScope());
  expect(userOf(before)).toBe('nobody');
  onBuild = () => void scope.override('user', 'ann');
  expect([userOf(scope), userOf(after)]).toEqual(['ann', 'nobody']);
});

test('a scoped service seals only the part that it has read', async () => {
  const container = new SingletonContainer();
  container.bindScoped('client').toService(() => ({ url: readSingleton(Settings, 'url') }));
  const scope = container.createScope().override(Settings, { url: 'own', locale: 'en' });
  scope.get('client');
  expect(scope.override(Settings, 'locale', 'fr').get(Settings).locale).toBe('fr');
  expect(thrown(() => scope.override(Settings, 'url', 'late')).code).toBe('SEALED');
});

test("neither a static field nor a base class's field that is declared again gives a scope a copy", () => {
  class Service extends reading('base') {}
  (fromSingleton<any>('own') as any)(Service.prototype, 'value');
  (fromSingleton<any>('static') as any)(Service, 'shared');
  const container = new SingletonContainer();
  container.bind(Service).toSelf().inSingletonScope();
  const isShared = (key) => container.createScope().override(key, 1).get(Service) === container.get(Service);
  expect(['base', 'static', 'own'].map(isShared)).toEqual([true, true, false]);
});

test('a shared service that was built after a snapshot is built again after the restore', () => {
  const container = new SingletonContainer();
  container.bind('service').to(injecting()).inSingletonScope();
  container.snapshot();
  const first = container.get('service');
  container.restore();
  const second = container.get('service');
  expect([second === first, container.get('service') === second]).toEqual([false, true]);
});

test('an activation handler for an alias is not called, as in inversify', () => {
  const container = new SingletonContainer();
  container.bind('target').toConstantValue('plain');
  container.bind('alias').toService('target');
  container.onActivation('alias', () => 'activated');
  expect(container.get('alias')).toBe('plain');
});

test('a shared service that is first built inside a transaction uses the pool while it is built', async () => {
  const { container } = await openShop();
  container
    .bind('schema')
    .toResolvedValue((db) => ({ from: db.query() }), [Db])
    .inSingletonScope();
  const schema = await container.run(() => withOverrides(on('tx'), (scope) => scope.get('schema')));
  expect(schema).toEqual({ from: 'pool' });
});

test("an object of a job's scope reads that scope inside another scope of the job", async () => {
  const { container } = await openShop();
  const user = await container.withScope(as('job'), (job) => {
    const object = as('ann')(job.createScope()).adopt(new (reading(Session, 'user'))());
    return as('bob')(job.createScope()).run(() => object.value);
  });
  expect(user).toBe('ann');
});

test("an object of one scope is NO_SCOPE for another scope's transaction, outside any job", async () => {
  const { container } = await openShop();
  const object = container.createScope().adopt(new (reading(Db))());
  const work = () => container.createScope().run(() => withOverrides(on('tx'), () => object.value));
  expect(await outcomeOf(work)).toBe('NO_SCOPE');
});
