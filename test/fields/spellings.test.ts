// What compilers make of a field, beside the full matrix in test/toolchains.
import { transformSync } from 'esbuild';
import { explain, fromSingleton, SingletonContainer } from 'safer-singletons';
import { thrown } from '../support.js';

const scope = () => new SingletonContainer().createScope().override('config', { a: 'A', b: 'B' });
const [A, B] = ['a', 'b'].map((path): any => fromSingleton<any, any>('config', path));

/** Compiles statements that use the decorators `A` and `B`, and gives what they return. */
function compiled(statements, { legacy = false, define = true } = {}) {
  const compilerOptions = { experimentalDecorators: legacy, useDefineForClassFields: define };
  const { code } = transformSync(`function main() { ${statements} }`, {
    loader: 'ts',
    target: 'es2022',
    tsconfigRaw: { compilerOptions },
  });
  return new Function('A', 'B', `${code}; return main()`)(A, B);
}

const listed = (object) => {
  const names: string[] = [];
  for (const name in object) names.push(name);
  return names;
};

describe('under standard decorators', () => {
  describe.each([true, false])('with useDefineForClassFields %s', (define) => {
    test.each([
      ['@A x', '@B x'],
      ['@A accessor x', '@B x'],
      ['@A accessor x', '@B accessor x'],
    ])('%s in a base class gives way to %s, and neither is listed', (base, sub) => {
      const objects = compiled(
        `class Base { @A y; ${base} } class Sub extends Base { ${sub} } return [new Sub(), new Base()]`,
        { define },
      );
      expect(objects.map((object) => scope().adopt(object).x)).toEqual(['B', 'A']);
      expect(objects.map(listed)).toEqual([[], []]);
    });
  });

  test('a subclass cannot hide a field behind a plain one', () => {
    expect(() => compiled('class Base { @A x } class Sub extends Base { x } new Sub()')).toThrow('redefine');
  });

  test('private fields of one name in two classes both count', () => {
    const Sub = compiled(`
      class Base { @A accessor #x; a() { return this.#x } }
      return class Sub extends Base { @B accessor #x; b() { return this.#x } }`);
    const container = new SingletonContainer();
    container.bind(Sub).toSelf().inSingletonScope();
    container.bind('config').toConstantValue({ a: 'A', b: 'B' });
    const copy = container.createScope().override<any, any>('config', 'a', 'mock').get<any>(Sub);
    expect([copy.a(), copy.b()]).toEqual(['mock', 'B']);
  });

  test('a static and an instance field may share a name', () => {
    const Type = compiled('return class { @A static accessor x; @B x }');
    const inside = scope();
    expect(inside.run(() => [Type.x, new Type().x])).toEqual(['A', 'B']);
    expect(inside.run(() => [explain(Type, 'x').path, explain(new Type(), 'x').path])).toEqual(['a', 'b']);
  });
});

describe('under legacy decorators', () => {
  const legacy = { legacy: true };

  test('a field is not listed, and a subclass may decorate it again', () => {
    const Sub = compiled(
      'class Base { @A declare x } class Sub extends Base { @B declare x } return Sub',
      legacy,
    );
    expect([scope().adopt(new Sub()).x, listed(new Sub()), listed(Sub)]).toEqual(['B', [], []]);
    expect(scope().run(() => Sub.x)).toBe('B');
  });

  test('a static member of the same name stays, and an accessor adds none', () => {
    const types = compiled(
      `class Value { static x = 1; @A declare x }
       class Getter { static get x() { return 2 } @A declare x }
       class Accessor { @A accessor x }
       return [Value, Getter, Accessor]`,
      legacy,
    );
    expect(types.map((type) => type.x)).toEqual([1, 2, undefined]);
  });

  test('a static field leaves Function alone', () => {
    const Type = compiled('class Type { @A static x } return Type', { legacy: true, define: false });
    expect([scope().run(() => Type.x), 'x' in Function]).toEqual(['A', false]);
  });

  test('a parameter is not a field', () => {
    expect(() =>
      fromSingleton<any>('config' as any)(class {}.prototype as any, 'method' as any, 0 as any),
    ).toThrow('not a field');
  });
});

describe('in the text of a compiled class', () => {
  /** What decorating `x` in a class says of it. */
  function verdictOn(source) {
    const { prototype } = new Function(`return ${source}`)();
    try {
      A(prototype, 'x', Object.getOwnPropertyDescriptor(prototype, 'x'));
      return 'fine';
    } catch (error: any) {
      return /hides|initialiser/.exec(error.message)![0];
    }
  }
  const stored = (read) => `get x() { return ${read} } set x(value) {}`;

  test.each([
    ['class { constructor() { _defineProperty(this, "x", void 0) } }', 'hides'],
    ['class { constructor() { (0, helpers.default)(this, "x", 1) } }', 'initialiser'],
    ['class { constructor() { not$default(this, "x"); settings.defaults(this, "x") } }', 'fine'],
    ['class Long { constructor() { log(this, "x") } }', 'fine'],
    ['class Long{constructor(){log(this,"x")}m(){ }}', 'hides'],
    ['class{constructor(){a.on(this,"x")}}', 'fine'],
    ['class { constructor() { ((o, k) => Object.defineProperty(o, k, {}))(this, "x") } }', 'hides'],
    ['class { constructor() { ((o, k) => define(o, k, { writable: true }))(this, "x") } }', 'hides'],
    ['class { constructor() { let a, o = this, k = "x"; __publicField(o, k, a) } }', 'hides'],
    ['class { constructor() { var a = 1; __publicField(this, "x", a) } }', 'initialiser'],
    ['class { constructor(a) { var b; a; __publicField(this, "x", a) } }', 'initialiser'],
    ['class { constructor() { const a = __publicField(this, "x") } }', 'fine'],
    ['class { constructor() { a = 1; __publicField(this, "x") } }', 'hides'],
    ['class { constructor() { __publicField(this, "symbol" != typeof (k = "x") ? k + "" : k) } }', 'hides'],
    ['class { constructor() { __publicField(this, "string" != typeof "x" ? 1 : 2) } }', 'fine'],
    ['class { constructor() { __publicField(this, ["x"]) } }', 'fine'],
    ['class { ["x" + 1]; }', 'fine'],
    ['class { \\u{78}; }', 'hides'],
    ['class { a\\u{78}; }', 'fine'],
    [`class { #x; ${stored('this.#x')} }`, 'fine'],
    [`class { #x = 1; ${stored('this.#x')} }`, 'initialiser'],
    [
      `class { constructor() { storage.set(this, void 0); other.set(this, 1) } ${stored('read(this, storage)')} }`,
      'fine',
    ],
    [`class { constructor() { storage.add(this, 1) } ${stored('read(this, storage)')} }`, 'fine'],
    [`class { constructor() { storage.set(this, 1) } ${stored('read(this, storage)')} }`, 'initialiser'],
  ])('%s: %s', (source, verdict) => {
    expect(verdictOn(source)).toBe(verdict);
  });
});

test('a field of a class with no name is shown as such', () => {
  const object = compiled('return new (class { @A accessor x })()');
  Object.defineProperty(object.constructor, 'name', { value: '' });
  expect(thrown(() => object.x).message).toMatch(/^\(unnamed\)\.x reads config\.a/);
});
