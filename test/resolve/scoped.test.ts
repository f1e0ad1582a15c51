import { jest } from '@jest/globals';
import { readSingleton, SingletonContainer } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { application, gate, injecting, read, rejection, thrown, tick } from '../support.js';
import {
  as,
  Cache,
  expectFault,
  Mailer,
  openShop,
  Pool,
  reading,
  Session,
  Settings,
  shop,
  Unit,
} from '../wiring.js';

describe('a scoped service', () => {
  test('is one for each scope, even if the scopes override nothing', async () => {
    const { container } = await openShop();
    const [first, second] = [container.createScope(), container.createScope()];
    expect(first.get(Cache)).toBe(first.get(Cache));
    expect(first.get(Cache)).not.toBe(second.get(Cache));
  });

  test('is made at first use, and never by start() or by a scope that does not ask', async () => {
    const create = jest.fn(() => ({}));
    const container = new SingletonContainer();
    container.bindScoped(Cache).toService(create);
    await container.start();
    await container.createScope().dispose();
    expect(create).not.toHaveBeenCalled();
    container.createScope().get(Cache);
    expect(create).toHaveBeenCalledTimes(1);
  });

  test('is the same object through get, getAsync, a field, readSingleton and an injection', async () => {
    const { container } = await openShop();
    const Reader = reading(Cache);
    container.bind('injects').to(injecting(Cache));
    container.bind(Reader).toSelf();
    const scope = container.createScope();
    const cache = scope.get(Cache);
    const others = [
      await scope.getAsync(Cache),
      scope.get(Reader).value,
      scope.run(() => new Reader().value),
      read(scope, Cache),
      scope.get<any>('injects').parts[0],
    ];
    for (const other of others) expect(other).toBe(cache);
  });

  test('is handed over itself, so its readers may write to it', () => {
    const real = { changes: [] };
    const container = new SingletonContainer();
    container.bindScoped(Unit).toService(() => real);
    const scope = container.createScope();
    read(scope, Unit).changes.push('one');
    expect(scope.get(Unit)).toBe(real);
    expect(real.changes).toEqual(['one']);
  });

  test("is made from its scope's values, and from the shared singletons", async () => {
    const { container } = shop();
    container.bindScoped('page').toService((...parts) => ({ parts }), { inject: [Settings, Mailer, Unit] });
    await container.start();
    const scope = as('ann')(container.createScope()).override(Settings, 'locale', 'fr');
    const [settings, mailer, unit] = scope.get('page').parts;
    expect([settings, unit.user]).toEqual([{ url: 'pool', locale: 'fr' }, 'ann']);
    expect(mailer).toBe(container.get(Mailer));
    expect(unit).toBe(scope.get(Unit));
  });

  test("reads its own scope in its factory, though another's run is active", async () => {
    const { container } = shop();
    container.bindScoped('now').toService(() => ({ user: readSingleton(Session, 'user') }));
    container
      .bindScoped('later')
      .toService(async () => (await tick(), { user: readSingleton(Session, 'user') }));
    await container.start();
    const [ann, bob] = ['ann', 'bob'].map((user) => as(user)(container.createScope()));
    const made = await bob.run(() => Promise.all([ann.get('now'), ann.getAsync('later')]));
    expect(made).toEqual([{ user: 'ann' }, { user: 'ann' }]);
  });

  test("has fields that read its own scope, outside any run and inside another's", async () => {
    const { container } = shop();
    const Reader = reading(Session, 'user');
    container.bindScoped('reader').toService(() => new Reader());
    await container.start();
    const [ann, bob] = ['ann', 'bob'].map((user) => as(user)(container.createScope()));
    const reader = ann.get('reader');
    expect([reader.value, bob.run(() => reader.value)]).toEqual(['ann', 'ann']);
  });

  test('is made anew for a scope below, which closes only its own', async () => {
    const { container, closed } = await openShop();
    const outer = as('ann')(container.createScope());
    const inner = outer.createScope();
    expect(inner.get(Unit)).not.toBe(outer.get(Unit));
    await inner.dispose();
    expect([closed, outer.get(Unit).user]).toEqual([['unit of ann'], 'ann']);
  });

  test("is reached through a singleton's field, which gives each caller its own", async () => {
    const { container } = shop();
    class Limiter extends reading(Unit) {
      user() {
        return this.value.user;
      }
    }
    container.bindSingleton(Limiter).toService(() => new Limiter());
    await container.start();
    const users = ['ann', 'bob'].map((user) =>
      as(user)(container.createScope()).run(() => container.get(Limiter).user()),
    );
    expect(users).toEqual(['ann', 'bob']);
  });

  test('is never shared by an inSingletonScope() service that injects it', async () => {
    const { container } = await openShop();
    container.bind('holder').to(injecting(Cache)).inSingletonScope();
    for (const scope of [container.createScope(), container.createScope()])
      expect(scope.get<any>('holder').parts[0]).toBe(scope.get(Cache));
  });

  test('is never shared by an inSingletonScope() service that gets it while it is built', async () => {
    const { container } = await openShop();
    container
      .bind('holder')
      .toDynamicValue(({ get }) => ({ cache: get(Cache) }))
      .inSingletonScope();
    const seen = [container.createScope(), container.createScope()].map((scope) => {
      try {
        return scope.get<any>('holder').cache === scope.get(Cache) ? 'its own' : "another's";
      } catch (error: any) {
        return error.code;
      }
    });
    for (const each of seen) expect(['its own', 'NO_SCOPE', 'CAPTIVE']).toContain(each);
  });

  test('that needs itself is a CYCLE, which names the members', () => {
    const container = new SingletonContainer();
    container.bindScoped(Unit).toService(() => ({}), { inject: [Cache] });
    container.bindScoped(Cache).toService(() => ({}), { inject: [Unit] });
    expectFault(
      thrown(() => container.createScope().get(Unit)),
      'CYCLE',
      /Unit.*Cache|Cache.*Unit/,
    );
  });

  test('that injects a singleton is NOT_STARTED before the start, and works after it', async () => {
    const { container } = shop();
    const scope = as('ann')(container.createScope());
    expectFault(
      thrown(() => scope.get(Unit).save()),
      'NOT_STARTED',
    );
    await container.start();
    expect(scope.run(() => scope.get(Unit).save())).toBe('pool');
  });
});

describe('a scope closes its scoped services', () => {
  test('by the dispose option, else asyncDispose, else dispose', async () => {
    const log: string[] = [];
    const sync = (name) => ({ [Symbol.dispose]: () => log.push(`${name} sync`) });
    const both = (name) => ({ ...sync(name), [Symbol.asyncDispose]: async () => log.push(`${name} async`) });
    const container = new SingletonContainer();
    container.bindScoped('a').toService(() => both('a'), { dispose: () => log.push('a option') });
    container.bindScoped('b').toService(() => both('b'));
    container.bindScoped('c').toService(() => sync('c'));
    container.bindScoped('d').toService(() => ({ dispose: () => log.push('d method') }));
    const scope = container.createScope();
    for (const key of 'abcd') scope.get(key);
    await Promise.all([scope.dispose(), scope.dispose()]);
    expect(log).toEqual(['d method', 'c sync', 'b async', 'a option']);
  });

  test.each<[string, () => any, string[]]>([
    ['injects', () => ({}), ['used']],
    ['reads through a field', () => new (reading('used'))(), []],
  ])('each before what it %s, whichever was asked for first', async (_, create, inject) => {
    for (const order of [
      ['user', 'used'],
      ['used', 'user'],
    ]) {
      const log: string[] = [];
      const container = new SingletonContainer();
      container
        .bindScoped('user')
        .toService(create, { inject, dispose: () => tick().then(() => log.push('user')) });
      container.bindScoped('used').toService(() => ({}), { dispose: () => log.push('used') });
      const scope = container.createScope();
      for (const key of order) scope.get(key);
      await scope.dispose();
      expect(log).toEqual(['user', 'used']);
    }
  });

  test('past a failure, which it reports', async () => {
    const { container, closed } = shop();
    const failure = new Error('no');
    container
      .bindScoped('broken')
      .toService(() => ({}), { inject: [Cache], dispose: () => Promise.reject(failure) });
    const scope = container.createScope();
    scope.get('broken');
    expect([(await rejection(scope.dispose())).errors, closed]).toEqual([[failure], ['cache']]);
  });

  test('but not a singleton or an input that a scoped factory only passes on', async () => {
    const dispose = jest.fn();
    const container = new SingletonContainer();
    container.bindSingleton(Pool).toService(() => ({ dispose }));
    container.bindSingleton('bare').toService(() => ({ dispose }), { facade: false });
    container.bindScoped('socket').toInput({ facade: false });
    const keys = [Pool, 'bare', 'socket'];
    keys.forEach((key, index) =>
      container.bindScoped(`alias${index}`).toService((it) => it, { inject: [key] }),
    );
    await container.start();
    const scope = container.createScope().override('socket', { dispose });
    keys.forEach((_, index) => scope.get(`alias${index}`));
    await scope.dispose();
    expect(dispose).not.toHaveBeenCalled();
  });

  test('and afterwards each is DISPOSED, built or not', async () => {
    const { container } = await openShop();
    const scope = as('ann')(container.createScope());
    scope.get(Unit);
    await scope.dispose();
    for (const key of [Unit, Cache, Session])
      expectFault(
        thrown(() => scope.get(key)),
        'DISPOSED',
      );
  });
});

describe('scoped data', () => {
  function profiles() {
    const load = jest.fn(({ user }) => ({ user, roles: ['reader'] }));
    const container = new SingletonContainer();
    container.bindScoped(Session).toInput();
    container.bindScoped<any>('profile').toData(load, { inject: [Session] });
    return { container, load };
  }

  test("is loaded once for each scope that asks, from that scope's values", () => {
    const { container, load } = profiles();
    const [ann, bob] = ['ann', 'bob', 'idle'].map((user) => as(user)(container.createScope()));
    expect([ann, bob, ann].map((scope) => read(scope, 'profile', 'user'))).toEqual(['ann', 'bob', 'ann']);
    expect(load).toHaveBeenCalledTimes(2);
  });

  test('is read-only at every depth', () => {
    const profile = as('ann')(profiles().container.createScope()).get('profile');
    expect(() => (profile.user = 'bob')).toThrow(/read.only/);
    expect(() => profile.roles.push('owner')).toThrow(/not extensible/);
  });

  test.each([0, '', false, null, undefined])('may be %p, and is still loaded only once', (value) => {
    const load = jest.fn(() => value);
    const container = new SingletonContainer();
    container.bindScoped('value').toData(load);
    const scope = container.createScope();
    expect([scope.get('value'), scope.get('value'), load.mock.calls.length]).toEqual([value, value, 1]);
  });

  test('may not hold a promise', () => {
    const container = new SingletonContainer();
    container.bindScoped('profile').toData(() => ({ later: Promise.resolve() }));
    expectFault(
      thrown(() => container.createScope().get('profile')),
      'NOT_DATA',
      'profile',
      'later',
    );
  });

  test('leaves the instances of an immutable class unfrozen', () => {
    class Moment {}
    const container = new SingletonContainer();
    container.bindScoped('times').toData(() => ({ at: new Moment() }), { immutable: [Moment] });
    expect(Object.isFrozen(container.createScope().get<any>('times').at)).toBe(false);
  });
});

describe('an input', () => {
  test('is inherited by the scopes below, which may set their own', async () => {
    const outer = as('ann')((await openShop()).container.createScope());
    const scopes = [outer.createScope().createScope(), as('bob')(outer.createScope()), outer];
    expect(scopes.map((scope) => scope.get(Session).user)).toEqual(['ann', 'bob', 'ann']);
  });

  test.each<[string, (scope) => unknown]>([
    ['get', (scope) => scope.get(Session)],
    ['readSingleton', (scope) => read(scope, Session, 'user')],
    ['a field', (scope) => scope.adopt(new (reading(Session))()).value],
    ['a service that injects it', (scope) => scope.get(Unit)],
  ])('that the scope has not set is NOT_BOUND for %s, which says how to set it', async (_, use) => {
    const { container } = await openShop();
    use(as('ann')(container.createScope()));
    expectFault(
      thrown(() => use(container.createScope())),
      'NOT_BOUND',
      'Session',
      'override',
    );
  });

  test('may be set after a read has missed it', async () => {
    const scope = (await openShop()).container.createScope();
    thrown(() => scope.get(Unit));
    expect(as('ann')(scope).get(Unit).user).toBe('ann');
  });

  test.each([0, '', false, null, undefined])('may be set to %p', (value) => {
    expect(shop().container.createScope().override(Session, value).get(Session)).toBe(value);
  });

  test('that is data is a read-only copy', () => {
    const session = { user: 'ann', roles: ['reader'] };
    const scope = shop().container.createScope().override(Session, session);
    session.roles.push('owner');
    expect(scope.get(Session)).toEqual({ user: 'ann', roles: ['reader'] });
    expect(() => scope.get(Session).roles.push('owner')).toThrow(/not extensible/);
  });

  test('that has methods is handed over as it is, and never closed', async () => {
    const socket = { dispose: jest.fn() };
    const scope = shop().container.createScope().override(Session, socket);
    expect(scope.get(Session)).toBe(socket);
    await scope.dispose();
    expect(socket.dispose).not.toHaveBeenCalled();
  });

  test('with facade: false is handed over as it is, even if it looks like data', () => {
    const container = new SingletonContainer();
    container.bindScoped('locals').toInput({ facade: false });
    container.bindScoped<any>('page').toService((locals) => ({ locals }), { inject: ['locals'] });
    const locals = { flash: [] };
    const scope = container.createScope().override('locals', locals);
    for (const value of [scope.get('locals'), read(scope, 'locals'), scope.get<any>('page').locals])
      expect(value).toBe(locals);
    expect(Object.isFrozen(locals.flash)).toBe(false);
  });
});

describe('scoped values live in a scope or in the test container', () => {
  describe.each([
    ['a service', Cache],
    ['an input', Session],
  ])('%s is NO_SCOPE', (_, key) => {
    test.each<[string, (container) => unknown]>([
      ['for get', (container) => container.get(key)],
      ['for getAsync', (container) => container.getAsync(key)],
      ['for readSingleton', () => readSingleton(key)],
      ["inside the container's run", (container) => read(container, key)],
      ['for a field', () => new (reading(key))().value],
      ['for an injection', (container) => (container.bind('user').to(injecting(key)), container.get('user'))],
      ['in a child', (container) => container.createChild().get(key)],
      [
        "for the container's get inside a scope's run",
        (it) => as('ann')(it.createScope()).run(() => it.get(key)),
      ],
    ])('%s', async (_, use) => {
      const container = await application(shop().container);
      const error = await rejection((async () => use(container))());
      expectFault(error, 'NO_SCOPE', key === Cache ? 'Cache' : 'Session', /withScope|createScope/);
    });
  });

  test('the test container holds its own, and closes them', async () => {
    const { container, closed } = await openShop();
    const test = as('ann')(createTestContainer(container));
    expect(readSingleton(Unit)).toBe(test.get(Unit));
    await test.dispose();
    expect(closed).toEqual(['unit of ann']);
    expect(as('bob')(createTestContainer(container)).get(Unit).user).toBe('bob');
  });

  test("a scope below a child uses the child's scoped bindings, which its parent's scopes do not see", async () => {
    const { container } = await openShop();
    const child = container.createChild();
    child.bindScoped(Cache).toService(() => ({ of: 'child' }));
    expect(child.createScope().get(Cache)).toEqual({ of: 'child' });
    expect(container.createScope().get(Cache)).toEqual(new Map());
  });
});

describe.each(['toService', 'toData'])('an async factory of %s', (to) => {
  function slow(create) {
    const container = new SingletonContainer();
    container.bindScoped('slow')[to](create);
    container.bindScoped('user').toService((slow) => ({ slow }), { inject: ['slow'] });
    return container.createScope();
  }

  test('runs once however many ask, and then reads are synchronous', async () => {
    const create = jest.fn(async () => (await tick(), { id: 1 }));
    const scope = slow(create);
    const [first, second, user] = await Promise.all(
      ['slow', 'slow', 'user'].map((key) => scope.getAsync<any>(key)),
    );
    for (const other of [second, user.slow, scope.get('slow'), read(scope, 'slow')])
      expect(other).toBe(first);
    expect(create).toHaveBeenCalledTimes(1);
  });

  test.each<[string, (scope) => unknown]>([
    ['get', (scope) => scope.get('slow')],
    ['readSingleton', (scope) => read(scope, 'slow', 'id')],
    ['the get of a service that injects it', (scope) => scope.get('user')],
  ])('is started by %s, which is NOT_STARTED', async (_, use) => {
    const create = jest.fn(async () => ({ id: 1 }));
    const scope = slow(create);
    for (let count = 0; count < 2; count++)
      expectFault(
        thrown(() => use(scope)),
        'NOT_STARTED',
        /getAsync\((slow|user)\)/,
      );
    await tick();
    expect([use(scope) !== undefined, create.mock.calls.length]).toEqual([true, 1]);
  });

  test('that fails does so for all who wait, and the next ask tries again', async () => {
    const failure = new Error('down');
    const create = jest.fn<any>().mockRejectedValueOnce(failure).mockResolvedValue({ id: 2 });
    const scope = slow(create);
    const errors = await Promise.all(['slow', 'user'].map((key) => rejection(scope.getAsync(key))));
    for (const error of errors) expect(error.cause ?? error).toBe(failure);
    expect(await scope.getAsync('user')).toEqual({ slow: { id: 2 } });
    expect(create).toHaveBeenCalledTimes(2);
  });

  test('that throws at once is tried again too', () => {
    const create = jest.fn<any>(() => ({ id: 2 })).mockImplementationOnce(() => JSON.parse('{'));
    const scope = slow(create);
    thrown(() => scope.get('user'));
    expect(scope.get('user')).toEqual({ slow: { id: 2 } });
  });

  test('that fails after a synchronous read leaves no unhandled rejection', async () => {
    const scope = slow(jest.fn<any>().mockRejectedValueOnce(new Error('down')).mockResolvedValue({ id: 2 }));
    thrown(() => scope.get('user'));
    await tick();
    expect(await scope.getAsync('slow')).toEqual({ id: 2 });
  });
});

test('a scoped service that is still being built when its scope is disposed is closed once', async () => {
  const { opened, open } = gate();
  const dispose = jest.fn();
  const container = new SingletonContainer();
  container.bindScoped('slow').toService(() => opened, { dispose });
  const scope = container.createScope();
  thrown(() => scope.get('slow'));
  const disposed = scope.dispose();
  open({ id: 1 });
  await disposed;
  expect(dispose.mock.calls).toEqual([[{ id: 1 }]]);
});

test('two async scoped factories that await each other are a CYCLE, not a hang', async () => {
  const container = new SingletonContainer();
  const scope = container.createScope();
  container.bindScoped(Unit).toService(async () => (await tick(), { other: await scope.getAsync(Cache) }));
  container.bindScoped(Cache).toService(async () => (await tick(), { other: await scope.getAsync(Unit) }));
  const errors = await Promise.all([Unit, Cache].map((key) => rejection(scope.getAsync(key))));
  for (const error of errors)
    expect(`${error.message} ${error.cause?.message}`).toMatch(/Unit.*Cache|Cache.*Unit/);
  await scope.dispose();
}, 5000);

describe('once a scope has built a scoped service', () => {
  async function built() {
    const { container } = shop();
    container.bind('helper').to(injecting(Settings));
    container.bindScoped('page').toService((...parts) => ({ parts }), { inject: [Unit, 'helper', Mailer] });
    await container.start();
    const scope = as('ann')(container.createScope());
    scope.get('page');
    return { container, scope };
  }

  test.each<[string, (scope) => unknown, string]>([
    ['an input', as('bob'), 'Session'],
    ['a part of an input', (scope) => scope.override(Session, 'user', 'bob'), 'Session'],
    ['another scoped service', (scope) => scope.override(Unit, { save() {} }), 'Unit'],
    ['a singleton', (scope) => scope.override(Mailer, { send() {} }), 'Mailer'],
    ['data, through an ordinary binding', (scope) => scope.override(Settings, 'locale', 'fr'), 'Settings'],
  ])('overriding %s that it injected is SEALED, and changes nothing', async (_, change, name) => {
    const { scope } = await built();
    expectFault(
      thrown(() => change(scope)),
      'SEALED',
      name,
      /Unit|page/,
    );
    expect([scope.get(Session).user, scope.get(Settings).locale, scope.get(Mailer).send()]).toEqual([
      'ann',
      'en',
      'sent',
    ]);
  });

  test('other keys, other scopes and the scopes below are still free', async () => {
    const { container, scope } = await built();
    expect(scope.override('other', 1).get('other')).toBe(1);
    expect(as('bob')(container.createScope()).get(Unit).user).toBe('bob');
    expect(as('cy')(scope.createScope()).get(Unit).user).toBe('cy');
  });

  test('a key that it reads only through a field is free, and the field follows', () => {
    const { container } = shop();
    container.bindScoped('reader').toService(() => new (reading(Session, 'user'))());
    const scope = as('ann')(container.createScope());
    const reader = scope.get('reader');
    expect([reader.value, (as('bob')(scope), reader.value)]).toEqual(['ann', 'bob']);
  });

  test('it is SEALED already while an async factory is at work', () => {
    const { container } = shop();
    container.bindScoped('slow').toService(async (session) => ({ session }), { inject: [Session] });
    const scope = as('ann')(container.createScope());
    thrown(() => scope.get('slow'));
    expectFault(
      thrown(() => as('bob')(scope)),
      'SEALED',
      'Session',
      'slow',
    );
  });
});

describe('an override of a scoped key', () => {
  test('as a whole stands in for the factory, here and below, and is not closed', async () => {
    const { container, closed } = await openShop();
    const double = { entries: [] };
    const scope = container.createScope().override(Cache, double);
    expect(scope.get(Cache)).toBe(double);
    expect(scope.createScope().get(Cache)).toBe(double);
    await scope.dispose();
    expect(closed).toEqual([]);
  });

  test('by path changes that part of data, for readers and for what injects it', () => {
    const container = new SingletonContainer();
    container.bindScoped('profile').toData(() => ({ name: 'ann', rights: 'reader' }));
    container.bindScoped('page').toService((profile) => ({ profile }), { inject: ['profile'] });
    const scope = container.createScope().override<any, any>('profile', 'rights', 'owner');
    expect(scope.get('page')).toEqual({ profile: { name: 'ann', rights: 'owner' } });
    expect(read(container.createScope(), 'profile', 'rights')).toBe('reader');
  });

  test('by path changes one member of a service, which is still built and closed', async () => {
    const { container, closed } = await openShop();
    const scope = as('ann')(container.createScope()).override(Unit, 'save', () => 'stubbed');
    expect([scope.get(Unit).user, scope.get(Unit).save()]).toEqual(['ann', 'stubbed']);
    await scope.dispose();
    expect(closed).toEqual(['unit of ann']);
  });

  test('by path changes a part of an input that a scope above has set', () => {
    const outer = shop().container.createScope().override(Session, { user: 'ann', rights: 'reader' });
    const inner = outer.createScope().override(Session, 'rights', 'owner');
    expect([inner.get(Session), outer.get(Session).rights]).toEqual([
      { user: 'ann', rights: 'owner' },
      'reader',
    ]);
  });

  test("in the test container reaches each scope below, on top of that scope's own value", () => {
    const container = new SingletonContainer();
    container.bindScoped(Session).toInput();
    container.bindScoped('profile').toData(({ user }) => ({ user, rights: 'reader' }), { inject: [Session] });
    const test = createTestContainer(container).override<any, any>('profile', 'rights', 'owner');
    expect(['ann', 'bob'].map((user) => as(user)(test.createScope()).get('profile'))).toEqual([
      { user: 'ann', rights: 'owner' },
      { user: 'bob', rights: 'owner' },
    ]);
  });
});

test('scopes keep their own values through thousands of different sets of overrides', async () => {
  const { container } = await openShop();
  const first = as('first')(container.createScope());
  for (let count = 0; count < 3000; count++) {
    const scope = as(count)(container.createScope()).override(Settings, `part${count}`, count);
    expect([scope.get(Unit).user, read(scope, Settings, `part${count}`)]).toEqual([count, count]);
  }
  expect(first.get(Unit).user).toBe('first');
});

test('a binding that changes between two scopes with the same overrides reaches the second', async () => {
  const container = new SingletonContainer();
  container.bind('mode').toConstantValue('old');
  container.bindScoped(Session).toInput();
  container.bindScoped('page').toData((mode) => mode, { inject: ['mode', Session] });
  const page = () => as('ann')(container.createScope()).get('page');
  expect(page()).toBe('old');
  container.rebind('mode').toConstantValue('new');
  expect(page()).toBe('new');
});

test('an input that a scoped factory reads and passes on is left for its giver to close', async () => {
  const container = new SingletonContainer();
  container.bindScoped('Socket').toInput();
  container.bindScoped('Channel').toService(() => readSingleton('Socket'));
  const socket = { dispose: jest.fn() };
  const isPassedOn = await container.withScope(
    (scope) => scope.override('Socket', socket),
    (scope) => scope.get('Channel') === socket,
  );
  expect([isPassedOn, socket.dispose.mock.calls]).toEqual([true, []]);
});
