import { postConstruct } from 'inversify';
import { fromSingleton, explain } from 'safer-singletons';
import { overrideField } from 'safer-singletons/testing';
import { application, Config, thrown } from '../support.js';

function decorated(key = Config, path = 'rights') {
  class Reader {
    @fromSingleton(key, path) declare readonly rights;
  }
  return Reader;
}

function mixInto(target, source) {
  Object.defineProperty(target, 'rights', Object.getOwnPropertyDescriptor(source.prototype, 'rights')!);
  return target;
}

test.each<[string, (Reader) => any]>([
  ['a mixin that copies descriptors', (Reader) => mixInto(class {}.prototype, Reader).constructor],
  [
    "a mixin over the class's own field",
    (Reader) => mixInto(decorated(Config, 'limits').prototype, Reader).constructor,
  ],
  [
    'a constructor that copies descriptors',
    (Reader) =>
      class {
        constructor() {
          mixInto(this, Reader);
        }
      },
  ],
  ['a class decorator that extends', (Reader) => class extends Reader {}],
  ['a class decorator that makes a Proxy', (Reader) => new Proxy(Reader, {})],
  [
    'a class decorator that wraps the constructor',
    (Reader) =>
      function Wrapper() {
        return new Reader();
      },
  ],
  [
    'a member decorator that wraps the getter',
    (Reader) => {
      const { get } = Object.getOwnPropertyDescriptor(Reader.prototype, 'rights')!;
      Object.defineProperty(Reader.prototype, 'rights', {
        get() {
          return get!.call(this);
        },
      });
      return Reader;
    },
  ],
])('a field that came through %s follows its owner', async (_, transform) => {
  const container = await application();
  const type = transform(decorated());
  container.bind('transient').to(type);
  container.bind('shared').to(type).inSingletonScope();
  const scope = container.createScope().override(Config, 'rights', 'owner');
  for (const key of ['shared', 'transient', 'transient'])
    expect([scope.get<any>(key).rights, container.get<any>(key).rights]).toEqual(['owner', 'reader']);

  const object = scope.get<any>('transient');
  expect(explain(object, 'rights')).toEqual({ key: 'Config', path: 'rights', source: 'container override' });
  overrideField(object, 'rights', 'tester');
  expect(object.rights).toBe('tester');
});

test('an object literal with a copied getter follows its owner, and other literals have no fields', async () => {
  const container = await application();
  container.bind('bare').toDynamicValue(() => ({}));
  container.bind('mixed').toDynamicValue(() => mixInto({}, decorated()));
  const scope = container.createScope().override(Config, 'rights', 'owner');
  expect(Reflect.ownKeys(scope.get('bare'))).toEqual([]);
  expect(scope.get<any>('mixed').rights).toBe('owner');
  expect(Reflect.ownKeys(scope.get('bare'))).toEqual([]);
});

test('a constructor that returns objects of two classes has each owned', async () => {
  const container = await application();
  const made = [{}, new (decorated())()];
  container.bind('either').to(function Either() {
    return made.shift();
  } as any);
  const scope = container.createScope().override(Config, 'rights', 'owner');
  expect([1, 2].map(() => scope.get<any>('either').rights)).toEqual([undefined, 'owner']);
});

test('verify finds a copied field', async () => {
  const container = await application();
  const Page = mixInto(class Page {}.prototype, decorated('absent' as any)).constructor;
  expect(thrown(() => container.verify(Page)).message).toContain('Page.rights reads absent.rights, but');
});

test.each<[string, (syntax, mix) => unknown]>([
  ['an activation handler', (syntax, mix) => syntax.to(class {}).onActivation((_, object) => mix(object))],
  [
    '@postConstruct',
    (syntax, mix) => {
      class Page {
        @postConstruct() init() {
          mix(this);
        }
      }
      syntax.to(Page);
    },
  ],
  [
    'the constructor of a list',
    (syntax, mix) =>
      syntax.to(
        class extends Array {
          constructor() {
            super();
            mix(this);
          }
        },
      ),
  ],
])('a field that is mixed in by %s follows its owner', async (_, bind) => {
  const container = await application();
  const Reader = decorated();
  bind(container.bind('page'), (object) => mixInto(object, Reader));
  const scope = container.createScope().override(Config, 'rights', 'owner');
  expect([1, 2].map(() => scope.get<any>('page').rights)).toEqual(['owner', 'owner']);
});
