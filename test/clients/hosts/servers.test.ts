import { once } from 'node:events';
import { Agent, request as sendRequest } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { node, SLOW } from '../../package/commands.js';
import { gate } from '../../support.js';
import { HOSTS, startServer } from './fixtures/servers.js';
import { fixtures, projectOf, until } from './support.js';

const JSON_TYPE = { 'content-type': 'application/json' };
const users = Array.from({ length: 25 }, (_, index) => `user-${index}`);

describe.each(HOSTS)('%s', (host) => {
  let opened, closed, paused, running;

  beforeEach(async () => {
    [opened, closed, paused] = [[], [], []];
    running = await startServer(host, {
      onOpen: (user) => opened.push(user),
      onClose: (user) => void closed.push(user),
      pause(request) {
        const { opened, open } = gate();
        paused.push({ socket: request.socket, resume: open });
        return opened;
      },
    });
  });
  afterEach(() => running.stop());

  function send(path, user, headers = {}, agent: Agent | false = false) {
    const options = {
      ...running.address,
      path,
      agent,
      method: 'POST',
      headers: { ...headers, 'x-user': user },
    };
    return sendRequest(options).on('error', () => {});
  }

  async function answerTo(request) {
    const [response] = await once(request, 'response');
    return { status: response.statusCode, body: await text(response) };
  }

  const reportOf = async (request) => JSON.parse((await answerTo(request)).body);

  /** Every body is half sent before any is finished. */
  async function overlap(path, headers, body: Buffer) {
    const requests = users.map((user) => send(path, user, { ...headers, 'content-length': body.length }));
    const reports = Promise.all(requests.map(reportOf));
    for (const request of requests) request.write(body.subarray(0, body.length / 2));
    await until(() => opened.length === users.length);
    for (const request of requests.toReversed()) request.end(body.subarray(body.length / 2));
    return reports;
  }

  async function expectClosedOnce(expected) {
    await until(() => closed.length >= expected.length);
    await running.stop();
    expect([opened.toSorted(), closed.toSorted()]).toEqual([expected.toSorted(), expected.toSorted()]);
  }

  test('overlapping requests with large bodies each see their own user', async () => {
    const body = Buffer.from(JSON.stringify({ text: 'x'.repeat(2_000_000) }));
    expect(await overlap('/body', JSON_TYPE, body)).toEqual(
      users.map((user) => ({ users: [user], bytes: body.length })),
    );
    await expectClosedOnce(users);
  });

  test('overlapping multipart uploads each see their own user', async () => {
    const form = new FormData();
    for (const name of ['first', 'second'])
      form.append(name, new Blob([Buffer.alloc(400_000)]), `${name}.bin`);
    const encoded = new Response(form);
    const headers = { 'content-type': encoded.headers.get('content-type') };
    expect(await overlap('/upload', headers, Buffer.from(await encoded.arrayBuffer()))).toEqual(
      users.map((user) => ({ users: [user], bytes: 800_000 })),
    );
    await expectClosedOnce(users);
  });

  test('requests on one kept connection each see their own user', async () => {
    let connections = 0;
    running.server.on('connection', () => connections++);
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    const reports = await Promise.all(
      users.map((user) => reportOf(send('/body', user, JSON_TYPE, agent).end('{}'))),
    );
    expect(reports).toEqual(users.map((user) => ({ users: [user], bytes: 2 })));
    expect(connections).toBe(1);
    await expectClosedOnce(users);
  });

  test.each([
    ['set-up', '/pause', 'banned'],
    ['handler', '/throw', 'ada'],
  ])("a %s that throws gets the server's error response", async (what, path, user) => {
    expect(await answerTo(send(path, user).end())).toEqual({
      status: 500,
      body: expect.stringContaining(`from the ${what}`),
    });
    expect(paused).toEqual([]);
    await expectClosedOnce([user]);
  });

  if (host === 'Express') {
    test('a handler that throws after its first byte and a hang-up has its copy closed', async () => {
      const request = send('/throw-later', 'ada').end();
      await once(request, 'response');
      request.destroy();
      await until(() => paused[0].socket.closed);
      expect(closed).toEqual([]);
      paused[0].resume();
      await expectClosedOnce(['ada']);
    });

    test('a handler that throws after its first byte has its copy closed', async () => {
      send('/throw-late', 'ada').end();
      await expectClosedOnce(['ada']);
    });
  }

  test('a client that hangs up closes nothing until the handler has finished', async () => {
    const request = send('/pause', 'ada').end();
    const { socket, resume } = await until(() => paused[0]);
    request.destroy();
    await until(() => socket.closed);
    await setTimeout(50);
    expect(closed).toEqual([]);
    resume();
    await expectClosedOnce(['ada']);
  });

  test.each([
    ['/body', 'application/json', '{"text":"'],
    [
      '/upload',
      'multipart/form-data; boundary=b',
      '--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\nbegun',
    ],
  ])('a client that hangs up halfway through its %s has its copy closed', async (path, type, start) => {
    const request = send(path, 'ada', { 'content-type': type, 'content-length': 1000 });
    request.write(start);
    await until(() => opened.length);
    await setTimeout(50);
    request.destroy();
    await expectClosedOnce(['ada']);
  });

  test('a client that hangs up on a download has its copy closed', async () => {
    const request = send('/stream', 'ada').end();
    await once(request, 'response');
    expect(closed).toEqual([]);
    request.destroy();
    await expectClosedOnce(['ada']);
  });

  test(
    'the heap stays flat over 20,000 requests',
    async () => {
      const project = await projectOf(fixtures('servers.js', 'heap.js'));
      const result = JSON.parse(await node(project, '--expose-gc', 'heap.js', host));
      expect(result).toMatchObject({ opened: 25_000, closed: 25_000, crossed: 0 });
      // That is 40 bytes a request, far less than a scope.
      expect(result.growth).toBeLessThan(800_000);
    },
    SLOW,
  );
});

// Jest cannot load what inject() requires, so this has a process of its own.
test(
  "a request from Fastify's inject(), which has no socket, sees its user and has its copy closed",
  async () => {
    const project = await projectOf(fixtures('servers.js', 'inject.js'));
    expect(await node(project, 'inject.js')).toBe('{"users":["ada"],"bytes":2} closed ada\n');
  },
  SLOW,
);
