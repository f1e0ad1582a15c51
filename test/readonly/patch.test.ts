// Many overrides of parts of one value.
import { Config, Context, holding, read, serving } from '../support.js';
import { constant } from './share.js';

// Each gives a container and a key whose value has the given members.
describe.each<[string, (value) => Promise<[any, any]>]>([
  ['data', async (value) => [await holding(value), Config]],
  ['a service', async (value) => [await serving(value), Context]],
  ['a constant', async (value) => [constant(value), Config]],
])('overrides of parts of %s', (_, share) => {
  test('all show, in the whole and by path, with one identity for each part', async () => {
    const names = Array.from({ length: 50 }, (_, index) => `flag${index}`);
    const [container, key] = await share({ app: { flags: { other: false } } });
    const scope = container.createScope();
    for (const name of names) scope.override(key, `app.flags.${name}`, name);
    const { flags } = read(scope, key).app;
    expect(Object.entries(flags)).toEqual([['other', false], ...names.map((name) => [name, name])]);
    expect(names.map((name) => read(scope, key, `app.flags.${name}`))).toEqual(names);
    expect(read(scope, key, 'app.flags')).toBe(flags);
  });

  test('apply in their order, whether the later lies above or below the earlier', async () => {
    const [container, key] = await share({ a: { x: 0 }, b: { x: 0 } });
    const parent = container.createScope().override(key, 'a.x', 1).override(key, 'b', { y: 1 });
    const child = parent.createScope().override(key, 'a', { y: 2 }).override(key, 'b.x', 2);
    expect({ ...read(child, key) }).toEqual({ a: { y: 2 }, b: { x: 2, y: 1 } });
    expect({ ...read(parent, key) }).toEqual({ a: { x: 1 }, b: { y: 1 } });
  });

  test("leave a parent's overridden part the same object, until the parent overrides more of it", async () => {
    const [container, key] = await share({ a: { x: 0, y: 0 }, b: 0 });
    const parent = container.createScope().override(key, 'a.x', 1);
    const child = parent.createScope().override(key, 'b', 1);
    expect(read(child, key).a).toBe(read(parent, key).a);
    const below = parent.createScope().override(key, 'a.y', 2);
    expect([read(below, key).a, read(parent, key).a]).toEqual([
      { x: 1, y: 2 },
      { x: 1, y: 0 },
    ]);
    parent.override(key, 'a.x', 3);
    expect([read(below, key, 'a.x'), read(below, key).a]).toEqual([3, { x: 3, y: 2 }]);
  });

  test('of an element change the length of its list, and the other way round', async () => {
    const [container, key] = await share({ list: ['a', 'b'] });
    expect(read(container.createScope().override(key, 'list.2', 'c'), key, 'list.length')).toBe(3);
    expect(read(container.createScope().override(key, 'list.length', 1), key, 'list.1')).toBeUndefined();
  });
});

test('a getter and a method of data see the overridden members beside them', async () => {
  const container = await holding({
    size: 1,
    get report() {
      return { size: this.size };
    },
    double() {
      return this.size * 2;
    },
  });
  const scope = container.createScope().override(Config, 'report.by', 'Ada').override(Config, 'size', 5);
  expect([read(scope, Config, 'report'), read(scope, Config, 'double')()]).toEqual([
    { size: 5, by: 'Ada' },
    10,
  ]);
});
