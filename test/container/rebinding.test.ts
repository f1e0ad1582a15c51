// What bind, unbind and restore do to the services that a container or its descendants have built.
import { SingletonContainer } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { gate, thrown, tick } from '../support.js';
import { expectFault, openShop, Pool, Session, Settings, shop, Unit } from '../wiring.js';

describe('once a test container has built a scoped service', () => {
  function withGreeter() {
    const container = new SingletonContainer();
    container.bind('name').toConstantValue('live');
    container.bindScoped('greeter').toService((name) => ({ name }), { inject: ['name'] });
    return createTestContainer(container);
  }

  test('a binding of what it injects is SEALED, and one of another key is free', () => {
    const test = withGreeter();
    test.get('greeter');
    const error = thrown(() => test.bind('name').toConstantValue('mock'));
    expectFault(error, 'SEALED', /^name was bound, /, 'already built greeter');
    test.bind('other').toConstantValue(1);
    expect([test.get('other'), test.get('name')]).toEqual([1, 'live']);
  });

  test('the removal of what it injects is SEALED, by key or by id', () => {
    const test = withGreeter();
    const id = test.bind('name').toConstantValue('mock').getIdentifier();
    test.get('greeter');
    expectFault(
      thrown(() => test.unbind('name')),
      'SEALED',
      /^name was unbound or rebound, /,
    );
    expectFault(
      thrown(() => test.unbind(id)),
      'SEALED',
      /^name was unbound, /,
    );
    expect(test.get('name')).toBe('mock');
  });

  test('its factory may bind a key that it has looked for', () => {
    const test = withGreeter();
    test.bindScoped('installer').toService(() => {
      if (!test.get('plugin', { optional: true })) test.bind('plugin').toConstantValue('installed');
      return {};
    });
    test.get('installer');
    expect(test.get('plugin')).toBe('installed');
  });

  test('a restore keeps it if it is older than the snapshot, and else has it built again', async () => {
    const test = createTestContainer((await openShop()).container).override(Session, { user: 'ann' });
    test.snapshot();
    const first = test.get(Unit);
    test.restore();
    const second = test.get(Unit);
    test.snapshot();
    test.restore();
    expect([second === first, test.get(Unit) === second]).toEqual([false, true]);
  });
});

test('a child that has loaded a singleton refuses a change to what that injects', async () => {
  const child = await shop().container.createChild().override(Settings, { url: 'test' }).loadSingletons(Pool);
  const fix = 'Override Settings before loadSingletons()';
  expectFault(
    thrown(() => child.bind(Settings).toConstantValue({})),
    'SEALED',
    fix,
  );
  expectFault(
    thrown(() => child.override(Settings, 'url', 'late')),
    'SEALED',
    fix,
  );
});

test('a container that was disposed before it started takes no singleton', async () => {
  const container = new SingletonContainer();
  const closing = gate();
  container
    .bind('slow')
    .toConstantValue({})
    .onDeactivation(() => closing.opened);
  container.get('slow');
  const disposed = container.dispose();
  expectFault(
    thrown(() => container.bindSingleton('late')),
    'SEALED',
  );
  closing.open();
  await disposed;
  expectFault(
    thrown(() => container.bindSingleton('late')),
    'DISPOSED',
    /^late was bound, /,
  );
});

describe("unbinding a service deactivates a scope's copy", () => {
  function copied(make, close: (name) => unknown = () => {}) {
    const closed: string[] = [];
    const container = new SingletonContainer();
    container
      .bind<any>('client')
      .toResolvedValue(make, ['user'])
      .inSingletonScope()
      .onDeactivation(({ user }) => (closed.push(user), close(user)) as any);
    return { container, closed, scope: container.createScope().override('user', 'ann') };
  }

  test('once it arrives, and not again with the scope', async () => {
    const { container, closed, scope } = copied(async (user) => ({ user }));
    const pending = scope.getAsync('client');
    await container.unbindAsync('client');
    await pending;
    expect(closed).toEqual(['ann']);
    await scope.dispose();
    expect(closed).toEqual(['ann']);
  });

  test('unless its build has failed', async () => {
    const { container, closed, scope } = copied(() => Promise.reject(new Error('down')));
    await expect(scope.getAsync('client')).rejects.toThrow('down');
    await container.unbindAsync('client');
    expect(closed).toEqual([]);
  });

  test.each([
    ['has arrived', (user) => ({ user })],
    ['is still on its way', (user) => tick().then(() => ({ user }))],
  ])('unless the scope is closing a copy that %s', async (_, make) => {
    const mayClose = gate();
    const { container, closed, scope } = copied(make, () => mayClose.opened);
    const pending = scope.getAsync('client');
    const disposed = scope.dispose();
    const unbound = container.unbindAsync('client');
    mayClose.open();
    await Promise.all([pending, disposed, unbound]);
    expect(closed).toEqual(['ann']);
  });
});

test('a service that a restore brings back is still copied for what it read', () => {
  const container = new SingletonContainer();
  container.bind('user').toConstantValue('nobody');
  container
    .bind('greeter')
    .toDynamicValue((context) => ({ user: context.get('user') }))
    .inSingletonScope();
  container.get('greeter');
  container.snapshot();
  container.unbind('greeter');
  container.restore();
  expect(container.createScope().override('user', 'ann').get('greeter')).toEqual({ user: 'ann' });
});

test('unbinding by an id a second time changes nothing', () => {
  const container = new SingletonContainer();
  const id = container.bind('plugin').toConstantValue('first').getIdentifier();
  container.bind('plugin').toConstantValue('second');
  container.unbind(id);
  container.unbind(id);
  expect(container.getAll('plugin')).toEqual(['second']);
});

test('unbindAll lets a child load its singletons again, and both values are closed', async () => {
  const { container, closed } = shop();
  const child = container.createChild();
  await child.override(Settings, { url: 'first' }).loadSingletons(Pool);
  child.unbindAll();
  await child.override(Settings, { url: 'second' }).loadSingletons(Pool);
  expect(child.get(Pool).query()).toBe('second');
  await child.dispose();
  expect(closed).toEqual(['second', 'first']);
});
