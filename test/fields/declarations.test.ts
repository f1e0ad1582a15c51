// Which fields a class has decides which overrides give a scope its own copy of a service of that class.
import { fromSingleton, SingletonContainer } from 'safer-singletons';

const declare = (target, name, key) => (fromSingleton<any>(key) as any)(target, name);

/** Puts a getter of its own around a field's, as a memoising decorator does. */
function wrap(target, name) {
  const { get } = Object.getOwnPropertyDescriptor(target, name)!;
  Object.defineProperty(target, name, {
    configurable: true,
    get() {
      return get!.call(this);
    },
  });
}

/** Those of the keys a, b and c that a scope cannot override and still share the service. */
function keysThatCopy(make) {
  const container = new SingletonContainer();
  for (const key of 'abc') container.bind(key).toConstantValue('live');
  container.bind('service').toDynamicValue(make).inSingletonScope();
  const shared = container.get('service');
  return [...'abc'].filter((key) => container.createScope().override(key, 'own').get('service') !== shared);
}

test('each wrapped field counts, beside a static field of the same name', () => {
  class Service {}
  declare(Service.prototype, 'first', 'a');
  declare(Service.prototype, 'second', 'b');
  declare(Service, 'first', 'c');
  for (const name of ['first', 'second']) wrap(Service.prototype, name);
  expect(keysThatCopy(() => new Service())).toEqual(['a', 'b']);
});

test('a wrapped field that was declared twice reads the later key alone', () => {
  class Service {}
  declare(Service.prototype, 'value', 'a');
  declare(Service.prototype, 'value', 'b');
  wrap(Service.prototype, 'value');
  expect(keysThatCopy(() => new Service())).toEqual(['b']);
});

test('the fields of each object that is made for a service count', () => {
  class First {}
  class Second {}
  declare(First.prototype, 'value', 'a');
  declare(Second.prototype, 'value', 'b');
  const container = new SingletonContainer();
  for (const key of 'abc') container.bind(key).toConstantValue('live');
  container.bind('first').toDynamicValue(() => new First());
  container.bind('second').toDynamicValue(() => new Second());
  container
    .bind('service')
    .toResolvedValue((...parts) => parts, ['first', 'first', 'second'])
    .inSingletonScope();
  container.get('service');
  const valuesWith = (key) =>
    container
      .createScope()
      .override(key, 'own')
      .get<any[]>('service')
      .map(({ value }) => value);
  expect([valuesWith('a'), valuesWith('b')]).toEqual([
    ['own', 'own', 'live'],
    ['live', 'live', 'own'],
  ]);
});

test.each([
  ['a plain object', () => ({})],
  ['an object with no prototype', () => Object.create(null)],
])('the getter of a field that is put on %s counts, and for that object alone', (_, make) => {
  class Template {}
  declare(Template.prototype, 'value', 'a');
  const field = Object.getOwnPropertyDescriptor(Template.prototype, 'value')!;
  expect(keysThatCopy(() => Object.defineProperty(make(), 'value', field))).toEqual(['a']);
  expect(keysThatCopy(make)).toEqual([]);
});

test('a wrapped field counts beside one that is not wrapped', () => {
  class Service {}
  declare(Service.prototype, 'first', 'a');
  declare(Service.prototype, 'second', 'b');
  wrap(Service.prototype, 'second');
  expect(keysThatCopy(() => new Service())).toEqual(['a', 'b']);
});
