import { Agent, IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { jest } from '@jest/globals';
import { readSingleton } from 'safer-singletons';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { Config, gate, started, thrown, tick } from '../../support.js';
import { app, byPath, listen, rights, serve, settle, until, Work } from './support.js';

function exchange(url = '/a') {
  const request = Object.assign(new IncomingMessage(new Socket()), { url });
  return [request, new ServerResponse(request)] as const;
}

describe('what follows the middleware', () => {
  test('overlapping requests each read their own values, in listeners on the body too', async () => {
    const paths = Array.from({ length: 20 }, (_, index) => `/${index}`);
    const everyone = gate();
    let arrived = 0;
    const { ask } = await serve(async (request, response) => {
      const seen = new Set([rights()]);
      if (++arrived === paths.length) everyone.open();
      await everyone.opened;
      request.on('data', () => seen.add(rights()));
      request.on('end', () =>
        response.end([...seen.add(rights()).add(scopeOf(request).get(Work).config.rights)].join()),
      );
    });
    const body = Buffer.alloc(300_000);
    expect(await Promise.all(paths.map((path) => ask(path, body)))).toEqual(paths);
    expect(rights()).toBe('reader');
  });

  test("listeners on the response read the request's values, even one added before the middleware", async () => {
    const scoped = scopePerRequest(await app(), byPath);
    const seen = gate();
    const { dial } = await listen((request, response) => {
      response.on('close', () => seen.open(rights()));
      scoped(request, response, () => socket.destroy());
    });
    const socket = dial('/a');
    expect(await seen.opened).toBe('/a');
  });

  test('emit keeps its arguments, its `this` and its result', async () => {
    const [request, response] = exchange();
    scopePerRequest(await app(), byPath)(request, response, () => {});
    const listener = jest.fn();
    request.on('custom', listener);
    expect([request.emit('custom', 1, 2), request.emit('unheard')]).toEqual([true, false]);
    expect(listener.mock.calls).toEqual([[1, 2]]);
    expect(listener.mock.contexts[0]).toBe(request);
  });

  test('the next request on a kept connection starts outside the last scope', async () => {
    const scoped = scopePerRequest(await app(), byPath);
    const sockets = new Set();
    const { ask } = await listen((request, response) => {
      sockets.add(request.socket);
      const before = rights();
      scoped(request, response, () => response.end(`${before} ${rights()}`));
    });
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    expect(await Promise.all([ask('/a', '', { agent }), ask('/b', '', { agent })])).toEqual([
      'reader /a',
      'reader /b',
    ]);
    expect(sockets.size).toBe(1);
  });

  test('a scope can be the parent', async () => {
    const tenant = (await app()).createScope().override(Config, 'limits.maxSize', 99);
    const next = jest.fn(() => [rights(), readSingleton(Config, 'limits.maxSize')]);
    scopePerRequest(tenant, byPath)(...exchange(), next);
    expect(next).toHaveReturnedWith(['/a', 99]);
  });
});

describe('the set-up', () => {
  test.each([
    ['is left out', undefined, 'reader'],
    ['returns nothing', (scope, request) => void byPath(scope, request), '/a'],
    ['returns the scope', byPath, '/a'],
  ])('that %s is followed by next() at once', async (_, setUp, expected) => {
    const next = jest.fn(rights);
    scopePerRequest(await app(), setUp)(...exchange(), next);
    expect(next.mock.calls).toEqual([[]]);
    expect(next).toHaveReturnedWith(expected);
  });

  test('that is async runs in the scope and is awaited, and the middleware still returns nothing', async () => {
    const next = jest.fn(rights);
    const scoped = scopePerRequest(await app(), async (scope, request) => {
      byPath(scope, request);
      await tick();
      return scope.override(Config, 'rights', `${rights()} again`);
    });
    expect(scoped(...exchange(), next)).toBeUndefined();
    await until(() => next.mock.calls.length);
    expect(next.mock.calls).toEqual([[]]);
    expect(next).toHaveReturnedWith('/a again');
  });

  test("that gives a thenable is followed in the request's scope, wherever that calls back", async () => {
    const waiting = [];
    const next = jest.fn(rights);
    const scoped = scopePerRequest(await app(), (scope, request) => {
      byPath(scope, request);
      return { then: (resolve) => waiting.push(resolve) };
    });
    scoped(...exchange(), next);
    await until(() => waiting.length);
    expect(next).not.toHaveBeenCalled();
    waiting[0]();
    await settle();
    expect(next).toHaveReturnedWith('/a');
  });

  describe.each([
    [
      'throws',
      (reason) => {
        throw reason;
      },
    ],
    ['rejects', (reason) => Promise.reject(reason)],
  ])('that %s', (_, fail) => {
    async function callsOfNext(reason) {
      const next = jest.fn();
      scopePerRequest(await app(), () => fail(reason))(...exchange(), next);
      await settle();
      return next.mock.calls as any[][];
    }

    test('gives next() the error, once', async () => {
      const error = new Error('no such user');
      const calls = await callsOfNext(error);
      expect(calls).toHaveLength(1);
      expect(calls[0][0]).toBe(error);
    });

    test.each([undefined, null, false])('with %s does not let the request through', async (reason) => {
      expect(await callsOfNext(reason)).toEqual([
        [new Error(`The set-up of a request's scope failed with ${reason}.`)],
      ]);
    });

    test('has what it built closed after the error is answered', async () => {
      let work;
      const { ask } = await serve(
        (_, response, error) => response.end(`${error.message} ${work.closed}`),
        (scope, request) => {
          work = byPath(scope, request).get(Work);
          return fail(new Error('refused'));
        },
      );
      expect(await ask('/a')).toBe('refused 0');
      await settle();
      expect(work.closed).toBe(1);
    });
  });

  test('is not blamed for what the handler throws', async () => {
    const scoped = scopePerRequest(await app(), byPath);
    const next = jest.fn(() => {
      throw new Error('from the handler');
    });
    expect(() => scoped(...exchange(), next)).toThrow('from the handler');
    expect(next).toHaveBeenCalledTimes(1);
  });

  test('that overrides in a disposed container gives next() the error', async () => {
    const [container, next] = [await app(), jest.fn()];
    const scoped = scopePerRequest(container, byPath);
    await container.dispose();
    scoped(...exchange(), next);
    expect(next.mock.calls).toEqual([[expect.objectContaining({ code: 'DISPOSED' })]]);
  });
});

describe('several middlewares on one request', () => {
  const bySize = (scope) => scope.override(Config, 'limits.maxSize', 99);
  const both = () => `${rights()} ${readSingleton(Config, 'limits.maxSize')}`;

  test("the second adds to the first one's scope", async () => {
    const container = await app();
    const [request, response] = exchange();
    const next = jest.fn(both);
    scopePerRequest(container, byPath)(request, response, () => {});
    const [scope, emit] = [scopeOf(request), request.emit];
    scopePerRequest(container, bySize)(request, response, next);
    expect(next).toHaveReturnedWith('/a 99');
    expect(scopeOf(request)).toBe(scope);
    expect(request.emit).toBe(emit);
  });

  test('each container gives a scope of its own, the last one entered is active, and all are closed', async () => {
    const [outer, inner] = [await app(), await started()];
    inner.bind(Work).toSelf().inSingletonScope();
    const [seen, works] = [[], new Set<Work>()];
    const { ask } = await listen((request, response) => {
      request.on('custom', () => seen.push(both()));
      for (const scoped of [
        scopePerRequest(outer, byPath),
        scopePerRequest(inner, bySize),
        scopePerRequest(outer),
      ]) {
        scoped(request, response, () => works.add(scopeOf(request).get(Work)));
        request.emit('custom');
      }
      response.end();
    });
    await ask('/a');
    await settle();
    expect(seen).toEqual(['/a 10', 'reader 99', '/a 10']);
    expect([...works].map(({ closed }) => closed)).toEqual([1, 1]);
  });
});

describe('the request and the response', () => {
  test('keep their properties in place', async () => {
    const both = exchange();
    const names = both.map((it) => Object.keys(it));
    scopePerRequest(await app(), byPath)(...both, () => {});
    expect([both[0].url, both[1].sendDate]).toEqual(['/a', true]);
    expect(both.map((it, index) => Object.keys(it).slice(0, names[index].length))).toEqual(names);
  });
});

describe('a pipelined response that waits its turn', () => {
  test.each([
    ['write', ['text']],
    ['write', ['text', 'utf8']],
    ['writeContinue', []],
    ['writeProcessing', []],
    ['writeEarlyHints', [{ link: '</a.css>; rel=preload' }]],
    ['end', ['text']],
  ])("calls the callback of %s(%j) with its own request's values", async (method, args) => {
    const [written, seen] = [gate(), gate()];
    const { dial } = await serve(async (request, response) => {
      if (request.url === '/first') return response.end(await written.opened);
      response[method](...args, () => seen.open(rights()));
      written.open('first');
    });
    dial('/first', '/second');
    expect(await seen.opened).toBe('/second');
  });
});

describe('a mock', () => {
  test('with spies for methods has its services closed at end(), and the spies still answer', async () => {
    const [request, response]: any[] = [{ url: '/a' }, { on: jest.fn(), end: jest.fn(), write: jest.fn() }];
    const next = jest.fn(rights);
    scopePerRequest(await app(), byPath)(request, response, next);
    expect(next).toHaveReturnedWith('/a');
    const work = scopeOf(request).get(Work);
    response.write('first');
    await settle();
    expect(work.closed).toBe(0);
    response.end('last');
    await settle();
    expect(work.closed).toBe(1);
    expect(response.write).toHaveBeenCalledWith('first');
    expect(response.end).toHaveBeenCalledWith('last');
    expect(Object.keys(response)).toEqual(['on', 'end', 'write']);
  });

  test.each([undefined, {}, { end() {} }, { on() {} }])('%p is refused as a response', async (response) => {
    const [scoped, next] = [scopePerRequest(await app(), byPath), jest.fn()];
    expect(() => scoped({} as any, response as any, next)).toThrow('a response without end() and on()');
    expect(next).not.toHaveBeenCalled();
  });

  test('that is missing is refused as a request', async () => {
    const scoped = scopePerRequest(await app(), byPath);
    expect(() => scoped(undefined, exchange()[1], () => {})).toThrow('was given no request');
  });
});

describe('mistakes', () => {
  test('scopeOf without the middleware names the fix', () => {
    expect(thrown(() => scopeOf(exchange()[0]))).toMatchObject({
      code: 'NO_CONTAINER',
      message:
        'scopeOf() was called, but this request has no scope. Put the middleware from scopePerRequest() before ' +
        'this handler; with Fastify, pass request.raw.',
    });
  });

  test.each([undefined, Promise.resolve()])('scopePerRequest refuses %s for a container', (container) => {
    expect(thrown(() => scopePerRequest(container as any, byPath))).toMatchObject({
      code: 'NO_CONTAINER',
      message:
        'scopePerRequest() was called, but not with a container or a scope. Pass it a SingletonContainer, and ' +
        'await bootstrap() if it comes from there.',
    });
  });
});
