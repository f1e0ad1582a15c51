import { once } from 'node:events';
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { pgTable, text } from 'drizzle-orm/pg-core';
import knex from 'knex';
import pg from 'pg';
import { copyOf } from 'safer-singletons';
import { postgresServer } from './servers.js';
import { asData, checksOf } from './share.js';

const address = postgresServer();
const notes = pgTable('notes', { text: text() });

async function freshPool() {
  const pool = new pg.Pool({ ...address });
  await pool.query('drop table if exists notes; create table notes (text text)');
  return pool;
}

async function commitAndRollBack(db) {
  await db.transaction((tx) => tx.insert(notes).values({ text: 'kept' }));
  const undone = db.transaction(async (tx) => {
    await tx.insert(notes).values({ text: 'undone' });
    tx.rollback();
  });
  await expect(undone).rejects.toThrow('Rollback');
  return db.select().from(notes);
}

describe('a pg Pool', () => {
  const check = checksOf({
    create: freshPool,
    expose: ['query', 'connect', 'on', 'once', 'removeListener', 'idleCount', 'options'],
    close: (pool) => pool.end(),
  });

  check('runs a query', async (pool) => (await pool.query('select $1::int as n', [1])).rows, [{ n: 1 }]);
  check(
    'takes a callback',
    (pool) => new Promise((resolve) => pool.query('select nothing', (error) => resolve(error.code))),
    '42703',
  );
  check(
    'lends a client, and tells of it',
    async (pool) => {
      const [[acquired], client] = await Promise.all([once(pool, 'acquire'), pool.connect()]);
      const idle = pool.idleCount;
      client.release();
      return [acquired === client, idle, pool.idleCount, pool.options.max];
    },
    [true, 0, 1, 10],
  );
  checksOf({ create: freshPool, expose: ['query', 'connect'], close: (pool) => pool.end() })(
    'commits and rolls back for drizzle',
    (pool) => commitAndRollBack(drizzle(pool)),
    [{ text: 'kept' }],
  );
  check(
    "gives drizzle's transaction a connection of its own",
    (pool) =>
      drizzle({ client: pool }).transaction(async (tx) => {
        await tx.execute(sql`select 1`);
        return pool.idleCount;
      }),
    0,
  );
});

describe('a drizzle database', () => {
  const check = checksOf({
    create: async () => drizzle(await freshPool(), { schema: { notes } }),
    expose: ['transaction', 'select', 'insert', 'query', '$client'],
    close: (db) => db.$client.end(),
  });

  check('commits and rolls back', commitAndRollBack, [{ text: 'kept' }]);
  check(
    'has its relational queries and its pool',
    async (db) => {
      await db.insert(notes).values({ text: 'a' });
      return [await db.query.notes.findMany(), db.$client instanceof pg.Pool];
    },
    [[{ text: 'a' }], true],
  );
});

describe('knex', () => {
  const check = checksOf({
    async create() {
      await (await freshPool()).end();
      return knex({ client: 'pg', connection: { ...address } });
    },
    expose: ['raw', 'schema', 'transaction', 'fn'],
    close: (db) => db.destroy(),
  });

  check('runs raw SQL', async (db) => (await db.raw('select ?::int as n', [1])).rows, [{ n: 1 }]);
  check(
    'builds a schema',
    async (db) => {
      await db.schema.alterTable('notes', (table) => table.timestamp('at').defaultTo(db.fn.now()));
      return db.schema.hasColumn('notes', 'at');
    },
    true,
  );
  check(
    'commits and rolls back',
    async (db) => {
      await db.transaction((tx) => tx('notes').insert({ text: 'kept' }));
      const tx = await db.transaction();
      await db('notes').transacting(tx).insert({ text: 'undone' });
      await tx.rollback();
      return db('notes').pluck('text');
    },
    ['kept'],
  );
});

test('a Pool and knex open with a copy of shared options', async () => {
  const options = await asData({ client: 'pg', connection: { ...address } });
  const [pool, db] = [new pg.Pool(copyOf(options.connection)), knex(copyOf(options))];
  try {
    for (const result of [await pool.query('select 1 as n'), await db.raw('select 1 as n')])
      expect(result.rows).toEqual([{ n: 1 }]);
  } finally {
    await Promise.all([pool.end(), db.destroy()]);
  }
});
