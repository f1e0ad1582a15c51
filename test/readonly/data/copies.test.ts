// What a copy keeps of the object that it was made from.
import { SingletonContainer } from 'safer-singletons';
import { catchAll, Config, Context, holding, read, rejection, serving, started } from '../../support.js';

const overriddenWith = async (value) => (await started()).createChild().override(Config, value).get(Config);

describe('an override that is a class instance', () => {
  class Account {
    #plan = 'free';
    tags = ['a'];
    get plan() {
      return this.#plan;
    }
    describe() {
      return `on ${this.#plan}`;
    }
    same(other) {
      return #plan in other;
    }
    checked() {
      return this.#plan && this;
    }
  }
  class Team extends Account {
    override describe() {
      return `team ${super.describe()}`;
    }
  }

  test('keeps its private members, through super too', async () => {
    const team = await overriddenWith(new Team());
    expect([team.plan, team.describe(), team.same(team)]).toEqual(['free', 'team on free', true]);
  });

  test("never leads to the caller's object, which stays unfrozen", async () => {
    const given = new Account();
    const account = await overriddenWith(given);
    expect(account.checked()).toBe(account);
    expect(() => account.tags.push('b')).toThrow(TypeError);
    expect(Object.isFrozen(given)).toBe(false);
  });

  test('keeps an own getter that reads a private member', async () => {
    class Lazy {
      #list = [1];
      constructor() {
        Object.defineProperty(this, 'list', {
          get() {
            return this.#list;
          },
        });
      }
    }
    const { list } = await overriddenWith(new Lazy());
    expect([list, Object.isFrozen(list)]).toEqual([[1], true]);
  });
});

describe('loaded data', () => {
  test('freezes a class instance in place, unless it is sealed', async () => {
    class Limits {
      list = [1];
    }
    const [open, sealed] = [new Limits(), Object.freeze(new Limits())];
    const data = (await holding({ open, sealed })).get(Config);
    expect(data.open).toBe(open);
    expect(() => data.sealed.list.push(2)).toThrow(TypeError);
  });

  test('protects what is inherited, not enumerable, or under a symbol', async () => {
    class Defaults {}
    Object.assign(Defaults.prototype, { list: [1] });
    const name = Symbol('name');
    const given = Object.defineProperty({ defaults: new Defaults(), [name]: [1] }, 'hidden', { value: [1] });
    const data = (await holding(given)).get(Config);
    for (const list of [data.defaults.list, data[name], data.hidden])
      expect([list, Object.isFrozen(list)]).toEqual([[1], true]);
  });

  test.each([
    [new URL('https://a.example/?q=1'), (url) => url.searchParams],
    [new URLSearchParams('q=1'), (query) => query],
    [new Headers({ q: '1' }), (headers) => headers],
  ])('copies %p, and refuses its writers', async (given, entriesOf) => {
    const copy = entriesOf((await holding({ given })).get(Config).given);
    entriesOf(given).set('q', '2');
    expect(copy.get('q')).toBe('1');
    expect(() => copy.set('q', '3')).toThrow('read-only');
  });

  test('hands out copies of the bytes in a Map, however it is walked', async () => {
    const bytes = new Map<string, unknown>([['key', Uint8Array.of(1)]]).set('name', 'a');
    const map = (await holding({ bytes })).get(Config).bytes;
    [...map.values()][0].fill(2);
    [...map.entries()][0][1].fill(2);
    map.forEach((value) => value.fill?.(2));
    expect([...map.get('key')]).toEqual([1]);
  });

  test('keeps the bytes of a SharedArrayBuffer, and the length of a sparse array', async () => {
    const data = (await holding({ buffer: new SharedArrayBuffer(2), sparse: new Array(3) })).get(Config);
    expect([data.buffer.byteLength, data.sparse.length]).toEqual([2, 3]);
  });

  test.each(['getWriter', 'dispose'])('refuses an object with a %s method', async (name) => {
    expect((await rejection(holding({ [name]() {} }))).code).toBe('NOT_DATA');
  });

  test('may have members that are only named like those of a resource', async () => {
    const given = { then: 'later', dispose: false, on() {} };
    expect((await holding(given)).get(Config)).toEqual(given);
  });
});

describe('a path override', () => {
  test('below a getter leaves the rest of its result live', async () => {
    let calls = 0;
    const parent = await holding({
      get clock() {
        return { calls: ++calls };
      },
    });
    const data = parent.createChild().override(Config, 'clock.zone', 'UTC').get(Config);
    expect(data.clock.calls + 1).toBe(data.clock.calls);
    expect(data.clock.zone).toBe('UTC');
  });

  test('of a getter never calls it', async () => {
    const parent = await holding({
      get secret() {
        throw new Error('No vault');
      },
    });
    expect(parent.createChild().override(Config, 'secret', 'test').get(Config).secret).toBe('test');
  });

  test('makes an array for a missing step only before a whole number', async () => {
    const child = (await holding({})).createChild();
    for (const path of ['a.10', 'b.v1', 'c.1st']) child.override(Config, path, true);
    const { a, b, c } = child.get(Config);
    expect([a.length, b, c]).toEqual([11, { v1: true }, { '1st': true }]);
  });

  test('over a double keeps its class and its private members', async () => {
    class Double {
      #saves = 0;
      save() {
        return ++this.#saves;
      }
    }
    const child = new SingletonContainer().createChild().override(Context, new Double());
    const context = child.override(Context, 'name', 'double').get(Context);
    expect([context.constructor, context.save(), context.name]).toEqual([Double, 1, 'double']);
  });
});

describe('a plain constant', () => {
  function constant(value) {
    const container = new SingletonContainer();
    container.bind(Config).toConstantValue(value);
    return container;
  }

  test.each([[[1]], [new Date(0)], [new Map([[1, 2]])]])('%p is read as a read-only copy', (value) => {
    const copy = read(constant(value), Config);
    expect([copy, Object.isFrozen(copy), Object.isFrozen(value)]).toEqual([value, true, false]);
  });

  test('is copied again when any part of it has changed', () => {
    const value: any = { inner: { size: 1 }, bytes: undefined };
    const container = constant(value);
    const changes = [
      () => value.inner.size++,
      () => delete value.bytes,
      () => (value.bytes = Uint8Array.of(1)),
    ];
    for (const change of [() => {}, ...changes, () => value.bytes.fill(2)]) {
      change();
      expect(read(container, Config)).toStrictEqual(value);
    }
  });

  test('that is a catch-all mock is not copied', () => {
    expect(read(constant({ mock: catchAll() }), Config, 'mock').save()).toBe('mock save');
  });
});

describe('a facade', () => {
  const facadeOf = async (service, options?) => (await serving(service, options)).get(Context);

  test('lists the own members of its service, or those exposed', async () => {
    class Store {
      size = 1;
      save() {}
    }
    expect(Object.keys(await facadeOf(new Store()))).toEqual(['size']);
    expect(Object.keys(await facadeOf(new Store(), { expose: ['save', 'later'] }))).toEqual([
      'save',
      'later',
    ]);
  });

  test('gives itself for a promise of its service', async () => {
    const service: any = {};
    service.ready = Promise.resolve(service);
    const facade = await facadeOf(service);
    expect(await facade.ready).toBe(facade);
  });
});

describe('a class in data', () => {
  test('keeps private members that a compiler has lowered', async () => {
    const slots = new WeakMap();
    const __classPrivateFieldGet = (object, map) => map.get(object);
    class Money {
      constructor() {
        slots.set(this, 1);
      }
      cents() {
        return __classPrivateFieldGet(this, slots);
      }
    }
    expect((await overriddenWith(new Money())).cents()).toBe(1);
  });

  test('runs its other methods on the frozen copy, through super too', async () => {
    class Base {
      size = 1;
      grow() {
        this.size++;
      }
    }
    class Limits extends Base {
      override grow() {
        super.grow();
      }
    }
    class Secret extends Limits {
      #key = 1;
      key() {
        return this.#key;
      }
    }
    class Team extends Secret {
      shrink() {
        this.size--;
      }
    }
    const team = await overriddenWith(new Team());
    expect(() => team.grow()).toThrow(TypeError);
    expect(() => team.shrink()).toThrow(TypeError);
    expect(team.constructor).toBe(Team);
    expect(Object.getOwnPropertyNames(team)).toEqual(['size', 'key']);
  });

  test('keeps an own member that hides an inherited getter, and has a setter that reads undefined', async () => {
    class Limits {
      get size() {
        return 1;
      }
      set secret(_) {}
    }
    const limits = await overriddenWith(Object.defineProperty(new Limits(), 'size', { value: 2 }));
    expect([limits.size, limits.secret]).toEqual([2, undefined]);
  });

  test("that extends a collection keeps its own methods, and the collection's", async () => {
    const [key, other] = [{}, {}];
    class Registry extends Map {
      #fallback = 'none';
      settings() {
        return 'all';
      }
      override get(name) {
        return super.get(name) ?? this.#fallback;
      }
    }
    const registry = await overriddenWith(new Registry([[key, 1]]));
    expect([registry.settings(), registry.get(key), registry.get(other)]).toEqual(['all', 1, 'none']);
    const list = await overriddenWith(new (class List extends Array {})(1, 2));
    expect([list.includes(2), Object.getOwnPropertyNames(list)]).toEqual([true, ['0', '1', 'length']]);
  });

  test('leaves alone what a library keeps under a hidden symbol', async () => {
    const [note, cache] = [Symbol('note'), new Map()];
    const data = await overriddenWith(Object.defineProperty({}, note, { value: cache }));
    expect(data[note]).toBe(cache);
  });

  test('that is frozen in place may have a getter, and bytes', async () => {
    class Key {
      bytes = Uint8Array.of(1);
      constructor() {
        Object.defineProperty(this, 'list', { get: () => [1], configurable: true });
      }
    }
    const key = (await holding(new Key())).get(Config);
    key.bytes[0] = 2;
    expect([key.bytes[0], Object.isFrozen(key.list)]).toEqual([1, true]);
  });
});

test('a Map or a Set has no members but those that it needs', async () => {
  const { map, set } = await overriddenWith({ map: new Map([[1, 1]]), set: new Set([Uint8Array.of(1)]) });
  expect([map.get === Map.prototype.get, 'get' in set]).toEqual([true, false]);
});

test('a SharedArrayBuffer is copied for each reader', async () => {
  const data = await overriddenWith({ buffer: new SharedArrayBuffer(1) });
  new Uint8Array(data.buffer)[0] = 1;
  expect(new Uint8Array(data.buffer)[0]).toBe(0);
});
