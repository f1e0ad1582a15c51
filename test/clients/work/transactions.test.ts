// Compiles the files of docs/transactions.md, and runs them on PostgreSQL beside the same recipe for knex.
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { sql } from 'drizzle-orm';
import express from 'express';
import knex from 'knex';
import pg from 'pg';
import {
  fromSingleton,
  readSingleton,
  SingletonContainer,
  singletonKey,
  withOverrides,
} from 'safer-singletons';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { blocksOf, readPage } from '../../docs/markdown.js';
import { SLOW } from '../../package/commands.js';
import { gate, rejection, tick } from '../../support.js';
import { compiledProjectOf, documented, until } from '../hosts/support.js';
import { listen, postgresServer, urlOf } from '../servers.js';
import { prismaClientFiles } from './prisma.js';

const address = postgresServer();
const User = singletonKey<string>('User');
/** The default of every client here. */
const POOL_SIZE = 10;

const samples = blocksOf(readPage('docs/transactions.md'));
const recipes: Record<string, any> = {};
let inspector: pg.Client, container: SingletonContainer;

beforeAll(async () => {
  const files = Object.fromEntries(samples.map(({ name, code }) => [name, code]));
  const project = await compiledProjectOf({
    ...files,
    ...documented('pool.ts'),
    ...(await prismaClientFiles()),
  });
  for (const name of Object.keys(files).map((file) => file.replace('.ts', '')))
    recipes[name] = await import(join(project, `${name}.js`));
}, SLOW);
beforeEach(async () => {
  await (inspector = new pg.Client({ ...address })).connect();
  await inspector.query(`
    drop table if exists notes;
    create table notes (id serial, text text, author text, tx bigint default txid_current());
    create unique index on notes (text) where text = 'unique'`);
});
afterEach(() => Promise.all([container?.dispose(), inspector.end()]).finally(() => jest.restoreAllMocks()));

const [Pool, Db] = [singletonKey<any>('Pool'), singletonKey<any>('Db')];
recipes.knex = {
  Db,
  bindDatabase(container, url) {
    container.bindSingleton(Pool).toService(() => knex(url), { dispose: (db) => db.destroy() });
    container.bindSingleton(Db).toService((pool) => pool, { inject: [Pool], followScope: true });
  },
  transaction: (work) =>
    readSingleton(Db).transaction(async (tx) => {
      const result = await withOverrides((scope) => scope.override(Db, tx), work);
      await tx.raw('select 1');
      return result;
    }),
};

// Those of knex, Drizzle and Prisma are lazy: they start when they are awaited.
const inserts = {
  pg: (db, text, author) => db.query('insert into notes (text, author) values ($1, $2)', [text, author]),
  knex: (db, text, author) => db('notes').insert({ text, author }),
  kysely: (db, text, author) => db.insertInto('notes').values({ text, author }).execute(),
  drizzle: (db, text, author) =>
    db.execute(sql`insert into notes (text, author) values (${text}, ${author})`),
  prisma: (db, text, author) => db.notes.create({ data: { text, author } }),
};

/** Starts an application, and gives a repository that was built before any transaction. */
async function startWith(name: string, bindMore?: (container: SingletonContainer) => void) {
  const { Db, bindDatabase, transaction } = recipes[name];
  class Repository {
    @fromSingleton(User) declare readonly user;
    constructor(readonly db) {}
    add(text) {
      return inserts[name](this.db, text, this.user);
    }
  }
  container = new SingletonContainer();
  bindDatabase(container, urlOf(address));
  container.bindScoped(User).toInput();
  container.bindSingleton(Repository).toService((db) => new Repository(db), { inject: [Db] });
  bindMore?.(container);
  await container.start();
  return { notes: container.get(Repository), transaction };
}

const as = (user: string, work) => container.withScope((scope) => scope.override(User, user), work);
const rows = async () => (await inspector.query('select text, author, tx from notes order by id')).rows;
const texts = async () => (await rows()).map(({ text }) => text);
const UNDO = new Error('undo');
const ignoreUndo = (error) => expect(error).toBe(UNDO);

const OTHERS = "from pg_stat_activity where backend_type = 'client backend' and pid <> pg_backend_pid()";
const allClosed = () => until(async () => (await inspector.query(`select ${OTHERS}`)).rowCount === 0);

/** Runs `work` in a transaction, and rolls it back. */
const undone = (transaction, work) =>
  transaction(async () => (await work(), Promise.reject(UNDO))).catch(ignoreUndo);

describe.each([
  ['pg', 300],
  ['knex', 300],
  ['kysely', 300],
  ['drizzle', 300],
  // Prisma gives up on a transaction that has waited two seconds for a connection.
  ['prisma', 24],
])('%s', (name, count) => {
  test(`${count} overlapping transactions, half rolled back, each write their own rows`, async () => {
    const { notes, transaction } = await startWith(name);
    const users = Array.from({ length: count }, (_, index) => `user-${index}`);
    const write = (user, index) =>
      transaction(async () => {
        await notes.add(user);
        await tick();
        await notes.add(user);
        if (index % 2) throw UNDO;
      }).catch(ignoreUndo);
    await Promise.all(users.map((user, index) => as(user, () => write(user, index))));

    const [written, kept] = [await rows(), users.filter((_, index) => index % 2 === 0)];
    expect(written.map(({ text }) => text).sort()).toEqual([...kept, ...kept].sort());
    expect(written.filter(({ text, author }) => text !== author)).toEqual([]);
    // Both rows of a user were written by one database transaction.
    expect(new Set(written.map(({ text, tx }) => `${text} ${tx}`)).size).toBe(kept.length);

    // This ends only if every connection is back in the pool.
    const allBegun = gate();
    let begun = 0;
    const hold = async () => (++begun === POOL_SIZE && allBegun.open(), allBegun.opened);
    await Promise.all(users.slice(0, POOL_SIZE).map((user) => as(user, () => transaction(hold))));
  });

  test('a request that fails in a transaction leaves no row of the services that it had built before', async () => {
    const Writer = singletonKey<any>('Writer');
    const create = (db, user) => ({ write: () => inserts[name](db, user, readSingleton(User)) });
    const { transaction } = await startWith(name, (container) =>
      container.bindScoped(Writer).toService(create, { inject: [recipes[name].Db, User] }),
    );
    const app = express().set('env', 'test');
    app.use(scopePerRequest(container, (scope, { url }) => scope.override(User, url), { graceMs: 30_000 }));
    app.use(async (request, response) => {
      const writer = scopeOf(request).get(Writer);
      await transaction(async () => {
        await writer.write();
        if (request.url.startsWith('/fails')) throw UNDO;
      });
      response.end();
    });
    const { url, close } = await listen(app);
    const paths = ['/fails-1', '/saves-1', '/fails-2', '/saves-2'];
    const responses = await Promise.all(paths.map((path) => fetch(url + path))).finally(close);
    expect(responses.map(({ status }) => status)).toEqual([500, 200, 500, 200]);
    expect((await rows()).map(({ text, author }) => `${text} ${author}`).sort()).toEqual([
      '/saves-1 /saves-1',
      '/saves-2 /saves-2',
    ]);
  });

  test('a query that is returned, not awaited, runs in the transaction, and the next one outside it', async () => {
    const { notes, transaction } = await startWith(name);
    await as('ada', async () => {
      await transaction(() => notes.add('first'));
      await undone(transaction, () => notes.add('undone'));
      await notes.add('last');
    });
    expect(await texts()).toEqual(['first', 'last']);
  });

  test('work that outlives a transaction is refused, and writes nothing', async () => {
    const { notes, transaction } = await startWith(name);
    const committed = gate();
    await as('ada', async () => {
      let late;
      await transaction(async () => void (late = committed.opened.then(() => notes.add('late'))));
      committed.open();
      expect((await rejection(late)).code).toBe('DISPOSED');
    });
    expect(await texts()).toEqual([]);
  });

  test('dispose closes every connection', async () => {
    const { notes } = await startWith(name);
    await as('ada', () => notes.add('first'));
    await container.dispose();
    await allClosed();
  });

  test.each(['idle', 'in a transaction'])('a connection that is lost while %s is replaced', async (when) => {
    for (const method of ['error', 'log']) jest.spyOn(console, method).mockImplementation(() => {});
    const { notes, transaction } = await startWith(name);
    const cut = async () => {
      await inspector.query(`select pg_terminate_backend(pid) ${OTHERS}`);
      await allClosed();
      await inspector.query('select');
    };
    await as('ada', async () => {
      await notes.add('before');
      if (when === 'idle') await cut();
      else await rejection(transaction(async () => (await notes.add('lost'), cut())));
      await notes.add('after');
    });
    expect(await texts()).toEqual(['before', 'after']);
  });

  describe('after a failure', () => {
    let notes, transaction;
    beforeEach(async () => void ({ notes, transaction } = await startWith(name)));
    const duplicate = async () => (await notes.add('unique'), await notes.add('unique'));
    const caught = () => rejection(duplicate());

    test('a transaction whose work caught a duplicate key rejects, and saves nothing', async () => {
      await rejection(as('ada', () => transaction(caught)));
      expect(await texts()).toEqual([]);
    });

    test.each([
      ['throws', () => Promise.reject(UNDO)],
      ['meets a duplicate key', duplicate],
      ['catches a duplicate key', caught],
      [
        'throws after its own inner one failed',
        async () => (await rejection(transaction(duplicate)), Promise.reject(UNDO)),
      ],
      [
        'begins another when it is already aborted',
        async () => (await caught(), rejection(transaction(tick))),
      ],
    ])('an inner transaction that %s undoes only its own writes', async (_, fail) => {
      await as('ada', () =>
        transaction(async () => {
          await transaction(() => notes.add('before'));
          await rejection(transaction(async () => (await notes.add('inner'), fail())));
          await notes.add('after');
        }),
      );
      expect(await texts()).toEqual(['before', 'after']);
    });

    test('an inner transaction is undone with the outer one', async () => {
      await as('ada', () => undone(transaction, () => transaction(() => notes.add('inner'))));
      expect(await texts()).toEqual([]);
    });
  });
});

test('the documented repository writes all of its notes or none', async () => {
  const { Notes } = recipes.notes;
  await startWith('drizzle', (container) => container.bindSingleton(Notes).toSelf());
  const notes = container.get<any>(Notes);
  await as('ada', () => notes.addAll(['milk', 'eggs']));
  // PostgreSQL refuses a text with a null character.
  await rejection(as('ada', () => notes.addAll(['bread', '\0'])));
  expect(await texts()).toEqual(['milk', 'eggs']);
});

test('a write outside the transaction survives the rollback, and keeps the user', async () => {
  const { notes, transaction } = await startWith('drizzle');
  await as('ada', () =>
    undone(transaction, async () => {
      await notes.add('before');
      await recipes.outside.outsideTransaction(() => notes.add('audit'));
      await notes.add('after');
    }),
  );
  expect(await rows()).toMatchObject([{ text: 'audit', author: 'ada' }]);
});

test('a task runs after the outermost commit, never after a rollback, and at once outside a transaction', async () => {
  const { afterCommit, bindTasks, transaction } = recipes['after-commit'];
  const { notes } = await startWith('drizzle', bindTasks);
  const seen = [];
  const logged = jest.spyOn(console, 'error').mockImplementation(() => {});
  const task = (name) => afterCommit(async () => seen.push([name, readSingleton(User), await texts()]));
  await as('ada', async () => {
    await task('outside');
    await undone(transaction, () => transaction(() => task('in an outer one that fails')));
    await transaction(async () => {
      await transaction(() => task('nested'));
      await undone(transaction, () => task('in an inner one that fails'));
      await notes.add('order');
      await afterCommit(() => Promise.reject('The mail server is down'));
      await afterCommit(() => {
        throw 'There is no address';
      });
      await task('outer');
    });
  });
  expect(logged.mock.calls).toEqual([['The mail server is down'], ['There is no address']]);
  expect(seen).toEqual([
    ['outside', 'ada', []],
    ['nested', 'ada', ['order']],
    ['outer', 'ada', ['order']],
  ]);
});

test('with `callbacks`, a pooled connection calls each query back with the values of the job that made it', async () => {
  container = new SingletonContainer();
  container.bindScoped(User).toInput();
  container.bindSingleton(Pool).toService(() => new pg.Pool({ ...address, max: 2 }), {
    callbacks: ['query'],
    dispose: (pool) => pool.end(),
  });
  await container.start();
  const whoAmI = async () => readSingleton(User);
  const ask = () => new Promise((resolve) => readSingleton(Pool).query('select', () => resolve(whoAmI())));
  const users = Array.from({ length: 20 }, (_, index) => `user-${index}`);
  expect(await Promise.all(users.map((user) => as(user, ask)))).toEqual(users);
});
