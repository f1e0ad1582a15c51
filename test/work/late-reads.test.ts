// Reads that no inject list announces: those of a factory's body, of a toFactory function and of a listener.
import { EventEmitter } from 'node:events';
import { readSingleton, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { tick } from '../support.js';
import { as, Db, nothing, on, reading, Repo, Session, shop } from '../wiring.js';

async function shopWith(bind) {
  const { container } = shop();
  bind(container);
  await container.start();
  return container;
}

describe.each<[string, (container) => unknown]>([
  ['readSingleton', (it) => it.bindScoped('page').toService(() => ({ ...readSingleton<any>(Session) }))],
  [
    'readSingleton after an await',
    (it) => it.bindScoped('page').toService(async () => (await tick(), { ...readSingleton<any>(Session) })),
  ],
  [
    "a dependency's context.get",
    (it) => {
      it.bind('user').toDynamicValue((context) => context.get(Session).user);
      it.bindScoped('page').toService((user) => ({ user }), { inject: ['user'] });
    },
  ],
])('a scoped service that gets an input by %s', (_, bind) => {
  const user = async (scope) => (await scope.getAsync('page')).user;

  test("has the overlay's value, even if the overlay is the first to ask", async () => {
    const container = await shopWith(bind);
    const work = async (scope) => [await withOverrides(as('bob'), user), await user(scope)];
    expect(await container.withScope(as('ann'), work)).toEqual(['bob', 'ann']);
  });

  test('is built if only the overlay has set the input', async () => {
    const container = await shopWith(bind);
    expect(await container.withScope(nothing, () => withOverrides(as('bob'), user))).toBe('bob');
  });
});

describe('a toFactory function', () => {
  const Writer = reading(Db);
  const ways = {
    'an injected service': (context) => () => context.get(Repo).save(),
    'an injected service, after an await': (context) => async () => (await tick(), context.get(Repo).save()),
    'a field': () => () => new Writer().value.query(),
  };

  test.each(Object.keys(ways))("writes inside its caller's transaction through %s", async (way) => {
    const container = await shopWith((it) => it.bind('save').toFactory(ways[way]));
    const work = async (scope) => {
      const [own, shared] = [scope.get('save'), container.get<any>('save')];
      return [await withOverrides(on('tx'), own), await withOverrides(on('tx'), shared), await own()];
    };
    expect(await container.withScope(nothing, work)).toEqual(['tx', 'tx', 'pool']);
  });

  test("of the application uses the test's double for a followScope service", async () => {
    const container = await shopWith((it) => it.bind('save').toFactory(ways['an injected service']));
    on('double')(createTestContainer(container));
    expect(container.get<any>('save')()).toBe('double');
  });

  test('does not bring the transaction into a shared service that it is the first to ask for', async () => {
    const container = await shopWith((it) => {
      it.bind('first')
        .toResolvedValue((db) => db.query(), [Db])
        .inSingletonScope();
      it.bind('ask').toFactory((context) => () => context.get('first'));
    });
    const work = (scope) => withOverrides(on('tx'), scope.get('ask'));
    expect(await container.withScope(nothing, work)).toBe('pool');
  });
});

test('a listener that was added through callbacks can be removed again', async () => {
  const container = await shopWith((it) =>
    it.bindSingleton('events').toService(() => new EventEmitter(), { callbacks: ['on'] }),
  );
  const events = container.get<EventEmitter>('events');
  const heard: string[] = [];
  const listener = () => heard.push(readSingleton<any>(Session).user);
  await container.withScope(as('ann'), () => {
    events.on('news', listener).emit('news');
    events.off('news', listener).emit('news');
  });
  expect([heard, events.listenerCount('news')]).toEqual([['ann'], 0]);
});
