import { SingletonContainer } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { injecting, read } from '../support.js';
import { Mailer, reading } from '../wiring.js';

class Smtp {
  outbox = [];
}

describe.each<[string, (container) => any]>([
  ['a scope', (container) => container.createScope()],
  ['a child', (container) => container.createChild()],
  ['the test container', createTestContainer],
])('in %s, a double with no method', (_, below) => {
  test.each<[string, (container) => unknown]>([
    ['bind().to()', (it) => it.bind(Mailer).to(Smtp)],
    ['bind().to().inSingletonScope()', (it) => it.bind(Mailer).to(Smtp).inSingletonScope()],
    ['bindSingleton().to()', (it) => it.bindSingleton(Mailer).to(Smtp)],
    ['bindSingleton().toService()', (it) => it.bindSingleton(Mailer).toService(() => new Smtp())],
    ['bindScoped().to()', (it) => it.bindScoped(Mailer).to(Smtp)],
    ['bindScoped().toService()', (it) => it.bindScoped(Mailer).toService(() => new Smtp())],
  ])('is handed over as it is for a key bound with %s', (_, bind) => {
    const container = new SingletonContainer();
    bind(container);
    container.bind('user').to(injecting(Mailer));
    const double = { outbox: [], online: true };
    const scope = below(container).override(Mailer, double);
    const online = scope.adopt(new (reading(Mailer, 'online'))());
    for (const value of [scope.get(Mailer), read(scope, Mailer), scope.get('user').parts[0]])
      expect(value).toBe(double);
    expect([online.value, ((double.online = false), online.value)]).toEqual([true, false]);
    expect(Object.isFrozen(double.outbox)).toBe(false);
  });

  test.each<[string, (container) => unknown]>([
    ['a constant', (it) => it.bind(Mailer).toConstantValue({ outbox: [] })],
    ['data', (it) => it.bindSingleton(Mailer).toData(() => ({ outbox: [] }))],
    ['scoped data', (it) => it.bindScoped(Mailer).toData(() => ({ outbox: [] }))],
    ['an unbound key', () => {}],
  ])('is a read-only copy for %s', (_, bind) => {
    const container = new SingletonContainer();
    bind(container);
    const double = { outbox: ['first'] };
    const scope = below(container).override(Mailer, double);
    double.outbox.push('second');
    expect(scope.get(Mailer)).toEqual({ outbox: ['first'] });
    expect(Object.isFrozen(scope.get(Mailer).outbox)).toBe(true);
  });
});

test('a class that is bound to itself far above still makes its double a service', () => {
  const container = new SingletonContainer();
  container.bind(Smtp).toSelf();
  const double = { outbox: [] };
  expect(container.createChild().createScope().createScope().override(Smtp, double).get(Smtp)).toBe(double);
});
