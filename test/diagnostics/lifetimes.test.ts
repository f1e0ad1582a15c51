import { jest } from '@jest/globals';
import { inject, optional } from 'inversify';
import { explain, SingletonContainer } from 'safer-singletons';
import { injecting, rejection, thrown } from '../support.js';
import { as, Cache, expectFault, reading, Session, shop, Unit } from '../wiring.js';

const service = (container, key, ...inject) => container.bindSingleton(key).toService(() => ({}), { inject });

describe.each<[string, (container) => unknown, RegExp]>([
  ['an input', (it) => service(it, 'Limiter', Session), /Limiter.*Session/],
  ['a scoped service', (it) => service(it, 'Limiter', Cache), /Limiter.*Cache/],
  [
    'scoped data',
    (it) => (it.bindScoped('Profile').toData(Object), service(it, 'Limiter', 'Profile')),
    /Limiter.*Profile/,
  ],
  [
    'a scoped key, as data',
    (it) => it.bindSingleton('Limits').toData(Object, { inject: [Session] }),
    /Limits.*Session/,
  ],
  [
    'a scoped key in its constructor',
    (it) => it.bindSingleton('Limiter').to(injecting(Unit)),
    /Limiter.*Unit/,
  ],
  [
    'a scoped key in a property',
    (it) => {
      class Limiter {
        @inject(Session) @optional() declare session;
      }
      it.bindSingleton(Limiter).toSelf();
    },
    /Limiter.*Session/,
  ],
  [
    'a scoped key through a transient class and a shared value',
    (it) => {
      it.bind('Audit').to(injecting('Log'));
      it.bind('Log').toResolvedValue(Object, [Session]).inSingletonScope();
      service(it, 'Limiter', 'Audit');
    },
    /Limiter.*Audit.*Log.*Session/,
  ],
  [
    'a scoped key through an alias',
    (it) => (it.bind('Who').toService(Session), service(it, 'Limiter', 'Who')),
    /Limiter.*Session/,
  ],
])('a singleton that injects %s is CAPTIVE', (_, wire, chain) => {
  const waysOut = ['field', 'followScope', 'bindScoped'];

  test('for verify, which gives the chain and the three ways out', () => {
    const { container } = shop();
    wire(container);
    expectFault(
      thrown(() => container.verify()),
      'CAPTIVE',
      chain,
      ...waysOut,
    );
  });

  test('for start, before any factory runs', async () => {
    const { container } = shop();
    const create = jest.fn(() => ({}));
    container.bindSingleton('Early').toService(create);
    wire(container);
    expectFault(await rejection(container.start()), 'CAPTIVE', chain, ...waysOut);
    expect(create).not.toHaveBeenCalled();
  });
});

test("a child's singleton that injects its parent's scoped key is CAPTIVE", async () => {
  const { container } = shop();
  await container.start();
  const child = container.createChild();
  service(child, 'Limiter', Cache);
  expectFault(await rejection(child.start()), 'CAPTIVE', /Limiter.*Cache/);
});

test('a singleton that gets a scoped key where verify cannot see it fails the start, even inside a scope', async () => {
  const { container } = shop();
  container.bind('Hidden').toDynamicValue(({ get }) => get(Session));
  service(container, 'Limiter', 'Hidden');
  const error = await rejection(as('ann')(container.createScope()).run(() => container.start()));
  expect(`${error.message} ${error.cause?.message}`).toMatch(/Limiter.*Session/s);
});

test.each<[string, (container) => unknown]>([
  ['a field', (it) => it.bindSingleton('Limiter').to(reading(Session))],
  [
    'a field of a class that it injects',
    (it) => (it.bind('Log').to(reading(Unit)), service(it, 'Limiter', 'Log')),
  ],
  [
    'followScope',
    (it) => (
      it.bindScoped('Log').toService(() => ({}), { followScope: true }),
      service(it, 'Limiter', 'Log')
    ),
  ],
  ['bindScoped', (it) => it.bindScoped('Limiter').to(injecting(Session))],
])('%s is a way out of CAPTIVE', async (_, wire) => {
  const { container } = shop();
  wire(container);
  expect(() => container.verify({ injections: true })).not.toThrow();
  await expect(container.start()).resolves.not.toThrow();
});

describe('verify', () => {
  test.each<[string, (container) => unknown]>([
    ['a singleton class', (it) => it.bindSingleton('Report').to(injecting('Absent'))],
    ['a scoped class', (it) => it.bindScoped('Report').to(injecting('Absent'))],
    ['a scoped service', (it) => it.bindScoped('Report').toService(() => ({}), { inject: ['Absent'] })],
    ['scoped data', (it) => it.bindScoped('Report').toData(() => ({}), { inject: ['Absent'] })],
  ])('always checks the injections of %s', (_, wire) => {
    const container = new SingletonContainer();
    wire(container);
    expectFault(
      thrown(() => container.verify()),
      'NOT_BOUND',
      /Report.*Absent/,
    );
  });

  test.each(['bindSingleton', 'bindScoped'])('checks the fields of a class bound with %s', (bind) => {
    const container = new SingletonContainer();
    container[bind]('Report').to(reading('Absent'));
    expectFault(
      thrown(() => container.verify()),
      'NOT_BOUND',
      'Reader.value reads Absent',
    );
  });

  test.each<[string, (container) => unknown]>([
    ['a transient class', (it) => it.bind('Report').to(injecting('Absent'))],
    ['a shared class', (it) => it.bind('Report').to(injecting('Absent')).inSingletonScope()],
    ['a named class', (it) => it.bind('Report').to(injecting('Absent')).whenNamed('daily')],
    ['a resolved value', (it) => it.bind('Report').toResolvedValue(Object, ['Absent'])],
  ])('checks the injections of %s only when asked to', (_, wire) => {
    const container = new SingletonContainer();
    wire(container);
    container.verify();
    container.verify({ injections: false });
    expectFault(
      thrown(() => container.verify({ injections: true })),
      'NOT_BOUND',
      'Absent',
    );
    container.createChild().override('Absent', 1).verify({ injections: true });
  });

  test('takes classes after its options, and lists their faults with the others', () => {
    const container = new SingletonContainer();
    container.bind('Report').to(injecting('First'));
    const error = thrown(() => container.verify({ injections: true }, reading('Second')));
    expectFault(error, 'NOT_BOUND', '2 faults', 'First', 'Second');
  });

  test('passes inputs that no scope has set yet and optional injections, and builds nothing', () => {
    const built = jest.fn();
    class Report extends reading(Unit, 'user') {
      @inject('Absent') @optional() declare absent;
      @inject(Session) declare session;
      count = built();
    }
    const { container } = shop();
    container.bind('ordinary').to(Report);
    container.bindScoped(Report).toSelf();
    container.verify({ injections: true });
    expect(built).not.toHaveBeenCalled();
  });

  test('finds scoped services that inject each other', () => {
    const container = new SingletonContainer();
    container.bindScoped(Unit).to(injecting(Cache));
    container.bindScoped(Cache).to(injecting(Unit));
    expect(() => container.verify()).toThrow(/Unit.*Cache|Cache.*Unit/);
  });
});

test('explain tells a scoped value from its override, and builds nothing', () => {
  const create = jest.fn(() => ({ name: 'ann', rights: 'reader' }));
  const container = new SingletonContainer();
  container.bindScoped('Profile').toData(create);
  const explained = (scope) => explain(scope.adopt(new (reading('Profile', 'rights'))()), 'value');
  const overriding = (path) => container.createScope().override<any, any>('Profile', path, 'owner');
  expect(explained(container.createScope())).toEqual({ key: 'Profile', path: 'rights', source: 'singleton' });
  expect(['rights', 'name'].map((path) => explained(overriding(path)).source)).toEqual([
    'container override',
    'singleton',
  ]);
  expect(create).not.toHaveBeenCalled();
});

test('the diagram shows scoped keys, what they inject and their overrides', () => {
  const { container } = shop();
  container.bindScoped('Page').to(injecting(Unit));
  const diagram = container.createChild().override(Unit, 'user', 'ann').toMermaid();
  const nodeOf = (name) => new RegExp(`(n\\d+)\\[\\("${name} \\((?!not bound)`).exec(diagram)![1];
  expect(diagram).toContain(`${nodeOf('Unit')} -->|"inject"| ${nodeOf('Session')}`);
  expect(diagram).toContain(`${nodeOf('Page')} -->|"inject"| ${nodeOf('Unit')}`);
  expect(diagram).toContain(`==>|"user"| ${nodeOf('Unit')}`);
  expect(diagram).toMatch(/Cache \(scoped/);
});
