// Objects that are shared as they are, and those that only a copy can protect.
import { createSecretKey, webcrypto, X509Certificate } from 'node:crypto';
import { createSecureContext, rootCertificates } from 'node:tls';
import { catchAll, Config, holding, read, rejection, started } from '../support.js';
import { binding, constant, facadeOf, loaded, overridden, strict } from './share.js';

const tagged = (tag) => Object.create(Object.create({ [Symbol.toStringTag]: tag }));

describe.each<[string, () => any]>([
  ['a KeyObject', () => createSecretKey(Buffer.alloc(8))],
  ['a CryptoKey', () => webcrypto.subtle.generateKey({ name: 'HMAC', hash: 'SHA-256' }, false, ['sign'])],
  ['a certificate', () => new X509Certificate(rootCertificates[0])],
  ['a Blob', () => new Blob([])],
  ['a File', () => new File([], 'a')],
  ['an Intl object', () => new Intl.NumberFormat('en')],
  ['a Temporal object', () => tagged('Temporal.PlainDate')],
])('%s', (_, create) => {
  test('is itself in data, in an override, in a service and as a service', async () => {
    const it = await create();
    const all = [
      (await loaded({ it })).it,
      overridden({ it }).it,
      (await facadeOf({ it })).it,
      await facadeOf(it),
    ];
    expect(all.map((each) => each === it)).toEqual([true, true, true, true]);
    expect(Object.isFrozen(it)).toBe(false);
  });
});

test.each(['FileList', 'ConfigFile', 'MyIntl.Format', 'Intlx'])(
  'a class that is tagged %s is frozen',
  async (tag) => {
    expect(Object.isFrozen(await loaded(tagged(tag)))).toBe(true);
  },
);

test('a literal that is tagged like a key, and an instance without a constructor, are frozen', async () => {
  const bare = Object.create(Object.create(Object.create(null)));
  for (const it of [{ [Symbol.toStringTag]: 'KeyObject' }, bare])
    expect(Object.isFrozen(await loaded(it))).toBe(true);
});

test("the native handle in a TLS context is itself, and the language's own classes are no handles", async () => {
  const tls = createSecureContext();
  const facade = await facadeOf({ tls, cache: new WeakMap() });
  expect(facade.tls.context === tls.context).toBe(true);
  expect(overridden({ tls }).tls.context === tls.context).toBe(true);
  expect(() => (facade.cache.size = 1)).toThrow('read-only');
});

test.each([[new AbortController().signal], [new ReadableStream()], [new WritableStream()]])(
  '%p is itself in a service and as a service, and is no data',
  async (it) => {
    expect([(await facadeOf({ it })).it === it, (await facadeOf(it)) === it]).toEqual([true, true]);
    expect((await rejection(holding({ it }))).code).toBe('NOT_DATA');
  },
);

describe('an instance of a class that is listed as immutable', () => {
  class Lazy {
    cache?: number[];
    read() {
      return (this.cache ??= [1]);
    }
  }
  const options = { immutable: [Date, Lazy] };

  test.each([loaded, overridden])('may cache at first use, while the rest is frozen: %p', async (share) => {
    const it = new Lazy();
    const data = await share({ it, list: [] }, options);
    expect([data.it === it, data.it.read(), Object.isFrozen(data.list)]).toEqual([true, [1], true]);
  });

  test('is not frozen by another singleton that is given it', async () => {
    const { it } = await loaded({ it: new Lazy() }, options);
    expect((await loaded({ it })).it.read()).toEqual([1]);
    expect(read(constant({ it }), Config, 'it.cache')).toBe(it.cache);
  });

  test('is trusted in an override of a path, and what a getter returns', async () => {
    const parent = await started(
      binding(
        {
          get it() {
            return new Lazy();
          },
        },
        options,
      ),
    );
    expect(read(parent, Config, 'it.read')()).toEqual([1]);
    expect(parent.createChild().override(Config, 'other', new Lazy()).get(Config).other.read()).toEqual([1]);
  });

  test('may be told by a member, which a strict Proxy beside it refuses', async () => {
    class Schema {
      static [Symbol.hasInstance](it) {
        return it.isSchema;
      }
    }
    const { env } = await loaded({ env: strict({ PORT: 80 }) }, { immutable: [Schema] });
    expect(Object.isFrozen(env)).toBe(true);
  });

  test.each([[Lazy], [[Lazy, 'Date']], [[() => {}]], [[{ prototype: {} }]]])(
    'needs a list of classes, not %p',
    (immutable) => {
      expect(() => binding({}, { immutable })).toThrow(
        expect.objectContaining({
          code: 'LOAD_FAILED',
          message: expect.stringMatching(/not a list of classes.*immutable: \[/),
        }),
      );
    },
  );
});

test('process.env is a read-only copy, at a second start too', async () => {
  await loaded({ env: process.env });
  const { env } = await loaded({ env: process.env });
  expect(env.PATH).toBe(process.env.PATH);
  expect(() => (env.WRITTEN = '1')).toThrow(TypeError);
  expect(Object.isFrozen(process.env)).toBe(false);
});

test('a strict Proxy is read-only, and goes on refusing unknown names', async () => {
  const { env } = await loaded({ env: strict({ PORT: 80, HOSTS: ['a'] }) });
  expect([env.PORT, Object.isFrozen(env), Object.isFrozen(env.HOSTS)]).toEqual([80, true, true]);
  expect(() => env.PROT).toThrow('No PROT');
});

test('what a Proxy in data answers without listing it is read-only', async () => {
  const lists = new Proxy({}, { get: (_, name) => (name === 'hosts' ? ['a'] : undefined) });
  const { hosts } = (await loaded({ lists })).lists;
  expect([hosts, Object.isFrozen(hosts)]).toEqual([['a'], true]);
});

test('an empty object or array stays real data', async () => {
  const given = { object: {}, array: [], full: { run: Symbol.iterator.description } };
  expect(structuredClone(await loaded(given))).toEqual(given);
});

test('a mock in an override of data is itself', () => {
  const mock = catchAll();
  expect(overridden({ mock }).mock === mock).toBe(true);
});

test('an object that cannot be frozen fails every start, and is never handed out', async () => {
  const cause = new Error('Refused');
  const stubborn = new Proxy(new (class Stubborn {})(), {
    preventExtensions() {
      throw cause;
    },
  });
  const container = binding({ stubborn });
  for (const attempt of [1, 2]) {
    expect([attempt, await rejection(container.start())]).toMatchObject([
      attempt,
      { code: 'NOT_DATA', cause, message: expect.stringMatching(/cannot be frozen.*immutable option/) },
    ]);
  }
});

test("data that is refused leaves the owner's instances unfrozen, and names the way out", async () => {
  const limits = new (class Limits {})();
  expect((await rejection(holding({ limits, late: [new EventTarget()] }))).message).toContain('toService()');
  expect(Object.isFrozen(limits)).toBe(false);
  expect(() => binding({}).createChild().override(Config, 'a', { b: Promise.resolve() })).toThrow(
    /Config\.a\.b is a promise, not data\. Await it first/,
  );
});
