import { explain, fromSingleton, SingletonContainer } from 'safer-singletons';
import { overrideField } from 'safer-singletons/testing';
import { thrown } from '../support.js';

class Reader {
  @fromSingleton<any>('mode') declare readonly mode;
  @fromSingleton<any>('theme') declare readonly theme;
}

test("a child's binding is an override only if it takes the place of something", () => {
  const bindingBelow = (parent) => {
    const child = parent.createChild();
    child.bind('mode').toConstantValue(1);
    return explain(child.adopt(new Reader()), 'mode').source;
  };
  const root = new SingletonContainer();
  expect([root, root.createChild().override('mode', 0)].map(bindingBelow)).toEqual([
    'singleton',
    'container override',
  ]);
});

test('each overridden field of an object says so', () => {
  const reader = new Reader();
  overrideField(reader, 'mode', 1);
  overrideField(reader, 'theme', 2);
  expect(explain(reader, 'mode').source).toBe('field override');
});

test('verify skips a class that a child has rebound, and values that have no class', () => {
  const parent = new SingletonContainer();
  parent.bind('page').to(Reader);
  parent.bind('record').toConstantValue(Object.create(null));
  parent.bind(Symbol('made')).toDynamicValue(() => 1);
  const child = parent.createChild();
  child.bind('page').toConstantValue(1);
  child.verify((() => {}) as any);
  expect(thrown(() => parent.verify()).message).toContain('2 faults');
});

test("the diagram has a parent's singletons before its child's", () => {
  const parent = new SingletonContainer();
  parent.bindSingleton('older').toData(() => 1);
  const child = parent.createChild();
  child.bindSingleton('younger').toData(() => 2);
  expect(child.toMermaid()).toBe('flowchart LR\n  n0[("older (data)")]\n  n1[("younger (data)")]');
});
