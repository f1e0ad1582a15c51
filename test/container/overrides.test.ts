import { jest } from '@jest/globals';
import { Container, ContainerModule, inject, injectable } from 'inversify';
import { fromSingleton, readSingleton, SingletonContainer } from 'safer-singletons';
import { catchAll, codeOf, Config, Context, holding, read, started, wired } from '../support.js';

@injectable()
class Editor {
  @fromSingleton(Config, 'rights') declare readonly rights;
  @fromSingleton(Context) declare readonly context;
}

@injectable()
class Injected {
  constructor(@inject(Config) readonly config) {}
}

async function parentOfEditors() {
  const parent = await started();
  parent.bind(Editor).toSelf();
  parent.bind(Injected).toSelf();
  return parent;
}

describe.each<[string, (child, value) => unknown]>([
  ['override', (child, value) => child.override(Config, value)],
  ['a path override', (child, value) => child.override(Config, 'rights', value.rights)],
  ['bind', (child, value) => child.bind(Config).toConstantValue(value)],
  ['rebind', (child, value) => child.rebind(Config).toConstantValue(value)],
  [
    'a module',
    (child, value) =>
      child.load(new ContainerModule(({ rebind }) => void rebind(Config).toConstantValue(value))),
  ],
])('%s in a child', (_, change) => {
  test('reaches objects that exist, and never the parent or a sibling', async () => {
    const parent = await parentOfEditors();
    const child = parent.createChild();
    const editors = [child, child.createChild(), parent, parent.createChild()].map((each) =>
      each.get(Editor),
    );
    expect(editors.map(({ rights }) => rights)).toEqual(['reader', 'reader', 'reader', 'reader']);
    change(child, { rights: 'owner' });
    expect(editors.map(({ rights }) => rights)).toEqual(['owner', 'owner', 'reader', 'reader']);
    expect(child.get(Injected).config.rights).toBe('owner');
  });

  test("is read-only, and leaves the caller's object unfrozen", async () => {
    const child = (await started()).createChild();
    const value = { rights: ['owner'] };
    change(child, value);
    expect(() => child.get(Config).rights.push('x')).toThrow(TypeError);
    expect(read(child, Config)).toBe(child.get(Config));
    expect([Object.isFrozen(value), Object.isFrozen(value.rights)]).toEqual([false, false]);
  });

  test('is undone by unbind, and by restore', async () => {
    const child = (await started()).createChild();
    for (const undo of [() => child.unbind(Config), () => child.restore(), () => child.unbindAll()]) {
      child.snapshot();
      change(child, { rights: 'owner' });
      expect(read(child, Config, 'rights')).toBe('owner');
      undo();
      expect([read(child, Config, 'rights'), child.get(Config).rights]).toEqual(['reader', 'reader']);
    }
  });

  test.each([
    ['has not started', wired],
    ['does not bind the key', () => new SingletonContainer()],
  ])('works over a parent that %s', (_, makeParent) => {
    const child = makeParent().createChild();
    change(child, { rights: 'owner' });
    expect(read(child, Config, 'rights')).toBe('owner');
  });
});

describe('a path override', () => {
  test('replaces its part alone, and every length of path agrees', async () => {
    const child = (await parentOfEditors()).createChild().override(Config, 'limits.maxSize', 99);
    const whole = child.get(Injected).config;
    expect(whole).toEqual({ rights: 'reader', limits: { maxSize: 99, minSize: 1 } });
    expect(read(child, Config)).toBe(whole);
    expect(read(child, Config, 'limits')).toBe(whole.limits);
    expect(read(child, Config, 'limits.maxSize')).toBe(99);
    expect(() => (whole.limits.maxSize = 1)).toThrow(TypeError);
  });

  test.each([[undefined], [null], [false], [0], ['']])('of %j is a real override', async (value) => {
    const parent = await started();
    expect(read(parent.createChild().override(Config, 'rights', value), Config, 'rights')).toBe(value);
    expect(parent.createChild().override(Config, value).get(Config)).toBe(value);
  });

  test('loses to a later one, and to a grandchild', async () => {
    const child = (await started()).createChild();
    const grandchild = child.createChild().override(Config, 'limits.minSize', 5);
    child.override(Config, 'limits.maxSize', 1).override(Config, 'limits', { maxSize: 2, minSize: 2 });
    expect(read(child, Config, 'limits')).toEqual({ maxSize: 2, minSize: 2 });
    child.override(Config, 'limits.maxSize', 3);
    expect(read(grandchild, Config, 'limits')).toEqual({ maxSize: 3, minSize: 5 });
    child.rebind(Config).toConstantValue({ limits: { maxSize: 4 } });
    expect(read(grandchild, Config, 'limits')).toEqual({ maxSize: 4, minSize: 5 });
  });

  test('keeps arrays and classes what they are, and makes missing steps', async () => {
    class Size {
      width = 1;
      get double() {
        return this.width * 2;
      }
    }
    const child = (await holding({ list: ['a', 'b'], size: new Size() })).createChild();
    child
      .override(Config, 'list.1', 'c')
      .override(Config, 'size.width', 4)
      .override(Config, 'more.0.name', 'n');
    const { list, size, more } = child.get(Config);
    expect([list, more]).toStrictEqual([['a', 'c'], [{ name: 'n' }]]);
    expect([size instanceof Size, size.double, read(child, Config, 'size.double')]).toEqual([true, 8, 8]);
  });

  test('fails only for a read that needs a part that nobody overrode', () => {
    const children = [wired(), new SingletonContainer()].map((parent) =>
      parent.createChild().override(Config, 'limits.maxSize', 1),
    );
    expect(children.map((child) => codeOf(() => read(child, Config, 'limits')))).toEqual([
      'NOT_STARTED',
      'NOT_BOUND',
    ]);
    expect(children.map((child) => codeOf(() => child.get(Config)))).toEqual(['NOT_STARTED', 'NOT_BOUND']);
  });

  test('lies over what the parent binds or loads later', async () => {
    const [late, plain] = [wired(), new SingletonContainer()];
    const children = [late, plain].map((parent) => parent.createChild().override(Config, 'extra', 1));
    children.forEach((child) => expect(() => child.get(Config)).toThrow());
    await late.start();
    plain.bind(Config).toConstantValue({ rights: 'reader' });
    for (const child of children) expect(child.get(Config)).toMatchObject({ rights: 'reader', extra: 1 });
  });

  test("replaces one method of a service, and leaves the parent's", async () => {
    const parent = await started();
    const save = jest.fn(() => 'mock');
    const child = parent.createChild().override(Context, 'save', save);
    expect([child.get(Context).save(), read(child, Context, 'save')()]).toEqual(['mock', 'mock']);
    expect(child.get(Context).save).toHaveBeenCalledTimes(2);
    expect(parent.get(Context).save()).toBe('live');
  });

  test("over a double leaves the double's own state live", async () => {
    const double = { count: 0, save: () => 'double', add: () => ++double.count };
    const child = new SingletonContainer().createChild().override(Context, double);
    const context = child.override(Context, 'save', () => 'patch').get(Context);
    context.add();
    expect([context.save(), context.count, double.save()]).toEqual(['patch', 1, 'double']);
  });
});

describe('a double for a service', () => {
  test('is handed over as it is', async () => {
    const double = { save: jest.fn(), calls: [] };
    const child = (await parentOfEditors()).createChild().override(Context, double);
    expect(child.get(Editor).context).toBe(double);
    expect(await child.getAsync(Context)).toBe(double);
  });

  test.each<[string, (child, mock) => unknown]>([
    ['override', (child, mock) => child.override(Context, mock)],
    ['rebind', (child, mock) => child.rebind(Context).toConstantValue(mock)],
  ])('that has every member works through %s', async (_, change) => {
    const child = (await parentOfEditors()).createChild();
    const mock = catchAll();
    change(child, mock);
    for (const context of [child.get(Editor).context, child.get(Context), await child.getAsync(Context)])
      expect(context.save).toBe(mock.save);
  });
});

describe('a plain inversify container', () => {
  test('as a child reads the singletons, and may bind other keys', async () => {
    const child = new Container({ parent: await parentOfEditors() });
    child.bind('other').toConstantValue(1);
    expect(child.get(Injected).config.rights).toBe('reader');
  });

  test('as a child, or a grandchild, may not rebind what a field reads', async () => {
    const child = new Container({ parent: await parentOfEditors() });
    for (const each of [new Container({ parent: child }), child])
      expect(() => each.bind(Config).toConstantValue({})).toThrow('createChild()');
  });

  test('may not stand below a child, whose overrides it would miss', async () => {
    const parent = (await started()).createChild();
    expect(codeOf(() => new Container({ parent }))).toBe('NOT_A_CHILD');
  });

  test("as a parent keeps none of its child's values", () => {
    const parent = new Container();
    parent.bind(Config).toConstantValue('live');
    parent.bind(Injected).toSelf().inSingletonScope();
    const child = new SingletonContainer({ parent }).override(Config, 'mock');
    expect([child.get(Injected).config, parent.get(Injected).config]).toEqual(['mock', 'live']);
    expect(new SingletonContainer({ parent }).get(Injected)).toBe(parent.get(Injected));
  });
});

test("a child's rebind, unbind and unload never deactivate the parent's service", async () => {
  const closed = jest.fn();
  let id;
  const module = new ContainerModule(({ bind }) => {
    id = bind('db').toConstantValue('live').onDeactivation(closed).getIdentifier();
  });
  const parent = new SingletonContainer();
  parent.load(module);
  parent.get('db');
  const child = parent.createChild();
  child.unbind('db');
  child.unbind(id);
  child.unload(module);
  await child.unloadAsync(module);
  (await child.rebindAsync('db')).toConstantValue('mock');
  expect([child.get('db'), parent.get('db'), closed.mock.calls]).toEqual(['mock', 'live', []]);
});

test("a child's binding hides the parent's from getAll, even after an earlier getAll", () => {
  const parent = new SingletonContainer();
  const child = parent.createChild();
  parent.bind('n').toConstantValue(1);
  child.bind('other').toConstantValue(0);
  expect(child.getAll('n')).toEqual([1]);
  child.bind('n').toConstantValue(2);
  expect(child.getAll('n')).toEqual([2]);
  parent.bind('n').toConstantValue(3);
  expect([child.getAll('n'), child.get('n'), parent.getAll('n')]).toEqual([[2], 2, [1, 3]]);
});

test("a parent's rebind reaches the children that do not bind the key, and no others", () => {
  const parent = new SingletonContainer();
  const [own, other] = [parent.createChild(), parent.createChild()];
  parent.bind('n').toConstantValue(1);
  parent.bind('twice').toResolvedValue((n: number) => n * 2, ['n']);
  own.bind('n').toConstantValue(5);
  other.bind('unrelated').toConstantValue(0);
  const seen = () => [own, other, parent].map((each) => each.get('twice'));
  expect(seen()).toEqual([10, 2, 2]);
  parent.rebind('n').toConstantValue(2);
  parent.rebind('n').toConstantValue(3);
  expect(seen()).toEqual([10, 6, 6]);
});

test('a double that holds only data is handed over as it is, but data for one member is read-only', async () => {
  const [parent, double] = [await started(), { saved: [] }];
  const rebound = parent.createChild();
  rebound.rebind(Context).toConstantValue(double);
  expect(rebound.get(Context)).toBe(double);
  expect(parent.createChild().override(Context, double).get(Context)).toBe(double);
  expect(Object.isFrozen(parent.createChild().override(Context, 'save', []).get(Context).save)).toBe(true);
});

test("unbinding a parent's binding by its id does nothing in a child", () => {
  const parent = new SingletonContainer();
  const closed = jest.fn<() => void>();
  const id = parent.bind('pool').toConstantValue({}).onDeactivation(closed).getIdentifier();
  parent.get('pool');
  parent.createChild().unbind(id);
  expect([parent.isBound('pool'), closed.mock.calls]).toEqual([true, []]);
});

test("a child's bind replaces its override of a key that the parent does not bind", () => {
  const child = new SingletonContainer().createChild().override('mode', 'overridden');
  child.bind('mode').toConstantValue('bound');
  expect(child.getAll('mode')).toEqual(['bound']);
});

test('a plain child may not rebind a singleton, even one that no field reads', async () => {
  const parent = new SingletonContainer();
  parent.bindSingleton('unread').toData(() => 1);
  expect(codeOf(() => new Container({ parent }).bind('unread').toConstantValue(2))).toBe('NOT_A_CHILD');
});

test('among many overridden paths of an unbound key, only those and what lies in them can be read', () => {
  const scope = new SingletonContainer().createScope();
  for (let flag = 0; flag < 40; flag++) scope.override('Flags', `team.flag${flag}`, { rollout: flag });
  const readPath = (path) => scope.run(() => readSingleton('Flags', path));
  expect([readPath('team.flag39'), readPath('team.flag7.rollout')]).toEqual([{ rollout: 39 }, 7]);
  for (const path of ['team', 'team.flag40', undefined])
    expect(() => readPath(path)).toThrow('does not bind Flags');
});
