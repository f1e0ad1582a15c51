import { Container, inject, multiInject } from 'inversify';
import { fromSingleton, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { application, Config, gate, injecting, rejection, started, wired } from '../support.js';

class Quota {
  @fromSingleton(Config, 'limits.maxSize') declare readonly maxSize;
}

function sharing(container, type) {
  container.bind('service').to(type).inSingletonScope();
  return container;
}

const isShared = (container, scope) => scope.get('service') === container.get('service');

test('a service is copied for an override of any one of the paths that it reads', async () => {
  class Both extends Quota {
    @fromSingleton(Config, 'limits.minSize') declare readonly minSize;
  }
  const container = sharing(await started(), Both);
  const scopes = ['limits.maxSize', 'limits.minSize', 'rights'].map((path) =>
    container.createScope().override(Config, path, 0),
  );
  expect(scopes.map((scope) => isShared(container, scope))).toEqual([false, false, true]);
});

test('what a service injects into a property counts, before it has ever been built', () => {
  const seen: unknown[] = [];
  class Service {
    @inject('user') declare user;
    constructor() {
      seen.push(this);
    }
  }
  const container = sharing(new SingletonContainer(), Service);
  container.bind('user').toConstantValue('guest');
  expect(container.createScope().override('user', 'ann').get('service').user).toBe('ann');
  expect(seen).toHaveLength(1);
});

test.each<[string, () => any, boolean]>([
  ['an unstarted singleton', wired, true],
  ['nothing', () => new SingletonContainer(), true],
  ['a constant', () => withConfig((syntax) => syntax.toConstantValue({ limits: {} })), true],
  [
    'a dynamic value',
    () => withConfig((syntax) => syntax.toDynamicValue(() => ({})).inSingletonScope()),
    false,
  ],
])('over %s, an override of another part leaves a reader shared: %s', (_, make, expected) => {
  const container = sharing(make(), Quota);
  expect(isShared(container, container.createScope().override(Config, 'rights', 'owner'))).toBe(expected);
});

function withConfig(bind) {
  const container = new SingletonContainer();
  bind(container.bind(Config));
  return container;
}

test('a getter in a default, or in an override over an unstarted singleton, may look at any part', () => {
  const limits = {
    get maxSize() {
      return 1;
    },
  };
  const Defaults = singletonKey<any>('Defaults', { default: () => ({ limits }) });
  class Reader {
    @fromSingleton(Defaults, 'limits.maxSize') declare readonly maxSize;
  }
  const container = sharing(new SingletonContainer(), Reader);
  expect(isShared(container, container.createScope().override(Defaults, 'other', 1))).toBe(false);

  const tenant = sharing(wired(), Quota).createScope().override(Config, 'limits', limits);
  expect(isShared(tenant, tenant.createScope().override(Config, 'rights', 'owner'))).toBe(false);
});

test('a constant stays one object, whatever its fields read, and so does what injects it', async () => {
  const container = sharing(await started(), injecting('quota'));
  container.bind('quota').toConstantValue(new Quota());
  container.get('service');
  expect(isShared(container, container.createScope().override(Config, 'limits.maxSize', 0))).toBe(true);
});

test('what an override has cut off no longer counts below it', () => {
  const container = sharing(new SingletonContainer(), injecting('repo'));
  container.bind('repo').to(injecting('user'));
  const tenant = container.createScope().override('repo', 'fake');
  expect(isShared(tenant, tenant.createScope().override('user', 'ann'))).toBe(true);
});

test("below a tenant's copy, a request gets its own if it changes a service that the root holds", () => {
  const container = sharing(new SingletonContainer(), injecting('tenant', 'audit'));
  container.bind('audit').to(injecting('user')).inSingletonScope();
  container.bind('user').toConstantValue('guest');
  const tenant = container.createScope().override('tenant', 'acme');
  tenant.get('service');
  const request = tenant.createScope().override('user', 'ann');
  expect(request.get('service').parts[1].parts).toEqual(['ann']);
  expect(tenant.get('service').parts[1].parts).toEqual(['guest']);
});

test('a copy that a grandchild holds follows a later override in between, and no other', () => {
  const container = sharing(new SingletonContainer(), injecting('tenant', 'user'));
  const tenant = container.createScope().override('tenant', 'acme');
  const request = tenant.createScope().override('user', 'ann');
  const first = request.get('service');
  request.override('theme', 'dark');
  expect(request.get('service')).toBe(first);
  tenant.override('tenant', 'globex');
  expect(request.get('service').parts).toEqual(['globex', 'ann']);
});

test('a copy is kept through an override of a part that it did not read', async () => {
  const container = await started();
  container
    .bind('service')
    .toDynamicValue(() => [readSingleton(Config, 'rights')])
    .inSingletonScope();
  const scope = container.createScope().override(Config, 'rights', 'owner');
  const copy = scope.get('service');
  expect(scope.override(Config, 'limits.maxSize', 0).get('service')).toBe(copy);
});

test("a child's handler for what a service injects gives it a copy, and a later handler another", () => {
  const container = sharing(new SingletonContainer(), injecting('n'));
  container.bind('n').toDynamicValue(() => 1);
  container.onActivation<number>('n', (_, n) => n * 2);
  const child = container.createChild();
  child.onActivation<number>('n', (_, n) => n + 10);
  expect(child.get('service').parts).toEqual([12]);
  child.onActivation<number>('n', (_, n) => n + 100);
  expect([child.get('service').parts, container.get('service').parts]).toEqual([[112], [2]]);
});

test("a child that takes its override back shares the parent's service again", async () => {
  const container = sharing(await started(), Quota);
  const child = container.createChild().override(Config, 'limits.maxSize', 0);
  child.get('service');
  child.unbind(Config);
  expect(isShared(container, child)).toBe(true);
});

test("a copy goes back to the parent's service when a restore takes away its reason", () => {
  const container = sharing(new SingletonContainer(), injecting('repo'));
  container.bind('repo').toConstantValue('live');
  container.snapshot();
  container.rebind('repo').to(injecting('user'));
  const scope = container.createScope().override('user', 'ann');
  scope.get('service');
  container.restore();
  expect(isShared(container, scope)).toBe(true);
});

test('a copy over a plain parent is kept between gets', () => {
  const child = new SingletonContainer({ parent: sharing(new Container(), injecting('user')) }).override(
    'user',
    'ann',
  );
  expect(child.get('service')).toBe(child.get('service'));
});

test('each binding of a chained injection stays with the container that has it', async () => {
  class Host {
    constructor(@multiInject('plugin', { chained: true }) readonly plugins) {}
  }
  const closed: unknown[] = [];
  const container = new SingletonContainer();
  const [child, names] = [container.createChild(), ['child', 'parent']];
  [child, container].forEach((each, index) =>
    each
      .bind('plugin')
      .toDynamicValue(() => names[index])
      .inSingletonScope()
      .onDeactivation((name) => void closed.push(name)),
  );
  child.bind(Host).toSelf();
  expect(child.get(Host).plugins).toEqual(names);
  await child.dispose();
  expect(closed).toEqual(['child']);
});

test("a dependency that the root's build reveals counts for a grandchild too", async () => {
  const container = new SingletonContainer();
  container.bind('user').toConstantValue('guest');
  container
    .bind('service')
    .toDynamicValue(({ get }) => [get('user')])
    .inSingletonScope();
  const request = container.createScope().createScope().override('user', 'ann');
  expect([request.get('service'), container.get('service')]).toEqual([['ann'], ['guest']]);
});

test('a failure that a scope brought about in its parent is tried again, and concurrent asks share one build', async () => {
  const { opened, open } = gate();
  const outcomes = [() => Promise.reject(new Error('down')), () => opened];
  const container = new SingletonContainer();
  container
    .bind('service')
    .toDynamicValue(() => outcomes.shift()!())
    .inSingletonScope();
  expect((await rejection(container.createScope().getAsync('service'))).message).toBe('down');
  const both = Promise.all([container.createScope().getAsync('service'), container.getAsync('service')]);
  open('up');
  expect(await both).toEqual(['up', 'up']);
});

test("a factory's promise is listened to outside the application alone, where its product needs an owner", async () => {
  const container = await application();
  let listeners = 0;
  const make = () => {
    const promise = Promise.resolve(new Quota());
    return Object.assign(promise, {
      then: (...handlers) => (listeners++, Promise.prototype.then.apply(promise, handlers as any)),
    });
  };
  container.bind('make').toFactory(() => make);
  container.get<any>('make')();
  expect(listeners).toBe(0);
  const scope = container.createScope().override(Config, 'limits.maxSize', 0);
  expect((await scope.get<any>('make')()).maxSize).toBe(0);
});

test('one override is a value to one injection, and a list to another', () => {
  class Both {
    constructor(
      @inject('user') readonly one,
      @multiInject('user') readonly all,
    ) {}
  }
  const scope = sharing(new SingletonContainer(), Both).createScope().override('user', 'ann');
  expect({ ...scope.get('service') }).toEqual({ one: 'ann', all: ['ann'] });
});

test("a parent's service that a chained getAll reaches keeps none of the child's values", () => {
  const container = new SingletonContainer();
  container.bind('plugin').to(injecting('user')).inSingletonScope();
  container.bind('user').toConstantValue('guest');
  const child = container.createChild().override('user', 'ann');
  child.bind('plugin').toConstantValue({ parts: ['own'] });
  expect(child.getAll<any>('plugin', { chained: true }).map(({ parts }) => parts[0])).toEqual(['own', 'ann']);
  expect(container.get<any>('plugin').parts).toEqual(['guest']);
});
