import { Container } from 'inversify';
import { fromSingleton, SingletonContainer } from 'safer-singletons';
import { injecting, thrown, warningsOf } from '../support.js';

function parentOf(key) {
  const parent = new SingletonContainer();
  parent.bind(key).toConstantValue('live');
  parent.bind('repo').to(injecting(key));
  parent.bind('alias').toService('repo');
  return parent;
}

const bindInPlainChild = (parent, key) =>
  warningsOf(() => new Container({ parent }).bind(key).toConstantValue('mock'));

test("a plain child's binding that the parent's shared service would keep warns once", async () => {
  const parent = parentOf('database');
  parent.bind('api').to(injecting('alias')).inSingletonScope();
  expect(await bindInPlainChild(parent, 'database')).toEqual([
    "SingletonWarning: database was bound in a plain child Container, but a singleton-scoped service of the parent injects it, and would keep this child's value for everyone. Make the child with container.createChild().",
  ]);
  expect(await bindInPlainChild(parent, 'database')).toEqual([]);
});

test('one that reaches only transient services, or shared ones that are built, does not warn', async () => {
  const parent = parentOf('request');
  parent.bind('api').to(injecting('repo')).inSingletonScope();
  parent.get('api');
  parent.bind('gateway').to(injecting('api')).inSingletonScope();
  expect(await bindInPlainChild(parent, 'request')).toEqual([]);
});

test('a plain child may not bind an ordinary key that a field reads, and may inherit it', () => {
  class Reader {
    @fromSingleton<any>('region') declare readonly region;
  }
  const parent = new SingletonContainer();
  const child = new Container({ parent });
  parent.bind('region').toConstantValue('eu');
  expect(parent.adopt(new Reader()).region).toBe('eu');
  parent.unbind('region');
  expect(thrown(() => child.bind('region').toConstantValue('us')).message).toBe(
    'region was rebound in a plain child Container, but fields cannot follow a plain Container. Make the child with container.createChild().',
  );
});

test("a plain child follows its parent's rebind", () => {
  const parent = parentOf('mode');
  const child = new Container({ parent });
  child.get('repo');
  parent.rebind('mode').toConstantValue('next');
  expect(child.get<any>('repo').parts).toEqual(['next']);
});

test('what a plain child was the first to build is closed with the parent', async () => {
  const closed: unknown[] = [];
  const parent = new SingletonContainer();
  parent
    .bind('pool')
    .toDynamicValue(() => 'pool')
    .inSingletonScope()
    .onDeactivation((it) => void closed.push(it));
  new Container({ parent }).get('pool');
  await parent.dispose();
  expect(closed).toEqual(['pool']);
});
