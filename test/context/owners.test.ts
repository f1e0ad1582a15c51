import { reactive } from '@vue/reactivity';
import { inject, injectable, multiInject, named } from 'inversify';
import { fromSingleton, readSingleton, SingletonContainer } from 'safer-singletons';
import { createTestContainer, overrideField } from 'safer-singletons/testing';
import { application, codeOf, Config, started, tick } from '../support.js';

@injectable()
class Editor {
  @fromSingleton(Config, 'rights') declare readonly rights;
  @fromSingleton(Config, 'rights') declare static readonly rights;
  atConstruction = this.rights;
}

const as = (parent, rights) => parent.createChild().override(Config, 'rights', rights);

describe('a container owns', () => {
  @injectable()
  class Page {
    @inject(Editor) declare property;
    constructor(
      @inject(Editor) readonly argument,
      @multiInject(Editor) readonly list,
      @inject('editor') @named('main') readonly main,
    ) {}
  }
  const dynamic = (syntax) => syntax.toDynamicValue(() => new Editor());

  test.each<[string, (syntax) => unknown, (child) => unknown]>([
    ['what get gives', dynamic, (child) => child.get(Editor)],
    ['what getAsync gives', dynamic, (child) => child.getAsync(Editor)],
    ['what getAll gives', dynamic, (child) => child.getAll(Editor)[0]],
    ['what getAllAsync gives', dynamic, async (child) => (await child.getAllAsync(Editor))[0]],
    ['a constructor argument', dynamic, (child) => child.get(Page).argument],
    ['an injected property', dynamic, (child) => child.get(Page).property],
    ['a member of a list', dynamic, (child) => child.get(Page).list[0]],
    ['a named dependency', dynamic, (child) => child.get(Page).main],
    ['an autobound class', dynamic, (child) => child.get(injectableSubclass(), { autobind: true })],
    ['the target of an alias', (syntax) => syntax.toService(Editor), (child) => child.get('editor')],
    [
      'a resolved value',
      (syntax) => syntax.toResolvedValue(() => new Editor()),
      (child) => child.get('editor'),
    ],
    [
      'an async dynamic value',
      (syntax) => syntax.toDynamicValue(async () => (await tick(), new Editor())),
      (child) => child.getAsync('editor'),
    ],
    [
      'what context.get gives',
      (syntax) => syntax.toDynamicValue(({ get }) => [get(Editor)]),
      (child) => child.get('editor')[0],
    ],
    [
      'what context.getAll gives',
      (syntax) => syntax.toDynamicValue(({ getAll }) => getAll(Editor)),
      (child) => child.get('editor')[0],
    ],
    [
      'what context.getAllAsync gives',
      (syntax) => syntax.toDynamicValue(({ getAllAsync }) => getAllAsync(Editor)),
      async (child) => (await child.getAsync('editor'))[0],
    ],
    [
      "a factory's product",
      (syntax) => syntax.toFactory(() => () => new Editor()),
      (child) => child.get('editor')(),
    ],
    [
      "an async factory's product",
      (syntax) => syntax.toFactory(() => async () => (await tick(), new Editor())),
      (child) => child.get('editor')(),
    ],
    [
      'what an activation handler swaps in',
      (syntax) => dynamic(syntax).onActivation(() => new Editor()),
      (child) => child.get('editor'),
    ],
  ])('%s', async (_, bind, resolve) => {
    const parent = await application();
    parent.bind(Editor).toSelf();
    parent.bind(Page).toSelf();
    bind(parent.bind('editor'));
    expect(await resolve(as(parent, 'owner'))).toMatchObject({ rights: 'owner', atConstruction: 'owner' });
  });

  function injectableSubclass() {
    @injectable()
    class Unbound extends Editor {}
    return Unbound;
  }

  test.each([
    ['an object', (editor) => editor],
    ['a frozen object', Object.freeze],
    ['a reactive object', reactive],
  ])('%s that it adopts', async (_, wrap) => {
    const parent = await application();
    const editor = wrap(new Editor());
    expect(as(parent, 'owner').adopt(editor)).toBe(editor);
    expect([editor.rights, reactive(editor).rights, new Editor().rights]).toEqual([
      'owner',
      'owner',
      'reader',
    ]);
    as(parent, 'writer').adopt(editor);
    expect(editor.rights).toBe('writer');
  });

  test('nothing that another container shares, even by adopt', async () => {
    const parent = await application();
    parent.bind('part').toDynamicValue(() => new Editor());
    parent
      .bind('service')
      .toResolvedValue((part) => ({ part }), ['part'])
      .inSingletonScope();
    const { part } = parent.get<any>('service');
    const child = as(parent, 'owner');

    expect(codeOf(() => child.adopt(part))).toBe('READ_ONLY');
    expect(parent.adopt(part).rights).toBe('reader');
    expect(child.adopt(parent.get<any>('part')).rights).toBe('owner');
  });

  test("no object of its parent's, whoever asks first", async () => {
    const parent = await application();
    const [constant, cached] = [new Editor(), new Editor()];
    parent.bind('constant').toConstantValue(constant);
    parent.bind('cached').toDynamicValue(() => cached);
    for (const container of [as(parent, 'owner'), parent, as(parent, 'writer')]) {
      container.get('constant');
      container.get('cached');
    }
    expect([constant.rights, cached.rights]).toEqual(['reader', 'reader']);
  });
});

describe('a field reads', () => {
  test("the object's own override before any scope", async () => {
    const parent = await application();
    const editor = as(parent, 'owner').adopt(new Editor());
    overrideField(editor, 'rights', 'field');
    expect(as(parent, 'writer').run(() => editor.rights)).toBe('field');
  });

  test('the active scope if it descends from the owner, else the owner', async () => {
    const parent = await application();
    const owner = as(parent, 'owner');
    const editor = owner.adopt(new Editor());
    const scopes = [as(owner, 'below'), as(parent, 'beside'), parent];
    expect(scopes.map((scope) => scope.run(() => editor.rights))).toEqual(['below', 'owner', 'owner']);
  });

  test('with no owner, the innermost run, else the test container, else the application', async () => {
    const parent = await application();
    const editor = new Editor();
    const reads = () => new Set([editor.rights, Editor.rights, readSingleton(Config, 'rights')]);
    expect(reads()).toEqual(new Set(['reader']));
    const test = createTestContainer().override(Config, 'rights', 'test');
    expect(reads()).toEqual(new Set(['test']));
    expect(as(parent, 'outer').run(() => as(parent, 'inner').run(reads))).toEqual(new Set(['inner']));
    await test.dispose();
    expect(reads()).toEqual(new Set(['reader']));
    await parent.dispose();
    expect(codeOf(reads)).toBe('NO_CONTAINER');
  });

  test('the container that is constructing it, whatever scope is active', async () => {
    const parent = await started();
    parent.bind(Editor).toSelf();
    expect(as(parent, 'scope').run(() => parent.get(Editor)).atConstruction).toBe('reader');
  });

  test('a run that a constructor starts', async () => {
    const parent = await started();
    parent.bind('made').toDynamicValue(() => as(parent, 'inner').run(() => new Editor()));
    expect(parent.get<Editor>('made').atConstruction).toBe('inner');
  });

  test('the scope again once a constructor has thrown', async () => {
    const parent = await application();
    const child = as(parent, 'owner');
    child.bind('broken').toDynamicValue(() => JSON.parse('{'));
    expect(() => child.get('broken')).toThrow();
    expect(new Editor().rights).toBe('reader');
  });
});

describe('run', () => {
  test('follows await, timers and callbacks, and ends with its function', async () => {
    const parent = await application();
    const rights = () => new Editor().rights;
    const inside = as(parent, 'owner').run(async () => {
      await tick();
      const later = [setTimeout, setImmediate, queueMicrotask, process.nextTick];
      return Promise.all(later.map((call) => new Promise((resolve) => call(() => resolve(rights())))));
    });
    expect(rights()).toBe('reader');
    expect(await inside).toEqual(['owner', 'owner', 'owner', 'owner']);
    expect(rights()).toBe('reader');
  });

  test('ends when its function throws', async () => {
    const child = as(await application(), 'owner');
    expect(() => child.run(() => JSON.parse('{'))).toThrow(SyntaxError);
    expect(new Editor().rights).toBe('reader');
  });

  test('is the scope again after an await of getAsync', async () => {
    const parent = await application();
    parent.bind(Editor).toSelf();
    const editor = await as(parent, 'owner').run(async () => (await parent.getAsync(Editor), new Editor()));
    expect(editor.atConstruction).toBe('owner');
  });
});

describe('concurrent tests', () => {
  const parent = new SingletonContainer();
  const seen: string[] = [];

  test.concurrent.each(['owner', 'writer', 'reader', 'guest'])('each keep their own rights: %s', (rights) =>
    as(parent, rights).run(async () => {
      for (let turn = 0; turn < 20; turn++) {
        await tick();
        seen.push(rights);
        expect(new Editor().rights).toBe(rights);
      }
      // The tests did overlap.
      expect(new Set(seen).size).toBeGreaterThan(1);
    }),
  );
});

test('disposing another child leaves the test container active', async () => {
  const parent = await application();
  createTestContainer().override(Config, 'rights', 'owner');
  await parent.createChild().dispose();
  expect(new Editor().rights).toBe('owner');
});

test("a subclass's field takes the place of its base class's", async () => {
  class Base {
    @fromSingleton<any>('unbound') declare readonly rights;
  }
  class Derived extends Base {
    @fromSingleton(Config, 'rights') declare readonly rights;
  }
  const container = await application();
  expect(() => container.verify(Derived)).not.toThrow();
  expect(new Derived().rights).toBe('reader');
});
