import { jest } from '@jest/globals';
import { readSingleton } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { gate, isCollected, rejection, tick } from '../support.js';
import {
  as,
  Cache,
  expectFault,
  nothing,
  on,
  openShop,
  outcomeOf,
  Repo,
  Session,
  Settings,
  Unit,
} from '../wiring.js';

const user = () => readSingleton(Session, 'user');

test('overlapping jobs each read their own values, and have scoped services of their own', async () => {
  const { container, closed } = await openShop();
  const users = Array.from({ length: 50 }, (_, index) => `user ${index}`);
  const seen = await Promise.all(
    users.map((name, index) =>
      container.withScope(as(name), async (scope) => {
        scope.get(Cache).set(name, index);
        for (let turn = 0; turn < index % 4; turn++) await tick();
        return [user(), readSingleton(Unit).user, ...readSingleton(Cache).keys()];
      }),
    ),
  );
  expect(seen).toEqual(users.map((name) => [name, name, name]));
  expect(closed.filter((it) => it !== 'cache').sort()).toEqual(users.map((name) => `unit of ${name}`).sort());
});

test('a job inherits nothing from the request that queued it, and outlives it', async () => {
  const { container } = await openShop();
  const { opened, open } = gate();
  let job;
  await container.withScope(
    (scope) => on('tx')(as('ann')(scope)).override(Settings, 'locale', 'fr'),
    () => {
      job = container.withScope(nothing, async () => {
        await opened;
        return [await outcomeOf(user), readSingleton(Settings, 'locale'), readSingleton(Repo).save()];
      });
    },
  );
  open();
  expect(await job).toEqual(['NOT_BOUND', 'en', 'pool']);
});

test('the caller is in its own scope again after a job', async () => {
  const { container } = await openShop();
  const caller = as('ann')(container.createScope());
  const seen = await caller.run(async () => [await container.withScope(as('bob'), user), user()]);
  expect(seen).toEqual(['bob', 'ann']);
});

test("a scope's withScope inherits its values, but not its scoped services", async () => {
  const { container, closed } = await openShop();
  const socket = as('ann')(container.createScope());
  const own = socket.get(Unit);
  const unit = await socket.withScope(nothing, (message) => message.get(Unit));
  expect([unit === own, unit.user, closed]).toEqual([false, 'ann', ['unit of ann']]);
  expect(socket.get(Unit)).toBe(own);
});

describe('under a test container', () => {
  const locale = () => readSingleton(Settings, 'locale');

  test('a job lies below it, if it descends from the receiver', async () => {
    const { container } = await openShop();
    createTestContainer(container.createChild()).override(Settings, 'locale', 'test');
    expect(await container.withScope(nothing, locale)).toBe('test');
  });

  test('a job lies below the receiver otherwise', async () => {
    const { container } = await openShop();
    createTestContainer(container).override(Settings, 'locale', 'test');
    const other = container.createChild().override(Settings, 'locale', 'other');
    expect(await other.withScope(nothing, locale)).toBe('other');
  });

  test("a job does not share the test container's scoped services", async () => {
    const { container } = await openShop();
    const cache = createTestContainer(container).get(Cache);
    expect(await container.withScope(nothing, (scope) => scope.get(Cache))).not.toBe(cache);
  });
});

test.each<[string, (container) => any]>([
  ['a container', (container) => container],
  ['a scope', (container) => container.createScope()],
])('withScope on %s that is disposed rejects, and runs nothing', async (_, make) => {
  const receiver = make((await openShop()).container);
  const work = jest.fn();
  await receiver.dispose();
  expectFault(await rejection(receiver.withScope(work, work)), 'DISPOSED', 'withScope');
  expect(work).not.toHaveBeenCalled();
});

test('a container keeps nothing of a job that has ended', async () => {
  const { container } = await openShop();
  expect(await isCollected(() => container.withScope(as('ann'), (scope) => scope.get(Unit)))).toBe(true);
  await container.dispose();
});
