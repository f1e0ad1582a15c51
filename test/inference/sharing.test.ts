import { inject, injectable, multiInject, optional, postConstruct } from 'inversify';
import { fromSingleton, readSingleton } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { Config, Context, holding, started, tick, wired } from '../support.js';

const mock = { save: () => 'mock' };

@injectable()
class ByConstructor {
  constructor(@inject(Context) readonly context) {}
}
@injectable()
class ByProperty {
  @inject(Context) declare context;
}
@injectable()
class ByField {
  @fromSingleton(Context) declare readonly context;
}
@injectable()
class ByRead {
  context = readSingleton(Context);
}
@injectable()
class ByLateRead {
  context;
  @postConstruct() async init() {
    await tick();
    this.context = readSingleton(Context);
  }
}
@injectable()
class ByList {
  context;
  constructor(@multiInject(Context) [context]) {
    this.context = context;
  }
}
@injectable()
class ByPlainNew {
  context = new ByField().context;
}
@injectable()
class Through {
  constructor(@inject('inner') readonly inner) {}
  get context() {
    return this.inner.context;
  }
}

const through = (inner) => (syntax, container) => (inner(container.bind('inner')), syntax.to(Through));

describe.each<[string, (syntax, container) => any]>([
  ['its constructor', (syntax) => syntax.to(ByConstructor)],
  ['a property', (syntax) => syntax.to(ByProperty)],
  ['a field', (syntax) => syntax.to(ByField)],
  ['readSingleton', (syntax) => syntax.to(ByRead)],
  ['an async @postConstruct', (syntax) => syntax.to(ByLateRead)],
  ['multi-injection', (syntax) => syntax.to(ByList)],
  ['an object that its constructor makes', (syntax) => syntax.to(ByPlainNew)],
  ['toResolvedValue', (syntax) => syntax.toResolvedValue((context) => ({ context }), [Context])],
  ['context.get', (syntax) => syntax.toDynamicValue(({ get }) => ({ context: get(Context) }))],
  [
    'a late context.getAsync',
    (syntax) =>
      syntax.toDynamicValue(async ({ getAsync }) => (await tick(), { context: await getAsync(Context) })),
  ],
  ["a dynamic value's field", (syntax) => syntax.toDynamicValue(() => new ByField())],
  ['a transient service', through((inner) => inner.to(ByConstructor))],
  ['a request-scoped service', through((inner) => inner.to(ByRead).inRequestScope())],
  ["a singleton-scoped service's field", through((inner) => inner.to(ByField).inSingletonScope())],
  ["a singleton-scoped service's read", through((inner) => inner.to(ByRead).inSingletonScope())],
])('a singleton-scoped service that depends on Context by %s', (_, bind) => {
  async function family() {
    const parent = await started();
    bind(parent.bind('repo'), parent).inSingletonScope();
    return { parent, child: parent.createChild().override(Context, mock) };
  }
  const repoOf = (container) => container.getAsync('repo');
  const saves = (repos) => repos.map((repo) => repo.context.save());

  test('is built again for a child that asks first, once', async () => {
    const { parent, child } = await family();
    const repos = [await repoOf(child), await repoOf(parent)];
    expect(saves(repos)).toEqual(['mock', 'live']);
    expect(await repoOf(child)).toBe(repos[0]);
    expect(await repoOf(child.createChild())).toBe(repos[0]);
  });

  test('is built again for a child that asks second', async () => {
    const { parent, child } = await family();
    expect(saves([await repoOf(parent), await repoOf(child)])).toEqual(['live', 'mock']);
  });

  test('is kept apart when both ask at once', async () => {
    const { parent, child } = await family();
    const repos = await Promise.all([child, parent, child].map(repoOf));
    expect(saves(repos)).toEqual(['mock', 'live', 'mock']);
    expect(repos[2]).toBe(repos[0]);
  });

  test('is shared with a child that overrides something else, and outlives it', async () => {
    const { parent } = await family();
    const child = parent.createChild().override(Config, 'rights', 'owner');
    const repo = await repoOf(child);
    await child.dispose();
    expect(await repoOf(parent)).toBe(repo);
    expect(saves([repo])).toEqual(['live']);
  });

  test('keeps nothing of the scope in which the parent builds it', async () => {
    const { parent, child } = await family();
    expect(saves([await child.run(() => repoOf(parent))])).toEqual(['live']);
  });

  test('keeps nothing of a test container', async () => {
    const { parent } = await family();
    const test = createTestContainer(parent).override(Context, mock);
    const repo = await repoOf(parent);
    await test.dispose();
    expect(saves([repo])).toEqual(['live']);
  });

  test('follows a second override', async () => {
    const { child } = await family();
    await repoOf(child);
    child.override(Context, { save: () => 'second' });
    expect(saves([await repoOf(child)])).toEqual(['second']);
  });

  test('works in a child whose parent could not build it', async () => {
    const unstarted = wired();
    bind(unstarted.bind('repo'), unstarted).inSingletonScope();
    expect(saves([await repoOf(unstarted.createChild().override(Context, mock))])).toEqual(['mock']);
    await unstarted.start();
    expect(saves([await repoOf(unstarted)])).toEqual(['live']);
  });
});

test('a service is shared when the child overrides only parts that it does not read', async () => {
  @injectable()
  class Quota {
    @fromSingleton(Config, 'limits.maxSize') declare readonly max;
  }
  const parent = await started();
  parent.bind(Quota).toSelf().inSingletonScope();
  const isShared = (path) => parent.createChild().override(Config, path, {}).get(Quota) === parent.get(Quota);
  expect(['rights', 'limits.minSize', 'limits', 'limits.maxSize.x'].map(isShared)).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('a service that reads a getter is built again whichever part the child overrides', async () => {
  @injectable()
  class Greeter {
    @fromSingleton(Config, 'greeting') declare readonly greeting;
  }
  const parent = await holding({
    name: 'live',
    get greeting() {
      return `hello ${this.name}`;
    },
  });
  parent.bind(Greeter).toSelf().inSingletonScope();
  expect(parent.createChild().override(Config, 'name', 'mock').get(Greeter).greeting).toBe('hello mock');
});

test("a child's copy keeps its state through overrides that it did not capture", async () => {
  const parent = await started();
  parent.bind(ByField).toSelf().inSingletonScope();
  const child = parent.createChild().override(Context, mock);
  const copy = child.get(ByField);
  child.override(Config, {}).override(Context, { save: () => 'second' });
  expect([child.get(ByField) === copy, copy.context.save()]).toEqual([true, 'second']);
});

test('a binding that only the child has reaches an optional dependency in its copy alone', async () => {
  @injectable()
  class Mailer {
    constructor(@inject('log') @optional() readonly log) {}
  }
  const parent = await started();
  parent.bind(Mailer).toSelf().inSingletonScope();
  const child = parent.createChild();
  child.bind('log').toConstantValue('child');
  expect([child.get(Mailer).log, parent.get(Mailer).log]).toEqual(['child', undefined]);
});

test("a child's activation handler never touches the parent's service", async () => {
  const parent = await started();
  parent
    .bind('list')
    .toDynamicValue(() => [])
    .inSingletonScope();
  const child = parent.createChild();
  child.onActivation<string[]>('list', (_, list) => (list.push('child'), list));
  expect([child.get('list'), parent.get('list')]).toEqual([['child'], []]);
});

test("a parent's activation handler never gives its service a child's value", async () => {
  const parent = await started();
  parent
    .bind('repo')
    .toDynamicValue(() => ({}))
    .inSingletonScope();
  parent.onActivation<any>('repo', ({ get }, repo) =>
    Object.assign(repo, { saved: get<any>(Context).save() }),
  );
  const child = parent.createChild().override(Context, mock);
  expect([child.get('repo'), parent.get('repo')]).toEqual([{ saved: 'mock' }, { saved: 'live' }]);
});

test('a factory asks the container that handed it out', async () => {
  const parent = await started();
  parent.bind<any>('save').toFactory(
    ({ get }) =>
      () =>
        get<any>(Context).save(),
  );
  const child = parent.createChild().override(Context, mock);
  expect([child.get<any>('save')(), parent.get<any>('save')()]).toEqual(['mock', 'live']);
});

test('a dependency that shows only after construction leaves the service shared, and the parent clean', async () => {
  const parent = await started();
  parent
    .bind<any>('lazy')
    .toDynamicValue(({ get }) => ({ save: () => get<any>(Context).save() }))
    .inSingletonScope();
  const child = parent.createChild().override(Context, mock);
  expect([child.get<any>('lazy').save(), parent.get<any>('lazy').save()]).toEqual(['live', 'live']);
});

test("a timer that a shared service starts does not stay in the first caller's scope", async () => {
  @injectable()
  class Poller {
    polled = tick().then(() => readSingleton(Context).save());
  }
  const parent = await started();
  parent.bind(Poller).toSelf().inSingletonScope();
  const child = parent.createChild().override(Context, mock);
  await expect(child.run(() => child.get(Poller)).polled).rejects.toMatchObject({ code: 'NO_CONTAINER' });
});
