import { execFileSync } from 'node:child_process';
import { jest } from '@jest/globals';
import { injectable } from 'inversify';
import { explain, fromSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { overrideField } from 'safer-singletons/testing';
import { application, codeOf, Config, Context, thrown, wired } from '../support.js';

@injectable()
class Editor {
  @fromSingleton(Config, 'limits.maxSize') declare readonly max;
  @fromSingleton(Context) declare readonly context;
}

describe('explain', () => {
  test('names the key, the path and the source, and not the value', async () => {
    await application();
    const editor = new Editor();
    expect(explain(editor, 'max')).toEqual({ key: 'Config', path: 'limits.maxSize', source: 'singleton' });
    overrideField(editor, 'context', {});
    expect(explain(editor, 'context')).toEqual({ key: 'Context', path: '', source: 'field override' });
    expect(explain(editor, 'max').source).toBe('singleton');
  });

  test.each<[string, (child) => unknown, string]>([
    ['the part', (child) => child.override(Config, 'limits.maxSize', 1), 'container override'],
    ['a part around it', (child) => child.override(Config, 'limits', {}), 'container override'],
    ['a part inside it', (child) => child.override(Config, 'limits.maxSize.unit', 1), 'container override'],
    ['the binding', (child) => child.rebind(Config).toConstantValue({}), 'container override'],
    ['another part', (child) => child.override(Config, 'limits.minSize', 1), 'singleton'],
  ])('when an ancestor changes %s', async (_, change, source) => {
    const child = (await application()).createChild();
    change(child);
    expect(child.createChild().run(() => explain(new Editor(), 'max')).source).toBe(source);
  });

  test('names no source for a field that cannot be read', () => {
    expect(codeOf(() => explain(new SingletonContainer().adopt(new Editor()), 'max'))).toBe('NOT_BOUND');
    expect(codeOf(() => explain<any, any>(new Editor(), 'other'))).toBe('INVALID_FIELD');
  });
});

describe('verify', () => {
  test('passes a sound container without starting or building anything', () => {
    const built = jest.fn();
    const container = new SingletonContainer();
    container.bindSingleton(Config).toData(built);
    container.bind(Context).toDynamicValue(built).inSingletonScope();
    container.bind(Editor).toSelf();
    container.verify();
    expect(built).not.toHaveBeenCalled();
  });

  test('lists every fault, of bound classes, of those given, and of inject lists', () => {
    const [Missing, Transient] = [singletonKey<any>('Missing'), singletonKey<any>('Transient')];
    class Base {
      @fromSingleton(Missing) declare readonly inherited;
    }
    @injectable()
    class Bound extends Base {
      @fromSingleton(Context, 'connection') declare readonly hidden;
    }
    class Given {
      @fromSingleton(Transient) static accessor fresh;
    }
    const container = wired();
    container.bindSingleton('Cache').toData(Object, { inject: [Config, Missing] });
    container.bind(Transient).toDynamicValue(Object);
    container.bind('bound').to(Bound);
    const { code, message } = thrown(() => container.verify(Given, Bound));
    expect([code, ...message.split('\n')]).toEqual([
      'NOT_BOUND',
      'verify() was called, but it found 4 faults. Mend each:',
      "- Bound.hidden reads Context.connection, but Context does not expose connection. Add it to toService()'s expose list.",
      '- Bound.inherited reads Missing, but the container does not bind Missing. Call container.bindSingleton(Missing).toData() or .toService(); in a test, override Missing in a child.',
      '- Given.fresh reads Transient, but the binding of Transient makes a new value each time. Bind it with bindSingleton(), toConstantValue() or inSingletonScope().',
      '- Cache injects Missing, but the container does not bind it. Bind it before start().',
    ]);
  });

  test.each<[string, (container) => unknown]>([
    ['a constant', (container) => container.bind('editor').toConstantValue(new Editor())],
    ['a dynamic value under its own class', (container) => container.bind(Editor).toDynamicValue(Object)],
    [
      'a service singleton under its own class',
      (container) => container.bindSingleton(Editor).toService(Object),
    ],
  ])('checks the class of %s, from a child too', (_, bind) => {
    const container = new SingletonContainer();
    bind(container);
    expect(() => container.createChild().verify()).toThrow('2 faults');
  });

  test("counts a child's overrides, and skips a class that the child replaces", () => {
    const parent = new SingletonContainer();
    parent.bind(Editor).toSelf();
    expect(() => parent.createChild().override(Config, 'limits', {}).verify()).toThrow('1 fault.');
    expect(() => parent.createChild().override<any>(Editor, {}).verify()).not.toThrow();
  });
});

describe('toMermaid', () => {
  /** The labels of the nodes and edges, as Mermaid's own parser reads them. */
  function parsed(diagram) {
    const output = execFileSync(process.execPath, ['test/diagnostics/fixtures/parse-mermaid.js'], {
      input: diagram,
    });
    return JSON.parse(`${output}`);
  }

  test('draws singletons, inject edges, fields and overrides', () => {
    const parent = wired();
    parent.bindSingleton('Cache').toData(Object, { inject: [Config, 'plain', 'absent'] });
    parent.bind('plain').toConstantValue(1);
    parent.bind(Editor).toSelf();
    const child = parent.createChild().override(Config, 'rights', 'secret');
    child.rebind(Context).toConstantValue({});
    expect(child.toMermaid()).not.toContain('secret');
    expect(parsed(child.toMermaid()).edges).toEqual([
      ['override', 'rights', 'Config (data)'],
      ['Cache (data)', 'inject', 'Config (data)'],
      ['Cache (data)', 'inject', 'plain (binding)'],
      ['Cache (data)', 'inject', 'absent (not bound)'],
      ['rebind', '', 'Context (service)'],
      ['Editor.max', 'limits.maxSize', 'Config (data)'],
      ['Editor.context', '', 'Context (service)'],
    ]);
  });

  test('keeps every name as text, and keys of one name apart', () => {
    const names = [
      'a"]) --> b',
      '<b>x</b> &amp; #35;',
      '`**bold**`',
      'line\nend',
      '%%{init}%% |',
      'é 😀',
      'end',
      'end',
    ];
    const child = new SingletonContainer().createChild();
    for (const name of names) child.override(singletonKey<any>(name), [name], 1);
    const { nodes, edges } = parsed(child.toMermaid());
    expect(edges).toEqual(names.map((name) => ['override', name, `${name} (not bound)`]));
    expect(nodes).toHaveLength(names.length * 2);
  });
});
