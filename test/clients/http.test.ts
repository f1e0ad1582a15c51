import { GetObjectCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import axios from 'axios';
import express from 'express';
import { copyOf } from 'safer-singletons';
import { listen } from './servers.js';
import { asData, asService, checksOf } from './share.js';

let server: Awaited<ReturnType<typeof listen>>;
beforeAll(async () => {
  server = await listen(({ url, headers }, response) => {
    if (url === '/missing') response.statusCode = 404;
    const isListing = url!.includes('list-type');
    response.end(
      isListing
        ? '<ListBucketResult><Contents><Key>a</Key></Contents></ListBucketResult>'
        : (headers.token ?? 'body'),
    );
  });
});
afterAll(() => server.close());

describe('axios', () => {
  const check = checksOf({
    create: () => axios.create({ baseURL: server.url, proxy: false }),
    expose: ['get', 'interceptors', 'defaults'],
  });

  check('is called, and has methods', async (http) => [(await http('/')).data, (await http.get('/')).data], [
    'body',
    'body',
  ]);
  check(
    'rejects',
    (http) => http.get('/missing').catch((error) => [axios.isAxiosError(error), error.status]),
    [true, 404],
  );
  check('lends its defaults', async (http) => (await axios.create(http.defaults).get('/')).data, 'body');
  check(
    'adds and ejects an interceptor',
    async (http) => {
      const id = http.interceptors.request.use((config) => (config.headers.set('token', 'added'), config));
      const { data } = await http.get('/');
      http.interceptors.request.eject(id);
      return [data, (await http.get('/')).data];
    },
    ['added', 'body'],
  );
});

describe('Express', () => {
  async function answerOf(app) {
    const { url, close } = await listen(app);
    return fetch(`${url}/a`)
      .then((response) => response.text())
      .finally(close);
  }
  const route = (_, response) => response.send('routed');

  checksOf({ create: express, expose: ['get', 'set'] })(
    'an application serves',
    async (app) => [await answerOf(app.set('title', 'A').get('/a', route)), app.get('title')],
    ['routed', 'A'],
  );
  checksOf({ create: express.Router, expose: ['get'] })(
    'a router is mounted',
    (router) => answerOf(express().use(router.get('/a', route))),
    'routed',
  );
  checksOf({
    create: () => ({
      onError: (error, _, response, next) => (error.message ? response.send('handled') : next()),
    }),
    expose: ['onError'],
  })(
    'a method is taken for an error handler',
    ({ onError }) => answerOf(express().use(() => Promise.reject(new Error('Failed')), onError)),
    'handled',
  );

  test('an application that is mounted in another needs facade: false', async () => {
    const guarded = await asService(express());
    expect(() => express().use(guarded)).toThrow('facade: false');
    const open = await asService(express().get('/a', route), { facade: false });
    expect(await answerOf(express().use(open))).toBe('routed');
  });
});

describe('S3Client', () => {
  const options = () => ({
    endpoint: server.url,
    region: 'eu-west-1',
    credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
    defaultsMode: 'standard' as const,
    forcePathStyle: true,
  });
  const download = async (client) =>
    (await client.send(new GetObjectCommand({ Bucket: 'b', Key: 'a' }))).Body.transformToString();
  const check = checksOf({
    create: () => new S3Client(options()),
    expose: ['send', 'config', 'middlewareStack'],
    close: (client) => client.destroy(),
  });

  check('sends a command', download, 'body');
  check('tells its region', (client) => client.config.region(), 'eu-west-1');
  check(
    'serves a paginator',
    async (client) => (await paginateListObjectsV2({ client }, { Bucket: 'b' }).next()).value.Contents,
    [{ Key: 'a' }],
  );
  check(
    'takes middleware',
    (client) => {
      const sign = (next) => (args) => ((args.request.headers.token = 'added'), next(args));
      client.middlewareStack.add(sign, { step: 'build' });
      return download(client);
    },
    'added',
  );

  test('writes to its options, so it needs a copy of shared ones', async () => {
    const shared = await asData(options());
    const [direct, copied] = [new S3Client(shared), new S3Client(copyOf(shared))];
    await expect(download(direct)).rejects.toThrow('Cannot set properties of undefined');
    expect(await download(copied).finally(() => copied.destroy())).toBe('body');
  });
});
