import { inspect } from 'node:util';
import { jest } from '@jest/globals';
import { reactive } from '@vue/reactivity';
import { fromSingleton, readSingleton } from 'safer-singletons';
import { createTestContainer, disposeTestContainer, overrideField, stub } from 'safer-singletons/testing';
import { application, codeOf, Config, Context, read, started, tick } from '../support.js';

class Editor {
  @fromSingleton(Config, 'rights') declare readonly rights;
  @fromSingleton(Config, 'limits') declare readonly limits;
  @fromSingleton(Context) declare readonly context;
  title = '';
}

describe('overrideField', () => {
  test.each([
    ['an object', (editor) => editor],
    ['a frozen object', Object.freeze],
    ['a reactive object', reactive],
  ])('changes one field of %s, with no container', (_, wrap) => {
    const editor = wrap(new Editor());
    const override = overrideField(editor, 'rights', 'owner');
    expect([editor.rights, Object.keys(editor)]).toEqual(['owner', ['title']]);
    expect(codeOf(() => editor.limits)).toBe('NO_CONTAINER');
    expect(codeOf(() => new Editor().rights)).toBe('NO_CONTAINER');
    override[Symbol.dispose]();
    expect(codeOf(() => editor.rights)).toBe('NO_CONTAINER');
  });

  test('beats a value that was read before, and is undone in any order', async () => {
    await application();
    const editor = new Editor();
    const seen = [editor.rights];
    const overrides = ['a', 'b', undefined].map((value) => overrideField(editor, 'rights', value));
    for (const index of [0, 2, 2, 1]) {
      seen.push(editor.rights);
      overrides[index][Symbol.dispose]();
    }
    expect([...seen, editor.rights]).toEqual(['reader', undefined, undefined, 'b', 'b', 'reader']);
  });

  test("makes data read-only, leaves the caller's object unfrozen, and hands a double over as it is", () => {
    const [editor, limits, context] = [new Editor(), { list: [1] }, { save: jest.fn() }];
    overrideField(editor, 'limits', limits);
    overrideField(editor, 'context', context);
    expect(() => editor.limits.list.push(2)).toThrow(TypeError);
    expect(Object.isFrozen(limits)).toBe(false);
    expect(editor.context).toBe(context);
  });

  test('on an object that inherits from another leaves that one alone', () => {
    const editor = new Editor();
    overrideField(editor, 'rights', 'owner');
    const heir = Object.freeze(Object.create(editor));
    overrideField(heir, 'rights', 'writer');
    expect([editor.rights, heir.rights]).toEqual(['owner', 'writer']);
  });

  test('of a shared service or a class ends with the test container', async () => {
    const parent = await application();
    parent.bind(Editor).toSelf().inSingletonScope();
    class Static {
      @fromSingleton(Config, 'rights') static readonly rights;
    }
    const objects = [createTestContainer().get(Editor), Static, new Editor()];
    for (const object of objects) overrideField(object, 'rights', 'owner');
    expect(objects.map(({ rights }) => rights)).toEqual(['owner', 'owner', 'owner']);

    await disposeTestContainer();
    expect(objects.map(({ rights }) => rights)).toEqual(['reader', 'reader', 'owner']);
  });

  test.each(['title', 'absent'])('refuses %s, which is not a decorated field', (name) => {
    expect(codeOf(() => overrideField<any, any>(new Editor(), name, 1))).toBe('INVALID_FIELD');
  });
});

describe('the test container', () => {
  describe('made in beforeEach', () => {
    beforeEach(async () => {
      await tick();
      createTestContainer().override(Config, 'rights', 'owner');
    });

    test.each([1, 2])('is the active scope of test %i, over an empty parent', async () => {
      await tick();
      expect(new Editor().rights).toBe('owner');
      expect(codeOf(() => new Editor().limits)).toBe('NOT_BOUND');
      expect(codeOf(() => createTestContainer())).toBe('TEST_CONTAINER_ACTIVE');
    });
  });

  test('is a child of the application container, whose own objects follow it', async () => {
    const editor = (await application()).adopt(new Editor());
    createTestContainer().override(Config, 'rights', 'owner');
    expect([editor.rights, editor.limits.maxSize]).toEqual(['owner', 10]);
    await disposeTestContainer();
    await disposeTestContainer();
    expect(editor.rights).toBe('reader');
  });

  test('is a child of the parent that it is given', async () => {
    await application();
    createTestContainer((await started()).createChild().override(Config, 'rights', 'given'));
    expect(readSingleton(Config, 'rights')).toBe('given');
  });

  test('frees its place even when a disposer throws', async () => {
    const container = createTestContainer();
    container.bindSingleton(Context).toService(() => ({}), { dispose: () => JSON.parse('{') });
    await container.start();
    await expect(disposeTestContainer()).rejects.toThrow(AggregateError);
    expect(createTestContainer()).not.toBe(container);
  });
});

describe('stub', () => {
  test('gives its members, and refuses the others', () => {
    const double = stub<any>({ save: () => 1, absent: undefined });
    expect([double.save(), double.absent]).toEqual([1, undefined]);
    expect(codeOf(() => double.rollback)).toBe('NOT_STUBBED');
  });

  test('can be awaited, logged and matched', async () => {
    const double = stub<any>({ name: 'stub' });
    const spy = jest.fn();
    spy(await double);
    expect(spy).toHaveBeenCalledWith(double);
    expect({ double }).toStrictEqual({ double: { name: 'stub' } });
    expect(() => expect(double).toEqual({ name: 'other' })).toThrow(/"stub"/);
    expect([inspect(double), JSON.stringify(double)]).toEqual(["{ name: 'stub' }", '{"name":"stub"}']);
  });

  test.each([
    ['a service', Context],
    ['data', Config],
  ])('stays a stub in the place of %s', async (_, key) => {
    const parent = await started();
    const [overridden, rebound] = [parent.createChild(), parent.createChild()];
    overridden.override(key, stub<any>({ given: 1 }));
    rebound.rebind(key).toConstantValue(stub<any>({ given: 1 }));
    for (const double of [overridden, rebound].flatMap((child) => [child.get(key), read(child, key)])) {
      expect(double.given).toBe(1);
      expect(codeOf(() => double.other)).toBe('NOT_STUBBED');
    }
  });
});

test('a stub refuses a name that only contains one that loggers and matchers look for', () => {
  const double = stub<any>({});
  for (const name of ['authenticate', 'thenceforth', 'lastCalls', 'recalls'])
    expect(() => double[name]).toThrow(name);
  expect([double['@@__IMMUTABLE_LIST__@@'], double.__v_isRef]).toEqual([undefined, undefined]);
});

test('a stub has none of the life-cycle hooks that Nest looks for, unless it is given one', () => {
  const onModuleInit = () => {};
  const double = stub<any>({ onModuleInit });
  const others = [
    'onApplicationBootstrap',
    'onModuleDestroy',
    'beforeApplicationShutdown',
    'onApplicationShutdown',
  ];
  expect([double.onModuleInit, others.filter((name) => double[name] !== undefined)]).toEqual([
    onModuleInit,
    [],
  ]);
  expect(codeOf(() => double.onMessage)).toBe('NOT_STUBBED');
});

test('the hooks that the Jest preset calls refuse a container from before the test, and dispose it', async () => {
  const { before, after } = globalThis[Symbol.for('safer-singletons/test-hooks')].at(-1);
  createTestContainer();
  expect(before).toThrow(
    expect.objectContaining({
      code: 'TEST_CONTAINER_ACTIVE',
      message:
        'A test container was made before its test began, but it would be gone after one test, and the next would read the live singletons. Make it in beforeEach or in the test, not in beforeAll.',
    }),
  );
  await after();
  expect(before).not.toThrow();
});
