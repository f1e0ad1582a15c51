// Whole programs on the packed package and PostgreSQL, made of the recipes of docs/transactions.md and docs/jobs.md.
import { readFileSync } from 'node:fs';
import pg from 'pg';
import { node, SLOW } from '../../package/commands.js';
import { compiledProjectOf, documented, launch } from '../hosts/support.js';
import { host, postgresServer, urlOf } from '../servers.js';

const address = postgresServer();
const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');

let project: string;
beforeAll(async () => {
  project = await compiledProjectOf({
    ...documented('pool.ts', 'mailer.ts', 'later.ts', 'drizzle.ts', 'notes.ts', 'periodic.ts', 'shutdown.ts'),
    'service.js': fixture('service.js'),
    'reply-first.js': fixture('reply-first.js'),
    'heap.js': fixture('heap.js'),
  });
}, SLOW);

async function query(text: string) {
  const pool = new pg.Pool({ ...address });
  return pool.query(text).finally(() => pool.end());
}

/** Sends SIGTERM while a request and a job are each in a transaction, and a timer is ticking. */
async function terminate(...args: string[]) {
  await query('drop table if exists notes; create table notes (text text)');
  const { child, printed, output, exitCode } = launch(project, 'service.js', urlOf(address), ...args);
  const [, port] = await printed(/port (\d+)/);
  const answer = fetch(`http://${host}:${port}`).then((response) => response.text());
  await Promise.all([/> request began/, /> job began/, /> tick/].map(printed));
  child.kill('SIGTERM');
  const result = { answer: await answer, exitCode: await exitCode };
  const steps = [...output().matchAll(/^> (.*)/gm)].map(([, step]) => step);
  return {
    ...result,
    steps: steps.slice(steps.indexOf('SIGTERM') + 1),
    notes: (await query('select text from notes order by text')).rows.map(({ text }) => text),
    errors: output().replace(/^(> |port ).*\n/gm, ''),
  };
}

test('at SIGTERM the timer stops, the request and the job commit, the pool closes last, and the process exits', async () => {
  expect(await terminate('600000')).toEqual({
    answer: 'saved',
    exitCode: 0,
    steps: ['request closed', 'job closed', 'pool closing'],
    notes: ['job after', 'job before', 'request after', 'request before'],
    errors: '',
  });
});

test('if the job hangs, the process exits at its deadline, and only the request commits', async () => {
  expect(await terminate('2000', 'hang')).toEqual({
    answer: 'saved',
    exitCode: 1,
    steps: ['request closed', 'job closed', 'pool closing'],
    notes: ['request after', 'request before'],
    errors: expect.stringContaining('AggregateError'),
  });
});

test('at SIGTERM the tasks that answered requests left in a queue are all saved', async () => {
  await query('drop table if exists notes; create table notes (text text)');
  const { child, printed, exitCode } = launch(project, 'reply-first.js', urlOf(address));
  const [, port] = await printed(/port (\d+)/);
  const paths = ['/a', '/b', '/c', '/d', '/e'];
  for (const path of paths) expect((await fetch(`http://${host}:${port}${path}`)).status).toBe(202);
  expect((await query('select from notes')).rowCount).toBe(0);
  child.kill('SIGTERM');
  expect(await exitCode).toBe(0);
  expect((await query('select text from notes order by text')).rows.map(({ text }) => text)).toEqual(paths);
});

test(
  'the heap stays flat over 50,000 jobs with a transaction each',
  async () => {
    const result = JSON.parse(await node(project, '--expose-gc', 'heap.js', urlOf(address)));
    expect(result).toMatchObject({ opened: 55_000, closed: 55_000, crossed: 0 });
    // That is 16 bytes a job, far less than a scope.
    expect(result.growth).toBeLessThan(800_000);
  },
  SLOW,
);
