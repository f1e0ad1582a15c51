// Runs the service of docs/guide.md, and the tests of that page and of docs/testing-database.md, on the packed package.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { blocksOf, linesOf, readPage } from '../docs/markdown.js';
import { build, createSampleProject, TUTORIAL_PAGES } from '../docs/samples.js';
import { node, SLOW } from '../package/commands.js';
import { runJest } from '../package/project.js';
import { clients } from './packages.js';
import { launch, until } from './hosts/support.js';
import { host, listen, postgresServer } from './servers.js';

const postgres = postgresServer();
const blocks = TUTORIAL_PAGES.flatMap((page) => blocksOf(readPage(page)));
const samples = blocks.filter(({ language }) => language === 'ts');

const urlOf = (database: string) => `postgres://postgres:dummy@${host}:${postgres.port}/${database}`;

const fileOn = (page: string, file: string) =>
  blocksOf(readPage(page)).find(({ name }) => name === file)!.code;

/** The guide's file, naming a database that does not exist: whatever used the configured URL would fail. */
const settings = () => fileOn('docs/guide.md', 'config.yaml').replace(/postgres:.*/, urlOf('live'));

async function query(database: string, text: string) {
  const pool = new pg.Pool({ connectionString: urlOf(database) });
  return (await pool.query(text).finally(() => pool.end())).rows;
}

async function createDatabase(name: string) {
  await query('postgres', `create database ${name}`);
  await query(name, /psql .*'(.*)'/.exec(readPage('docs/guide.md'))![1]);
  return urlOf(name);
}

test(
  "the guide's service keeps each user's notes, rolls a bad request back, survives a lost connection, and exits on SIGTERM",
  async () => {
    const { project, errors } = await build(samples, clients, { 'config.yaml': settings() });
    expect(errors).toEqual([]);
    const { port, url, close } = await listen();
    await close();

    const env = { ...process.env, APP_PORT: `${port}`, APP_DB__URL: await createDatabase('service') };
    const service = spawn(process.execPath, ['main.js'], { cwd: project, env });
    let output = '';
    service.stderr.on('data', (text) => (output += text));
    const exited = once(service, 'exit');
    const post = (user: string, ...notes: string[]) =>
      fetch(`${url}/notes`, {
        method: 'POST',
        headers: { 'x-user': user, 'content-type': 'application/json' },
        body: JSON.stringify(notes),
      }).then(async (response) => (response.ok ? response.json() : (await response.text(), response.status)));

    try {
      await Promise.race([once(service.stdout, 'data'), exited]);
      expect(output).toBe('');
      expect(
        await Promise.all([
          post('Ada', 'milk', 'eggs'),
          post('Grace', 'tea'),
          post('Eve', 'jam', 'x'.repeat(99)),
        ]),
      ).toEqual([['milk', 'eggs'], ['tea'], 500]);
      expect(await post('Eve')).toEqual([]);

      const connections = "from pg_stat_activity where datname = 'service'";
      await query('postgres', `select pg_terminate_backend(pid) ${connections}`);
      await until(async () => (await query('postgres', `select ${connections}`)).length === 0);
      expect(await post('Grace')).toEqual(['tea']);
    } finally {
      service.kill('SIGTERM');
    }
    expect(await exited).toEqual([0, null]);
  },
  SLOW,
);

test(
  "the guide's service does not start if the database refuses it",
  async () => {
    const { project } = await build(samples, clients, { 'config.yaml': settings().replace('3000', '0') });
    const { exitCode, output } = launch(project, 'main.js');
    expect(await exitCode).toBe(1);
    expect(output()).toContain('database "live" does not exist');
    expect(output()).not.toContain('Listening');
  },
  SLOW,
);

/** These go at the end of database.test.ts, and use its `rolledBack`. */
const MORE_TESTS = `
  import fastify from 'fastify';
  import { scopeOf, scopePerRequest } from 'safer-singletons/http';
  import { transaction } from './transaction.js';

  const addInJob = (text: string) => container.withScope(() => {}, (scope) => scope.get(Notes).add(text));

  test('a request and a job join', () =>
    rolledBack(async (notes) => {
      const scoped = scopePerRequest(container, undefined, { graceMs: 1000 });
      const app = fastify().addHook('onRequest', (request, reply, done) => scoped(request.raw, reply.raw, done));
      app.post('/', (request) => transaction(() => scopeOf(request.raw).get(Notes).add('request')).then(() => 'saved'));
      expect((await app.inject().post('/')).body).toBe('saved');
      await addInJob('job');
      expect(await notes.list()).toEqual(['request', 'job']);
    }));

  test('a transaction that caught a failed query rejects, and undoes only its own writes', () =>
    rolledBack(async (notes) => {
      await notes.add('before');
      const work = () => notes.add('inner').then(() => notes.add('\\0')).catch(() => {});
      await expect(transaction(work)).rejects.toThrow('select 1');
      expect(await notes.list()).toEqual(['before']);
    }));

  test('a late job is refused', async () => {
    await rolledBack(async () => {});
    await expect(addInJob('late')).rejects.toThrow('execute');
  });

  test('a failure of the body fails the test', () =>
    expect(rolledBack((notes) => notes.add('x'.repeat(99)))).rejects.toThrow('too long'));`;

test(
  'set up as the README and the guide say, the tests of both pages pass, leave no row, and never reach the configured database',
  async () => {
    const files = {
      'package.json': { type: 'module' },
      'env.cjs': `process.env.TEST_DB_URL = '${await createDatabase('test')}';`,
      'tsconfig.json': fileOn('README.md', 'tsconfig.json'),
      'jest.config.cjs': fileOn('docs/guide.md', 'jest.config.cjs'),
      'config.yaml': settings(),
      ...Object.fromEntries(samples.map(({ name, code }) => [`src/${name}`, code])),
    };
    const project = await createSampleProject(files, clients);
    // A reader has compiled the service by now, and so its tests too.
    await node(project, 'node_modules/typescript/bin/tsc');
    appendFileSync(join(project, 'src/database.test.ts'), MORE_TESTS);

    const passed = await runJest(project, ['--setupFiles=./env.cjs']);

    expect(passed.sort()).toEqual([
      'a failure of the body fails the test',
      'a late job is refused',
      'a long note is refused',
      'a request and a job join',
      'a transaction that caught a failed query rejects, and undoes only its own writes',
      'only "Buy eggs" is listed',
      'only "Buy milk" is listed',
    ]);
    expect(await query('test', 'select * from notes')).toEqual([]);
  },
  SLOW,
);

test('the page on testing with a database has at most 30 lines', () => {
  expect(linesOf(readPage('docs/testing-database.md')).length).toBeLessThanOrEqual(30);
});
