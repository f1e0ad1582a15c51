// Reading one part of a shared value, and overriding one.
import { inspect } from 'node:util';
import { injectable } from 'inversify';
import { fromSingleton } from 'safer-singletons';
import { readOver } from '../../src/readonly/index.js';
import { catchAll, Config, Context, holding, read, serving, thrown } from '../support.js';
import { binding, constant, loaded } from './share.js';

class Store {
  name = 'live';
  state = {
    size: 1,
    rows: [1],
    get double() {
      return this.size * 2;
    },
  };
  save() {
    return ++this.state.size;
  }
}

describe.each<[string, (store) => Promise<any>]>([
  ['a service', (store) => serving(store)],
  ['a double', async (store) => (await serving({})).createChild().override(Context, store)],
])('an override of a part of %s', (_, create) => {
  const childOf = async (store = new Store()) => (await create(store)).createChild();

  test('leaves the rest live, and the original as it was', async () => {
    const store = new Store();
    const view = (await childOf(store)).override(Context, 'name', 'test').get(Context);
    const { save } = view;
    expect([save(), view.state.size, view.name, store.name]).toEqual([2, 2, 'test', 'live']);
    expect([view.save === save, view instanceof Store]).toEqual([true, true]);
  });

  test('is listed as the original member was, and a new one is listed', async () => {
    const child = (await childOf()).override(Context, 'extra', 1).override(Context, 'save', () => 0);
    const view = child.override(Context, 'name', 'test').get(Context);
    expect(Object.keys(view)).toEqual(['name', 'state', 'extra']);
    expect(['extra', 'state', 'other'].map((name) => name in view)).toEqual([true, true, false]);
    expect(Object.getOwnPropertyDescriptor(view, 'name')!.value).toBe('test');
  });

  test('is read by a path to it, above it and beside it', async () => {
    const child = (await childOf()).override(Context, 'state.size', 5);
    const paths = ['state.size', 'state.rows.0', 'name'];
    expect(paths.map((path) => read(child, Context, path))).toEqual([5, 1, 'live']);
    expect(read(child, Context, 'state')).toMatchObject({ size: 5, rows: [1] });
    expect(read(child, Context, 'state.double')).toBe(child.get(Context).state.double);
  });

  test('has its data frozen', async () => {
    const child = (await childOf()).override(Context, 'state', { rows: [2] });
    expect(() => read(child, Context, 'state.rows').push(3)).toThrow(TypeError);
  });
});

test('a write to a partly overridden service names facade: false, and one to a double does not', async () => {
  const child = (await serving(new Store())).createChild().override(Context, 'name', 'test');
  expect(() => (child.get(Context).name = '')).toThrow('facade: false');
  const over = child
    .createChild()
    .override(Context, Object.freeze(new Store()))
    .override(Context, 'name', 'test');
  expect(() => (over.get(Context).name = '')).toThrow('A singleton is read-only');
});

test('a partly overridden double keeps a constructor that is written as a function', async () => {
  function Legacy() {}
  const child = (await serving({})).createChild().override(Context, new Legacy());
  expect(child.override(Context, 'name', 'test').get(Context).constructor === Legacy).toBe(true);
});

test('a method whose member is overridden can still be called', async () => {
  const child = (await serving(new Store())).createChild().override(Context, 'save.label', 'test');
  const { save } = child.get(Context);
  expect([save(), save.label]).toEqual([2, 'test']);
});

test('a getter of a plain constant computes from an overridden member', () => {
  const child = constant({ state: new Store().state }).createChild().override(Config, 'state.size', 5);
  expect(read(child, Config, 'state.double')).toBe(10);
  expect(read(child, Config, 'state.missing')).toBeUndefined();
});

test('an override beside a path does not make that path read the rest', () => {
  let reads = 0;
  const rows = new Proxy([], { get: (target, name) => (reads++, target[name]) });
  const child = constant({ page: { rows, total: 7, size: 1 } })
    .createChild()
    .override(Config, 'page.size', 2);
  expect([read(child, Config, 'page.total'), read(child, Config, 'page.size'), reads]).toEqual([7, 2, 0]);
});

test('a singleton that reads one part of a plain constant is shared with a child that overrides another', () => {
  @injectable()
  class Pager {
    @fromSingleton(Config, 'size') declare readonly size: number;
  }
  const parent = constant({ size: 1, rights: 'reader' });
  parent.bind(Pager).toSelf().inSingletonScope();
  expect(parent.createChild().override(Config, 'rights', 'owner').get(Pager) === parent.get(Pager)).toBe(
    true,
  );
});

test('an overridden part of data is a plain member, at any depth', async () => {
  const data = (await holding({ a: { b: 1 } })).createChild().override(Config, 'a.b', 2).get(Config);
  expect(inspect(data)).toBe('{ a: { b: 2 } }');
});

test('an inherited constructor is no step of a path', async () => {
  const container = binding({ a: {} });
  const early = container.createChild().override(Config, 'a.constructor', 1);
  await container.start();
  const errors = [
    thrown(() => read(container, Config, 'a.constructor')),
    thrown(() => early.get(Config)),
    thrown(() => container.createChild().override(Config, 'a.constructor', 1).get(Config)),
  ];
  for (const { code, message } of errors)
    expect([code, message]).toEqual([
      'INVALID_PATH',
      expect.stringMatching(/constructor is inherited\. Name a member/),
    ]);
});

test('a method of data has one identity and is bound, and a class is itself', async () => {
  class Model {}
  function greet() {
    return this.name;
  }
  const container = await holding({ name: 'a', greet, Model });
  const method = read(container, Config, 'greet');
  expect([method(), read(container.createChild().override('Other', 1), Config, 'greet') === method]).toEqual([
    'a',
    true,
  ]);
  expect(read(container, Config, 'Model') === Model).toBe(true);
});

test('a mock that answers then has one identity', async () => {
  const parent = await serving({});
  const mock = catchAll();
  const [first, second] = [1, 2].map(() => parent.createChild().override(Context, mock).get(Context));
  expect(first === second).toBe(true);
});

// A user notices this only as speed, so it is asked of the module itself.
describe('what keeps reads cheap', () => {
  test('a part that cannot change is read once, and any other at each read', async () => {
    const data = await loaded({
      a: { b: 'text' },
      get now() {
        return 1;
      },
      store: new Store(),
      bytes: Uint8Array.of(1),
    });
    const isLive = (value, path) => 'live' in readOver(value, [], path.split('.'));
    expect(['a.b', 'a.b.length', 'a.none.none'].filter((path) => isLive(data, path))).toEqual([]);
    expect(['now', 'store.save', 'bytes'].filter((path) => !isLive(data, path))).toEqual([]);
    expect([isLive({ a: 1 }, 'a'), isLive(Object.freeze({ a: 1 }), 'a')]).toEqual([true, true]);
    expect([...(readOver(data.bytes, [], []).live!() as Uint8Array)]).toEqual([1]);
  });
});
