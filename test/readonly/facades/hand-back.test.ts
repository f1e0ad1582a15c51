// What a reader hands back to a service's methods.
import { EventEmitter } from 'node:events';
import { facadeOf, loaded } from '../share.js';

class Sink {
  write() {}
}

/** A facade whose `take` tells what arrived. */
async function taking(members) {
  let arrived;
  const service = { ...members, take: (...args) => void (arrived = args) };
  const facade = await facadeOf(service);
  return { service, facade, arrival: (arg) => (facade.take(1, arg), arrived.at(-1)) };
}

describe.each([
  ['plain item', () => ({ id: 1 })],
  ['instance', () => new Sink()],
  ['Date', () => new Date(1)],
])("a service's own %s", (_, create) => {
  test('arrives as the original', async () => {
    const { service, facade, arrival } = await taking({ items: [create()] });
    expect(arrival(facade.items[0])).toBe(service.items[0]);
    expect(arrival(facade.items)).toBe(service.items);
  });

  test("arrives so in a list or a literal, and the reader's own stays as it was", async () => {
    const { service, facade, arrival } = await taking({ item: create() });
    const given = { to: [facade.item, 1], cc: facade.item, other: {}, none: null };
    const arrived = arrival(given);
    expect([arrived.to[0], arrived.cc].map((each) => each === service.item)).toEqual([true, true]);
    expect(arrived).toEqual({ to: [service.item, 1], cc: service.item, other: {}, none: null });
    expect([given.cc === facade.item, arrived.other === given.other]).toEqual([true, true]);
  });
});

test('a method may change the item that it is given, even from an old snapshot', async () => {
  const facade = await facadeOf({ items: [{ n: 0 }], count: (item) => item.n++ });
  const [item] = facade.items;
  facade.count(item);
  expect([facade.items, facade.count(item), facade.items]).toEqual([[{ n: 1 }], 1, [{ n: 2 }]]);
});

test('the facade arrives as the service', async () => {
  const { service, facade, arrival } = await taking({});
  expect(arrival(facade)).toBe(service);
  const callable = function (other) {
    return this ?? other === callable;
  };
  const shared = await facadeOf(callable);
  expect(shared(shared)).toBe(true);
});

test('any other argument keeps its identity', async () => {
  const { facade, arrival } = await taking({ item: {} });
  const { item, take } = facade;
  const others = [
    { plain: [1] },
    [facade],
    [take],
    { item, onEvent() {} },
    Object.assign(new Sink(), { item }),
    Object.assign(new Map(), { item }),
    { three: { levels: [item] } },
    await loaded({ item }),
    {
      get lazy() {
        throw new Error('Read');
      },
    },
  ];
  for (const other of others) expect(arrival(other) === other).toBe(true);
});

test("another service's item stays protected", async () => {
  const [{ facade }, { arrival }] = [await taking({ item: {} }), await taking({})];
  expect(arrival(facade.item)).toBe(facade.item);
});

test('a method that is passed as a callback stays bound', async () => {
  class Base extends EventEmitter {
    seen: unknown[] = [];
    note(value) {
      this.seen.push(value);
    }
  }
  class Bus extends Base {
    override note(value) {
      super.note(value);
    }
    later(callback) {
      callback([1].map((n) => n + 1)[0]);
    }
  }
  const bus = await facadeOf(new Bus());
  bus.later(bus.note);
  expect(bus.seen).toEqual([2]);

  const set = await facadeOf(Object.assign(new Set(), { later: Bus.prototype.later }));
  set.later(set.add);
  expect([...set]).toEqual([2]);
});

test('a function that needs no binding arrives as itself, so that the service can remove it', async () => {
  class Owner {
    arrow = () => this;
    short = new Function('return async event => this')();
    bare = new Function('return event=>this')();
    spaced = new Function('return async () => this')();
    tight = new Function('return async()=>this')();
    bound = Sink.prototype.write.bind(this);
    mock = Object.assign(
      function () {
        return this;
      },
      { calls: [] },
    );
    free = Sink.prototype.write;
  }
  const members = new Owner();
  const { facade, arrival } = await taking(members);
  for (const [name, member] of Object.entries(members))
    expect([name, arrival(facade[name])]).toEqual([name, member]);
});

test('the arguments of a service that has lent no part are not searched', async () => {
  const { arrival } = await taking({});
  const rows = new Proxy([], {
    ownKeys() {
      throw new Error('Searched');
    },
  });
  expect(arrival(rows) === rows).toBe(true);
});
