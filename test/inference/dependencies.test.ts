// The indirect ways in which a shared service comes to depend on an override.
import { inject, injectable } from 'inversify';
import { fromSingleton, readSingleton, SingletonContainer } from 'safer-singletons';
import { Config, holding, started } from '../support.js';

@injectable()
class Policy {
  @fromSingleton(Config, 'rights') declare readonly rights;
}

@injectable()
class Gate {
  constructor(@inject(Policy) readonly policy) {}
}

function sharing(container, ...types) {
  for (const type of types) container.bind(type).toSelf().inSingletonScope();
  return container;
}

test("a child that asks first does not make the parent build a service that is the child's own", async () => {
  const parent = await started();
  let built = 0;
  parent
    .bind(Policy)
    .toSelf()
    .inSingletonScope()
    .onActivation((_, policy) => (built++, policy));
  parent.createChild().override(Config, 'rights', 'owner').get(Policy);
  expect(built).toBe(1);
});

test('a field that reads another shared service carries its dependencies', async () => {
  @injectable()
  class Page {
    @fromSingleton(Gate) declare readonly gate: Gate;
  }
  const parent = sharing(await started(), Policy, Gate, Page);
  const child = parent.createChild().override(Config, 'rights', 'owner');
  expect([child, parent].map((each) => each.get(Page).gate.policy.rights)).toEqual(['owner', 'reader']);
});

test("a child's copy is built again when a service that it holds becomes the child's own", async () => {
  @injectable()
  class Page {
    constructor(
      @inject(Policy) readonly policy,
      @inject('theme') readonly theme,
    ) {}
  }
  const parent = sharing(await started(), Policy, Page);
  parent.bind('theme').toConstantValue('light');
  const child = parent.createChild().override('theme', 'dark');
  expect(child.get(Page).policy.rights).toBe('reader');

  child.override(Config, 'rights', 'owner');
  expect(child.get(Page).policy.rights).toBe('owner');
});

test("a child's copy follows each rebind of what it read while it was built", () => {
  const parent = new SingletonContainer();
  parent.bind('theme').toConstantValue('light');
  parent
    .bind('page')
    .toDynamicValue(({ get }) => ({ theme: get('theme') }))
    .inSingletonScope();
  const child = parent.createChild();
  for (const theme of ['dark', 'blue']) {
    child.rebind('theme').toConstantValue(theme);
    expect(child.get('page')).toEqual({ theme });
  }
});

test('a service that reads a method is built again whichever part the child overrides', async () => {
  const parent = await holding({
    rights: 'reader',
    describe() {
      return this.rights;
    },
  });
  parent
    .bind('label')
    .toDynamicValue(() => readSingleton<any, any>(Config, 'describe')())
    .inSingletonScope();
  const child = parent.createChild().override(Config, 'rights', 'owner');
  expect([parent.get('label'), child.get('label')]).toEqual(['reader', 'owner']);
});

test.each<[string, boolean, (syntax, value) => unknown]>([
  ['a constant', true, (syntax, value) => syntax.toConstantValue(value)],
  ['a dynamic value', false, (syntax, value) => syntax.toDynamicValue(() => value).inSingletonScope()],
])('a reader of one part of %s, when another is overridden, is shared: %s', (_, isShared, bind) => {
  const parent = sharing(new SingletonContainer(), Policy);
  bind(parent.bind(Config), { rights: 'reader', theme: 'light' });
  const child = parent.createChild().override(Config, 'theme', 'dark');
  expect(child.get(Policy) === parent.get(Policy)).toBe(isShared);
});

test("a child that activates the parent's constant never deactivates it", async () => {
  const [parent, closed] = [new SingletonContainer(), [] as unknown[]];
  parent
    .bind('pool')
    .toConstantValue({})
    .onDeactivation((pool) => void closed.push(pool));
  const child = parent.createChild();
  child.onActivation('pool', (_, pool) => pool);
  child.get('pool');
  await child.dispose();
  expect(closed).toEqual([]);
});
