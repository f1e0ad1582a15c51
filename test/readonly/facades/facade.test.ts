// A reader can do with a facade all that it could do with the service, except change it or reach what is hidden.
import { createHmac, createSecretKey } from 'node:crypto';
import { inspect, promisify, types } from 'node:util';
import { SingletonContainer } from 'safer-singletons';
import { catchAll, Context, read, rejection, serving, started, tick } from '../../support.js';
import { facadeOf, loaded, strict } from '../share.js';

const REFUSAL = /^A service is read-only.*facade: false/;

class Pool {
  #open = 0;
  secret = 'hunter2';
  options = { max: 1 };
  lender = new (class Lender {
    count = 0;
    constructor(readonly pool) {}
    lend() {
      this.count++;
      return this;
    }
    owner() {
      return this.pool;
    }
  })(this);
  get open() {
    return this.#open;
  }
  connect() {
    return ++this.#open;
  }
}

describe('a write', () => {
  const parts = {
    'the facade': (facade) => facade,
    'an object in it': (facade) => facade.lender,
    'a method with members': (facade) => facade.stub,
    'a function in a list': (facade) => facade.list[0],
  };
  describe.each(Object.keys(parts))('to %s', (part) => {
    test.each<[string, (view) => unknown]>([
      ['assigning', (view) => (view.count = 1)],
      ['deleting', (view) => delete view.count],
      ['defining', (view) => Object.defineProperty(view, 'count', { value: 1 })],
      ['changing the prototype', (view) => Object.setPrototypeOf(view, null)],
      ['freezing', (view) => Object.freeze(view)],
    ])('by %s is refused, and names the way out', async (_, write) => {
      const counted = () => Object.assign(() => {}, { count: 0 });
      const service = Object.assign(new Pool(), { count: 0, stub: counted(), list: [counted()] });
      const view = parts[part](await facadeOf(service));
      expect(() => write(view)).toThrow(REFUSAL);
      expect([view.count, Object.isExtensible(view)]).toEqual([0, true]);
    });
  });

  test('to a bare method, a Map or a setter names the way out too', async () => {
    const facade = await facadeOf({ run() {}, map: new Map(), lender: {} });
    expect(() => (facade.run.count = 1)).toThrow(REFUSAL);
    expect(() => facade.map.set(1, 1)).toThrow(REFUSAL);
    expect(() => Object.getOwnPropertyDescriptor(facade, 'lender')!.set!(1)).toThrow(REFUSAL);
  });

  test.each(['__defineGetter__', '__defineSetter__'])('through %s is refused', async (name) => {
    const facade = await facadeOf(new Pool());
    expect(() => facade[name]('secret', () => 1)).toThrow(REFUSAL);
  });

  test('to an object that inherits from the facade stays on that object', async () => {
    const facade = await facadeOf(new Pool());
    const heir = Object.create(facade);
    heir.secret = 'own';
    expect([heir.secret, facade.secret, heir.connect(), facade.open]).toEqual(['own', 'hunter2', 1, 1]);
  });

  test("through a library's Proxy is refused", async () => {
    const wrapped = new Proxy(await facadeOf(new Pool()), {});
    expect(() => (wrapped.secret = '')).toThrow(REFUSAL);
  });
});

describe('a facade', () => {
  test('has the real class, prototype and members', async () => {
    const facade = await facadeOf(new Pool());
    expect(facade.constructor).toBe(Pool);
    expect(facade.__proto__).toBe(Pool.prototype);
    expect(['connect' in facade, 'other' in facade]).toEqual([true, false]);
    expect([Object.hasOwn(facade, 'secret'), Object.hasOwn(facade, 'connect')]).toEqual([true, false]);
  });

  test('has the real constructor of a class that is written as a function', async () => {
    function Legacy() {
      this.create = Legacy;
      this.base = Legacy.prototype;
    }
    const facade = await facadeOf(new Legacy());
    expect([facade.create === Legacy, facade.constructor === Legacy]).toEqual([false, true]);
    expect(facade.base === Legacy.prototype).toBe(false);
  });

  test('protects data that is only named like a constructor or a prototype', async () => {
    const facade = await facadeOf(JSON.parse('{"constructor":{},"prototype":{},"__proto__":{}}'));
    for (const name of ['constructor', 'prototype', '__proto__'])
      expect(Object.isFrozen(facade[name])).toBe(true);
  });

  test('lists its members without calling a getter or reading data', async () => {
    const fail = () => {
      throw new Error('Read');
    };
    const service = { data: new Proxy({}, { ownKeys: fail, getPrototypeOf: fail }) };
    Object.defineProperties(service, { lazy: { get: fail, enumerable: true }, hidden: { value: 1 } });
    expect(Object.keys(await facadeOf(service))).toEqual(['data', 'lazy']);
  });

  test('can be copied by its descriptors, as a mixin does', async () => {
    const service = { size: 1, none: null, list: [1], run: () => 2 };
    const { size, none, list, run } = Object.getOwnPropertyDescriptors(await facadeOf(service));
    expect(size).toEqual({ value: 1, writable: true, enumerable: true, configurable: true });
    expect([none.value, run.value(), list.get!(), Object.isFrozen(list.get!())]).toEqual([
      null,
      2,
      [1],
      true,
    ]);
  });

  test("of a frozen service can be spread, and wrapped in a library's Proxy", async () => {
    const facade = await facadeOf(Object.freeze({ list: [1], duplicate: () => 1 }));
    expect({ ...facade }).toEqual({ list: [1], duplicate: facade.duplicate });
    expect(new Proxy(facade, { get: () => () => 2 }).duplicate()).toBe(2);
  });

  test('of an array is an array', async () => {
    const facade = await facadeOf([1]);
    facade.push(2);
    expect([Array.isArray(facade), JSON.stringify(facade), Object.keys(facade)]).toEqual([
      true,
      '[1,2]',
      ['0', '1'],
    ]);
  });

  test('prints like its service, and is cloned whole or not at all', async () => {
    for (const service of [new Pool(), new Map([['a', 1]]), function named() {}])
      expect(inspect(await facadeOf(service))).toBe(inspect(service));
    const map = await facadeOf(new Map([['a', 1]]));
    expect(() => structuredClone(map)).toThrow('could not be cloned');
  });

  test('gives one view of an object in it, however that is reached', async () => {
    const pool = new Pool();
    const facade = await facadeOf(
      Object.assign(pool, { all: [pool.lender, pool], first: () => pool.lender }),
    );
    const { lender } = facade;
    for (const each of [facade.lender, lender.lend(), facade.all[0], facade.first()])
      expect(each).toBe(lender);
    for (const each of [lender.owner(), facade.all[1]]) expect(each).toBe(facade);
    expect(lender.count).toBe(1);
  });

  test("keeps the methods that a Proxy in it only answers, as Prisma's models do", async () => {
    const get = (_, name) => (name === 'create' ? () => 'row' : undefined);
    const listed = new Proxy(
      {},
      {
        get,
        ownKeys: () => ['create'],
        getOwnPropertyDescriptor: () => ({ enumerable: true, configurable: true }),
      },
    );
    const facade = await facadeOf({ listed, unlisted: new Proxy({}, { get }), env: strict({ PORT: 80 }) });
    expect([facade.listed.create(), facade.unlisted.create(), facade.env.PORT]).toEqual(['row', 'row', 80]);
    expect(() => facade.env.PROT).toThrow('No PROT');
  });

  test("follows a Proxy in it that answers from state of its own, and binds that Proxy's methods", async () => {
    const methods = {
      self() {
        return this;
      },
    };
    const part = new Proxy({}, { get: (_, name) => methods[name] });
    const facade = await facadeOf({ part });
    const { self } = facade.part;
    expect(self() === facade.part).toBe(true);
  });

  test('lets an imitation of a Map, as MobX has, work as itself', async () => {
    class Imitation {
      entries = { a: 1 };
      [Symbol.toStringTag] = 'Map';
      get(key) {
        return this.entries[key];
      }
    }
    expect((await loaded(new Imitation())).get('a')).toBe(1);
    expect((await facadeOf({ map: { [Symbol.toStringTag]: 'Map', a: 1 } })).map.a).toBe(1);
  });

  test('lets a subclass of a collection change through its own methods', async () => {
    class Stack extends Array {
      add(item) {
        this.push(item);
      }
    }
    const facade = await facadeOf({ stack: new Stack(), bare: new (class extends Map {})() });
    facade.stack.add(1);
    expect([...facade.stack]).toEqual([1]);
    expect(() => facade.bare.set(1, 1)).toThrow(REFUSAL);
  });
});

describe('a method', () => {
  test('keeps its name, length, text and members', async () => {
    function onError(error, request, response, next) {
      return [error, request, response, next];
    }
    const service = {
      onError,
      find: (id) => id,
      stub: Object.defineProperty(() => {}, 'calls', { value: 0 }),
    };
    const facade = await facadeOf(service);
    for (const [name, method] of Object.entries(service))
      expect([facade[name].name, facade[name].length, `${facade[name]}`]).toEqual([
        method.name,
        method.length,
        `${method}`,
      ]);
    expect([facade.stub.calls, Object.hasOwn(facade.stub, 'calls')]).toEqual([0, true]);
    Object.assign(service.find, { later: 1 });
    expect(facade.find.later).toBe(1);
  });

  test('that is async or a generator is bound too', async () => {
    class Flags {
      #version = 0;
      async refresh() {
        return ++this.#version;
      }
      *versions() {
        yield this.#version;
      }
    }
    const { refresh, versions } = await facadeOf(new Flags());
    expect([await refresh(), ...versions()]).toEqual([1, 1]);
  });

  test('without members is a real function, which costs less to call than a Proxy', async () => {
    expect(types.isProxy((await facadeOf(new Pool())).connect)).toBe(false);
  });

  test('stays bound through call, apply and bind', async () => {
    const { connect } = await facadeOf(new Pool());
    expect([connect.call({}), connect.apply(class {}), connect.bind(null)()]).toEqual([1, 2, 3]);
  });

  test('that is given the facade through call, apply or bind returns no original', async () => {
    const service = { self: () => service };
    const facade = await facadeOf(service);
    expect(facade.self.bind(null)()).toBe(facade);
  });

  test('follows a replacement, and is bound to each object that has it', async () => {
    function name() {
      return this.id;
    }
    const service = { id: 1, name, part: { id: 2, name } };
    const facade = await facadeOf(service);
    expect([facade.name(), facade.part.name(), facade.name()]).toEqual([1, 2, 1]);
    service.name = () => 3;
    expect(facade.name()).toBe(3);
  });

  test('is no constructor where the original is none', async () => {
    const facade = await facadeOf(new Pool());
    expect(() => new facade.connect()).toThrow('not a constructor');
  });

  test('can be promisified, by its own recipe too', async () => {
    const service = {
      old: function (done) {
        done(null, this.id);
      },
      custom: Object.assign(() => {}, { [promisify.custom]: async () => 2 }),
      id: 1,
    };
    const facade = await facadeOf(service);
    expect([await promisify(facade.old)(), await promisify(facade.custom)()]).toEqual([1, 2]);
  });

  test('that returns its own object gives what the reader called it on', async () => {
    const chain = Object.assign(() => {}, {
      again() {
        return this;
      },
    });
    const facade = await facadeOf({ chain });
    expect(facade.chain.again()).toBe(facade.chain);
  });

  test('of another service, a class, and a bare function in a list keep their identity', async () => {
    const { connect } = await facadeOf(new Pool());
    const listener = () => {};
    class Model {
      static table = 'models';
    }
    const facade = await facadeOf({ connect, Model, list: [listener, Model] });
    expect([facade.connect, facade.Model, ...facade.list]).toEqual([connect, Model, listener, Model]);
  });
});

describe('a promise', () => {
  test('of a method that is not async is handed on untouched', async () => {
    const promise = Promise.resolve();
    const facade = await facadeOf({ get: () => promise });
    expect(facade.get()).toBe(promise);
  });

  test("of an async method gives the method's result or failure", async () => {
    const row = {};
    const facade = await facadeOf({ find: async () => row, fail: async () => Promise.reject(row) });
    expect(await facade.find()).toBe(row);
    expect(await rejection(facade.fail())).toBe(row);
  });

  test('in a property has one identity, and its failure is still a failure', async () => {
    const ready = Promise.reject(new Error('Refused'));
    ready.catch(() => {});
    const facade = await facadeOf({ ready, isReady: (promise) => promise === ready });
    expect(facade.ready).toBe(facade.ready);
    expect(facade.isReady(facade.ready)).toBe(true);
    await tick();
    await expect(Promise.prototype.then.call(facade.ready)).rejects.toThrow('Refused');
  });

  test('in a property keeps its own members, and a lazy one does not start', async () => {
    let starts = 0;
    class Lazy extends Promise<void> {
      override then(...args): any {
        starts++;
        return super.then(...args);
      }
    }
    const job = Object.assign(Promise.resolve(1), { cancel: () => 'cancelled' });
    const facade = await facadeOf({ job, lazy: new Lazy(() => {}) });
    expect([facade.job.cancel(), await facade.job, facade.lazy instanceof Lazy, starts]).toEqual([
      'cancelled',
      1,
      true,
      0,
    ]);
  });
});

describe('a service that is a function', () => {
  test('keeps members that are inherited or not enumerable', async () => {
    const router = Object.setPrototypeOf(
      () => {},
      Object.assign(() => {}, { get: () => 'route' }),
    );
    Object.defineProperties(router, { raw: { value: () => 'rows' }, default: { value: router } });
    const facade = await facadeOf(router);
    expect([facade.get(), facade.raw(), facade.default === facade]).toEqual(['route', 'rows', true]);
  });

  test("runs on its caller's this", async () => {
    const name = await facadeOf(function () {
      return this.id;
    });
    expect({ id: 1, name }.name()).toBe(1);
  });

  test.each([[undefined], [['create']]])(
    'constructs, and can be extended, with expose %p',
    async (expose) => {
      class Model {
        madeBy;
        constructor(readonly id?) {
          this.madeBy = new.target;
        }
        static create() {
          return new this();
        }
      }
      const Shared = await facadeOf(Model, { expose });
      class User extends Shared {}
      expect([new Shared(1).id, Shared.name, Shared.length, new Model() instanceof Shared]).toEqual([
        1,
        'Model',
        1,
        true,
      ]);
      expect(Shared.prototype).toBe(Model.prototype);
      expect([new Shared(), Shared.create(), new User(), User.create()].map(({ madeBy }) => madeBy)).toEqual([
        Model,
        Model,
        User,
        User,
      ]);
    },
  );

  test('has members that construct, bound ones too', async () => {
    function Cursor(owner) {
      this.owner = owner;
    }
    const service = { Cursor, Bound: Cursor.bind(null) };
    const facade = await facadeOf(service);
    expect(new facade.Cursor(facade).owner).toBe(service);
    expect(new facade.Bound()).toBeInstanceOf(Cursor);
  });
});

describe('with expose, a facade', () => {
  const exposed = (...expose) => facadeOf(new Pool(), { expose });

  test('keeps its class, and has nothing else of it', async () => {
    const facade = await exposed('connect');
    expect([facade instanceof Pool, facade.constructor, `${facade}`]).toEqual([
      true,
      Pool,
      '[object Object]',
    ]);
    expect(['connect', 'toString', 'secret', 'open', 'call'].map((name) => name in facade)).toEqual([
      true,
      true,
      false,
      false,
      false,
    ]);
    expect([facade.open, Object.hasOwn(facade, 'secret'), facade.valueOf() === facade]).toEqual([
      undefined,
      false,
      true,
    ]);
    expect(facade.__proto__).toBe(Pool.prototype);
  });

  test('describes an inherited method, and a member of a frozen service', async () => {
    expect(Object.getOwnPropertyDescriptor(await exposed('open', 'connect'), 'connect')!.value()).toBe(1);
    const facade = await facadeOf(Object.freeze({ a: 1, b: 2 }), { expose: ['a'] });
    expect({ ...facade }).toEqual({ a: 1 });
  });

  test('hides names that only a function has anyway, and symbols', async () => {
    const facade = await facadeOf({ name: 'a', length: 1, [Symbol.iterator]: 1 }, { expose: [] });
    expect([facade.name, facade.length, facade[Symbol.iterator]]).toEqual([undefined, undefined, undefined]);
  });

  test('of a function has call and bind, and the test of its instances', async () => {
    const type = Object.defineProperty((n) => n + 1, Symbol.hasInstance, { value: (it) => it === 1 });
    const facade = await facadeOf(Object.assign(type, { secret: 1 }), { expose: [] });
    expect([facade.call(null, 1), facade.secret, (1 as any) instanceof facade]).toEqual([2, undefined, true]);
  });

  test('of a collection keeps its tag, and hides its items', async () => {
    expect(`${await facadeOf(new Map(), { expose: ['get'] })}`).toBe('[object Map]');
    const list = await facadeOf([1], { expose: ['at'] });
    expect([Object.keys(list), list[0], list.at(0)]).toEqual([['at'], undefined, 1]);
  });

  test('prints what is exposed alone, through a part too, and calls no getter', async () => {
    const facade = await exposed('open', 'connect', 'lender');
    expect(inspect(facade, { breakLength: Infinity })).toBe(
      '<ref *1> Pool { open: [Getter], connect: [Function: connect], lender: Lender { pool: [Circular *1], count: 0 } }',
    );
  });

  test("prints what is there now, and not in the class's own way", async () => {
    class Part {
      #secret = 1;
      [inspect.custom]() {
        return this.#secret;
      }
    }
    const part: any = Object.assign(new Part(), { a: 1, stub: 1 });
    const facade = await facadeOf(
      { part, stub: Object.assign(() => {}, { calls: 1 }) },
      { expose: ['part', 'stub'] },
    );
    inspect(facade.part);
    delete part.a;
    expect([inspect(facade.part), inspect(facade.stub)]).toEqual([
      'Part { stub: 1 }',
      '[Function (anonymous)] { calls: 1 }',
    ]);
  });

  test('of a key signs on Node 20, and at worst is refused by a later Node', async () => {
    const key = createSecretKey(Buffer.alloc(8));
    const facade = await facadeOf(key, { expose: ['type'] });
    const sign = async (it) => createHmac('sha256', it).digest('hex');
    const refusals = process.version.startsWith('v20.') ? [] : ['ERR_INVALID_ARG_TYPE'];
    expect([await sign(key), ...refusals]).toContain(await sign(facade).catch(({ code }) => code));
    expect([facade.type, facade.export]).toEqual(['secret', undefined]);
  });

  test('is not changed by a later change to the list', async () => {
    const expose = ['connect'];
    const container = new SingletonContainer();
    container.bindSingleton(Context).toService(() => new Pool(), { expose });
    expose.push('secret');
    expect((await started(container)).get(Context).secret).toBeUndefined();
  });

  test('hides a member from a path that reaches it through a part', async () => {
    const container = await serving(new Pool(), { expose: ['lender', 'options'] });
    const paths = ['lender.pool.secret', 'lender.pool.options.max', 'lender.count'];
    expect(paths.map((path) => read(container, Context, path))).toEqual([undefined, 1, 0]);
  });
});

describe('a factory', () => {
  test.each([[undefined], [1]])('that gives %p fails the start', async (value) => {
    expect(await rejection(serving(value))).toMatchObject({
      code: 'LOAD_FAILED',
      message: expect.stringMatching(/gave no object.*toData\(\)/),
    });
  });

  test('may give a mock that answers every name, then too', async () => {
    const facade = (await serving(catchAll())).get(Context);
    expect([facade.save(), facade.then]).toEqual(['mock save', undefined]);
  });

  test('may give a thenable, which is awaited', async () => {
    expect((await facadeOf({ then: (resolve) => resolve({ size: 1 }) })).size).toBe(1);
  });
});

describe('with facade: false, a service', () => {
  test('is the object itself, and is still closed and overridable', async () => {
    const [service, double, closed] = [new Pool(), {}, [] as unknown[]];
    const container = await serving(service, { facade: false, dispose: (it) => closed.push(it) });
    expect(container.get(Context)).toBe(service);
    expect(read(container, Context, 'options')).toBe(service.options);
    expect(read(container, Context, 'connect')()).toBe(1);
    expect(container.createChild().override(Context, double).get(Context)).toBe(double);
    await container.dispose();
    expect(closed[0]).toBe(service);
  });

  test('is itself inside another service too', async () => {
    const callable = Object.assign(() => {}, { level: 1 });
    const [pool, log] = await Promise.all(
      [new Pool(), callable].map((it) => facadeOf(it, { facade: false })),
    );
    const facade = await facadeOf({ pool, log });
    expect([facade.pool === pool, facade.log === callable]).toEqual([true, true]);
  });

  test('cannot have expose', () => {
    expect(() => serving({}, { facade: false, expose: [] })).toThrow(
      expect.objectContaining({
        code: 'LOAD_FAILED',
        message: expect.stringMatching(/only a facade can hide.*Remove either/),
      }),
    );
  });
});
