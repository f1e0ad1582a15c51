// A small, plain override is copied by a shorter way than any other. A Date beside it sends it the long way.
import fc from 'fast-check';
import { SingletonContainer } from 'safer-singletons';
import { catchAll, Config, holding } from '../../support.js';

/** All that can be told of a value, down to its descriptors. */
function describeAll(value, seen: unknown[] = []) {
  if (Object(value) !== value) return value;
  if (seen.includes(value)) return `object ${seen.indexOf(value)}`;
  seen.push(value);
  const members = Reflect.ownKeys(value).map((name) => {
    const { get, enumerable } = Object.getOwnPropertyDescriptor(value, name)!;
    return [name, !!get, enumerable, describeAll(value[name], seen)];
  });
  return [
    Array.isArray(value),
    Object.getPrototypeOf(value)?.constructor.name,
    Object.isFrozen(value),
    members,
  ];
}

async function expectSameBothWays(value) {
  for (const container of [await holding({}), new SingletonContainer()]) {
    const copy = (given) => container.createScope().override(Config, given).get(Config).value;
    expect(describeAll(copy({ value }))).toEqual(describeAll(copy({ at: new Date(), value })));
  }
  expect(Object(value) === value && Object.isFrozen(value)).toBe(false);
}

test('any JSON comes out the same both ways', () =>
  fc.assert(
    fc.asyncProperty(fc.json(), (text) => expectSameBothWays(JSON.parse(text))),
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
])('%s comes out the same both ways', (_, value) => expectSameBothWays(value));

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
