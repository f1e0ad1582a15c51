// Each task reads the values of the work that it belongs to. The consumer and the periodic job are those of docs/jobs.md.
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { Queue } from 'bullmq';
import DataLoader from 'dataloader';
import pLimit from 'p-limit';
import PQueue from 'p-queue';
import { readSingleton, SingletonContainer, singletonKey, withOverrides } from 'safer-singletons';
import { SLOW } from '../../package/commands.js';
import { gate, tick } from '../../support.js';
import { compiledProjectOf, documented, until } from '../hosts/support.js';
import { redisServer } from '../servers.js';

const redis = redisServer();
const Shared = singletonKey<any>('Shared');
const users = Array.from({ length: 40 }, (_, index) => `user-${index}`);
let User, Mailer, bindMailer, bindConsumer, bindPeriodic, container: SingletonContainer;

beforeAll(async () => {
  const project = await compiledProjectOf(documented('mailer.ts', 'consumer.ts', 'periodic.ts'));
  ({ User, Mailer, bindMailer } = await import(join(project, 'mailer.js')));
  ({ bindConsumer } = await import(join(project, 'consumer.js')));
  ({ bindPeriodic } = await import(join(project, 'periodic.js')));
}, SLOW);
beforeEach(() => bindMailer((container = new SingletonContainer())));
afterEach(() => container.dispose().finally(() => jest.restoreAllMocks()));

const as = (user, work) => container.withScope((scope) => scope.override(User, user), work);
const whoAmI = async () => (await tick(), readSingleton(User));

describe.each([
  ['p-queue', () => new PQueue({ concurrency: 3 }), { callbacks: ['add'] }, (queue) => queue.add(whoAmI)],
  [
    'p-queue that is given a list',
    () => new PQueue({ concurrency: 3 }),
    { callbacks: ['addAll'] },
    async (queue) => (await queue.addAll([tick, whoAmI]))[1],
  ],
  ['p-limit', () => pLimit(3), {}, (limit) => limit(whoAmI)],
])('a shared %s', (_, create, options, addTo) => {
  beforeEach(() => {
    container.bindSingleton(Shared).toService(create, options);
    return container.start();
  });

  test('runs each task with the values of the job that added it', async () => {
    const ask = (user) => as(user, () => addTo(readSingleton(Shared)));
    expect(await Promise.all(users.map(ask))).toEqual(users);
  });

  test('runs each task with the overrides under which it was added', async () => {
    const ask = (user) =>
      withOverrides(
        (scope) => scope.override(User, user),
        () => addTo(readSingleton(Shared)),
      );
    expect(await as('ada', () => Promise.all(users.map(ask)))).toEqual(users);
  });
});

test("without callbacks, p-queue runs a task with another job's values", async () => {
  container.bindSingleton(Shared).toService(() => new PQueue({ concurrency: 1 }));
  await container.start();
  const done = gate();
  const first = as('ada', () => Promise.all([readSingleton(Shared).add(whoAmI), done.opened]));
  const second = await as('grace', () => readSingleton(Shared).add(whoAmI)).finally(done.open);
  await first;
  expect(second).toBe('ada');
});

test("a scoped DataLoader loads each job's keys in one batch, with that job's values", async () => {
  const batches = [];
  const loadAll = async (ids) => {
    const user = await whoAmI();
    batches.push(user);
    return ids.map((id) => `${id} of ${user}`);
  };
  container.bindScoped(Shared).toService(() => new DataLoader(loadAll));
  await container.start();
  const load = (user) => as(user, () => Promise.all([1, 2, 1].map((id) => readSingleton(Shared).load(id))));
  expect(await Promise.all(users.map(load))).toEqual(
    users.map((user) => [1, 2, 1].map((id) => `${id} of ${user}`)),
  );
  expect(batches.sort()).toEqual(users.toSorted());
});

describe('a BullMQ worker', () => {
  let queue: Queue;
  beforeEach(async () => {
    queue = new Queue('mail', { connection: { ...redis } });
    await queue.obliterate({ force: true });
    await queue.addBulk(users.map((user) => ({ name: 'mail', data: { user } })));
    bindConsumer(container, { ...redis });
  });
  afterEach(() => queue.close());

  test('takes no job before all singletons have loaded, and runs each with its own values', async () => {
    const sent = [];
    jest.spyOn(Mailer.prototype, 'send').mockImplementation(async function () {
      sent.push([this.user, await whoAmI(), readSingleton(Shared)].join());
    });
    container.bindSingleton(Shared).toData(() => setTimeout(200, 'loaded'));
    await container.start();
    await until(async () => (await queue.getCompletedCount()) === users.length);
    expect(sent.sort()).toEqual(users.map((user) => `${user},${user},loaded`).sort());
  });

  test('finishes the jobs that it has at shutdown, and leaves the rest in the queue', async () => {
    const mayFinish = gate();
    const send = jest.spyOn(Mailer.prototype, 'send').mockImplementation(() => mayFinish.opened.then(whoAmI));
    await container.start();
    await until(() => send.mock.calls.length === 10);
    const disposal = container.dispose({ drain: true });
    mayFinish.open();
    await disposal;
    expect(await queue.getJobCounts('completed', 'failed', 'active', 'waiting')).toMatchObject({
      completed: 10,
      failed: 0,
      active: 0,
      waiting: users.length - 10,
    });
  });

  test.each([1, 2, 5, 11, 20])('fails no job when the shutdown begins as job %i ends', async (last) => {
    const closing = gate();
    let [sent, isClosed] = [0, false];
    jest.spyOn(Mailer.prototype, 'send').mockImplementation(async () => {
      await whoAmI();
      readSingleton(Shared).use();
      if (++sent === last) closing.open();
    });
    const use = () => expect(isClosed).toBe(false);
    container.bindSingleton(Shared).toService(() => ({ use, dispose: () => (isClosed = true) }));
    await container.start();
    await closing.opened;
    await tick();
    await container.dispose({ drain: true });
    expect(await queue.getJobCounts('completed', 'failed', 'active', 'waiting')).toMatchObject({
      completed: sent,
      failed: 0,
      active: 0,
      waiting: users.length - sent,
    });
  });
});

test('a periodic job waits for the start, never overlaps, survives a failure, and stops at shutdown', async () => {
  const logged = jest.spyOn(console, 'error').mockImplementation(() => {});
  const [steps, failure] = [[], new Error('the first run fails')];
  bindPeriodic(container, 1, () =>
    as('system', async () => {
      steps.push(`begin ${readSingleton(Shared)}`);
      await setTimeout(10);
      if (steps.push(`end ${readSingleton(User)}`) === 2) throw failure;
    }),
  );
  container.bindSingleton(Shared).toData(() => setTimeout(30, 'loaded'));
  await container.start();
  await until(() => steps.length > 4);
  await container.dispose({ drain: true });
  const runs = Math.ceil(steps.length / 2);
  await setTimeout(30);
  expect(steps).toEqual(Array(runs).fill(['begin loaded', 'end system']).flat());
  expect(logged.mock.calls).toEqual([[failure]]);
});

test('work that awaits a job which drains waits until the signal', async () => {
  await container.start();
  const deadline = new AbortController();
  const drain = () => container.dispose({ drain: true, signal: deadline.signal });
  const outcome = as('ada', () => as('admin', drain)).catch((error) => error);
  expect(await Promise.race([outcome, setTimeout(50, 'waiting')])).toBe('waiting');
  deadline.abort();
  expect((await outcome).name).toBe('AggregateError');
});
