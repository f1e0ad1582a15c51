import { jest } from '@jest/globals';
import { SingletonContainer, singletonKey } from 'safer-singletons';
import { Config, holding, read, thrown, warningsOf } from '../support.js';

test('singletonKey.for gives one key for a name, in every copy of the library', async () => {
  jest.resetModules();
  const again = await import('safer-singletons');
  const key = singletonKey.for('Session');
  expect(again.singletonKey.for('Session')).toBe(key);
  expect([singletonKey('Session'), singletonKey.for('Other'), Symbol.for('Session')]).not.toContain(key);
  expect(thrown(() => read(new SingletonContainer(), key)).message).toContain('reads Session, but');
});

test('an override of the wrong key of a name warns once', async () => {
  const container = new SingletonContainer();
  container.createScope().override(singletonKey('Tenant'), {});
  container.bindSingleton(singletonKey('Tenant')).toData(() => ({}));
  const twin = singletonKey('Tenant');
  const warnings = await warningsOf(() => {
    container.createChild().createScope().override(twin, {});
    container.createScope().override(twin, {});
  });
  expect(warnings).toEqual([
    "SingletonWarning: Tenant was overridden, but the container binds a different key of that name, whose readers will not see it. Make the key once, or with singletonKey.for('Tenant') if its module can be evaluated twice.",
  ]);
});

test('an override of a bound key, or of one with a name of its own, does not warn', async () => {
  const container = new SingletonContainer();
  const [first, second] = [singletonKey('Options'), singletonKey('Options')];
  for (const key of [first, second]) container.bindSingleton(key).toData(() => ({}));
  const overrideAll = () => container.createScope().override(first, {}).override(singletonKey('Request'), {});
  expect(await warningsOf(overrideAll)).toEqual([]);
});

test('a name that holds a dot is never taken for two steps, whichever is read first', async () => {
  const paths = ['a.b', ['a.b'], 'x.a.b', ['x', 'a.b'], ['x.a', 'b']];
  const inner = { a: { b: 'steps' }, 'a.b': 'name' };
  for (const order of [paths, paths.toReversed()]) {
    const container = await holding({ ...inner, x: inner, 'x.a': { b: 'outer name' } });
    const values = new Map(order.map((path) => [path, read(container, Config, path)]));
    expect(paths.map((path) => values.get(path))).toEqual(['steps', 'name', 'steps', 'name', 'outer name']);
  }
});

test('a key with no name is shown as such', () => {
  expect(thrown(() => read(new SingletonContainer(), Symbol())).message).toContain('reads (unnamed), but');
});
