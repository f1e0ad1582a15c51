// A scope's copy of an inSingletonScope() service lives until something that it was made from changes.
import { SingletonContainer, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { gate, injecting, rejection, tick, warningsOf } from '../support.js';
import {
  connection,
  Db,
  nothing,
  on,
  openShop,
  outcomeOf,
  reading,
  Session,
  Settings,
  Unit,
} from '../wiring.js';

/** `client` injects `user`, and `gateway` injects `client`. */
function wiring(makeClient: (user) => unknown = (user) => ({ user })) {
  const container = new SingletonContainer();
  container.bind('user').toConstantValue('nobody');
  const client = container.bind<any>('client').toResolvedValue(makeClient, ['user']).inSingletonScope();
  const gateway = container
    .bind<any>('gateway')
    .toResolvedValue((client) => ({ client }), ['client'])
    .inSingletonScope();
  return { container: container as any, client, gateway };
}

test('a copy with nothing to close comes back when a restore undoes the change that replaced it', () => {
  const child = wiring().container.createChild().override('user', 'ann');
  const first = child.get('client');
  child.snapshot();
  expect(child.override('user', 'bob').get('client')).toEqual({ user: 'bob' });
  child.restore();
  expect(child.get('client')).toBe(first);
});

test('each of three copies that snapshots have kept comes back in turn, and is closed once', async () => {
  const closed: string[] = [];
  const { container, client } = wiring();
  client.onDeactivation(({ user }) => void closed.push(user));
  const child = container.createChild();
  const copies = ['ann', 'bob', 'cy'].map((user) => {
    const copy = child.override('user', user).get('client');
    child.snapshot();
    return copy;
  });
  for (const copy of copies.toReversed()) {
    child.restore();
    expect(child.get('client')).toBe(copy);
  }
  await child.dispose();
  expect(closed).toEqual(['cy', 'bob', 'ann']);
});

test('a copy that is replaced while it is still being built is closed too', async () => {
  const closed: string[] = [];
  const { container, client } = wiring((user) => tick().then(() => ({ user })));
  client.onDeactivation(({ user }) => void closed.push(user));
  const scope = container.createScope();
  const copies = ['ann', 'bob'].map((user) => scope.override('user', user).getAsync('client'));
  expect(await Promise.all(copies)).toEqual([{ user: 'ann' }, { user: 'bob' }]);
  await scope.dispose();
  expect(closed).toEqual(['bob', 'ann']);
});

test('a copy whose build has failed is built again at the next ask', () => {
  let calls = 0;
  const { container } = wiring((user) => {
    if (++calls === 1) throw new Error('down');
    return { user };
  });
  const scope = container.createScope().override('user', 'ann');
  expect(() => scope.get('client')).toThrow('down');
  expect([scope.get('client'), calls]).toEqual([{ user: 'ann' }, 2]);
});

test("a copy whose async build fails rejects, and never falls back on the parent's service", async () => {
  const { container } = wiring(async (user) =>
    user === 'ann' ? Promise.reject(new Error('down')) : { user },
  );
  await expect(container.createScope().override('user', 'ann').getAsync('client')).rejects.toThrow('down');
});

test("a child whose copy has failed shares the parent's service once its override is gone", () => {
  const { container } = wiring((user) => (user === 'ann' ? JSON.parse('{') : { user }));
  const child = container.createChild().override('user', 'ann');
  child.bind('other').toConstantValue(1);
  expect(() => child.get('client')).toThrow(SyntaxError);
  container.rebind('client').toDynamicValue(Object).inSingletonScope();
  expect(child.get('client')).toBe(container.get('client'));
});

test('a copy that has done without a failed dependency is kept through an unrelated override', () => {
  const { container } = wiring(() => JSON.parse('{'));
  const tolerant = (context) => {
    try {
      return context.get('client');
    } catch {
      return { user: context.get('user') };
    }
  };
  container.bind('tolerant').toDynamicValue(tolerant).inSingletonScope();
  const scope = container.createScope().override('user', 'ann');
  const copy = scope.get('tolerant');
  expect(scope.override('other', 1).get('tolerant')).toBe(copy);
});

test('a copy forgets what the copy before it has read', () => {
  const { container } = wiring();
  container.bind('locale').toConstantValue('en');
  const greet = (context) => ({ locale: context.get('user') === 'bob' ? 'none' : context.get('locale') });
  container.bind('greeter').toDynamicValue(greet).inSingletonScope();
  const scope = container.createScope();
  scope.override('user', 'ann').get('greeter');
  const copy = scope.override('user', 'bob').get('greeter');
  expect(scope.override('locale', 'fr').get('greeter')).toBe(copy);
});

test('a copy that holds a scoped service is kept through an unrelated override', async () => {
  const { container } = await openShop();
  container.bind('handler').to(injecting(Unit)).inSingletonScope();
  const scope = container.createScope().override(Session, { user: 'ann' });
  const copy = scope.get('handler');
  expect(scope.override('other', 1).get('handler')).toBe(copy);
});

test("a copy is kept when its first ask has revealed that a dependency is the scope's own", () => {
  const { container } = wiring();
  container
    .bind('lazy')
    .toDynamicValue((context) => ({ user: context.get('user') }))
    .inSingletonScope();
  container.bind('plain').toDynamicValue(Object).inSingletonScope();
  container
    .bind('top')
    .to(injecting('user', 'plain', 'lazy'))
    .inSingletonScope();
  const scope = container.createScope().override('user', 'ann');
  const copy = scope.get('top');
  expect(copy.parts[2]).toEqual({ user: 'ann' });
  expect(scope.override('other', 1).get('top')).toBe(copy);
  expect(scope.override('plain', 'mock').get('top').parts[1]).toBe('mock');
});

test('a copy follows a change to what a dependency, asked for before a revealing one, is made from', () => {
  const { container } = wiring();
  container.bind('zone').toConstantValue('utc');
  container.bind('clock').to(injecting('zone')).inSingletonScope();
  container
    .bind('lazy')
    .toDynamicValue((context) => ({ user: context.get('user') }))
    .inSingletonScope();
  container
    .bind('top')
    .to(injecting('user', 'clock', 'lazy'))
    .inSingletonScope();
  const scope = container.createScope().override('user', 'ann');
  scope.get('top');
  expect(scope.override('zone', 'cet').get('top').parts[1].parts).toEqual(['cet']);
});

test.each([
  ['at once', (value) => value],
  ['later', async (value) => value],
])("a child's binding that wraps a service, and is injected by it, gets the parent's %s", async (_, give) => {
  const { container } = wiring((user) => give({ user }));
  const child = container.createChild();
  const wrap = async (context) => (await tick(), `friend of ${(await context.getAsync('client')).user}`);
  child.bind('user').toDynamicValue(wrap).inSingletonScope();
  expect(await child.getAsync('user')).toBe('friend of nobody');
});

test("an overlay's swap of a followScope service keeps the services whose fields read it", async () => {
  const { container } = await openShop();
  container.bind('store').to(reading(Db)).inSingletonScope();
  const shared = container.get('store');
  const inOverlay = await container.run(() => withOverrides(on('tx'), (scope) => scope.get('store')));
  expect(inOverlay).toBe(shared);
  expect(container.createScope().override(Db, connection('own')).get('store')).not.toBe(shared);
});

test("an overlay's override of data gives it a copy of a service that injects that", async () => {
  const { container } = await openShop();
  container
    .bind('formatter')
    .toResolvedValue(({ locale }) => ({ locale }), [Settings])
    .inSingletonScope();
  const french = (scope) => scope.override(Settings, 'locale', 'fr');
  const test = createTestContainer(container);
  expect(await test.run(() => withOverrides(french, (scope) => scope.get('formatter')))).toEqual({
    locale: 'fr',
  });
});

describe('a service whose field reads one part is copied for an override of another', () => {
  const isCopied = (bind, path = 'a') => {
    const container = new SingletonContainer();
    bind(container);
    container.bind('service').to(reading('config', path)).inSingletonScope();
    return container.createScope().override('config', 'b', 2).get('service') !== container.get('service');
  };

  test('if only a build could tell that the part is no getter', () => {
    expect(
      isCopied((it) =>
        it
          .bind('config')
          .toDynamicValue(() => ({ a: 1 }))
          .inSingletonScope(),
      ),
    ).toBe(true);
  });

  test('but not if the key is unbound, or its singleton has not started', () => {
    expect(
      [nothing, (it) => it.bindSingleton('config').toData(Object)].map((bind) => isCopied(bind)),
    ).toEqual([false, false]);
  });

  test('nor if the path cannot be read', () => {
    expect(isCopied((it) => it.bind('config').toConstantValue({ a: {} }), 'a.constructor')).toBe(false);
  });
});

test('a job does not warn of its own factory, which every scope has', async () => {
  const container = new SingletonContainer();
  container.bind('user').toConstantValue('nobody');
  container.bind('make').toFactory((context) => {
    const user = context.get('user');
    return () => user;
  });
  const job = () =>
    container.withScope(
      (scope) => scope.override('user', 'ann'),
      (scope) => scope.get('make'),
    );
  container.get('make');
  expect(await warningsOf(job)).toEqual([]);
});

test("the warning of a copy names the override behind the service's own dependency", async () => {
  const container = new SingletonContainer();
  container.bind('tenant').toConstantValue('none');
  container.bind('region').toConstantValue('eu');
  container.bind('inner').to(injecting('tenant')).inSingletonScope();
  container.bind('outer').to(injecting('inner', 'region')).inSingletonScope();
  const regional = container.createChild().override('region', 'us');
  const job = () =>
    regional.withScope(
      (scope) => scope.override('tenant', 'acme'),
      (scope) => scope.get('outer'),
    );
  expect((await warningsOf(job)).at(-1)).toContain('has its own tenant builds its own outer');
});

test('a job that is closing refuses a stranger a new copy only if that would have to be closed', async () => {
  const [closing, mayClose] = [gate(), gate()];
  const { container, gateway } = wiring();
  gateway.onDeactivation(nothing);
  container.bindScoped('slow').toService(Object, { dispose: () => (closing.open(), mayClose.opened) });
  let job;
  const ended = createTestContainer(container).withScope(
    (scope) => (job = scope).override('user', 'ann'),
    (scope) => scope.get('slow'),
  );
  await closing.opened;
  expect([await outcomeOf(() => job.get('gateway')), job.get('client')]).toEqual([
    'DISPOSED',
    { user: 'ann' },
  ]);
  mayClose.open();
  await ended;
});

test('replaced copies close before the copies that they were given, in any order of arrival', async () => {
  const closed: string[] = [];
  const { container, client, gateway } = wiring();
  client.onDeactivation(({ user }) => void closed.push(`client of ${user}`));
  gateway.onDeactivation(({ client: { user } }) => void closed.push(`gateway of ${user}`));
  const child = container.createChild();
  for (const user of ['ann', 'bob']) child.override('user', user).get('gateway');
  child.override('client', { user: 'double' });
  await child.dispose();
  expect(closed).toEqual(['gateway of bob', 'client of bob', 'gateway of ann', 'client of ann']);
});

test("a job's copy closes before the parent's service that it was given, though an override has cut the way", async () => {
  const closed: string[] = [];
  const { container, client } = wiring();
  client.onDeactivation(() => void closed.push('client'));
  container.bind('locale').toConstantValue('en');
  container
    .bind('report')
    .to(injecting('client', 'locale'))
    .inSingletonScope()
    .onDeactivation(() => void closed.push('report'));
  await warningsOf(() => {
    void container.withScope(
      (scope) => scope.override('locale', 'fr'),
      (scope) => (scope.get('report'), scope.override('client', {}), new Promise(nothing)),
    );
  });
  await container.dispose();
  expect(closed).toEqual(['report', 'client']);
});

test('a copy that holds a service which a failed start has closed is built again, and no other', async () => {
  const { container, client } = wiring();
  client.onDeactivation(nothing);
  container.bind('locale').toConstantValue('en');
  container.bind('report').to(injecting('client', 'locale')).inSingletonScope();
  const [loading, mayFail] = [gate(), gate()];
  let tries = 0;
  const load = async () => {
    loading.open();
    await mayFail.opened;
    if (++tries === 1) throw new Error('down');
    return {};
  };
  container.bindSingleton('server').toService(load, { inject: ['client'] });
  const failed = rejection(container.start());
  await loading.opened;
  const scope = container.createScope().override('locale', 'fr');
  const first = scope.get('report');
  mayFail.open();
  await failed;
  await container.start();
  const second = scope.get('report');
  expect([second === first, second.parts[0] === container.get('client')]).toEqual([false, true]);
  expect(scope.override('other', 1).get('report')).toBe(second);
});
