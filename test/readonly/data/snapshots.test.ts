// Data that its owner may still change: in a property of a service, or bound with plain inversify.
import { effect, reactive } from '@vue/reactivity';
import { SingletonContainer } from 'safer-singletons';
import { catchAll, Config, Context, read, serving } from '../../support.js';
import { binding, constant, facadeOf } from '../share.js';

const readers = {
  "a service's property": async (state) => {
    const container = await serving({ state });
    return (path?) => read(container, Context, path ? `state.${path}` : 'state');
  },
  'a plain constant': async (state) => {
    const container = constant(state);
    return (path?) => read(container, Config, path);
  },
};

describe.each(Object.keys(readers))('a snapshot of %s', (kind) => {
  const readerOf = readers[kind];
  const symbol = Symbol('name');
  const sample = () => ({
    row: { a: NaN, b: undefined } as any,
    list: [1, 2],
    sparse: new Array(1),
    date: new Date(1),
    url: new URL('https://a.example/'),
    query: new URLSearchParams('a=1'),
    map: new Map([['a', { n: 1 }]]),
    set: new Set([1]),
    bytes: { view: Uint8Array.of(1, 2).subarray(1), raw: new ArrayBuffer(1) },
    marked: { a: 1, [symbol]: 1 } as any,
    other: { deep: [{}] },
  });

  test.each<[string, (state: ReturnType<typeof sample>) => unknown]>([
    ['row', ({ row }) => (row.a = 1)],
    ['row', ({ row }) => (row.c = undefined)],
    ['row', ({ row }) => (delete row.b, (row.c = undefined))],
    ['row', ({ row }) => (row[symbol] = 1)],
    ['marked', ({ marked }) => (marked.b = 1)],
    ['list', ({ list }) => list.reverse()],
    ['list', ({ list }) => list.length++],
    ['sparse', ({ sparse }) => (sparse[0] = undefined)],
    ['date', ({ date }) => date.setTime(2)],
    ['url', ({ url }) => (url.hash = 'a')],
    ['query', ({ query }) => query.set('a', '2')],
    ['map', ({ map }) => map.get('a')!.n++],
    ['map', ({ map }) => map.set('a', { n: 2 })],
    ['set', ({ set }) => set.add(2)],
    ['bytes', ({ bytes }) => bytes.view[0]++],
    ['bytes', ({ bytes }) => new Uint8Array(bytes.raw)[0]++],
  ])('is new where %s changed, and the same elsewhere: %s', async (part, change) => {
    const state = sample();
    const current = await readerOf(state);
    const before = current();
    expect(current()).toBe(before);
    change(state);
    const after = current();
    expect(Object.keys(after).filter((name) => after[name] !== before[name])).toEqual([part]);
    expect(after[part]).toEqual(state[part]);
    expect(current()).toBe(after);
  });

  test('has one copy of a part, by any path, and sees a change that another path saw first', async () => {
    const shared = { n: 1 };
    const current = await readerOf({ a: { shared }, b: { deep: { shared } }, c: [shared] });
    expect(current('a.shared')).toBe(current().b.deep.shared);
    shared.n++;
    expect(current('a.shared')).toEqual({ n: 2 });
    const { a, b, c } = current();
    expect([a.shared, b.deep.shared, c[0]].map((each) => each === current('a.shared'))).toEqual([
      true,
      true,
      true,
    ]);
  });

  test('sees a change anywhere in a cycle', async () => {
    const state: any = { child: { leaf: { n: 1 } }, other: {} };
    state.child.parent = state.other.root = state;
    const current = await readerOf(state);
    current();
    state.child.leaf.n++;
    const copy = current('other');
    expect([copy.root.child.leaf.n, copy.root.child.parent.other === copy, current() === copy.root]).toEqual([
      2,
      true,
      true,
    ]);
  });

  test('keeps a getter live, and does not call it unasked', async () => {
    let calls = 0;
    const state = {
      size: 1,
      get next() {
        return [++calls];
      },
    };
    const current = await readerOf(state);
    const copy = current();
    expect([current() === copy, calls, copy.next, copy.next]).toEqual([true, 0, [1], [2]]);
    expect(Object.isFrozen(copy.next)).toBe(true);
    state.size++;
    expect(current().size).toBe(2);
  });

  test('of bytes is a new copy each time', async () => {
    const current = await readerOf({ bytes: Uint8Array.of(1) });
    const [first, second] = [current('bytes'), current('bytes')];
    first[0] = 2;
    expect([second[0], current('bytes')[0]]).toEqual([1, 1]);
  });

  test('reads only the part that a path leads to', async () => {
    let reads = 0;
    const rows = new Proxy([{}], { get: (target, name) => (reads++, target[name]) });
    const current = await readerOf({ page: { rows, total: 7 }, none: null });
    expect([
      current('page.total'),
      current('none.a'),
      current('page.total.a'),
      current('none'),
      reads,
    ]).toEqual([7, undefined, undefined, null, 0]);
  });

  test('does not list a record at each read of a path into it', async () => {
    let listings = 0;
    const current = await readerOf(
      new Proxy({ total: 7 }, { ownKeys: (it) => (listings++, Reflect.ownKeys(it)) }),
    );
    current('total');
    listings = 0;
    expect([current('total'), listings]).toEqual([7, 0]);
  });

  test('sees a member go that stood beside a getter', async () => {
    const state: any = {
      get first() {
        return 1;
      },
      size: 1,
    };
    const current = await readerOf(state);
    current();
    delete state.size;
    expect(current()).toEqual({ first: 1 });
  });

  test('is followed by an effect, even after an earlier read', async () => {
    const state = reactive({ user: { name: 'a' } });
    const current = await readerOf(state);
    const seen = [current().user.name];
    effect(() => seen.push(current().user.name));
    state.user.name = 'b';
    expect(seen).toEqual(['a', 'a', 'b']);
  });

  test('has the elements that a Proxy of an array does not list, as in MobX', async () => {
    const items = [1];
    const list = new Proxy([], {
      has: (_, name) => name in items,
      get: (_, name) => items[name],
    });
    const current = await readerOf({ list });
    expect(Object.entries(current().list)).toEqual([['0', 1]]);
    items[0] = 2;
    expect(current().list).toEqual([2]);
  });
});

test("a getter in a service's data runs on the original, which may keep state for it", async () => {
  const { state } = await facadeOf({
    state: {
      get cached() {
        return (this.cache ??= 1);
      },
    },
  });
  expect(state.cached).toBe(1);
});

test('a Map or a Set in a service finds an entry by the original of its key, and by its view', async () => {
  const [socket, row] = [new (class Socket {})(), {}];
  const map = new Map<unknown, unknown>([
    [socket, Uint8Array.of(1)],
    [row, 2],
    [NaN, 3],
  ]);
  const facade = await facadeOf({ map, set: new Set([socket]) });
  facade.map.get(socket).fill(9);
  expect([facade.map.get(socket)[0], facade.map.get(row), facade.map.get(NaN), facade.map.has({})]).toEqual([
    1,
    2,
    3,
    false,
  ]);
  expect([facade.set.has(socket), facade.set.has([...facade.set][0]), 'get' in facade.set]).toEqual([
    true,
    true,
    false,
  ]);
});

test("a path to a service's method gives the facade's own, at any depth", async () => {
  const container = await serving({
    part: {
      self() {
        return this;
      },
    },
  });
  const { part } = container.get(Context);
  expect(read(container, Context, 'part.self')).toBe(part.self);
  expect(read(container, Context, 'part.self')()).toBe(part);
  expect(read(container, Context, 'toString')).toBeUndefined();
});

test('a path through a service in another hides what that one hides', async () => {
  const inner = await facadeOf({ open: [1], secret: 1 }, { expose: ['open'] });
  const container = await serving({ inner });
  expect(read(container, Context, 'inner.open')).toBe(inner.open);
  expect(read(container, Context, 'inner.secret')).toBeUndefined();
});

test('a path through an instance in a plain constant gives its parts as they are', () => {
  const store = new (class Store {
    list = [1];
  })();
  expect(read(constant({ store }), Config, 'store.list')).toBe(store.list);
});

describe('a singleton that a child binds with plain inversify', () => {
  function rebound(parent: SingletonContainer, key, value) {
    const child = parent.createChild();
    child.bind(key).toConstantValue(value);
    return child;
  }

  test('is protected as data, instances too, and keeps what cannot be data', () => {
    class Limits {
      list = [1];
    }
    class Day {
      list = [1];
    }
    const value = { limits: new Limits(), day: new Day(), mock: catchAll(), events: new EventTarget() };
    const child = rebound(binding({}, { immutable: [Day] }), Config, value);
    const data = child.get(Config);
    expect([Object.isFrozen(data.limits.list), Object.isFrozen(value.limits)]).toEqual([true, false]);
    expect(read(child, Config, 'limits.list')).toBe(data.limits.list);
    expect(read(child, Config, 'day.list')).toBe(value.day.list);
    for (const name of ['day', 'mock', 'events']) expect(data[name] === value[name]).toBe(true);
  });

  test('is handed over as it is in the place of a service', async () => {
    const double = { list: [1] };
    const child = rebound(await serving({}), Context, double);
    expect(child.get(Context)).toBe(double);
    expect(read(child, Context, 'list')).toBe(double.list);
  });
});
