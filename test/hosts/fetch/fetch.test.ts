// What needs no server. test/runtimes has the cases that real hosts serve.
import { jest } from '@jest/globals';
import { readSingleton, singletonKey } from 'safer-singletons';
import { scopeOf, scopePerFetch } from 'safer-singletons/fetch';
import { createTestContainer } from 'safer-singletons/testing';
import { application, codeOf, Config, gate, rejection, tick, warningsOf, wired } from '../../support.js';

const Session = singletonKey<any>('Session');
const Connection = singletonKey<any>('Connection');

async function setUp(close = () => {}, options?) {
  const closed = jest.fn(close);
  const container = wired();
  container.bindScoped(Session).toInput();
  container
    .bindScoped(Connection)
    .toService((session) => ({ session }), { inject: [Session], dispose: closed });
  await application(container);
  const scoped = scopePerFetch(
    container,
    (scope) => void scope.override(Session, { user: 'ada' }).get(Connection),
    options,
  );
  return { container, scoped, closed };
}

const newRequest = (init?) => new Request('http://127.0.0.1/', init);
const streaming = (source) => () => new Response(new ReadableStream(source, { highWaterMark: 0 }));
const user = () => readSingleton(Session, 'user');

test('the handler gets its this and its other arguments, and a result with no body comes back as it is', async () => {
  const { scoped, closed } = await setUp();
  const server = {
    fetch: scoped(function (...args) {
      return [this, ...args];
    }),
  };
  const request = newRequest();
  expect(await server.fetch(request, 'env', 'context')).toEqual([server, request, 'env', 'context']);
  expect(await scoped(() => undefined)(newRequest())).toBeUndefined();
  expect(closed).toHaveBeenCalledTimes(2);
});

test('a failed set-up rejects with its error, and the handler is not called', async () => {
  const handler = jest.fn();
  const scoped = scopePerFetch(await application(), () => Promise.reject('no session'));
  expect(await rejection(scoped(handler)(newRequest()))).toBe('no session');
  expect(handler).not.toHaveBeenCalled();
});

test('a chunk is produced only when it is asked for', async () => {
  const { scoped, closed } = await setUp();
  const pull = jest.fn((controller: any) => controller.enqueue(user()));
  const reader = (await scoped(streaming({ pull }))(newRequest())).body!.getReader();
  await tick();
  expect(pull).toHaveBeenCalledTimes(0);
  expect((await reader.read()).value).toBe('ada');
  await tick();
  expect([pull.mock.calls.length, closed.mock.calls.length]).toEqual([1, 0]);
  await reader.cancel();
  expect(closed).toHaveBeenCalledTimes(1);
});

test('the status text is kept, and the services have closed when the body ends', async () => {
  const { scoped, closed } = await setUp();
  const response = await scoped(() => new Response('text', { statusText: 'Fine' }))(newRequest());
  expect([response.statusText, await response.text()]).toEqual(['Fine', 'text']);
  expect(closed).toHaveBeenCalledTimes(1);
});

test('a body that fails while nobody reads it closes the scope, and its reader gets the error', async () => {
  const { scoped, closed } = await setUp();
  let controller;
  const response = await scoped(streaming({ start: (given) => (controller = given) }))(newRequest());
  controller.error('broken');
  await tick();
  expect(closed).toHaveBeenCalledTimes(1);
  expect(await rejection(response.body!.getReader().read())).toBe('broken');
  expect(closed).toHaveBeenCalledTimes(1);
});

test.each(['before', 'after'])('an abort %s the answer cancels a body that nobody reads', async (when) => {
  const { scoped, closed } = await setUp();
  const aborter = new AbortController();
  const cancel = jest.fn(user);
  const request = newRequest({ signal: aborter.signal });
  if (when === 'before') aborter.abort('gone');
  const response = await scoped(streaming({ cancel }))(request);
  aborter.abort('gone');
  await tick();
  expect(cancel).toHaveBeenCalledWith('gone');
  expect(cancel).toHaveReturnedWith('ada');
  expect(closed).toHaveBeenCalledTimes(1);
  expect(await rejection(response.body!.getReader().read())).toBe('gone');
  expect(request.signal.aborted).toBe(true);
});

test('a cancelled stream that waits for its own service to close does not keep the scope open', async () => {
  const { opened, open } = gate();
  const { scoped, closed } = await setUp(() => open());
  const response = await scoped(streaming({ cancel: () => opened }))(newRequest());
  await response.body!.cancel();
  expect(closed).toHaveBeenCalledTimes(1);
});

test('a body that was read already is an error, and the scope closes', async () => {
  const { scoped, closed } = await setUp();
  const used = new Response('text');
  await used.text();
  expect((await rejection(scoped(() => used)(newRequest()))).message).toMatch(/locked/);
  expect(closed).toHaveBeenCalledTimes(1);
});

test('a request that is handled again gets a new scope', async () => {
  const { scoped, closed } = await setUp();
  const request = newRequest();
  const handler = scoped(scopeOf);
  expect(await handler(request)).not.toBe(await handler(request));
  expect(closed).toHaveBeenCalledTimes(2);
});

test("a second wrapper adds to the first one's scope, which closes once", async () => {
  const { container, scoped, closed } = await setUp();
  const asOwner = scopePerFetch(container, (scope) => scope.override(Config, 'rights', 'owner'));
  const pull = (controller) => controller.enqueue([user(), readSingleton(Config, 'rights')]);
  const reader = (await scoped(asOwner(streaming({ pull })))(newRequest())).body!.getReader();
  expect((await reader.read()).value).toEqual(['ada', 'owner']);
  expect(closed).toHaveBeenCalledTimes(0);
  await reader.cancel();
  expect(closed).toHaveBeenCalledTimes(1);
});

test.each(['child', 'parent'])(
  "a second wrapper for the first one's %s keeps the first one's values",
  async (second) => {
    const { container, closed } = await setUp();
    const child = container.createScope().override(Config, 'limits.minSize', 5);
    const [first, next] = second === 'child' ? [container, child] : [child, container];
    const signIn = scopePerFetch(first, (scope) => scope.override(Session, { user: 'ada' }));
    const asOwner = scopePerFetch(next, (scope) => scope.override(Config, 'rights', 'owner'));
    const handler = (request) => [
      scopeOf(request).get(Connection).session.user,
      readSingleton(Config, 'rights'),
      readSingleton(Config, 'limits.minSize'),
    ];
    expect(await signIn(asOwner(handler))(newRequest())).toEqual(['ada', 'owner', 5]);
    expect(closed).toHaveBeenCalledTimes(1);
  },
);

test('drain waits for a body that is being streamed', async () => {
  const { container, scoped, closed } = await setUp();
  const response = await scoped(() => new Response('text'))(newRequest());
  const disposal = container.dispose({ drain: true });
  await tick();
  expect(closed).toHaveBeenCalledTimes(0);
  expect(await response.text()).toBe('text');
  await disposal;
  expect(closed).toHaveBeenCalledTimes(1);
});

test("a request reads the test container's overrides", async () => {
  const { container, scoped } = await setUp();
  createTestContainer(container).override(Config, 'rights', 'tester');
  expect(await scoped((request) => scopeOf(request).get(Config).rights)(newRequest())).toBe('tester');
});

describe('a service that fails to close', () => {
  const fail = () => {
    throw new Error('stuck');
  };

  test('goes to onError, and the response is whole', async () => {
    const onError = jest.fn<any>();
    const { scoped } = await setUp(fail, { onError });
    const request = newRequest();
    expect(await (await scoped(() => new Response('text'))(request)).text()).toBe('text');
    expect(onError.mock.calls).toEqual([[expect.objectContaining({ name: 'AggregateError' }), request]]);
  });

  test('is a warning by default', async () => {
    const { scoped } = await setUp(fail);
    expect(await warningsOf(() => scoped(() => new Response(null))(newRequest()))).toEqual([
      expect.stringMatching(/^SingletonWarning: A request's scope failed to close: [^]*stuck/),
    ]);
  });
});

test('each mistake is named', async () => {
  const { container, scoped } = await setUp();
  const any = (value) => value;
  expect(codeOf(() => scopePerFetch(any(Promise.resolve(container))))).toBe('NO_CONTAINER');
  expect(() => scopePerFetch(container, any({}))).toThrow(/Its options come third/);
  expect(() => scoped(any({ fetch() {} }))).toThrow(/scoped\(app\.fetch\)/);
  expect((await rejection(scoped(() => {})(any({ url: '/' })))).message).toMatch(/scopePerRequest/);
  expect(codeOf(() => scopeOf(newRequest()))).toBe('NO_CONTAINER');
  expect(await warningsOf(() => scopePerFetch(container, undefined, any({ onErorr() {} })))).toEqual([
    expect.stringContaining('no option "onErorr"'),
  ]);
});
