// A copy has the shape of its source, however odd that is, and whatever lies beside it.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { SingletonContainer } from 'safer-singletons';
import { catchAll, Config, holding, rejection } from '../../support.js';

/** All that can be told of a value, down to its descriptors. `asFrozen` describes it as if it were frozen. */
function describeAll(value, asFrozen = false, seen: unknown[] = []) {
  if (Object(value) !== value) return value;
  if (seen.includes(value)) return `object ${seen.indexOf(value)}`;
  seen.push(value);
  const members = Reflect.ownKeys(value).map((name) => {
    const { get, enumerable } = Object.getOwnPropertyDescriptor(value, name)!;
    return [name, !!get, enumerable, describeAll(value[name], asFrozen, seen)];
  });
  return [
    Array.isArray(value),
    Object.getPrototypeOf(value)?.constructor.name,
    asFrozen || Object.isFrozen(value),
    members,
  ];
}

/** An override of an unbound key leaves a class instance as it is. */
const isInstance = (value) => value?.constructor?.name === 'Point';

async function expectSameShape(value) {
  for (const container of [await holding({}), new SingletonContainer()]) {
    const copy = (given) => container.createScope().override(Config, given).get(Config).value;
    expect(describeAll(copy({ value }))).toEqual(describeAll(copy({ at: new Date(), value })));
    if (container.isBound(Config) || !isInstance(value))
      expect(describeAll(copy({ value }))).toEqual(describeAll(value, true));
  }
  expect(Object(value) === value && Object.isFrozen(value)).toBe(false);
}

test('any JSON keeps its shape', () =>
  fc.assert(
    fc.asyncProperty(fc.json(), (text) => expectSameShape(JSON.parse(text))),
    { seed: 1, numRuns: 50 },
  ));

const twice = {};
const cyclic: any = { list: [] };
cyclic.list.push(cyclic);
const sparse = Object.assign([], { 1: 'b' });

test.each<[string, unknown]>([
  ['one object in two places', [twice, twice]],
  ['a cycle', cyclic],
  ['a hole', sparse],
  ['a hole at the end', Object.assign(['a'], { length: 2 })],
  ['a hole at the end, and a named member', Object.assign(['a'], { length: 2, name: 'x' })],
  ['a list with named members', Object.defineProperty(/(a)/.exec('a')!, 'meta', { value: [1] })],
  ['a list with a getter', Object.defineProperty([1], 0, { get: () => 2 })],
  ['a symbol', { [Symbol.iterator]: 1 }],
  ['a member that is not listed', Object.defineProperty({}, 'hidden', { value: 1 })],
  [
    'a getter',
    {
      get now() {
        return 1;
      },
    },
  ],
  ['a member named __proto__', JSON.parse('{ "__proto__": { "admin": true } }')],
  ['no prototype', Object.create(null)],
  ['the prototype of a list', Object.create(Array.prototype)],
  [
    'a class',
    new (class Point {
      x = 1;
    })(),
  ],
  ['many objects', Array.from({ length: 200 }, (_, id) => ({ id }))],
])('%s keeps its shape', (_, value) => expectSameShape(value));

test.each<[string, (list) => unknown]>([
  ['only elements', () => {}],
  ['a hole', (list) => delete list[7]],
  ['a named member', (list) => (list.count = 1)],
  ['a hidden member', (list) => Object.defineProperty(list, 'meta', { value: 1 })],
  ['a symbol', (list) => (list[Symbol.for('note')] = 1)],
])('a long list with %s keeps its members', async (_, change) => {
  const list = Array.from({ length: 10_001 }, (_, index) => index);
  change(list);
  const copy = (await holding(list)).get(Config);
  expect(isDeepStrictEqual([Reflect.ownKeys(copy), copy], [Reflect.ownKeys(list), list])).toBe(true);
});

test('an override of any depth is copied', () => {
  let value = {};
  for (let depth = 0; depth < 20_000; depth++) value = { value };
  expect(Object.isFrozen(new SingletonContainer().createScope().override(Config, value).get(Config))).toBe(
    true,
  );
});

test('a mock, and data that is read-only already, stay themselves in an override', async () => {
  const container = await holding({ limits: {} });
  for (const part of [catchAll(), container.get(Config).limits])
    expect(container.createScope().override(Config, { part }).get(Config).part === part).toBe(true);
});

test('a record with a method is itself in an override of an unbound key, and so is all that it holds', () => {
  const double = { calls: [], save() {} };
  const copy = new SingletonContainer().createScope().override(Config, { double }).get(Config);
  expect([copy.double === double, Object.isFrozen(double.calls), Object.isFrozen(copy)]).toEqual([
    true,
    false,
    true,
  ]);
});

test("a Date in an override is read-only, and equals its source by Node's strict comparison", () => {
  const session = { expires: new Date(5) };
  const copy = new SingletonContainer().createScope().override(Config, session).get(Config);
  for (const name of Object.getOwnPropertyNames(Date.prototype).filter((each) => each.startsWith('set')))
    expect(() => copy.expires[name](1)).toThrow('read-only');
  expect(isDeepStrictEqual(copy, session)).toBe(true);
  session.expires.setTime(6);
  expect(copy.expires.getTime()).toBe(5);
});

test('an imitation of a built-in does not weaken the guards of a real one', async () => {
  class Day extends Date {}
  const { day } = (await holding([Object.create(Day.prototype), { day: new Day(5) }])).get(Config)[1];
  expect(() => day.setTime(6)).toThrow('read-only');
});

test('a Map or a Set copies only the bytes that a reader reaches', async () => {
  let copies = 0;
  class Counted extends Uint8Array {
    constructor(length) {
      super(length);
      copies++;
    }
  }
  const bytes = Array.from({ length: 20 }, () => new Counted(1));
  const { map, set } = (await holding({ map: new Map(bytes.entries()), set: new Set(bytes) })).get(Config);
  copies = 0;
  const [first] = set;
  expect([map.get(7).length, map.values().next().value.length, first.length]).toEqual([1, 1, 1]);
  expect([[...map.keys()].length, map.has(7), set.has(bytes[0]), copies]).toEqual([20, true, true, 3]);
});

test('forEach on a Map of bytes gives the value, the key and the Map, with the given this', async () => {
  const map = (await holding(new Map([['key', Uint8Array.of(1)]]))).get(Config);
  const calls: unknown[] = [];
  map.forEach(function (value, key, whole) {
    this.push([...value], key, whole === map);
  }, calls);
  expect(calls).toEqual([[1], 'key', true]);
});

test('data that leads to an object which cannot be frozen is refused at every start', async () => {
  const stubborn = new Proxy(new (class Stubborn {})(), { preventExtensions: () => false });
  class Holder {
    list: unknown[] = [];
  }
  const [first, second] = [new Holder(), new Holder()];
  first.list.push(new Holder());
  second.list.push(stubborn);
  for (const data of [[first, second], [second, first], second])
    expect((await rejection(holding(data))).code).toBe('NOT_DATA');
});
