import { EventEmitter } from 'node:events';
import { readSingleton, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { application, gate, injecting, rejection, tick } from '../support.js';
import { as, inFrench, nothing, on, outcomeOf, Repo, Session, Settings, shop } from '../wiring.js';

/** Starts each task from the end of the one before, and so in that task's async context. */
class Queue {
  #tasks: (() => Promise<unknown>)[] = [];

  add(task) {
    return new Promise((resolve, reject) => {
      const run = () =>
        (async () => task())()
          .then(resolve, reject)
          .then(() => (this.#tasks.shift(), void this.#tasks[0]?.()));
      if (this.#tasks.push(run) === 1) void run();
    });
  }
}

const user = () => readSingleton(Session, 'user');
const locale = () => readSingleton(Settings, 'locale');

async function sharing(service, options) {
  const { container } = shop();
  container.bindSingleton('shared').toService(() => service, options);
  container.bind('user').to(injecting('shared'));
  await application(container);
  return { container, shared: container.get<any>('shared') };
}

const twoJobs = (container, work) =>
  Promise.all(['ann', 'bob'].map((name) => container.withScope(as(name), work)));

test.each<[string, (scope) => any]>([
  ['get', (scope) => scope.get('shared').add],
  ['a path', () => readSingleton<any, any>('shared', 'add')],
  ['an injection', (scope) => scope.get('user').parts[0].add],
])("a task on a shared queue that is reached by %s runs in its caller's scope", async (_, addOf) => {
  const { container } = await sharing(new Queue(), { callbacks: ['add'] });
  expect(await twoJobs(container, (scope) => addOf(scope)(async () => (await tick(), user())))).toEqual([
    'ann',
    'bob',
  ]);
});

test('without the option, the same queue runs a task in the scope of the one before', async () => {
  const { container, shared } = await sharing(new Queue(), {});
  const [, second] = await twoJobs(container, () => shared.add(() => outcomeOf(user)));
  expect(['ann', 'DISPOSED']).toContain(second);
});

test('the option works for a class, and together with followScope and expose', async () => {
  const { container } = shop();
  container.bindSingleton(Queue).toSelf({ callbacks: ['add'], followScope: true, expose: ['add'] });
  container.bind('user').to(injecting(Queue));
  await container.start();
  const [queue] = container.get<any>('user').parts;
  expect(await twoJobs(container, () => queue.add(async () => (await tick(), user())))).toEqual([
    'ann',
    'bob',
  ]);
});

test("a task runs in its caller's overlay", async () => {
  const { container, shared } = await sharing(new Queue(), { callbacks: ['add'] });
  const save = () => shared.add(() => readSingleton(Repo).save());
  const seen = await container.withScope(nothing, () =>
    Promise.all([withOverrides(on('a'), save), withOverrides(on('b'), save), save()]),
  );
  expect(seen).toEqual(['a', 'b', 'pool']);
});

test('a task from outside any scope does not run in the scope of the code that calls it back', async () => {
  const { container, shared } = await sharing(new EventEmitter(), { callbacks: ['on'] });
  let seen;
  shared.on('tick', () => (seen = locale()));
  container
    .createScope()
    .override(Settings, 'locale', 'fr')
    .run(() => shared.emit('tick'));
  expect(seen).toBe('en');
});

test('a listed method and its timers run outside any scope, and other methods inside', async () => {
  const later = () => tick().then(locale);
  const { container, shared } = await sharing({ listed: later, other: later }, { callbacks: ['listed'] });
  expect(await container.withScope(inFrench, () => Promise.all([shared.listed(), shared.other()]))).toEqual([
    'en',
    'fr',
  ]);
});

test("a listed method still reads the test's values, never the live ones", async () => {
  const { shared } = await sharing({ listed: (task) => [locale(), task()] }, { callbacks: ['listed'] });
  createTestContainer().override(Settings, 'locale', 'test');
  expect(shared.listed(locale)).toEqual(['test', 'test']);
});

test('each function among the arguments keeps its this, its arguments, its result and its error', async () => {
  const [receiver, options, failure] = [{}, { priority: 1 }, new Error('no')];
  const call = (first, given, second) => [first.call(receiver, 1, 2), given === options, second()];
  const { container, shared } = await sharing({ call }, { callbacks: ['call'] });
  function first(this: unknown, ...args) {
    return [this === receiver, args, user()];
  }
  await container.withScope(as('ann'), async () => {
    expect(shared.call(first, options, user)).toEqual([[true, [1, 2], 'ann'], true, 'ann']);
    expect(await rejection(shared.call(first, options, () => Promise.reject(failure))[2])).toBe(failure);
  });
});

test('a task whose job has ended gets DISPOSED, and not the values of another', async () => {
  const { container, shared } = await sharing(new Queue(), { callbacks: ['add'] });
  const { opened, open } = gate();
  const first = container.withScope(as('ann'), () => shared.add(() => opened));
  let late;
  await container.withScope(as('bob'), () => void (late = shared.add(() => outcomeOf(user))));
  open();
  await first;
  expect(await late).toBe('DISPOSED');
});

test('a listed method has one identity, and the service itself is not changed', async () => {
  const queue = new Queue();
  const { shared } = await sharing(queue, { callbacks: ['add'] });
  expect(shared.add).toBe(shared.add);
  expect(queue.add).toBe(Queue.prototype.add);
});

test.each<[string, object]>([
  ['a name that is no method', { callbacks: ['ad'] }],
  ['a name in the place of a list', { callbacks: 'add' }],
  ['a service with no facade to do it', { callbacks: ['add'], facade: false }],
])('%s is refused, as tasks would silently run in the wrong scope', async (_, options) => {
  const error = await rejection(sharing(new Queue(), options));
  expect(error.code).toBe('LOAD_FAILED');
  expect(error.message).toMatch(/shared.*callbacks/s);
});

describe('a task that is queued while a service is built', () => {
  /** A service that queues a task at once, behind one of the scope that is active. */
  const warming = (queue) => ({ warmed: queue.add(async () => (await tick(), locale())) });
  const inLocale = (container, name) => container.createScope().override(Settings, 'locale', name);

  test.each<[string, (container) => unknown]>([
    ['a transient', (it) => it.bind('warm').toResolvedValue(warming, ['shared'])],
    ['a scoped service', (it) => it.bindScoped('warm').toService(warming, { inject: ['shared'] })],
    [
      'an async scoped service',
      (it) =>
        it
          .bindScoped('warm')
          .toService(async (queue) => (await tick(), warming(queue)), { inject: ['shared'] }),
    ],
  ])("runs in the scope that %s is built for, with or without another's run", async (_, bind) => {
    const { container, shared } = await sharing(new Queue(), { callbacks: ['add'] });
    const child = container.createChild();
    bind(child);
    const warm = (name) => {
      const scope = inLocale(child, name);
      try {
        return scope.get('warm').warmed;
      } catch {
        return scope.getAsync('warm').then(({ warmed }) => warmed);
      }
    };
    const seen = [warm('fr'), ...inLocale(container, 'de').run(() => [shared.add(locale), warm('it')])];
    expect(await Promise.all(seen)).toEqual(['fr', 'de', 'it']);
  });

  test("may read what a singleton's factory injects, though the start is not over", async () => {
    const { container } = shop();
    container.bindSingleton('queue').toService(() => new Queue(), { callbacks: ['add'] });
    container
      .bindSingleton('warm')
      .toData(async (queue: any) => (await tick(), queue.add(locale)), { inject: ['queue', Settings] });
    await container.start();
    expect(container.get('warm')).toBe('en');
  });
});

test("a task that a test queues stays that test's, and never reads the live value after it", async () => {
  const { shared } = await sharing(new EventEmitter(), { callbacks: ['on'] });
  const test = createTestContainer();
  shared.on('tick', locale);
  await test.dispose();
  expect(await outcomeOf(() => shared.emit('tick'))).toBe('DISPOSED');
});

test("tasks in a list run in their caller's scope, and a list with no task is passed as it is", async () => {
  const { container, shared } = await sharing(
    { addAll: (tasks, tags) => [tasks[0](), tasks[1], tags] },
    { callbacks: ['addAll'] },
  );
  const tags = ['mail'];
  const [seen, other, given] = await container.withScope(as('ann'), () =>
    shared.addAll([user, 'pause'], tags),
  );
  expect([seen, other, given === tags]).toEqual(['ann', 'pause', true]);
});
