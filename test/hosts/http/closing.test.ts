import { EventEmitter, once } from 'node:events';
import { connect, constants, createServer } from 'node:http2';
import { PassThrough, pipeline, promises, Readable, Stream } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { readSingleton } from 'safer-singletons';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { codeOf, Config, Context, gate, tick } from '../../support.js';
import { app, byPath, listen, Report, rights, serve, settle, until, Work } from './support.js';

/** Sends requests on one connection, and gives the test what their handlers would have. */
async function arrive(paths = ['/a'], options?) {
  const all = [];
  const { dial } = await serve(
    (request, response) => all.push({ request, response, work: scopeOf(request).get(Work) }),
    byPath,
    options,
  );
  const client = dial(...paths);
  await until(() => all.length === paths.length);
  const { socket } = all[0].request;
  async function hangUp(how = 'destroy') {
    client[how]();
    await until(() => socket.closed);
    await settle();
  }
  return { ...all[0], all, client, hangUp };
}

async function timesClosed(work) {
  await settle();
  return work.closed;
}

describe('a response that ends', () => {
  test('closes what the scope built, once, and not before', async () => {
    const { response, work, hangUp } = await arrive();
    response.write('first');
    expect(await timesClosed(work)).toBe(0);
    response.end();
    expect(await timesClosed(work)).toBe(1);
    response.end();
    await hangUp();
    expect(work.closed).toBe(1);
  });

  test('closes one service at a time, however often it is ended', async () => {
    const { request, response, work } = await arrive();
    const report = scopeOf(request).get(Report);
    response.end();
    await until(() => report.isClosing);
    response.end();
    const meanwhile = await timesClosed(work);
    report.sent.open();
    expect([meanwhile, await timesClosed(work)]).toEqual([0, 1]);
  });

  test("leaves the services open for its 'finish' and 'close' listeners", async () => {
    const { request, response } = await arrive();
    const seen = [];
    for (const event of ['finish', 'close'])
      response.on(event, () => seen.push(scopeOf(request).get(Work).closed));
    response.end();
    await settle();
    expect(seen).toEqual([0, 0]);
  });

  test('leaves them open while the client is still to take the body', async () => {
    const { response, work, client } = await arrive();
    client.pause();
    response.end(Buffer.alloc(32_000_000));
    expect(await timesClosed(work)).toBe(0);
    client.resume();
    await until(() => work.closed);
  });

  test('closes pipelined requests one by one, as each is sent', async () => {
    const { all, hangUp } = await arrive(['/a', '/b', '/c']);
    const closed = async () => (await settle(), all.map(({ work }) => work.closed));
    all[1].response.end();
    expect(await closed()).toEqual([0, 0, 0]);
    all[0].response.end();
    expect(await closed()).toEqual([1, 1, 0]);
    await hangUp();
    expect(await closed()).toEqual([1, 1, 0]);
  });

  test('end() keeps its arguments and its result', async () => {
    const called = gate();
    const { ask } = await serve((_, response) => called.open(response.end('6869', 'hex') === response));
    expect([await ask('/a'), await called.opened]).toEqual(['hi', true]);
  });

  test("work that outlives it reads the request's values and the shared services, but nothing closed", async () => {
    const later = gate();
    const { ask } = await serve(async (request, response) => {
      const work = scopeOf(request).get(Work);
      response.end();
      await until(() => work.closed);
      await tick();
      later.open([rights(), readSingleton(Context).save(), codeOf(() => scopeOf(request).get(Work))]);
    });
    await ask('/a');
    expect(await later.opened).toEqual(['/a', 'live', 'DISPOSED']);
  });

  test('work that outlives it keeps a copy with nothing to close, and cannot open what nobody would close', async () => {
    const container = await app();
    container
      .bind('label')
      .toResolvedValue((config: any) => ({ text: config.rights }), [Config])
      .inSingletonScope();
    const scoped = scopePerRequest(container, byPath);
    const arrived = gate();
    const { ask } = await listen((request, response) =>
      scoped(request, response, () => {
        arrived.open([scopeOf(request), scopeOf(request).get('label')]);
        response.end();
      }),
    );
    await ask('/a');
    await settle();
    const [scope, label] = await arrived.opened;
    expect(label).toEqual({ text: '/a' });
    expect(scope.get('label')).toBe(label);
    expect(codeOf(() => scope.get(Work))).toBe('DISPOSED');
  });

  test("a stand-in for a response, with no socket and no 'close', closes at 'finish'", async () => {
    const request: any = Object.assign(new EventEmitter(), { url: '/a' });
    const response: any = Object.assign(new EventEmitter(), {
      headersSent: true,
      end: () => response.emit('finish'),
    });
    scopePerRequest(await app(), byPath)(request, response, () => {});
    const work = scopeOf(request).get(Work);
    expect(await timesClosed(work)).toBe(0);
    response.end();
    expect(await timesClosed(work)).toBe(1);
  });
});

describe('a client that hangs up', () => {
  test.each([
    ['destroy', 'before'],
    ['destroy', 'after'],
    ['resetAndDestroy', 'before'],
    ['resetAndDestroy', 'after'],
  ])('by %s, %s the first byte, closes nothing until the handler ends', async (how, when) => {
    const { request, response, work, client, hangUp } = await arrive();
    if (when === 'after') await Promise.all([response.write('first'), once(client, 'data')]);
    await hangUp(how);
    expect(work.closed).toBe(0);
    response.end();
    expect(scopeOf(request).get(Work).closed).toBe(0);
    expect(await timesClosed(work)).toBe(1);
  });

  test('on one stream of an HTTP/2 connection closes nothing until the handler ends', async () => {
    const server = createServer();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const client = connect(`http://127.0.0.1:${(server.address() as any).port}`);
    try {
      const stream = client.request({ ':path': '/a' });
      const [request, response] = await once(server, 'request');
      scopePerRequest(await app(), byPath)(request, response, () => response.write('first'));
      const work = scopeOf(request).get(Work);
      await once(stream, 'data');
      stream.close(constants.NGHTTP2_CANCEL);
      await once(response, 'close');
      expect(await timesClosed(work)).toBe(0);
      response.end();
      expect(await timesClosed(work)).toBe(1);
    } finally {
      client.destroy();
      server.close();
    }
  });

  test('while the body is on its way closes it', async () => {
    const { response, work, client, hangUp } = await arrive();
    client.pause();
    response.end(Buffer.alloc(32_000_000));
    await hangUp();
    expect(work.closed).toBe(1);
  });

  test('on a piped stream closes it, though nothing will call end()', async () => {
    const { response, work, hangUp } = await arrive();
    new PassThrough().pipe(response);
    expect(await timesClosed(work)).toBe(0);
    await hangUp();
    expect([work.closed, response.writableEnded]).toEqual([1, false]);
  });

  test('closes each of its pipelined requests when its handler ends, with no warning of listeners', async () => {
    const paths = Array.from({ length: 15 }, (_, index) => `/${index}`);
    const { all, request, hangUp } = await arrive(paths);
    expect(request.socket.listenerCount('close')).toBeLessThan(10);
    all[2].response.end();
    expect(await timesClosed(all[2].work)).toBe(0);
    await hangUp();
    expect(all.map(({ work }) => work.closed)).toEqual(paths.map((path) => Number(path === '/2')));
    for (const { response } of all) response.end();
    await settle();
    expect(all.map(({ work }) => work.closed)).toEqual(paths.map(() => 1));
  });
});

describe('a server that gives up', () => {
  test('by destroying the response closes it', async () => {
    const { response, work } = await arrive();
    response.destroy(new Error('gave up'));
    await until(() => work.closed);
    expect(response.errored.message).toBe('gave up');
  });

  test('by cutting a response that has begun, as Express does after a throw, closes it', async () => {
    const { request, response, work } = await arrive();
    response.write('first');
    request.socket.destroy();
    expect(await timesClosed(work)).toBe(1);
  });

  test('by cutting a response that has begun closes it, though the client hung up first', async () => {
    const { request, response, work, client, hangUp } = await arrive();
    await Promise.all([response.write('first'), once(client, 'data')]);
    await hangUp();
    expect(request.socket.destroy()).toBe(request.socket);
    expect(await timesClosed(work)).toBe(1);
  });

  test('by a time-out, while the handler is at work, closes nothing until that ends', async () => {
    const { request, response, work } = await arrive();
    await once(request.socket.setTimeout(1), 'close');
    expect(await timesClosed(work)).toBe(0);
    response.end();
    expect(await timesClosed(work)).toBe(1);
  });
});

describe('a stream that is piped into the response', () => {
  const ignore = () => {};

  test.each<[string, (response) => unknown]>([
    ['by pipeline()', (response) => pipeline(new PassThrough(), response, ignore)],
    ['by an old-style Stream', (response) => new Stream().pipe(response)],
  ])('%s has the services closed at a hang-up', async (_, pipe) => {
    const { response, work, hangUp } = await arrive();
    pipe(response);
    expect(await timesClosed(work)).toBe(0);
    await hangUp();
    expect(work.closed).toBe(1);
  });

  test('after a hang-up has the services closed', async () => {
    const { response, work, hangUp } = await arrive();
    await hangUp();
    new PassThrough().pipe(response);
    expect(await timesClosed(work)).toBe(1);
  });

  test.each<[string, (response) => unknown]>([
    ['with end: false', (response) => new PassThrough().pipe(response, { end: false })],
    ['by an old-style Stream with end: false', (response) => new Stream().pipe(response, { end: false })],
    [
      'by pipeline() with end: false',
      (response) => promises.pipeline(Readable.from(['heading']), response, { end: false }),
    ],
    [
      'with end: false, when it is used up',
      async (response) => {
        const source = Readable.from([]).resume();
        await once(source, 'end');
        source.pipe(response, { end: false });
      },
    ],
    [
      'and taken away again',
      (response) => {
        const source = new PassThrough();
        source.pipe(response);
        source.unpipe(response);
      },
    ],
  ])('%s leaves the services open until the handler ends', async (_, pipe) => {
    const { response, work, hangUp } = await arrive();
    await pipe(response);
    await hangUp();
    expect(work.closed).toBe(0);
    response.end();
    expect(await timesClosed(work)).toBe(1);
  });
});

describe('a connection that is cut under a handler that has begun to answer', () => {
  const cuts: [string, (socket) => unknown][] = [
    ['a time-out', (socket) => socket.setTimeout(1)],
    [
      "the application's time-out listener",
      (socket) => socket.setTimeout(1).server.on('timeout', (it) => it.destroy()),
    ],
    [
      'a listener on the socket',
      (socket) => (socket.server.on('timeout', () => {}), socket.setTimeout(1, () => socket.destroy())),
    ],
    ['closeAllConnections()', (socket) => socket.server.closeAllConnections()],
  ];

  async function cutBy(cut) {
    const arrived = await arrive();
    arrived.response.write('first');
    cut(arrived.request.socket);
    await once(arrived.response, 'close');
    expect(await timesClosed(arrived.work)).toBe(0);
    return arrived;
  }

  test.each(cuts)('by %s closes nothing until the handler ends', async (_, cut) => {
    const { response, work } = await cutBy(cut);
    response.end();
    expect(await timesClosed(work)).toBe(1);
  });

  test.each(cuts)('by %s has the services closed if Express then gives up on the handler', async (_, cut) => {
    const { request, work } = await cutBy(cut);
    request.socket.destroy();
    expect(await timesClosed(work)).toBe(1);
  });

  test('by Express, after a time-out that the application ignored, has the services closed', async () => {
    const { request, response, work } = await arrive();
    response.write('first');
    await once(response.setTimeout(1), 'timeout');
    await settle();
    request.socket.destroy();
    await until(() => work.closed);
  });

  test('by Express closes nothing if either of two pipelined handlers may have thrown', async () => {
    const { all, request } = await arrive(['/a', '/b']);
    for (const { response } of all) response.write('first');
    await once(request.socket.destroy(), 'close');
    await settle();
    expect(all.map(({ work }) => work.closed)).toEqual([0, 0]);
  });
});

describe('graceMs', () => {
  test('closes a request that nobody ends, counting from the hang-up, and only once', async () => {
    const { response, work, hangUp } = await arrive(['/a'], { graceMs: 20 });
    await setTimeout(60);
    expect(work.closed).toBe(0);
    await hangUp();
    await until(() => work.closed);
    response.end();
    expect(await timesClosed(work)).toBe(1);
  });

  test('closes each pipelined request that nobody ends', async () => {
    const { all, hangUp } = await arrive(['/a', '/b', '/c'], { graceMs: 0 });
    await hangUp();
    await until(() => all.every(({ work }) => work.closed === 1));
  });

  test('neither hurries a handler nor delays one that ends, and leaves no listener behind', async () => {
    const listeners = process.listenerCount('beforeExit');
    const { response, work, hangUp } = await arrive(['/a'], { graceMs: 600_000 });
    await hangUp();
    await setTimeout(20);
    expect(work.closed).toBe(0);
    response.end();
    expect(await timesClosed(work)).toBe(1);
    expect(process.listenerCount('beforeExit')).toBe(listeners);
  });

  test('is cut short when the process has nothing else to do', async () => {
    const { work, hangUp } = await arrive(['/a'], { graceMs: 600_000 });
    await hangUp();
    process.emit('beforeExit', 0);
    expect(await timesClosed(work)).toBe(1);
  });

  test('holds when only a second middleware has it', async () => {
    const container = await app();
    const [outer, inner] = [
      scopePerRequest(container, byPath),
      scopePerRequest(container, undefined, { graceMs: 1 }),
    ];
    let work;
    const { dial } = await listen((request, response) =>
      outer(request, response, () => inner(request, response, () => (work = scopeOf(request).get(Work)))),
    );
    const client = dial('/a');
    await until(() => work);
    client.destroy();
    await until(() => work.closed);
  });
});

describe('a middleware that comes late', () => {
  /** The last of some requests reaches the middleware after `before`. */
  async function late(paths, before) {
    const scoped = scopePerRequest(await app(), byPath);
    const arrived = gate();
    const { dial } = await listen((request, response) => {
      if (request.url === paths.at(-1)) arrived.open({ request, response });
    });
    const client = dial(...paths);
    const { request, response } = await arrived.opened;
    await before({ request, response, client });
    let work;
    scoped(request, response, () => (work = scopeOf(request).get(Work)));
    return { response, work };
  }

  test('after the response has ended closes at once', async () => {
    const { work } = await late(['/a'], ({ response }) => once(response.end(), 'close'));
    expect(await timesClosed(work)).toBe(1);
  });

  test.each([[['/a']], [['/a', '/pipelined']]])(
    'after a hang-up on %j closes when the handler ends',
    async (paths) => {
      const { response, work } = await late(paths, ({ request, client }) => {
        client.destroy();
        return once(request.socket, 'close');
      });
      expect(await timesClosed(work)).toBe(0);
      response.end();
      expect(await timesClosed(work)).toBe(1);
    },
  );
});

describe('a failure to close', () => {
  afterEach(() => void jest.restoreAllMocks());

  async function failToClose(options?) {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const { request, response, work, hangUp } = await arrive(['/a'], options);
    work.failure = new Error('the rollback failed');
    response.end();
    await hangUp();
    return { request, work, warn };
  }

  test('goes to onError, once, with the request', async () => {
    const onError = jest.fn<any>();
    const { request, work, warn } = await failToClose({ onError });
    expect(onError).toHaveBeenCalledTimes(1);
    const [error, failed] = onError.mock.calls[0] as any[];
    expect(error.errors).toEqual([work.failure]);
    expect(failed).toBe(request);
    expect(warn).not.toHaveBeenCalled();
  });

  test.each([undefined, {}])(
    'is a process warning that shows the cause, with the options %j',
    async (options) => {
      const { warn } = await failToClose(options);
      expect(warn.mock.calls).toEqual([
        [
          expect.stringMatching(/^A request's scope failed to close: [^]*the rollback failed/),
          'SingletonWarning',
        ],
      ]);
    },
  );
});
