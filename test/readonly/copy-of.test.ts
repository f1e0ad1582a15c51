import { createSecretKey } from 'node:crypto';
import { copyOf } from 'safer-singletons';
import { catchAll } from '../support.js';
import { facadeOf, loaded, strict } from './share.js';

class Limits {
  list = [1];
  get first() {
    return this.list[0];
  }
}

const sample = () => ({
  nested: { list: [{ n: 1 }], none: null },
  date: new Date(5),
  map: new Map([[{ key: 1 }, { n: 1 }]]),
  set: new Set([{ n: 1 }]),
  url: new URL('https://a.example/'),
  bytes: Buffer.from([1]),
  limits: new Limits(),
  [Symbol.for('listed')]: [1],
});

function change(data) {
  data.nested.list[0].n++;
  data.nested.list.push(2);
  delete data.nested.none;
  data.date.setTime(6);
  data.date = [data.date];
  for (const [key, value] of data.map) key.key = value.n = 2;
  data.map.set(1, 1);
  for (const member of data.set) member.n++;
  data.url.hash = 'a';
  data.bytes[0]++;
  data.limits.list.unshift(2);
  return data;
}

test('a copy can be changed as the original could, and the shared data stays', async () => {
  const shared = await loaded(sample());
  const copy = change(copyOf(shared));
  expect(copy).toStrictEqual(change(sample()));
  expect([copy.limits.first, Reflect.ownKeys(copy.limits), copy.url.hash]).toEqual([2, ['list'], '#a']);
  expect(shared).toStrictEqual(sample());
});

test('a copy keeps cycles and hidden members, and holds what a getter gave', async () => {
  const given: any = {
    get hosts() {
      return ['a'];
    },
  };
  Object.defineProperties(given, { password: { value: 'a' }, [Symbol('note')]: { value: 1 } });
  given.self = given;
  const copy = copyOf(await loaded(given));
  copy.hosts.push('b');
  expect([copy.self === copy, copy.hosts, copy.password]).toEqual([true, ['a', 'b'], 'a']);
  expect([Object.keys(copy), Object.getOwnPropertySymbols(copy)]).toEqual([['hosts', 'self'], []]);
});

test("a copy of an instance keeps the instance's own hidden members", async () => {
  const hidden = { password: { value: 'a' }, toString: { value: () => 'own' } };
  const copy = copyOf(
    await loaded([
      Object.defineProperties(new Limits(), hidden),
      Object.defineProperty(new Map(), 'password', hidden.password),
    ]),
  );
  expect([copy[0].password, `${copy[0]}`, copy[1].password]).toEqual(['a', 'own', 'a']);
});

test('live objects, and those that no copy could stand for, are not copied', async () => {
  class Money {
    #cents = 1;
    get cents() {
      return this.#cents;
    }
    get label() {
      return 'money';
    }
  }
  const service = await facadeOf({ agent: new Limits() });
  const kept = {
    ...(await loaded(
      { money: new Money(), day: new Date(), key: createSecretKey(Buffer.alloc(8)) },
      { immutable: [Date] },
    )),
    service,
    view: service.agent,
    agent: new Limits(),
    mock: catchAll(),
    run() {},
  };
  const copy = copyOf(kept);
  expect(Object.keys(kept).filter((name) => copy[name] !== kept[name])).toEqual([]);
  expect([copy === kept, copyOf(1), copyOf(null)]).toEqual([false, 1, null]);
});

test("a service's options are copied, with a callback among them too", async () => {
  const { options } = await facadeOf({ options: { hosts: ['a'], retry: () => 1 } });
  const copy = copyOf(options);
  copy.hosts.push('b');
  expect([copy.hosts, copy.retry(), options.hosts]).toEqual([['a', 'b'], 1, ['a']]);
});

test("the caller's own data is copied too", () => {
  const own = { date: new Date(1), bytes: Uint8Array.of(1) };
  const copy = copyOf(own);
  copy.date.setTime(2);
  copy.bytes[0] = 2;
  expect([own.date.getTime(), own.bytes[0]]).toEqual([1, 1]);
});

test('a copy of a strict Proxy is writable and strict', async () => {
  const get = (target, name) => (name === 'isTest' ? true : strict(target)[name]);
  const copy = copyOf(await loaded(new Proxy({ PORT: 80 }, { get })));
  copy.PORT++;
  expect([copy.PORT, copy.isTest]).toEqual([81, true]);
  expect(() => copy.PROT).toThrow('No PROT');
});

test('a copy of a Map of bytes reads its own entries', async () => {
  const copy = copyOf(await loaded(new Map([['key', Uint8Array.of(1)]])));
  copy.get('key')[0] = 2;
  expect(copy.get('key')[0]).toBe(2);
});
