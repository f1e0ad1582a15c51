// Work that begins, or asks for a new service, while something around it closes.
import { preDestroy } from 'inversify';
import { SingletonContainer, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { gate, tick, warningsOf } from '../support.js';
import { isPending, never, nothing, outcomeOf } from '../wiring.js';

/** `first` closes at once, then `second` waits for the test, and `third` closes last. Each has a scoped user. */
async function halfClosed() {
  const [closing, mayClose] = [gate(), gate()];
  const container = new SingletonContainer();
  const closers = { third: nothing, second: () => (closing.open(), mayClose.opened), first: nothing };
  for (const [name, dispose] of Object.entries(closers)) {
    container.bindSingleton(name).toService(() => ({}), { dispose });
    container.bindScoped(`user of ${name}`).toService(() => ({ name }), { inject: [name], dispose: nothing });
  }
  await container.start();
  const disposed = container.dispose();
  await closing.opened;
  return { container, finish: () => (mayClose.open(), disposed) };
}

describe.each([
  ['the container', (container) => container],
  ['a scope below it', (container) => container.createScope().createScope()],
])('while a container closes, a job of %s', (_, receiverOf) => {
  test.each([
    ['first', 'DISPOSED'],
    ['second', 'DISPOSED'],
    ['third', { name: 'third' }],
  ])('that asks for a user of the %s to close gets %j', async (name, outcome) => {
    const { container, finish } = await halfClosed();
    const job = () => receiverOf(container).withScope(nothing, (scope) => scope.get(`user of ${name}`));
    expect(await outcomeOf(job)).toEqual(outcome);
    await finish();
  });
});

test('while a container closes its jobs by force, another job builds nothing', async () => {
  const [closing, mayClose] = [gate(), gate()];
  const root = new SingletonContainer();
  root.bindScoped('slow').toService(() => ({}), { dispose: () => (closing.open(), mayClose.opened) });
  root.bindScoped('quick').toService(() => ({}), { dispose: nothing });
  const container = root.createChild();
  void container.withScope(nothing, (scope) => (scope.get('slow'), never()));
  const disposed = container.dispose();
  await closing.opened;
  expect(await outcomeOf(() => container.withScope(nothing, (scope) => scope.get('quick')))).toBe('DISPOSED');
  mayClose.open();
  await disposed;
});

test('a job that has begun to close builds a new service for its disposer alone', async () => {
  const [closing, mayClose] = [gate(), gate()];
  const closed: string[] = [];
  const container = new SingletonContainer();
  let job;
  container.bindScoped('audit').toService(() => ({}), { dispose: () => closed.push('audit') });
  container.bindScoped('unit').toService(() => ({}), {
    dispose: async () => (closing.open(), await mayClose.opened, job.get('audit'), closed.push('unit')),
  });
  const ended = container.withScope(nothing, (scope) => (job = scope).get('unit'));
  await closing.opened;
  expect(await outcomeOf(() => job.get('audit'))).toBe('DISPOSED');
  mayClose.open();
  await ended;
  expect(closed).toEqual(['unit', 'audit']);
});

test('a timer that a disposer has left behind counts as a stranger once that disposer has ended', async () => {
  const [fired, mayClose] = [gate(), gate()];
  const container = new SingletonContainer();
  let job;
  container.bindScoped('audit').toService(() => ({}), { dispose: nothing });
  container.bindScoped('slow').toService(() => ({}), { dispose: () => mayClose.opened });
  container.bindScoped('quick').toService(() => ({}), {
    dispose: () => void setTimeout(() => fired.open(outcomeOf(() => job.get('audit')))),
  });
  const ended = container.withScope(nothing, (scope) => [(job = scope).get('slow'), job.get('quick')]);
  expect(await fired.opened).toBe('DISPOSED');
  mayClose.open();
  await ended;
});

test('a service whose factory disposes its own scope is closed once it is made', async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  const scope = container.createScope();
  let disposed;
  container.bindScoped('unit').toService(() => ((disposed = scope.dispose()), { name: 'unit' }), {
    dispose: ({ name }: any) => closed.push(name),
  });
  scope.get('unit');
  await disposed;
  expect(closed).toEqual(['unit']);
});

test("a class's @preDestroy methods run before its dispose option, and are awaited", async () => {
  const steps: string[] = [];
  class Client {
    @preDestroy() async flush() {
      await tick();
      steps.push('flush');
    }
  }
  const container = new SingletonContainer();
  container.bindScoped(Client).toSelf({ dispose: () => steps.push('dispose') });
  await container.withScope(nothing, (scope) => scope.get(Client));
  expect(steps).toEqual(['flush', 'dispose']);
});

test('a service that throws at a question about an unknown member has nothing to close', async () => {
  const strict = new Proxy(
    {},
    {
      get(_, name) {
        if (name !== 'then') throw new Error(`No member ${String(name)}`);
      },
    },
  );
  const container = new SingletonContainer();
  container.bindScoped('remote').toService(() => strict);
  expect(await container.withScope(nothing, (scope) => scope.get('remote') === strict)).toBe(true);
});

describe('one object that two scopes are lent', () => {
  test('is given back by each of two jobs that overlap', async () => {
    const [lent, mayEnd] = [{}, gate()];
    let returned = 0;
    const container = new SingletonContainer();
    container.bindScoped('connection').toService(() => lent, { dispose: () => returned++ });
    const job = () => container.withScope(nothing, (scope) => (scope.get('connection'), mayEnd.opened));
    const jobs = [job(), job()];
    mayEnd.open();
    await Promise.all(jobs);
    expect(returned).toBe(2);
  });

  test('is closed by its own method only when the last has ended', async () => {
    let closed = 0;
    const lent = { dispose: () => closed++ };
    const container = new SingletonContainer();
    container.bindScoped('connection').toService(() => lent);
    const scopes = [container.createScope(), container.createScope()];
    for (const scope of scopes) scope.get('connection');
    await scopes[0].dispose();
    expect(closed).toBe(0);
    await scopes[1].dispose();
    expect(closed).toBe(1);
  });
});

test.each([
  ['scoped keys', 'bindScoped'],
  ['singletons', 'bindSingleton'],
])('one object under two %s is closed by each of two different options, and once by one', async (_, bind) => {
  const closed: string[] = [];
  const [object, same] = [{ dispose: () => closed.push('own') }, () => closed.push('same')];
  const container = new SingletonContainer();
  const options = {
    a: { dispose: same },
    b: { dispose: same },
    c: { dispose: () => closed.push('other') },
    d: {},
  };
  for (const [key, each] of Object.entries(options)) container[bind](key).toService(() => object, each);
  await container.start();
  const test = createTestContainer(container);
  for (const key of 'dcba') test.get(key);
  await test.dispose();
  await container.dispose();
  expect(closed.sort()).toEqual(['other', 'same']);
});

test('a drain that a transaction calls does not wait for it, or for its job', async () => {
  const container = new SingletonContainer();
  const mayEnd = gate();
  const other = container.withScope(nothing, () => mayEnd.opened);
  const caller = container.withScope(nothing, () =>
    withOverrides(nothing, () => container.dispose({ drain: true })),
  );
  expect(await isPending(caller)).toBe(true);
  mayEnd.open();
  await Promise.all([other, caller]);
});

test('work that fails warns of each failure of its scope to close, whatever was thrown', async () => {
  const container = new SingletonContainer();
  const failures = [new Error('first'), 'second', undefined];
  failures.forEach((failure, index) =>
    container.bindScoped(`unit ${index}`).toService(() => ({}), { dispose: () => Promise.reject(failure) }),
  );
  const work = (scope) => (
    failures.forEach((_, index) => scope.get(`unit ${index}`)),
    Promise.reject('work')
  );
  const [warning] = await warningsOf(() => expect(container.withScope(nothing, work)).rejects.toBe('work'));
  expect(warning).toMatch(/failed to close too:\nundefined\nsecond\nError: first\n +at /);
});
