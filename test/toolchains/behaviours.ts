import { reactive } from '@vue/reactivity';
import { explain, SingletonContainer } from 'safer-singletons';
import { overrideField } from 'safer-singletons/testing';

export async function containerFor({ Settings }: any) {
  const container = new SingletonContainer();
  container.bindSingleton(Settings).toData(() => ({ rights: 'reader', theme: 'dark' }));
  await container.start();
  return container;
}

export const failure = (code: string, text: string) =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });

type Behaviour = (classes: any, container: SingletonContainer) => void;

/** What an instance field does in every set-up that works. Each runs with the container as the active scope. */
export const behaviours: Record<string, Behaviour> = {
  'a field is readable in a later initialiser, in the constructor and afterwards'({ editor }) {
    const object = new (editor())();
    expect([object.later, object.inConstructor, object.rights, object.theme]).toEqual([
      'reader',
      'reader',
      'reader',
      'dark',
    ]);
  },

  'a field stays out of keys, spreads, for-in and JSON'({ editor }) {
    const object = new (editor())();
    const others = { earlier: 1, later: 'reader', inConstructor: 'reader' };
    const listed = [];
    for (const name in object) listed.push(name);
    expect(Object.keys(object)).toEqual(Object.keys(others));
    expect(listed).toEqual(Object.keys(others));
    expect({ ...object }).toStrictEqual(others);
    expect(JSON.stringify(object)).toBe(JSON.stringify(others));
  },

  'assigning a field is READ_ONLY, whatever the value'({ editor, subclasses }) {
    for (const object of [new (editor())(), new (subclasses().Redirected)()]) {
      const before = object.rights;
      expect(() => (object.rights = 'owner')).toThrow(failure('READ_ONLY', '.rights was assigned'));
      expect(() => (object.rights = undefined)).toThrow(failure('READ_ONLY', '.rights was assigned'));
      expect(object.rights).toBe(before);
    }
  },

  'a subclass inherits fields and adds its own'({ subclasses }) {
    const { Base, Plain, Extended } = subclasses();
    expect([new Plain().rights, new Extended().rights, new Extended().theme]).toEqual([
      'reader',
      'reader',
      'dark',
    ]);
    expect('theme' in new Base()).toBe(false);
  },

  "a subclass that decorates a field again wins, in the base's constructor too"({ subclasses }) {
    const { Base, Redirected } = subclasses();
    expect([new Redirected().rights, new Redirected().inBase, new Base().rights]).toEqual([
      'dark',
      'dark',
      'reader',
    ]);
  },

  'a frozen object reads, keeps its owner and takes overrideField'({ frozen, Settings }, container) {
    const Frozen = frozen();
    container.bind(Frozen).toSelf();
    const owned = container.createChild().override(Settings, 'rights', 'owner').get<any>(Frozen);
    const plain = new Frozen();
    expect([Object.isFrozen(owned), owned.rights, plain.rights]).toEqual([true, 'owner', 'reader']);
    overrideField(plain, 'rights', 'guest');
    expect(plain.rights).toBe('guest');
  },

  "Vue's reactive proxy keeps an object's owner and overrides"({ editor, Settings }, container) {
    const object = container.createChild().override(Settings, 'rights', 'owner').adopt(new (editor())());
    overrideField(object, 'theme', 'light');
    const proxy = reactive(object);
    expect(proxy === object).toBe(false);
    expect([proxy.rights, proxy.read(), proxy.theme]).toEqual(['owner', 'owner', 'light']);
  },

  "a child's override reaches its own objects alone, from the constructor on"(
    { editor, Settings },
    container,
  ) {
    const Editor = editor();
    container.bind(Editor).toSelf();
    const child = container.createChild().override(Settings, 'rights', 'owner');
    const object = child.get<any>(Editor);
    expect([object.later, object.inConstructor, object.rights, object.theme]).toEqual([
      'owner',
      'owner',
      'owner',
      'dark',
    ]);
    child.override(Settings, 'rights', 'guest');
    expect(object.rights).toBe('guest');
    expect(container.get<any>(Editor).rights).toBe('reader');
    expect(container.createChild().get<any>(Editor).rights).toBe('reader');
  },

  'overrideField changes one field of one object until it is undone'({ editor, subclasses }) {
    const Editor = editor();
    const object = new Editor();
    const undo = overrideField(object, 'rights', 'owner');
    expect([object.rights, object.theme, new Editor().rights]).toEqual(['owner', 'dark', 'reader']);
    undo[Symbol.dispose]();
    expect(object.rights).toBe('reader');

    const redirected = new (subclasses().Redirected)();
    overrideField(redirected, 'rights', 'light');
    expect(redirected.rights).toBe('light');
  },

  'explain names the key, the path and the source'({ editor, Settings }, container) {
    const object = new (editor())();
    expect(explain(object, 'rights')).toEqual({ key: 'Settings', path: 'rights', source: 'singleton' });
    container.createChild().override(Settings, 'rights', 'owner').adopt(object);
    expect(explain(object, 'rights').source).toBe('container override');
    overrideField(object, 'rights', 'guest');
    expect(explain(object, 'rights').source).toBe('field override');
  },

  'verify finds the fields of a class that was never constructed'({ subclasses }, container) {
    const { Extended } = subclasses();
    container.verify(Extended);
    for (const text of ['2 faults', '.rights reads Settings.rights', '.theme reads Settings.theme'])
      expect(() => new SingletonContainer().verify(Extended)).toThrow(failure('NOT_BOUND', text));
  },

  'toMermaid draws each field once'({ editor }, container) {
    container.bind(editor()).toSelf();
    expect(container.toMermaid().match(/-\.->.*/g)).toEqual(['-.->|"rights"| n0', '-.->|"theme"| n0']);
  },

  'a class that only mentions the name raises no alarm'({ mentions }) {
    expect(new (mentions(() => {}))().rights).toBe('reader');
  },
};

export const staticBehaviour: Behaviour = ({ statics, Settings }, container) => {
  const { Base, Derived } = statics();
  expect([Base.rights, Derived.rights]).toEqual(['reader', 'reader']);
  expect(Object.keys(Base)).toEqual([]);
  expect(() => (Base.rights = 'owner')).toThrow(failure('READ_ONLY', '.rights was assigned'));
  const child = container.createChild().override(Settings, 'rights', 'owner');
  expect(child.run(() => Derived.rights)).toBe('owner');
  expect(() => new SingletonContainer().verify(Base)).toThrow(failure('NOT_BOUND', '1 fault'));
};
