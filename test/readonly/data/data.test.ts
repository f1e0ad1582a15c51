import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import { Config, holding, read, rejection } from '../../support.js';

const loaded = async (data) => (await holding(data)).get(Config);

class Money {
  #cents;
  tags = ['a'];
  constructor(cents) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
  set cents(cents) {
    this.#cents = cents;
  }
  equals(other) {
    return this.#cents === other.#cents;
  }
}

const sample = () => ({
  nested: { list: [{ n: 1 }] },
  date: new Date(5),
  map: new Map([['k', { n: 1 }]]),
  set: new Set([{ n: 1 }]),
  url: new URL('https://a.example/?q=1'),
  money: new Money(7),
});

// Loaded data and overrides are protected by different routes.
describe.each([
  ['loaded', loaded],
  ['overridden', async (data) => (await holding({})).createChild().override(Config, data).get(Config)],
])('%s data', (_, protect) => {
  test.each<[string, (data) => unknown]>([
    ['assigning', (data) => (data.nested.list[0].n = 2)],
    ['adding', (data) => (data.more = 2)],
    ['deleting', (data) => delete data.nested.list],
    ['defining', (data) => Object.defineProperty(data, 'date', { value: 1 })],
    ['changing a prototype', (data) => Object.setPrototypeOf(data.nested, null)],
    ['push', (data) => data.nested.list.push(1)],
    ['Date.setFullYear', (data) => data.date.setFullYear(2000)],
    ['Map.set', (data) => data.map.set('x', 1)],
    ['Map.clear', (data) => data.map.clear()],
    ["writing to a Map's value", (data) => (data.map.get('k').n = 2)],
    ['Set.add', (data) => data.set.add(1)],
    ["writing to a Set's member", (data) => ([...data.set][0].n = 2)],
    ['assigning to a URL', (data) => (data.url.hostname = 'b.example')],
    ["changing a URL's query", (data) => data.url.searchParams.set('q', '2')],
    ["a class's setter", (data) => (data.money.cents = 1)],
    ["changing an instance's array", (data) => data.money.tags.pop()],
  ])('%s throws TypeError and changes nothing', async (_, write) => {
    const data = await protect(sample());
    expect(() => write(data)).toThrow(TypeError);
    expect(data).toEqual(sample());
    expect([data.money.cents, data.url.href]).toEqual([7, 'https://a.example/?q=1']);
  });

  test('stays real data', async () => {
    const data = await protect(sample());
    expect(data).toStrictEqual(sample());
    expect(JSON.stringify(data)).toBe(JSON.stringify(sample()));
    expect(data.money).toBeInstanceOf(Money);
    expect(structuredClone(data.map).get('k').n).toBe(1);
    expect(structuredClone(data.date).getTime()).toBe(5);
    expect(new Intl.DateTimeFormat('en', { timeZone: 'UTC' }).format(data.date)).toBe('1/1/1970');
    expect(data.money.equals(data.money)).toBe(true);
  });

  test('a write to bytes hits a copy, wherever they are', async () => {
    const bytes = () => Buffer.from([1, 2]);
    const data = await protect({
      buffer: bytes(),
      list: [bytes()],
      map: new Map([['k', bytes()]]),
      set: new Set([bytes()]),
      raw: new Uint8Array([1, 2]).buffer,
      view: new DataView(new Uint8Array([0, 1, 2]).buffer, 1),
    });
    const all = () => [
      data.buffer,
      data.list[0],
      data.map.get('k'),
      [...data.map][0][1],
      [...data.set][0],
      new Uint8Array(data.raw),
      new Uint8Array(data.view.buffer, data.view.byteOffset),
    ];
    for (const each of all()) each[0] = 9;
    expect(all().map((each) => [...each])).toEqual(Array(7).fill([1, 2]));
    expect(Buffer.isBuffer(data.buffer)).toBe(true);
  });

  test('cycles and shared parts keep their shape', async () => {
    const source: any = { shared: {} };
    Object.assign(source, { self: source, again: source.shared });
    const data = await protect(source);
    expect([data.self === data, data.again === data.shared]).toEqual([true, true]);
  });

  test('a getter stays live, and its result is read-only', async () => {
    let calls = 0;
    const data = await protect({
      get next() {
        return { n: ++calls };
      },
    });
    expect(data.next.n + 1).toBe(data.next.n);
    expect(() => (data.next.n = 0)).toThrow(TypeError);
  });

  test('a global RegExp still matches', async () => {
    const { pattern } = await protect({ pattern: /a/g });
    expect('aba'.replace(pattern, 'x')).toBe('xbx');
    expect(pattern.test('a')).toBe(true);
    expect(() => pattern.compile('b')).toThrow(TypeError);
  });

  test("values from Node's own realm are protected too", async () => {
    const data = await protect(structuredClone({ date: new Date(5), map: new Map() }));
    expect(() => data.date.setTime(1)).toThrow(TypeError);
    expect(() => data.map.set(1, 1)).toThrow(TypeError);
  });

  test('an own __proto__ property stays a property', async () => {
    const data = await protect(JSON.parse('{"__proto__":{"admin":true}}'));
    expect([data.admin, Object.keys(data)]).toEqual([undefined, ['__proto__']]);
  });
});

test('a singleton that is itself a byte array is copied for each reader', async () => {
  const container = await holding(new Uint8Array([1]));
  container.get(Config)[0] = 9;
  read(container, Config)[0] = 9;
  expect([container.get(Config)[0], read(container, Config, '0')]).toEqual([1, 1]);
});

test('a getter read by path stays live', async () => {
  let now = 1;
  const container = await holding({
    get clock() {
      return { now };
    },
  });
  expect(read(container, Config, 'clock.now')).toBe(1);
  now = 2;
  expect(read(container, Config, 'clock.now')).toBe(2);
});

test("a later change to the factory's own object reaches no reader", async () => {
  const source = { list: [1] };
  const data = await loaded(source);
  source.list.push(2);
  expect(data.list).toEqual([1]);
});

test('depth does not overflow the stack', async () => {
  let data: any = { end: true };
  for (let depth = 0; depth < 30_000; depth++) data = { next: data };
  data = await loaded(data);
  while (data.next) data = data.next;
  expect(Object.isFrozen(data)).toBe(true);
});

test.each([
  ['a promise', Promise.resolve()],
  ['a stream', Readable.from([])],
  ['a stream', new ReadableStream()],
  ['an emitter', new EventEmitter()],
  ['an emitter', new EventTarget()],
  ['a disposable', { [Symbol.dispose]() {} }],
  ['a disposable', { async [Symbol.asyncDispose]() {} }],
])('%s in data is NOT_DATA, with its path', async (kind, resource) => {
  const error = await rejection(holding({ pools: [{ main: resource }] }));
  expect(error.code).toBe('NOT_DATA');
  expect(error.message).toContain(`Config.pools.0.main is ${kind}`);
});
