// Runs the service of docs/guide.md, and the tests of that page and of docs/testing-database.md, on the packed package.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import pg from 'pg';
import { compilerOptions } from '../docs/compile.js';
import { blocksOf, linesOf, readPage } from '../docs/markdown.js';
import { build, createSampleProject, TUTORIAL_PAGES } from '../docs/samples.js';
import { SLOW } from '../package/commands.js';
import { runJest } from '../package/project.js';
import { clients } from './packages.js';
import { host, listen, postgresServer } from './servers.js';

const postgres = postgresServer();
const blocks = TUTORIAL_PAGES.flatMap((page) => blocksOf(readPage(page)));
const samples = blocks.filter(({ language }) => language === 'ts');

const urlOf = (database: string) => `postgres://postgres:dummy@${host}:${postgres.port}/${database}`;

/** The guide's file, naming a database that does not exist: whatever used the configured URL would fail. */
const settings = () =>
  blocks.find(({ name }) => name === 'config.yaml')!.code.replace(/postgres:.*/, urlOf('live'));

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
  "the guide's service keeps each user's notes, rolls a bad request back, and exits on SIGTERM",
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
    } finally {
      service.kill('SIGTERM');
    }
    expect(await exited).toEqual([0, null]);
  },
  SLOW,
);

test(
  'the tests of both pages pass, leave no row, and never reach the configured database',
  async () => {
    const files = {
      'package.json': { jest: { preset: 'safer-singletons', setupFiles: ['./env.cjs'] } },
      'env.cjs': `process.env.TEST_DB_URL = '${await createDatabase('test')}';`,
      'tsconfig.json': {
        compilerOptions: { ...compilerOptions, experimentalDecorators: true, isolatedModules: true },
      },
      'config.yaml': settings(),
      ...Object.fromEntries(samples.map(({ name, code }) => [name, code])),
    };

    const passed = await runJest(await createSampleProject(files, clients));

    expect(passed.sort()).toEqual([
      'a long note is refused',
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
