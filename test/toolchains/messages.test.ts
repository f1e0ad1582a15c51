import {
  decoratorFor,
  explain,
  fromSingleton,
  SingletonContainer,
  SingletonError,
  singletonKey,
} from 'safer-singletons';
import { transformSync } from 'esbuild';
import { thrown } from '../support.js';
import { load } from './set-ups.js';

const Settings = singletonKey<{ rights: string }>('Settings');

/** Compiles and runs statements, in which `@Rights` is a decorator. Returns what they return. */
function run(mode: string, statements: string) {
  const source = `import { decoratorFor, fromSingleton } from 'safer-singletons';
    export function main(Settings) { const Rights = fromSingleton(Settings, 'rights'); ${statements} }`;
  const tsconfigRaw = {
    compilerOptions: { experimentalDecorators: mode === 'legacy', useDefineForClassFields: true },
  };
  return load(
    transformSync(source, { loader: 'ts', format: 'cjs', target: 'es2022', tsconfigRaw }).code,
  ).main(Settings);
}

function messageOf(fn: () => unknown) {
  const error = thrown(fn);
  expect(error).toBeInstanceOf(SingletonError);
  return `${error.code}: ${error.message}`;
}

const notAField = 'it is not a field. Decorate a field, or call readSingleton() in a function.';
const initialiser = 'it has an initialiser. Remove it: a default belongs in the singleton.';
const noKey = 'its key is undefined. An import cycle is the usual cause: move the key to its own file.';
const hides = (member: string, name: string) =>
  `${member} compiles to a plain property that hides the getter. Write "declare readonly ${name}" there.`;

test.each([
  ['legacy', 'class Editor { @Rights readonly x!: string }', 'Editor.x', hides('Editor.x', 'x')],
  [
    'legacy',
    'class Base { x = 1 } class Editor extends Base { @Rights declare x }',
    'Editor.x',
    hides('Base.x', 'x'),
  ],
  [
    'legacy',
    'const s = Symbol("s"); class Editor { @Rights [s] }',
    'Editor.Symbol(s)',
    hides('Editor.Symbol(s)', '[s]'),
  ],
  ['legacy', 'class Editor { @Rights x = "owner" }', 'Editor.x', initialiser],
  ['legacy', 'class Editor { @Rights accessor x = "owner" }', 'Editor.x', initialiser],
  ['legacy', 'class Editor { @Rights static x = null }', 'Editor.x', initialiser],
  ['legacy', 'class Editor { @Rights static accessor x = 0 }', 'Editor.x', initialiser],
  ['legacy', 'class Editor { @Rights x() {} }', 'Editor.x', notAField],
  ['legacy', 'class Editor { @Rights get x() { return 1 } }', 'Editor.x', notAField],
  ['legacy', 'class Editor { @Rights set x(value) {} }', 'Editor.x', notAField],
  ['legacy', 'class Editor { save(@Rights x) {} }', 'Editor.save', notAField],
  ['legacy', 'class Editor { constructor(@Rights x) {} }', 'Editor', notAField],
  ['legacy', '@Rights class Editor {}', 'Editor', notAField],
  ['legacy', 'class Editor { @fromSingleton(undefined) declare x }', 'Editor.x', noKey],
  [
    'legacy',
    'class Editor { @fromSingleton({}) declare x }',
    'Editor.x',
    'its key is not a key. Pass a class or the result of singletonKey().',
  ],
  ['standard', 'class Editor { @Rights x = "owner" } new Editor()', 'Editor.x', initialiser],
  ['standard', 'class Editor { @Rights accessor x = "" } new Editor()', 'Editor.x', initialiser],
  ['standard', 'class Editor { @Rights x() {} }', 'x', notAField],
  ['standard', 'class Editor { @Rights get x() { return 1 } }', 'x', notAField],
  ['standard', '@Rights class Editor {}', 'Editor', notAField],
  ['standard', 'class Editor { @fromSingleton(undefined) x }', 'x', noKey],
  [
    'standard',
    'class Editor { @Rights #x }',
    '#x',
    'a #private field can have no getter. Write "accessor #x".',
  ],
  [
    'standard',
    'class Base { x } class Editor extends Base { @Rights accessor x } new Editor()',
    'Editor.x',
    'a field of a base class hides the getter. Write "accessor x" there too.',
  ],
])('%s decorators refuse %s', (mode, statements, label, rest) => {
  expect(messageOf(() => run(mode, statements))).toBe(
    `INVALID_FIELD: ${label} is decorated with @fromSingleton, but ${rest}`,
  );
});

test.each([
  ['legacy', 'declare x'],
  ['legacy', 'static x'],
  ['standard', 'x'],
  ['standard', 'accessor x'],
])('%s decorators refuse one without parentheses on %s', (mode, field) => {
  expect(messageOf(() => run(mode, `class Editor { @fromSingleton ${field} }`))).toBe(
    'INVALID_FIELD: @fromSingleton is on a field, but it has no parentheses. ' +
      'Write @fromSingleton(key) or @fromSingleton(key, path).',
  );
  expect(
    messageOf(() => run(mode, `const Setting = decoratorFor(Settings); class Editor { @Setting ${field} }`)),
  ).toBe(
    'INVALID_FIELD: The decorator for Settings is on a field, but it has no parentheses. ' +
      'Call it with a path, or with none for the whole singleton.',
  );
});

test('a standard static field belongs to the class, not to its objects', () => {
  const Editor = run('standard', 'class Editor { @Rights static accessor x } return Editor');
  expect(messageOf(() => explain(Editor, 'x'))).toMatch(/^NO_CONTAINER: Editor.x reads/);
  expect(messageOf(() => explain(new Editor(), 'x'))).toMatch(/^INVALID_FIELD/);
});

test.each(['index', 'instanceofs'])('a field %s after a line with no semicolon is seen', (name) => {
  const type = new Function(`return class { a = 1\n${name} }`)();
  const decorate = fromSingleton(Settings, 'rights') as any;
  expect(messageOf(() => decorate(type.prototype, name))).toContain('hides the getter');
});

test('a bad path is refused when the class is defined', () => {
  expect(messageOf(() => run('legacy', 'class Editor { @fromSingleton(Settings, "a..b") declare x }'))).toBe(
    'INVALID_PATH: Editor.x is decorated with @fromSingleton, but its path has an empty step. ' +
      "Write a path like 'limits.maxSize' or ['hosts', 'a.example'], or none for the whole singleton.",
  );
});

test('decoratorFor refuses an undefined key at once', () => {
  expect(messageOf(() => decoratorFor(undefined as never))).toBe(
    `INVALID_FIELD: decoratorFor() was called, but ${noKey}`,
  );
});

describe('a compiler that falls short of the standard', () => {
  const decorate = (context: object) =>
    (fromSingleton(Settings, 'rights') as any)(undefined, { kind: 'field', name: 'x', ...context });

  test('is refused if it gives no metadata', () => {
    expect(messageOf(() => decorate({}))).toBe(
      'INVALID_FIELD: x is decorated with @fromSingleton, but this compiler gives decorators no metadata. ' +
        'Upgrade it, or use experimentalDecorators.',
    );
  });

  test("is refused if it runs the decorator's initialiser before it defines the field", () => {
    class Editor {}
    const addInitializer = (initialise: () => void) => initialise.call(new Editor());
    expect(messageOf(() => decorate({ metadata: {}, addInitializer }))).toBe(
      'INVALID_FIELD: Editor.x is decorated with @fromSingleton, but this compiler would overwrite the getter. ' +
        'Write "accessor x".',
    );
  });
});

describe('the limits', () => {
  const container = () => new SingletonContainer().createChild().override(Settings, { rights: 'reader' });
  const redeclared = (field: string) =>
    `class Base { @Rights ${field} } return class Editor extends Base { x }`;

  test.each([
    ['legacy', redeclared('declare x')],
    ['standard', redeclared('accessor x')],
    ['legacy', 'const name = "x"; class Editor { @Rights [name] } return Editor'],
  ])('a container refuses what a %s decorator cannot see: %s', (mode, statements) => {
    const Editor = run(mode, statements);
    const child = container();
    child.bind(Editor).toSelf();
    expect(messageOf(() => child.get(Editor))).toBe(
      'INVALID_FIELD: Editor.x reads Settings.rights, but a plain property of that name hides it. ' +
        'Write "declare readonly x" in every class that has the field.',
    );
  });

  test('a subclass cannot hide a standard field', () => {
    expect(() => new (run('standard', redeclared('x')))()).toThrow('Cannot redefine property: x');
  });

  test("a standard field does not exist yet in the base class's constructor", () => {
    const Editor = run(
      'standard',
      'class Base { seen = "x" in this } return class extends Base { @Rights x }',
    );
    expect(container().adopt(new Editor())).toMatchObject({ seen: false, x: 'reader' });
  });

  test('a field named by a symbol is refused beside a computed field that may be it', () => {
    const define = (other: string) =>
      run('legacy', `const s = Symbol("s"), t = Symbol(); class Editor { ${other}; @Rights declare [s] }`);
    expect(messageOf(() => define('[t]'))).toContain(hides('Editor.Symbol(s)', '[s]'));
    expect(() => define('[t] = 1')).not.toThrow();
  });

  test("a standard accessor is readable in the base class's constructor", () => {
    const Editor = run(
      'standard',
      'class Base { seen = this.x } return class extends Base { @Rights accessor x }',
    );
    expect(container().run(() => new Editor().seen)).toBe('reader');
  });

  test("a subclass's standard accessor wins over a decorated field", () => {
    const Editor = run(
      'standard',
      'class Base { @fromSingleton(Settings) x } return class extends Base { @Rights accessor x }',
    );
    expect(container().run(() => new Editor().x)).toBe('reader');
  });

  test('a legacy field leaves a static member of its name alone, own or inherited', () => {
    const classes = run(
      'legacy',
      `class Base { static x = 1; static get y() { return 2 } @Rights declare x }
       class Editor extends Base { @Rights declare x; @Rights declare y; @Rights declare name }
       return [Base, Editor]`,
    );
    expect(classes.map(({ x, y, name }: any) => [x, y, name])).toEqual([
      [1, 2, 'Base'],
      [1, 2, 'Editor'],
    ]);
  });
});
