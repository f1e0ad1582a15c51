import { getEventListeners, once } from 'node:events';
import { connect, Server } from 'node:net';
import { jest } from '@jest/globals';
import { loadConfig } from 'safer-singletons/config';
import { z } from 'zod';
import { answer, anything, failure, hungUp, ok, save, serve } from './support.js';

const HOUR = 3_600_000;
const realSetTimeout = setTimeout;

/** The waits between attempts. They are recorded and skipped; the time limit of an attempt runs as usual. */
let waits;
let onWait;
beforeEach(() => {
  waits = [];
  onWait = (done) => realSetTimeout(done);
  jest.spyOn(globalThis, 'setTimeout').mockImplementation(((done, ms) => {
    if (ms < 150 || ms > 9000) return realSetTimeout(done, ms);
    waits.push(ms);
    return onWait(done);
  }) as any);
});
afterEach(() => jest.restoreAllMocks());

describe('what is retried', () => {
  test.each([408, 429, 500, 502, 503, 504, 599])('status %i is', async (status) => {
    const { url, requests } = await serve(answer(status), answer(status), ok);
    expect(await loadConfig(url, anything, { headers: { 'x-key': 'key' } })).toEqual({ port: 80 });
    expect(requests.map(({ headers }) => headers['x-key'])).toEqual(['key', 'key', 'key']);
  });

  test.each([304, 400, 401, 403, 404, 409, 410, 422])('status %i is not', async (status) => {
    const { url, requests } = await serve(answer(status, { 'retry-after': '1' }), ok);
    expect(await failure(loadConfig(url, anything))).toMatchObject({ code: 'HTTP', status });
    expect(requests).toHaveLength(1);
  });

  test('a dropped connection and a cut body are', async () => {
    const { url } = await serve(
      (response) => response.destroy(),
      (response) => response.write('{"po', () => response.destroy()),
      ok,
    );
    expect(await loadConfig(url, anything)).toEqual({ port: 80 });
  });

  test('a refused connection is, so a server may start late', async () => {
    const { url, port, server } = await serve(ok);
    // An open connection keeps the port from other programs while nothing listens on it.
    const keeper = connect(port, '127.0.0.1');
    await once(server, 'connection');
    Server.prototype.close.call(server);
    try {
      expect((await failure(loadConfig(url, anything))).message).toContain('ECONNREFUSED (3 attempts)');
      onWait = (done) => void server.listen(port, '127.0.0.1', done);
      expect(await loadConfig(url, anything)).toEqual({ port: 80 });
      expect(waits).toHaveLength(3);
    } finally {
      keeper.destroy();
    }
  });

  test('a time-out is, and each attempt has its own time limit', async () => {
    const { url, requests } = await serve(() => {}, ok);
    expect(await loadConfig(url, anything, { timeoutMs: 100, retries: 200 })).toEqual({ port: 80 });
    await hungUp(requests[0]);
  });

  test.each([
    ['SYNTAX', '{'],
    ['INVALID', '"text"'],
  ])('a whole body that is %s is not', async (code, body) => {
    const { url, requests } = await serve(answer(200, {}, body));
    expect((await failure(loadConfig(url, z.number()))).code).toBe(code);
    expect(requests).toHaveLength(1);
  });

  test('after two retries, the error is that of the last attempt', async () => {
    const { url } = await serve(answer(500), answer(502), answer(503), ok);
    expect(await failure(loadConfig(url, anything))).toMatchObject({
      code: 'HTTP',
      status: 503,
      message: `Cannot load ${url}/: the server answered 503 Service Unavailable (3 attempts). Try again later, or raise retries.`,
    });
  });

  test.each([0, 1, 5])('retries: %i allows that many more requests', async (retries) => {
    const { url, requests } = await serve(answer(503));
    await failure(loadConfig(url, anything, { retries }));
    expect(requests).toHaveLength(retries + 1);
  });
});

describe('the wait between attempts', () => {
  test.each([
    [0, [250, 500, 1000, 2000, 4000, 5000, 5000]],
    [1, [187.5, 375, 750, 1500, 3000, 5000, 5000]],
  ])('doubles up to five seconds, less a random part of %i quarter', async (random, expected) => {
    const { url } = await serve(answer(503));
    jest.spyOn(Math, 'random').mockReturnValue(random);
    await failure(loadConfig(url, anything, { retries: 7 }));
    expect(waits).toEqual(expected);
  });

  test.each([
    ['2', 2000],
    ['86400', 5000],
    ['Fri, 03 Apr 2020 10:00:03 GMT', 3000],
    ['Sat, 03 Apr 2021 10:00:00 GMT', 5000],
    ['Wed, 03 Apr 2019 10:00:00 GMT', 250],
    ['0', 250],
    ['-1', 250],
    ['soon', 250],
  ])('after Retry-After: %s is %i ms', async (retryAfter, expected) => {
    const { url } = await serve(answer(429, { 'retry-after': retryAfter }), ok);
    jest.spyOn(Math, 'random').mockReturnValue(0);
    jest.spyOn(Date, 'now').mockReturnValue(Date.UTC(2020, 3, 3, 10));
    await loadConfig(url, anything);
    expect(waits).toEqual([expected]);
  });
});

describe('the time limit', () => {
  test.each([
    ['a server that never answers', () => {}],
    ['a stalled body', (response) => response.write('{"port":')],
    [
      'a body that trickles for ever',
      (response) => {
        const timer = setInterval(() => response.write(' '), 5);
        response.on('close', () => clearInterval(timer));
      },
    ],
  ])('covers %s', async (_, answering) => {
    const { url, requests } = await serve(answering);
    expect(await failure(loadConfig(url, anything, { timeoutMs: 100, retries: 1 }))).toMatchObject({
      code: 'TIMEOUT',
      message: `Cannot load ${url}/: it did not arrive in full within 100 ms (2 attempts). Check the source, or raise timeoutMs.`,
    });
    await Promise.all(requests.map(hungUp));
  });

  test('is ten seconds by default', async () => {
    await loadConfig((await serve(ok)).url, anything);
    expect(setTimeout).toHaveBeenCalledWith(expect.any(Function), 10_000);
  });

  test('of Infinity does not fire', async () => {
    const { url } = await serve((response, request) => realSetTimeout(ok, 50, response, request));
    expect(await loadConfig(url, anything, { timeoutMs: Infinity, retries: 0 })).toEqual({ port: 80 });
  });
});

// Nothing but the abort can end these loads before the test's own time-out.
describe('an abort rejects with its reason', () => {
  const reason = new Error('Shutting down');
  let controller;
  let abort;
  beforeEach(() => {
    controller = new AbortController();
    abort = controller.abort.bind(controller, reason);
  });
  const expectAborted = (source, schema: any = anything) =>
    expect(loadConfig(source, schema, { signal: controller.signal, timeoutMs: HOUR })).rejects.toBe(reason);

  test('before the start, with no request', async () => {
    const { url, requests } = await serve(ok);
    abort();
    await expectAborted(url);
    await expectAborted(save('app.json', '{}'));
    expect(requests).toEqual([]);
  });

  test.each([
    ['the headers', () => abort()],
    ['the body', (response) => response.write('{', () => realSetTimeout(abort, 50))],
  ])('while it waits for %s, and hangs up', async (_, answering) => {
    const { url, requests } = await serve(answering);
    await expectAborted(url);
    await hungUp(requests[0]);
    expect(waits).toEqual([]);
  });

  test('between attempts', async () => {
    const { url, requests } = await serve(answer(503));
    onWait = () => void realSetTimeout(abort);
    await expectAborted(url);
    expect(requests).toHaveLength(1);
  });

  test('while an asynchronous schema runs', async () => {
    await expectAborted(
      save('app.json', '{}'),
      z.any().refine(() => new Promise(() => realSetTimeout(abort))),
    );
  });

  test('and a finished load leaves no listener on the signal', async () => {
    const { url } = await serve(answer(503), ok);
    await loadConfig(url, anything, { signal: controller.signal });
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  });
});
