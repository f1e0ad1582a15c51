import { jest } from '@jest/globals';
import { readSingleton, SingletonContainer, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { application, injecting, rejection, thrown, tick, warningsOf } from '../support.js';
import {
  as,
  connection,
  Db,
  expectFault,
  nothing,
  on,
  openShop,
  Pool,
  reading,
  Repo,
  Session,
  shop,
  Unit,
} from '../wiring.js';

/** A started container whose Db is the given service, and the forwarding object that its injectors get. */
async function forwarding(service, options?) {
  const container = new SingletonContainer();
  container.bindSingleton(Db).toService(() => service, { followScope: true, ...options });
  container.bind('user').to(injecting(Db));
  await application(container);
  return { container, db: container.get<any>('user').parts[0] };
}

const using = (value, work) => withOverrides((scope) => scope.override(Db, value), work);

test.each<[string, (container) => unknown]>([
  [
    'a singleton service',
    (it) => it.bindSingleton('user').toService((...parts) => ({ parts }), { inject: [Db], facade: false }),
  ],
  ['a singleton class', (it) => it.bindSingleton('user').to(injecting(Db), { facade: false })],
  ['a scoped class', (it) => it.bindScoped('user').to(injecting(Db))],
  ['a transient class', (it) => it.bind('user').to(injecting(Db))],
  ['an inSingletonScope() class', (it) => it.bind('user').to(injecting(Db)).inSingletonScope()],
  ['a resolved value', (it) => it.bind('user').toResolvedValue((...parts) => ({ parts }), [Db])],
])('%s that was built before a transaction began writes inside it', async (_, bind) => {
  const { container } = shop();
  bind(container);
  await container.start();
  const seen = await container.withScope(nothing, async (job) => {
    const [db] = job.get<any>('user').parts;
    const later = async () => (await tick(), db.query());
    return [
      db.query(),
      ...(await Promise.all([withOverrides(on('a'), later), withOverrides(on('b'), later), later()])),
    ];
  });
  expect(seen).toEqual(['pool', 'a', 'b', 'pool']);
});

test('what is built inside a transaction does not keep it', async () => {
  const { container } = await openShop();
  container.bind('user').to(injecting(Db)).inSingletonScope();
  await container.withScope(nothing, async () => {
    const { parts } = await withOverrides(on('tx'), (overlay) => overlay.get<any>('user'));
    expect(parts[0].query()).toBe('pool');
  });
});

test('a field, get and readSingleton give the plain value of that moment', async () => {
  const { container } = await openShop();
  const transaction = connection('tx');
  const reads = (scope) => [scope.get(Db), readSingleton(Db), new (reading(Db))().value];
  await container.withScope(nothing, async (job) => {
    const before = reads(job);
    await using(transaction, (overlay) => {
      for (const value of reads(overlay)) expect(value).toBe(transaction);
      expect(before.map((db) => db.query())).toEqual(['pool', 'pool', 'pool']);
    });
  });
});

test('an override never copies or rebuilds what injects the service', async () => {
  const { container } = await openShop();
  container.bind('shared').to(injecting(Db)).inSingletonScope();
  const shared = container.get('shared');
  await container.withScope(
    (scope) => on('first')(as('ann')(scope)),
    async (job) => {
      const unit = job.get(Unit);
      expect(job.get('shared')).toBe(shared);
      await withOverrides(on('second'), (overlay) => {
        expect(overlay.get('shared')).toBe(shared);
        expect(overlay.get(Unit)).toBe(unit);
      });
      expect(unit.save()).toBe('first');
    },
  );
});

test('a scope may override it after building what injects it', async () => {
  const { container } = await openShop();
  expect(await container.withScope(as('ann'), (job) => (job.get(Unit), on('tx')(job).get(Unit).save()))).toBe(
    'tx',
  );
});

test("a singleton that was started earlier follows a test's double", async () => {
  const { container } = await openShop();
  on('double')(createTestContainer(container));
  expect(container.get(Repo).save()).toBe('double');
});

test("a scope's own service follows that scope when no run is active, and inside another's", async () => {
  const container = await application(shop().container);
  const unit = on('tenant')(as('ann')(container.createScope())).get(Unit);
  expect([unit.save(), container.createScope().run(() => unit.save())]).toEqual(['tenant', 'tenant']);
});

test('a factory and a disposer can use the forwarding object, and the service closes after them', async () => {
  const { container, closed } = shop();
  container.bindSingleton('migrations').toService(async (db) => (await tick(), { db, ran: db.query() }), {
    inject: [Db],
    dispose: async ({ db }) => (await tick(), closed.push(`flushed to ${db.query()}`)),
  });
  await container.start();
  expect(container.get<any>('migrations').ran).toBe('pool');
  await container.dispose();
  expect(closed).toEqual(['flushed to pool', 'pool']);
});

describe('a scope that is made by hand inside other work, and overrides the service', () => {
  test("is NO_SCOPE for the work's own objects, which would miss it", async () => {
    const { container } = shop();
    container.bindScoped('reader').to(reading(Db));
    await container.start();
    await container.withScope(as('ann'), (job) => {
      const [unit, reader] = [job.get(Unit), job.get<any>('reader')];
      const byHand = on('tx')(container.createScope());
      for (const use of [() => unit.save(), () => reader.value.query()])
        expectFault(
          thrown(() => byHand.run(use)),
          'NO_SCOPE',
          'Db',
          'withOverrides',
        );
    });
  });

  test('works if it lies below that work', async () => {
    const { container } = await openShop();
    const seen = await container.withScope(as('ann'), (job) => {
      const unit = job.get(Unit);
      return on('tx')(job.createScope()).run(() => unit.save());
    });
    expect(seen).toBe('tx');
  });
});

describe('the forwarding object', () => {
  test('has no then, even if the service has one', async () => {
    const { db } = await forwarding(connection('pool'));
    expect(await using({ query() {}, then: jest.fn() }, () => [db.then, 'then' in db])).toEqual([
      undefined,
      false,
    ]);
    expect((await Promise.resolve(db)) === db).toBe(true);
  });

  test('reaches private members and getters of the value of that moment', async () => {
    class Client {
      #name;
      constructor(name) {
        this.#name = name;
      }
      get name() {
        return this.#name;
      }
      query(...args) {
        return [this.#name, ...args];
      }
    }
    const { db } = await forwarding(new Client('pool'));
    const use = () => [db.name, db.query(1, 2), db instanceof Client];
    expect([use(), await using(new Client('tx'), use)]).toEqual([
      ['pool', ['pool', 1, 2], true],
      ['tx', ['tx', 1, 2], true],
    ]);
  });

  test('can be called if the service is a function, as a query builder is', async () => {
    const builder = (name) => Object.assign((table) => `${table} in ${name}`, { raw: () => name });
    const { db } = await forwarding(builder('pool'));
    const use = () => [db('users'), db.raw()];
    expect([use(), await using(builder('tx'), use)]).toEqual([
      ['users in pool', 'pool'],
      ['users in tx', 'tx'],
    ]);
  });

  test('has the members of the value of that moment, even a frozen one', async () => {
    const { db } = await forwarding(connection('pool'));
    const use = () => [Object.keys(db), 'commit' in db, { ...db }.name];
    expect([use(), await using(Object.freeze({ name: 'tx', commit() {} }), use)]).toEqual([
      [['name', 'query'], false, 'pool'],
      [['name', 'commit'], true, 'tx'],
    ]);
  });

  test('has methods that follow the scope even if a constructor took them off it', async () => {
    const { db } = await forwarding(connection('pool'));
    const { query } = db;
    const bound = db.query.bind(db);
    expect(await using(connection('tx'), () => [query(), bound()])).toEqual(['tx', 'tx']);
  });

  test('keeps the singleton read-only, and its hidden members hidden', async () => {
    const { db } = await forwarding({ ...connection('pool'), end() {} }, { expose: ['name', 'query'] });
    expect(() => (db.name = 'other')).toThrow(/read-only/);
    expect([db.name, db.end]).toEqual(['pool', undefined]);
  });

  test('follows an override of one member', async () => {
    const { db } = await forwarding(connection('pool'));
    const seen = await withOverrides(
      (scope) => scope.override(Db, 'query', () => 'stubbed'),
      () => [db.name, db.query()],
    );
    expect(seen).toEqual(['pool', 'stubbed']);
  });

  test('may itself be the override, and then means the value around the overlay or an error, not an endless loop', async () => {
    const { db } = await forwarding(connection('pool'));
    const seen = await using(db, () => db.query()).catch((error) => error.name);
    expect(['pool', 'SingletonError']).toContain(seen);
  });
});

test('an overlay can leave a transaction for the pool', async () => {
  const { container } = await openShop();
  const save = () => `${readSingleton(Session, 'user')} in ${readSingleton(Repo).save()}`;
  const seen = await container.withScope(as('ann'), () =>
    withOverrides(on('tx'), async () => [await using(readSingleton(Pool), save), save()]),
  );
  expect(seen).toEqual(['ann in pool', 'ann in tx']);
});

describe('a scoped service with followScope', () => {
  async function audited() {
    const { container, closed } = shop();
    container.bindScoped<any>('Log').toService(({ user }) => ({ user: () => user }), {
      inject: [Session],
      followScope: true,
      dispose: (log) => closed.push(`log of ${log.user()}`),
    });
    container
      .bindSingleton<any>('audit')
      .toService((log) => ({ user: () => log.user() }), { inject: ['Log'] });
    await container.start();
    return { container, closed, audit: container.get<any>('audit') };
  }

  test("gives a singleton each caller's own, made at first use and closed with that scope", async () => {
    const { container, closed, audit } = await audited();
    const job = (user) => container.withScope(as(user), async () => (await tick(), audit.user()));
    expect(await Promise.all([job('ann'), job('bob'), container.withScope(as('idle'), nothing)])).toEqual([
      'ann',
      'bob',
      undefined,
    ]);
    expect(closed.sort()).toEqual(['log of ann', 'log of bob']);
  });

  test('is NO_SCOPE when the singleton is called outside any scope', async () => {
    const { audit } = await audited();
    expectFault(
      thrown(() => audit.user()),
      'NO_SCOPE',
      'Log',
    );
  });

  test('may be overridden in an overlay, and is built again for one that changes its input', async () => {
    const { container, audit } = await audited();
    const seen = await container.withScope(as('ann'), async () => [
      await withOverrides(
        (scope) => scope.override('Log', { user: () => 'double' }),
        () => audit.user(),
      ),
      await withOverrides(as('bob'), () => audit.user()),
      audit.user(),
    ]);
    expect(seen).toEqual(['double', 'bob', 'ann']);
  });

  test('closes after a scoped service that injects it, though it was built later', async () => {
    const { container, closed } = await audited();
    const child = container.createChild();
    child.bindScoped<any>('page').toService((log: any) => ({ log }), {
      inject: ['Log'],
      dispose: ({ log }) => closed.push(`page of ${log.user()}`),
    });
    await child.withScope(as('ann'), (job) => job.get<any>('page').log.user());
    expect(closed).toEqual(['page of ann', 'log of ann']);
  });
});

test('followScope together with facade: false is LOAD_FAILED', async () => {
  const container = new SingletonContainer();
  const wire = async () => {
    container.bindSingleton(Db).toService(() => ({}), { followScope: true, facade: false } as any);
    await container.start();
  };
  expectFault(await rejection(wire()), 'LOAD_FAILED', 'Db', 'followScope', 'facade');
});

describe('the forwarding object stands in for the value of that moment', () => {
  test('in a write, a definition and a deletion', async () => {
    const { db } = await forwarding(connection('pool'));
    const transaction: any = connection('tx');
    await using(transaction, () => {
      db.depth = 1;
      Object.defineProperty(db, 'id', { value: 7, enumerable: true, configurable: true });
      delete db.name;
    });
    expect(transaction).toEqual({ query: transaction.query, depth: 1, id: 7 });
    expect(Object.keys(db)).toEqual(['name', 'query']);
  });

  test('but cannot be frozen or given a prototype, which would bind it to one value', async () => {
    const { db } = await forwarding(connection('pool'));
    expect([Reflect.preventExtensions(db), Reflect.setPrototypeOf(db, null), db.query()]).toEqual([
      false,
      false,
      'pool',
    ]);
  });

  test('in its constructor, and in a member that is a class', async () => {
    const clientOf = (name) =>
      new (class Client {
        Query = class {
          static dialect = name;
          text;
          constructor(text) {
            this.text = `${text} in ${name}`;
          }
        };
        query() {}
      })();
    const { db } = await forwarding(clientOf('pool'));
    const { Query } = db;
    const transaction = clientOf('tx');
    const seen = await using(transaction, () => [
      new Query('select').text,
      Query.dialect,
      db.constructor === transaction.constructor,
    ]);
    expect([seen, new Query('select').text]).toEqual([['select in tx', 'tx', true], 'select in pool']);
  });

  test("in a method's own members, and with one identity for each method", async () => {
    const clientOf = (name) => ({
      raw: Object.assign((text, values) => [name, text, values], { dialect: name }),
      query() {},
    });
    const { db } = await forwarding(clientOf('pool'));
    const seen = await using(clientOf('tx'), () => [db.raw.dialect, db.raw.length, db.query.name]);
    expect([seen, db.raw === db.raw]).toEqual([['tx', 2, 'query'], true]);
  });

  test('as the this of a method that is written as a function', async () => {
    function query(this: any, text) {
      return `${text} in ${this.name}`;
    }
    const { db } = await forwarding({ name: 'pool', query });
    const taken = db.query;
    expect(await using({ name: 'tx', query }, () => taken('select'))).toBe('select in tx');
  });

  test('once, when it is given to override, while a facade stays itself', async () => {
    const { container } = await openShop();
    container.bind('user').to(injecting(Db));
    const [db] = container.get<any>('user').parts;
    await container.withScope(on('outer'), async () => {
      expect(await using(db, () => db.query())).toBe('outer');
      expect(await using(container.get(Pool), (overlay) => overlay.get(Db) === container.get(Pool))).toBe(
        true,
      );
    });
  });
});

describe('the forwarding object is a function only if the service may be one', () => {
  async function injected(bind) {
    const container = new SingletonContainer();
    bind(container);
    container.bind('user').to(injecting(Db));
    await container.start();
    const scope = container.createScope();
    const [[db], [again]] = [1, 2].map(() => scope.get<any>('user').parts);
    expect(again === db).toBe(true);
    return db;
  }
  const follows = { followScope: true };

  test.each<[string, (container) => unknown]>([
    ['a singleton object', (it) => it.bindSingleton(Db).toService(() => connection('pool'), follows)],
    ['a singleton class', (it) => it.bindSingleton(Db).to(injecting(), follows)],
    ['a scoped class', (it) => it.bindScoped(Db).to(injecting(), follows)],
  ])('so not for %s', async (_, bind) => {
    expect(typeof (await injected(bind))).toBe('object');
  });

  test('so for a scoped factory, which has not run yet', async () => {
    const create = jest.fn(() => () => 'called');
    const db = await injected((it) => it.bindScoped(Db).toService(create, follows));
    expect([create.mock.calls.length, db()]).toEqual([0, 'called']);
  });

  test('so for a singleton that has not loaded yet', async () => {
    const container = new SingletonContainer();
    container.bindSingleton(Db).toService(() => () => 'called', follows);
    container.bind('user').to(injecting(Db));
    const [db] = container.get<any>('user').parts;
    await container.start();
    expect(db()).toBe('called');
  });
});

test('get on an outer scope gives the outer value inside a transaction, and warns of that', async () => {
  const container = new SingletonContainer();
  container.bindSingleton('Ledger').toService(() => ({ name: 'pool' }), { followScope: true });
  await container.start();
  const inTransaction = (ask) =>
    container.withScope(nothing, (job) =>
      withOverrides(
        (scope) => scope.override('Ledger', { name: 'tx' }),
        (overlay) => ask(job, overlay).get('Ledger').name,
      ),
    );
  expect(
    await warningsOf(async () => expect(await inTransaction((_, overlay) => overlay)).toBe('tx')),
  ).toEqual([]);
  const warnings = await warningsOf(async () => expect(await inTransaction((job) => job)).toBe('pool'));
  expect(warnings).toEqual([expect.stringMatching(/get\(Ledger\).*outer scope.*readSingleton\(Ledger\)/)]);
});

test("a job's service that injects only the job's own transaction closes before the pool", async () => {
  const [container, closed] = [new SingletonContainer(), [] as string[]];
  container.bindSingleton(Pool).toService(() => ({}), { dispose: () => closed.push('pool') });
  container.bindSingleton(Db).toService((pool) => pool, { inject: [Pool], followScope: true });
  container.bindScoped(Unit).toService(() => ({}), { inject: [Db], dispose: () => closed.push('unit') });
  await container.start();
  await container.withScope(
    (job) => job.override(Db, connection('tx')),
    (job) => (job.get(Unit), container.dispose()),
  );
  expect(closed).toEqual(['unit', 'pool']);
});

test('asking the container for a scoped key inside a job says to ask the scope', async () => {
  const { container } = await openShop();
  const error = await rejection(container.withScope(as('ann'), () => container.get(Session)));
  expect([error.code, error.message]).toEqual(['NO_SCOPE', expect.stringContaining('Ask the scope')]);
});
