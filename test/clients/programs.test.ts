// The programs of docs/clients.md that need servers. Each runs on the packed package, and must exit by itself.
import pg from 'pg';
import { blocksOf, linesOf, readPage } from '../docs/markdown.js';
import { build } from '../docs/samples.js';
import { node } from '../package/commands.js';
import { write } from '../package/project.js';
import { clients } from './packages.js';
import { host, listen, postgresServer, redisServer, urlOf } from './servers.js';

const [postgres, redis] = [postgresServer(), redisServer()];
const blocks = blocksOf(readPage('docs/clients.md'));

let project: string;
beforeAll(async () => {
  ({ project } = await build(
    blocks.filter(({ name }) => name),
    clients,
  ));
}, 600_000);

/** Ends a program that something keeps alive. The timer itself does not. */
const WATCHDOG = 'data:text/javascript,setTimeout(() => process.exit(9), 9000).unref()';
const run = (file: string) => node(project, '--import', WATCHDOG, file);

test('the opening program commits one transaction, rolls back another, and exits', async () => {
  const [settings, program] = blocks;
  write(project, { 'config.yaml': settings.code.replace('5432', `${postgres.port}`) });

  const logged = linesOf(await run('main.js')).map((line) => JSON.parse(line).msg);
  expect(logged).toEqual([...program.code.matchAll(/\/\/ logs: (.*)/g)].map(([, line]) => line));

  const pool = new pg.Pool({ ...postgres });
  const { rows } = await pool.query('select text from notes').finally(() => pool.end());
  expect(rows).toEqual([{ text: 'milk' }]);
});

test('each binding line shares its client and closes it', async () => {
  const { url, close } = await listen((_, response) => response.end('body'));
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' };
  const settings = [
    urlOf(postgres),
    `redis://${host}:${redis.port}`,
    url,
    { endpoint: url, region: 'eu-west-1', credentials, defaultsMode: 'standard', forcePathStyle: true },
  ];
  write(project, {
    'use.js': `
      import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
      import { Redis } from 'ioredis';
      import { SingletonContainer } from 'safer-singletons';
      import { Api, bind, Log, Orm, Sql } from './clients.js';

      const app = new SingletonContainer();
      bind(app, ...${JSON.stringify(settings)});
      await app.start();
      const object = await app.get(S3Client).send(new GetObjectCommand({ Bucket: 'b', Key: 'a' }));
      const answers = [
        (await app.get(Orm).execute('select 1 as n')).rows[0].n,
        (await app.get(Sql).raw('select 2 as n')).rows[0].n,
        await app.get(Redis).ping(),
        await object.Body.transformToString(),
        (await app.get(Api).get('/', { proxy: false })).data,
      ];
      app.get(Log).info('Answers', { answers });
      await app.dispose();`,
  });
  expect(JSON.parse(await run('use.js').finally(close)).answers).toEqual([1, 2, 'PONG', 'body', 'body']);
});
