// Scoped services and loaded singletons are built once. A test must not get one that was made from other values than its own.
import { ContainerModule } from 'inversify';
import { createTestContainer } from 'safer-singletons/testing';
import {
  as,
  Db,
  expectFault,
  on,
  openShop,
  Pool,
  reading,
  Repo,
  Session,
  Settings,
  shop,
  Unit,
} from '../wiring.js';
import { thrown } from '../support.js';

test('restore takes back the scoped services built since the snapshot, and they still close', async () => {
  const { container, closed } = await openShop();
  container
    .bind('page')
    .toResolvedValue((unit: any) => unit.user, [Unit])
    .inSingletonScope();
  const own = createTestContainer(container);
  const users = ['ann', 'bob'].map((user) => {
    own.snapshot();
    const seen = [as(user)(own).get(Unit).user, own.get('page')];
    own.restore();
    return seen.join();
  });
  await own.dispose();
  expect([users, closed]).toEqual([
    ['ann,ann', 'bob,bob'],
    ['unit of bob', 'unit of ann'],
  ]);
});

test('restore keeps a scoped service that was built before the snapshot', async () => {
  const own = as('ann')(createTestContainer((await openShop()).container));
  const unit = own.get(Unit);
  own.snapshot();
  own.restore();
  expect(own.get(Unit)).toBe(unit);
});

test.each(['restore', 'unbindAll'])(
  'after %s, singletons can be loaded from other values, and all close',
  async (undo) => {
    const { container, closed } = shop();
    const child = container.createChild();
    child.snapshot();
    await child.override(Settings, 'url', 'first').loadSingletons(Pool);
    child[undo]();
    await child.override(Settings, 'url', 'second').loadSingletons(Pool);
    expect(child.get(Pool).name).toBe('second');
    await child.dispose();
    expect(closed).toEqual(['second', 'first']);
  },
);

test('a singleton that is unbound and loaded again closes both times', async () => {
  const { container, closed } = shop();
  const child = await container.createChild().loadSingletons(Pool);
  child.unbind(Pool);
  await child.loadSingletons(Pool);
  await child.dispose();
  expect(closed).toEqual(['pool', 'pool']);
});

test('unloading a module whose binding a scoped service has injected is SEALED', async () => {
  const own = createTestContainer((await openShop()).container);
  const module = new ContainerModule(({ bind }) => void bind(Session).toConstantValue({ user: 'ann' }));
  own.load(module);
  own.get(Unit);
  expectFault(
    thrown(() => own.unload(module)),
    'SEALED',
    'Unit',
    'Session',
  );
});

const Reader = reading(Pool);
test.each<[string, (container) => unknown]>([
  ['the field of a scoped class', (it) => it.bindScoped('user').to(Reader)],
  ['the field of what its factory made', (it) => it.bindSingleton('user').toService(() => new Reader())],
  [
    'the field of an ordinary binding',
    (it) => {
      it.bind(Reader).toSelf();
      it.bindSingleton('user').toService((reader) => reader, { inject: [Reader] });
    },
  ],
  [
    'a scoped followScope service',
    (it) => {
      it.bindScoped('lease').toService((value) => ({ value }), { inject: [Pool], followScope: true });
      it.bindSingleton('user').toService(
        (lease) => ({
          get value() {
            return lease.value;
          },
        }),
        { inject: ['lease'] },
      );
    },
  ],
])('loadSingletons leaves no live singleton behind %s', async (_, bind) => {
  const { container } = shop();
  bind(container);
  await container.start();
  const own = await createTestContainer(container).override(Settings, 'url', 'test').loadSingletons('user');
  expect(own.get<any>('user').value.name).toBe('test');
});

test.each([Repo, Unit, Db])(
  'loadSingletons(%p) does not open the pool behind a followScope service that has a double',
  async (key) => {
    const { container, closed } = shop();
    const child = on('double')(container.createChild());
    await child.loadSingletons(key);
    expect(child.get(Db).query()).toBe('double');
    await child.dispose();
    expect(closed).toEqual([]);
  },
);
