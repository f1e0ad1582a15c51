// Runs the lines that docs/servers.md has for each framework.
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { createServer, request as sendRequest } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import fastify from 'fastify';
import { readSingleton } from 'safer-singletons';
import { SLOW } from '../../package/commands.js';
import { gate, tick } from '../../support.js';
import { host } from '../servers.js';
import { compiledProjectOf, documented, fixtures, until } from './support.js';

const MODULES = ['express-server', 'fastify-server', 'koa-server', 'lambda'];
const FRAMEWORKS = ['Express', 'Fastify', 'Koa'];
const users = Array.from({ length: 25 }, (_, index) => `user-${index}`);
const servers = [];
let project, asDocumented, ours, watched, User;

/** Starts the documented servers on the app.js of one folder. */
async function start(folder: string) {
  const modules = [];
  for (const name of MODULES) modules.push(await import(join(folder, `${name}.js`)));
  const [express, fastify, koa, lambda] = modules;
  express.app.set('env', 'test');
  koa.app.silent = true;
  await fastify.app.ready();
  const all = { Express: createServer(express.app), Fastify: fastify.app.server, Koa: koa.server };
  servers.push(...Object.values(all));
  for (const server of Object.values(all)) await once(server.listen(0, host), 'listening');

  const send = (name, authorization, options = {}) =>
    sendRequest({
      host,
      port: all[name].address().port,
      agent: false,
      headers: { authorization },
      ...options,
    })
      .on('error', () => {})
      .end();
  return {
    all,
    send,
    ask: async (name, authorization) => text((await once(send(name, authorization), 'response'))[0]),
    invoke: (authorization, path = '/') =>
      lambda.handler({ httpMethod: 'GET', path, headers: { authorization } }, {}),
  };
}

beforeAll(async () => {
  project = await compiledProjectOf({
    ...documented('app.ts', 'fastify-user.ts', ...MODULES.map((name) => `${name}.ts`)),
    'http.js': "export * from 'safer-singletons/http';",
    'watched/app.js': fixtures('watched-app.js')['watched-app.js'],
  });
  for (const name of MODULES) cpSync(join(project, `${name}.js`), join(project, `watched/${name}.js`));
  [asDocumented, ours] = [await start(project), await start(join(project, 'watched'))];
  ({ watched, User } = await import(join(project, 'watched/app.js')));
}, SLOW);
beforeEach(() => {
  Object.assign(watched, { greet: (user) => `${user} ${readSingleton(User)}`, afterSetUp: tick, closed: [] });
});
afterAll(() => servers.forEach((server) => server.close().closeAllConnections()));

async function expectClosed(expected: string[]) {
  await until(() => watched.closed.length >= expected.length);
  expect(watched.closed.toSorted()).toEqual(expected.toSorted());
}

describe.each(FRAMEWORKS)('%s', (name) => {
  test('greets Ada, and no stranger', async () => {
    expect(await asDocumented.ask(name, 'token-of-ada')).toBe('Hello, Ada');
    const [response] = await once(asDocumented.send(name, 'other'), 'response');
    expect(response.resume().statusCode).toBe(401);
  });

  test('gives overlapping requests their own values, and closes each service once', async () => {
    const allArrived = gate();
    let arrived = 0;
    watched.afterSetUp = () => (++arrived === users.length && allArrived.open(), allArrived.opened);
    expect(await Promise.all(users.map((user) => ours.ask(name, user)))).toEqual(
      users.map((it) => `${it} ${it}`),
    );
    await expectClosed(users);
  });
});

test("a later Fastify hook sets the user from Fastify's own request", async () => {
  const { Greeter, scoped } = await import(join(project, 'app.js'));
  const { scopeOf } = await import(join(project, 'http.js'));
  const { setUser } = await import(join(project, 'fastify-user.js'));
  const app = fastify().addHook('onRequest', (request, reply, done) => scoped(request.raw, reply.raw, done));
  setUser(app, (request) => request.body.user);
  app.post('/', async (request) => scopeOf(request.raw).get(Greeter).greet());
  servers.push(app.server);
  const url = await app.listen({ host, port: 0 });
  const headers = { authorization: 'token-of-ada', 'content-type': 'application/json' };
  const ask = async (user) =>
    (await fetch(url, { method: 'POST', headers, body: JSON.stringify({ user }) })).text();
  expect(await Promise.all(users.map(ask))).toEqual(users.map((user) => `Hello, ${user}`));
});

describe.each(['Fastify', 'Koa'])('a stream body under %s', (name) => {
  const streamOf = (chunks: number) =>
    async function* (user) {
      for (let count = 0; count < chunks; count++) {
        await tick();
        yield watched.closed.includes(user) ? 'closed,' : `${readSingleton(User)},`;
      }
    };

  test("is produced with the request's values, while its services are open", async () => {
    watched.greet = (user) => Readable.from(streamOf(30)(user));
    expect(await Promise.all(users.map((user) => ours.ask(name, user)))).toEqual(
      users.map((it) => `${it},`.repeat(30)),
    );
    await expectClosed(users);
  });

  test('has the services closed when the client leaves', async () => {
    watched.greet = (user) => Readable.from(streamOf(Infinity)(user));
    const request = ours.send(name, 'ada');
    await once(request, 'response');
    request.destroy();
    await expectClosed(['ada']);
  });
});

/** Sends a request whose client leaves during the set-up, and gives the server's response. */
async function sendAndLeave(name: string, options?) {
  const client = ours.send(name, 'ada', options);
  watched.afterSetUp = ({ socket }) => (client.destroy(), until(() => socket.closed));
  const [, response] = await once(ours.all[name], 'request');
  return response;
}

test('a Koa handler that throws after a hang-up has its response ended, with no wait for graceMs', async () => {
  watched.greet = () => JSON.parse('');
  const response = await sendAndLeave('Koa');
  await expectClosed(['ada']);
  expect(response.writableEnded).toBe(true);
});

describe('serverless-http', () => {
  test('answers as documented', async () => {
    expect(await asDocumented.invoke('token-of-ada')).toMatchObject({ statusCode: 200, body: 'Hello, Ada' });
  });

  test.each([
    ['an answer', 200, '/', {}],
    ['an unknown path', 404, '/unknown', {}],
    ['a handler that throws', 500, '/', { greet: () => JSON.parse('') }],
    ['a set-up that fails', 500, '/', { afterSetUp: () => JSON.parse('') }],
  ])('has closed the services when it returns, after %s', async (_, statusCode, path, behaviour) => {
    Object.assign(watched, behaviour);
    expect(await ours.invoke('ada', path)).toMatchObject({ statusCode });
    expect(watched.closed).toEqual(['ada']);
  });
});

test('a request that Fastify drops, because its client left during a hook, is closed after graceMs', async () => {
  const response = await sendAndLeave('Fastify', {
    method: 'POST',
    headers: { authorization: 'ada', 'content-type': 'text/plain', 'content-length': 5 },
  });
  await expectClosed(['ada']);
  expect(response.writableEnded).toBe(false);
});
